"""The result for a batch of received words."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rmq.codes import ReedMuller, packed
from rmq.codes.bits import Array, Bits, bit_string, blocks
from rmq.codes.display import abridged, html_table
from rmq.codes.erasures import bits_and_erasures

_ROWS_SHOWN = 20


@dataclass(frozen=True, eq=False)
class DecodeResult:
    """What :func:`rmq.decode` found. Each array has the batch's shape in front.

    Attributes:
        code: The code.
        messages: The decoded messages, of shape (..., dimension).
        queries: How often the oracles ran. It is 0 for classical methods.
        shots: The shots of all circuits. It is 0 for classical methods.
        found: False where a strategy gave up, as the sieve can. The message is then all zeros.
        approximation: How a simulation simplified the noise of a device, if it did.
    """

    code: ReedMuller
    messages: Bits
    # The received words and their erasures are kept packed, block by block.
    _received: list[Array] = field(repr=False)
    queries: int = 0
    shots: int = 0
    found: NDArray[np.bool_] | np.bool_ = np.True_
    _erased: dict[int, Array] = field(default_factory=dict, repr=False)
    approximation: str | None = None

    @classmethod
    def of(
        cls,
        code: ReedMuller,
        words: Array,
        soft: bool,
        messages: Bits,
        found: Array,
        queries: int = 0,
        shots: int = 0,
    ) -> Self:
        """Make a result from a decoder's answers.

        Args:
            code: The code.
            words: The received words, of shape (..., length). They are not checked.
            soft: Whether those are log-likelihood ratios.
            messages: One message for each word.
            found: For each word, whether the decoder found a message.
            queries: The oracle calls that were spent.
            shots: The shots that were spent.

        Returns:
            The result, which keeps no reference to ``words``.
        """
        rows, shape = words.reshape(-1, code.length), words.shape[:-1]
        received, erasures = [], {}
        for index, block in enumerate(_blocks(len(rows), code)):
            bits, erased = bits_and_erasures(rows[block], soft)
            received.append(packed.pack(bits))
            if erased is not None:
                erasures[index] = packed.pack(erased)
        messages = messages.reshape(*shape, code.dimension)
        return cls(code, messages, received, queries, shots, found.reshape(shape)[()], erasures)

    @cached_property
    def codewords(self) -> Bits:
        """The codewords of the messages, of shape (..., length)."""
        return self.code.encode(self.messages)

    @cached_property
    def errors(self) -> NDArray[np.int64]:
        """The number of positions where each word differs from its answer, erasures aside."""
        rows = self.messages.reshape(-1, self.code.dimension)
        distances = np.empty(len(rows), np.int64)
        for index, block in enumerate(_blocks(len(rows), self.code)):
            differences = self.code.encode_packed(rows[block]) ^ self._received[index]
            if index in self._erased:
                differences &= ~self._erased[index]
            distances[block] = packed.count_ones(differences, 0, self.code.m)
        return distances.reshape(self.messages.shape[:-1])[()]

    @cached_property
    def erasures(self) -> NDArray[np.int64]:
        """The number of erased positions in each word."""
        counts = np.zeros(self.messages.size // self.code.dimension, np.int64)
        for index, block in enumerate(_blocks(len(counts), self.code)):
            if index in self._erased:
                counts[block] = packed.count_ones(self._erased[index], 0, self.code.m)
        return counts.reshape(self.messages.shape[:-1])[()]

    @cached_property
    def corrected(self) -> NDArray[np.bool_]:
        """Where no other codeword is as near, as 2 × errors + erasures is below the distance.

        Elsewhere the answer is a best guess, which is often right too.
        """
        return (2 * self.errors + self.erasures < self.code.minimum_distance) & self.found

    def _repr_html_(self) -> str:
        messages = self.messages.reshape(-1, self.code.dimension)
        verdicts = np.where(
            self.corrected, "yes", np.where(self.found, "a best guess", "found nothing")
        )
        columns = {"errors": self.errors, "erasures": self.erasures, "within the radius": verdicts}
        if not self._erased:
            del columns["erasures"]
        answers = zip(messages, *map(np.ravel, columns.values()), strict=True)
        rows = [(abridged(bit_string(bits)), *rest) for bits, *rest in islice(answers, _ROWS_SHOWN)]
        caption = f"{self.code}: {np.sum(self.corrected)} of {len(messages)} within the radius"
        if self.approximation:
            caption += f"; {self.approximation}"
        return html_table(rows, caption=caption, header=["message", *columns])


def _blocks(rows: int, code: ReedMuller) -> list[slice]:
    return list(blocks(rows, code.length, packed.BLOCK_BITS))
