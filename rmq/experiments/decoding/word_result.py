"""The answers for a batch of words."""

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
    """The answers for a batch of words. All but ``messages`` are worked out on first use."""

    code: ReedMuller
    #: Shape (..., dimension).
    messages: Bits
    #: The received words, packed block by block.
    _received: list[Array] = field(repr=False)
    #: How often the oracles ran, and the shots of all circuits. Both are 0 for classical methods.
    queries: int = 0
    shots: int = 0
    #: False where a strategy gave up, as the sieve does on junk. The message is then all zeros.
    found: NDArray[np.bool_] | np.bool_ = np.True_
    #: The erased positions of each block that has any, packed in the same way.
    _erased: dict[int, Array] = field(default_factory=dict, repr=False)
    #: How a simulation simplified the noise of a device, if it did.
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
        """The result for checked ``words`` of any shape, from one answer for each of them."""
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
        """The words of the messages: shape (..., length)."""
        return self.code.encode(self.messages)

    @cached_property
    def errors(self) -> NDArray[np.int64]:
        """The positions where each received word differs from its answer, erasures left out."""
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
        """Where 2 × errors + erasures is below the minimum distance, so that no rival is as near.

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
        caption += f"; {self.approximation}" * bool(self.approximation)
        return html_table(rows, caption=caption, header=["message", *columns])


def _blocks(rows: int, code: ReedMuller) -> list[slice]:
    return list(blocks(rows, code.length, packed.BLOCK_BITS))
