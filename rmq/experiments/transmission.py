"""A message on its way to a decoder: its word, the channel's flips, and the oracle."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmq.checks import whole_number
from rmq.codes import ReedMuller, flip_exactly
from rmq.codes.bits import Bits, Seed
from rmq.errors import SizeError
from rmq.quantum.oracles import MAX_TABLE_M, PhaseOracle, message_oracle, phase_oracle

#: Beyond this m, a word without errors is never written down.
MAX_WRITTEN_M = 12


@dataclass(frozen=True, eq=False)
class Transmission:
    """What was sent and what the channel did. Only :attr:`oracle` goes to the decoder."""

    code: ReedMuller
    sent: Bits
    #: A 1 for each flipped position. None where no errors were asked for.
    flips: Bits | None = None

    @cached_property
    def codeword(self) -> Bits | None:
        """The word that was sent, unless it is too long to be worth writing down."""
        is_written = self.flips is not None or self.code.m <= MAX_WRITTEN_M
        return self.code.encode(self.sent) if is_written else None

    @cached_property
    def received(self) -> Bits | None:
        """That word after the channel."""
        if self.codeword is None or self.flips is None:
            return self.codeword
        return self.codeword ^ self.flips

    @cached_property
    def oracle(self) -> PhaseOracle:
        """The gate of the received word."""
        if self.received is None:
            return message_oracle(self.code, self.sent)
        return phase_oracle(self.received)


def transmit(code: ReedMuller, sent: Bits, errors: int, seed: Seed) -> Transmission:
    """Send a message through ``errors`` random flips."""
    if not whole_number("the number of errors", errors, 0, code.length):
        return Transmission(code, sent)
    if code.m > MAX_TABLE_M:
        raise SizeError(
            f"a word with errors must be written down, which works up to m = {MAX_TABLE_M}; "
            f"run {code} without errors"
        )
    return Transmission(
        code, sent, flip_exactly(np.zeros(code.length, np.uint8), errors, seed=seed)
    )
