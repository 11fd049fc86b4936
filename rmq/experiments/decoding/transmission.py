"""A message on its way to a decoder: its word, the channel's flips, and the oracle."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from rmq import classical
from rmq.checks import listed, probability, whole_number
from rmq.codes import Polynomial, ReedMuller, flip_exactly, flip_independently
from rmq.codes.bits import Bits, LengthError, Seed, require_length
from rmq.codes.channels import generator
from rmq.codes.polynomial import as_word
from rmq.errors import InputError, SizeError
from rmq.quantum.oracles import (
    MAX_EXPLICIT_CODEWORD_M,
    MAX_TABLE_M,
    WordOracle,
    message_oracle,
    phase_oracle,
    require_table,
)


@dataclass(frozen=True, eq=False)
class Transmission:
    """What was sent and what the channel did. Only :attr:`oracle` goes to the decoder.

    Attributes:
        code: The code.
        sent: The message.
        flips: A 1 for each flipped position. None where no errors were asked for.
        error_rate: The probability that any one bit was flipped; None for chosen positions.
        is_memoryless: Whether each bit flipped on its own, and not as one of a fixed number.
        sent_is_known: False where only the received word was given. ``sent`` is then the message of
            the nearest codeword that a classical decoder found.
    """

    code: ReedMuller
    sent: Bits
    flips: Bits | None = None
    error_rate: float | None = 0.0
    is_memoryless: bool = False
    sent_is_known: bool = True

    @cached_property
    def codeword(self) -> Bits | None:
        """The word that was sent, unless it is too long to be worth computing."""
        is_needed = self.flips is not None or self.code.m <= MAX_EXPLICIT_CODEWORD_M
        return self.code.encode(self.sent) if is_needed else None

    @cached_property
    def received(self) -> Bits | None:
        """That word after the channel."""
        if self.codeword is None or self.flips is None:
            return self.codeword
        return self.codeword ^ self.flips

    @cached_property
    def oracle(self) -> WordOracle:
        """The gate of the received word."""
        if self.received is None:
            return message_oracle(self.code, self.sent)
        return phase_oracle(self.received)


def transmit(
    code: ReedMuller,
    sent: Bits,
    seed: Seed,
    errors: int = 0,
    flip_probability: float = 0.0,
    flip: Iterable[int] = (),
) -> Transmission:
    """Send a message through ``errors`` random flips, independent ones, or those at ``flip``."""
    rng = generator(seed)
    errors = whole_number("the number of errors", errors, 0, code.length)
    flip_probability = probability("the flip probability", flip_probability)
    positions = [
        whole_number("a position to flip", position, 0, code.length - 1)
        for position in listed(flip)
    ]
    if len(set(positions)) < len(positions):
        raise InputError("a position to flip is named twice, and two flips would cancel")
    ways = sum(map(bool, (errors, flip_probability, positions)))
    if ways == 0:
        return Transmission(code, sent)
    if ways > 1:
        raise InputError("give one of errors, a flip probability, and positions to flip")
    if code.m > MAX_TABLE_M:
        raise SizeError(
            f"a word with errors needs its truth table, which works up to m = {MAX_TABLE_M}; "
            f"run {code} without errors, or with query noise"
        )
    flips = np.zeros(code.length, np.uint8)
    if errors:
        return Transmission(code, sent, flip_exactly(flips, errors, seed=rng), errors / len(flips))
    if flip_probability:
        flips = flip_independently(flips, flip_probability, seed=rng)
        return Transmission(code, sent, flips, flip_probability, is_memoryless=True)
    flips[positions] = 1
    return Transmission(code, sent, flips, None)


def message_of(code: ReedMuller, message: ArrayLike | Polynomial) -> Bits:
    """One message. A received word in its place is pointed to its own argument."""
    try:
        return code.message(message)
    except LengthError as error:
        if error.length == code.length:
            raise InputError(f"{error}; give a received word as `received=`") from None
        raise


def as_received_word(
    code: ReedMuller, received: ArrayLike, message: ArrayLike | Polynomial | None, has_channel: bool
) -> Transmission:
    """A word that has been through its channel already, with its message if that is known."""
    if has_channel:
        raise InputError("a received word has its errors already; leave out those to add")
    word = as_word(received)
    require_length(word, code.length, f"a word of {code}")
    require_table(code.m)
    sent = _nearest_message(code, word) if message is None else message_of(code, message)
    flips = word ^ code.encode(sent)
    return Transmission(code, sent, flips, error_rate=None, sent_is_known=message is not None)


def _nearest_message(code: ReedMuller, word: Bits) -> Bits:
    """Exact at first order and within the radius. Elsewhere the best that a search finds."""
    method = "hadamard" if code.r <= 1 else "ensemble"
    message: Bits = classical.decode_rows(code, word[None], method, soft=False)[0]
    return message
