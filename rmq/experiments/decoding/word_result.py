"""The result for a batch of received words."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rmq.checks import counted
from rmq.codes import ReedMuller, packed
from rmq.codes.bits import Array, Bits, bit_string, blocks
from rmq.codes.display import abridged
from rmq.codes.erasures import bits_and_erasures
from rmq.errors import InputError
from rmq.experiments.decoding.advice import listing_method
from rmq.experiments.decoding.result import Result, placement_rows

_ROWS_SHOWN = 20

_FACTS = ("errors", "erasures", "corrected")
_VERDICTS = {
    "corrected": "corrected: no other codeword is as near to the word",
    "best guess": "a best guess: the word is beyond the radius, so another codeword may be as near",
    "not found": "the decoder found nothing",
}


class _NotOneWord(InputError, AttributeError):
    """As an AttributeError, it lets ``hasattr`` and inspectors pass over ``message``."""


@dataclass(frozen=True, eq=False)
class DecodeResult(Result):
    """What :func:`rmq.decode` found. It has all that a :class:`rmq.Result` has.

    Each array has the batch's shape in front. ``message`` and ``polynomial`` are for one word.

    Attributes:
        code: The code.
        messages: The decoded messages, of shape (..., dimension).
        queries: How often the oracles ran. It is 0 for classical methods.
        shots: The shots of all circuits. It is 0 for classical methods.
        found: False where a strategy gave up, as the sieve can. The message is then all zeros.
        approximation: How a simulation simplified the noise of a device, if it did.
        strategy: The name of the quantum decoder, or of the classical method.
        backend: The backend's name, or None for a classical method.
        placements: How many placements on a device the shots were split between.
        advice: What would work on the device, where the decoder failed on one.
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
    strategy: str | None = None
    backend: str | None = None
    _is_soft: bool = field(default=False, repr=False)
    placements: int = 1
    advice: str | None = None
    _is_from_a_device: bool = field(default=False, repr=False)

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
        rows = words.reshape(-1, code.length)
        shape = words.shape[:-1]
        received = []
        erasures = {}
        for index, block in enumerate(_blocks(len(rows), code)):
            bits, erased = bits_and_erasures(rows[block], soft)
            received.append(packed.pack(bits))
            if erased is not None:
                erasures[index] = packed.pack(erased)
        messages = messages.reshape(*shape, code.dimension)
        found = found.reshape(shape)[()]
        return cls(code, messages, received, queries, shots, found, erasures, _is_soft=soft)

    @cached_property
    def codewords(self) -> Bits:
        """The codewords of the messages, of shape (..., length)."""
        return self.code.encode(self.messages)

    @cached_property
    def errors(self) -> NDArray[np.int64]:
        """The number of positions where each word differs from its answer, erasures aside."""
        rows = self._rows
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

        Elsewhere the answer is a best guess, which is often right too. The manual's page "Results"
        compares this with the other results' ``corrected``.
        """
        return (2 * self.errors + self.erasures < self.code.minimum_distance) & self.found

    @property
    def message(self) -> Bits:  # type: ignore[override]
        """The decoded message of a single word."""
        if len(self._rows) != 1:
            raise _NotOneWord(f"this result has {len(self._rows)} words; use its messages")
        message: Bits = self._rows[0]
        return message

    @property
    def verdict(self) -> str:  # type: ignore[override]
        """How sure the answer is, or how many of a batch are sure, in words."""
        return f"{self._verdict()}. {self.advice}" if self.advice else self._verdict()

    def _verdict(self) -> str:
        if len(self._rows) == 1:
            (outcome,) = self._outcomes()
            advice = advice_on_guesses(self) if outcome == "best guess" else None
            return f"{_VERDICTS[outcome]}; {advice}" if advice else _VERDICTS[outcome]
        outcomes = Counter(self._outcomes())
        parts = [f"{outcomes[outcome]} {outcome}" for outcome in _VERDICTS if outcomes[outcome]]
        return f"of {counted(len(self._rows), 'word')}, {', '.join(parts) or 'none'}"

    def rows(self) -> list[tuple[str, str]]:
        rows = self._one_word_rows() if len(self._rows) == 1 else self._batch_rows()
        rows.append(("verdict", self.verdict))
        if self.backend:
            rows.append(("queries", f"{self.queries} in {self.shots} shots"))
        rows += placement_rows(self.placements, self._is_from_a_device)
        if self.approximation:
            rows.append(("approximation", self.approximation))
        return rows

    def as_json(self) -> dict[str, Any]:
        """Give the result as plain data.

        Returns:
            The keys of :meth:`rmq.Result.as_json`, with ``codeword``, ``errors``, ``erasures`` and
            ``found``. For several words, those of each word are in the list ``words``.
        """
        codewords = self.codewords.reshape(-1, self.code.length)
        facts = {name: np.ravel(getattr(self, name)).tolist() for name in _FACTS}
        facts["found"] = np.broadcast_to(self.found, self.messages.shape[:-1]).ravel().tolist()
        words = [
            {"message": bit_string(message), "polynomial": str(self.code.polynomial(message))}
            | {"codeword": bit_string(codewords[row])}
            | {name: values[row] for name, values in facts.items()}
            for row, message in enumerate(self._rows)
        ]
        document = self._shared_json()
        if self.approximation:
            document["approximation"] = self.approximation
        if len(words) == 1:
            return words[0] | document
        return document | {"corrected": bool(self.corrected.all()), "words": words}

    @property
    def _rows(self) -> Bits:
        return self.messages.reshape(-1, self.code.dimension)

    def _outcomes(self) -> list[str]:
        """A key of ``_VERDICTS`` for each word."""
        unsure = np.where(self.found, "best guess", "not found")
        outcomes: list[str] = np.ravel(np.where(self.corrected, "corrected", unsure)).tolist()
        return outcomes

    def _one_word_rows(self) -> list[tuple[str, str]]:
        if not self.found.all():
            return [("message", "none")]
        errors = str(self.errors.sum())
        if self._erased:
            errors += f", and {counted(int(self.erasures.sum()), 'erasure')}"
        return [
            ("message", abridged(bit_string(self.message))),
            ("f", abridged(str(self.polynomial))),
            ("codeword", abridged(bit_string(self.codewords.ravel()))),
            ("errors", errors),
        ]

    def _batch_rows(self) -> list[tuple[str, str]]:
        rows = []
        words = zip(
            self._rows,
            np.ravel(self.errors),
            np.ravel(self.erasures),
            self._outcomes(),
            strict=True,
        )
        for index, (message, errors, erasures, outcome) in enumerate(islice(words, _ROWS_SHOWN)):
            distance = counted(int(errors), "error")
            if erasures:
                distance += f" and {counted(int(erasures), 'erasure')}"
            rows.append(
                (f"word {index}", f"{abridged(bit_string(message), 40)}  {distance}, {outcome}")
            )
        if len(self._rows) > _ROWS_SHOWN:
            rows.append(("…", f"{len(self._rows) - _ROWS_SHOWN} more"))
        return rows


def advice_on_guesses(result: DecodeResult) -> str | None:
    """How to list the nearest codewords of all of a result's words, if list decoding takes them."""
    if result._is_soft or result._erased:
        return None
    method = listing_method(result.code, int(result.errors.max()))
    return method and f"`rmq.list_decode` with `method={method!r}` finds all the nearest"


def _blocks(rows: int, code: ReedMuller) -> list[slice]:
    return list(blocks(rows, code.length, packed.BLOCK_BITS))
