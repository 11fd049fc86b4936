"""A success table, and how it is shown."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

from rmq.codes import ReedMuller
from rmq.codes.display import Table
from rmq.experiments.rates import Rate
from rmq.theory.success import (
    format_rate,
)

if TYPE_CHECKING:
    from rmq.backends.base import Footprint

_MAX_FRACTION_BITS = 16
_EXACT_KEYS = ("strategy", "queries", "exact", "log2_exact", "optimum", "log2_optimum", "span")
_RARE_KEYS = ("lower_bound", "pgm", "errors", "flip_probability", "classical")


@dataclass(frozen=True)
class SuccessRow:
    """One strategy at one number of queries. ``exact`` is for ideal circuits."""

    strategy: str
    queries: int
    #: None where only ``lower_bound`` is known, or nothing. A rate of 0 has no logarithm.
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
    #: In a table with errors: one of the first two, and the most that classical queries reach.
    errors: int | None = None
    flip_probability: float | None = None
    classical: float | None = None

    @property
    def level(self) -> float | None:
        """The errors or the flip probability."""
        return self.flip_probability if self.errors is None else self.errors

    def rate_text(self) -> str:
        """The exact rate, or else the bound beside the PGM's rate."""
        if self.exact is not None:
            return format_rate(self.exact, self.log2_exact or 0)
        if self.lower_bound is None:
            return "not known"
        bound = format_rate(self.lower_bound, 0)
        pgm = "" if self.pgm is None else f"; pgm {format_rate(self.pgm, 0)}"
        return f"{'' if bound.startswith('>') else '≥ '}{bound} (bound){pgm}"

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
        document |= {
            name: value for name in _RARE_KEYS if (value := getattr(self, name)) is not None
        }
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

    @property
    def varies(self) -> str | None:
        """What the rows' level is, in a table with errors."""
        if not self.rows or self.rows[0].level is None:
            return None
        return "flip probability" if self.rows[0].errors is None else "errors"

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
        if self.varies:
            header[2:2], header[-1] = [self.varies], "classical"
            for line, row in zip(lines, self.rows, strict=True):
                line[2:2], line[-1] = [f"{row.level:g}"], f"{row.classical:.6g}"
        if any(row.footprint for row in self.rows):
            header += ["depth", "2q gates"]
            for line, row in zip(lines, self.rows, strict=True):
                line += map(str, row.footprint or ("", ""))
        return [header, *lines]

    def _side_by_side(self, strategies: list[str]) -> list[list[str]]:
        rates = {(row.queries, row.level, row.strategy): row.rate_text() for row in self.rows}
        lines = [["k", *strategies, "span"]]
        for (k, level), row in {(row.queries, row.level): row for row in self.rows}.items():
            lines.append([str(k), *(rates.get((k, level, name), "") for name in strategies)])
            if self.varies:
                lines[-1][1:] = f"{level:g}", *lines[-1][1:], f"{row.classical:.6g}"
            else:
                lines[-1].append(self._span(row))
        if self.varies:
            lines[0] = ["k", self.varies, *strategies, "classical"]
        return lines

    def _span(self, row: SuccessRow) -> str:
        unknowns = self.code.dimension - 1
        if unknowns <= _MAX_FRACTION_BITS:
            return f"{row.span}/{1 << unknowns}"
        bits = f"{unknowns + row.log2_optimum:.10g}"
        return f"{'<' * (row.optimum < 1 and bits == str(unknowns))}2^{bits}"
