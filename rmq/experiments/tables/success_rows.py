"""A success table, and how it is shown."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

from rmq.codes import ReedMuller
from rmq.codes.display import Table
from rmq.experiments.rates import Rate
from rmq.theory.success import (
    Success,
    format_rate,
)

if TYPE_CHECKING:
    from rmq.backends.base import Footprint

_MAX_FRACTION_BITS = 16
_EXACT_KEYS = ("strategy", "queries", "exact", "log2_exact", "optimum", "log2_optimum", "span")


@dataclass(frozen=True)
class SuccessRow:
    """One strategy at one number of queries. ``exact`` is for ideal circuits."""

    strategy: str
    queries: int
    #: None where only ``lower_bound`` is known.
    exact: float | None
    log2_exact: float | None
    optimum: float
    log2_optimum: float
    #: The dimension that the copies span; None where it has more than 4096 bits.
    span: int | None
    sampled: Rate | None = None
    footprint: "Footprint | None" = None
    #: Why the circuit was not run, if shots were asked for.
    note: str | None = None
    #: In place of an exact rate: a proven bound, and the true PGM's rate on as many copies.
    lower_bound: float | None = None
    pgm: float | None = None

    def rate_text(self) -> str:
        """The exact rate, or else the bound beside the PGM's rate."""
        if self.exact is not None and self.log2_exact is not None:
            return format_rate(self.exact, self.log2_exact)
        bound = Success(math.log2(self.lower_bound or 1), is_bound=True)
        return f"{bound}; pgm {format_rate(self.pgm or 0, 0)}"

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        """A row from its fields as plain data."""
        from rmq.backends.base import Footprint  # loads Qiskit

        rate, size = record["sampled"], record["footprint"]
        row = cls(**record)
        return replace(row, sampled=rate and Rate(*rate), footprint=size and Footprint(*size))

    def as_json(self) -> dict[str, Any]:
        """The row as plain data."""
        document = {name: getattr(self, name) for name in _EXACT_KEYS}
        if self.lower_bound is not None:
            document |= {"lower_bound": self.lower_bound, "pgm": self.pgm}
        if rate := self.sampled:
            document |= {"sampled": rate.value, "shots": rate.trials, "interval": rate.interval}
        if self.note:
            document |= {"sampled": None, "shots": 0, "interval": None, "note": self.note}
        return document | (self.footprint._asdict() if self.footprint else {})


@dataclass(frozen=True)
class SuccessTable(Table):
    """The rows of :func:`success_table`, by strategy and then by queries."""

    code: ReedMuller
    rows: list[SuccessRow]
    #: Where the circuits ran, and the shots of each row; None if nothing was sampled.
    backend: str | None = None
    shots: int | None = None
    #: How a simulation simplified the noise of a device, if it did.
    approximation: str | None = None

    def title(self) -> str:
        """What the table shows."""
        sampled = f", and {self.shots} shots a row on {self.backend}" if self.shots else ""
        return f"{self.code}: exact success rates of ideal circuits{sampled}"

    def cells(self) -> list[list[str]]:
        """The header, then lines of text: one for each k, or for each row if that needs more."""
        strategies = list(dict.fromkeys(row.strategy for row in self.rows))
        if len(strategies) > 1 and not self.shots:
            return self._side_by_side(strategies)
        header = ["strategy", "k", "exact", "limit", "span"]
        lines = [
            [
                row.strategy,
                str(row.queries),
                row.rate_text(),
                format_rate(row.optimum, row.log2_optimum),
                self._span(row),
            ]
            for row in self.rows
        ]
        if self.shots:
            header.insert(2, "sampled [95 %]")
            for line, row in zip(lines, self.rows, strict=True):
                line.insert(2, str(row.sampled or "not run"))
        if any(row.footprint for row in self.rows):
            header += ["depth", "2q gates"]
            for line, row in zip(lines, self.rows, strict=True):
                line += map(str, row.footprint or ("", ""))
        return [header, *lines]

    def _side_by_side(self, strategies: list[str]) -> list[list[str]]:
        rates = {(row.queries, row.strategy): row.rate_text() for row in self.rows}
        spans = {row.queries: self._span(row) for row in self.rows}
        lines = [
            [str(k), *(rates.get((k, name), "") for name in strategies), span]
            for k, span in spans.items()
        ]
        return [["k", *strategies, "span"], *lines]

    def _span(self, row: SuccessRow) -> str:
        unknowns = self.code.dimension - 1
        if unknowns <= _MAX_FRACTION_BITS:
            return f"{row.span}/{1 << unknowns}"
        bits = f"{unknowns + row.log2_optimum:.10g}"
        return f"{'<' * (row.optimum < 1 and bits == str(unknowns))}2^{bits}"
