"""The result of list decoding."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from rmq.checks import counted, short_number
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Array, Bits, bit_string
from rmq.codes.display import Report, abridged
from rmq.experiments.decoding.result import placement_rows
from rmq.experiments.stored import restore, store

_ROWS_SHOWN = 20
_REMARKS = ("note", "approximation")


@dataclass(frozen=True, eq=False)
class ListResult(Report):
    """What :func:`rmq.list_decode` found. It prints as a report, and shows as a table in Jupyter.

    Attributes:
        code: The code.
        messages: One message in each row, the nearest first.
        distances: The positions in which each one's codeword differs from the word. For an oracle
            these are estimates.
        radius: The most errors that were asked for, or None for the nearest codewords.
        intervals: For an oracle, the 95 % interval of each distance.
        complete: False under noise, where the list may lack codewords.
        constant_read: False where the constant could not be read. It is then set to 0.
        queries: The oracle's calls.
        shots: The shots of all circuits.
        strategy: exhaustive, or goldreich-levin for the quantum method.
        backend: The backend's name, or None where no circuit ran.
        note: What the user should know about how an oracle was read.
        approximation: How a simulation simplified the noise of a device, if it did.
        placements: How many placements on a device the shots were split between.
    """

    code: ReedMuller
    messages: Bits
    distances: Array
    radius: int | None
    intervals: list[list[int]] | None = None
    complete: bool = True
    constant_read: bool = True
    queries: int = 0
    shots: int = 0
    strategy: str | None = None
    backend: str | None = None
    note: str | None = None
    approximation: str | None = None
    placements: int = 1
    _is_from_a_device: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        # An empty list keeps its shape and types, also when it is read from JSON.
        object.__setattr__(self, "messages", self.messages.reshape(-1, self.code.dimension))
        if not len(self.messages):
            object.__setattr__(self, "distances", np.zeros(0, int))

    @property
    def polynomials(self) -> list[Polynomial]:
        """The messages as polynomials, in the variables of the code's convention."""
        return [self.code.polynomial(message) for message in self.messages]

    @property
    def verdict(self) -> str:
        """How sure the list is, in words."""
        if not self.complete:
            too_large = "" if self.intervals is None else ", and noise adds to the distances"
            return f"the list may be incomplete, since the run was noisy{too_large}"
        if self.backend is None:
            return "complete: every codeword was considered"
        verdict = "complete, except at most once in 1,000 calls"
        if self.intervals is None:
            return verdict
        return f"{verdict}; the distances are estimates, so a codeword may lie a little further"

    def title(self) -> str:
        where = f"on {self.backend}" if self.backend else "by exhaustive search"
        return f"{self.code}, list decoding {where}"

    def rows(self) -> list[tuple[str, str]]:
        found = counted(len(self.messages), "nearest codeword")
        if self.radius is not None:
            found = f"{counted(len(self.messages), 'codeword')} within {short_number(self.radius)}"
        rows = [("found", found), *map(self._row, range(min(len(self.messages), _ROWS_SHOWN)))]
        if len(self.messages) > _ROWS_SHOWN:
            rows.append(("…", f"{len(self.messages) - _ROWS_SHOWN} more"))
        if not self.constant_read:
            rows.append(("constant", "could not be read, and is set to 0"))
        rows.append(("verdict", self.verdict))
        if self.shots:
            rows.append(("queries", f"{self.queries} in {self.shots} shots"))
        rows += placement_rows(self.placements, self._is_from_a_device)
        return rows + [(name, text) for name in _REMARKS if (text := getattr(self, name))]

    def as_json(self) -> dict[str, Any]:
        """The ``verdict`` and the attributes but for the code. The messages are bit strings."""
        return store(self) | {"verdict": self.verdict}

    @classmethod
    def from_json(cls, code: ReedMuller, document: dict[str, Any]) -> Self:
        """The inverse of :meth:`as_json`."""
        stored = {name: value for name, value in document.items() if name != "verdict"}
        return restore(cls, stored, code=code)

    def _row(self, index: int) -> tuple[str, str]:
        message = self.messages[index]
        distance = short_number(int(self.distances[index]))
        text = (
            f"{abridged(bit_string(message), 32)}  {abridged(str(self.code.polynomial(message)))}"
        )
        if self.intervals is None:
            return f"at {distance}", text
        low, high = map(short_number, self.intervals[index])
        return f"at {distance}", f"{text}  [{low}, {high}]"


def nearest_first(messages: Bits, distances: Array) -> Array:
    """The order by distance, and among equals by message."""
    by_message = np.lexsort(messages.T[::-1])
    order: Array = by_message[np.argsort(distances[by_message], kind="stable")]
    return order
