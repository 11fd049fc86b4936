"""A success table, and how it is shown."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from rmq.codes import ReedMuller
from rmq.codes.display import Table
from rmq.experiments.rates import Rate
from rmq.experiments.stored import restore
from rmq.theory.success import (
    as_bound,
    format_rate,
)

if TYPE_CHECKING:
    from rmq.backends.task_state import Footprint

_MAX_FRACTION_BITS = 16
_EXACT_KEYS = ("strategy", "queries", "exact", "log2_exact", "optimum", "log2_optimum", "span")
_RARE_KEYS = ("lower_bound", "pgm", "errors", "flip_probability", "classical")


@dataclass(frozen=True)
class SuccessRow:
    """One strategy at one number of queries.

    Attributes:
        strategy: The strategy's name.
        queries: The oracle calls k.
        exact: The success rate on ideal qubits. None where only a bound is known, or nothing.
        log2_exact: Its logarithm, which does not underflow. None also for a rate of 0.
        optimum: The highest success rate of any algorithm with k queries.
        log2_optimum: Its logarithm.
        span: The dimension that k copies span. None where it has more than 4096 bits.
        sampled: The shots that were right, if shots were asked for.
        footprint: The largest transpiled circuit, on the backends that transpile.
        note: Why the row was not sampled, if shots were asked for.
        lower_bound: A proven bound, in place of an exact rate.
        pgm: Beside such a bound, the PGM's rate on as many copies.
        errors: The errors in each word, in a table that has them.
        flip_probability: Or the flip probability.
        classical: In such a table, the highest success rate of k classical queries.
        uses_povm: Whether the shots measure simulated copies with the PGM's POVM, since the PGM has
            no circuit at this size. Otherwise they come from gates.
    """

    strategy: str
    queries: int
    exact: float | None
    log2_exact: float | None
    optimum: float
    log2_optimum: float
    span: int | None
    sampled: Rate | None = None
    footprint: "Footprint | None" = None
    note: str | None = None
    lower_bound: float | None = None
    pgm: float | None = None
    errors: int | None = None
    flip_probability: float | None = None
    classical: float | None = None
    uses_povm: bool = False

    @property
    def level(self) -> float | None:
        """The errors or the flip probability."""
        return self.flip_probability if self.errors is None else self.errors

    def rate_text(self) -> str:
        """The exact rate as text; or else the bound, beside the PGM's rate; or "not known"."""
        if self.exact is not None:
            return format_rate(self.exact, self.log2_exact or 0)
        if self.lower_bound is None:
            return "not known"
        bound = as_bound(format_rate(self.lower_bound, 0))
        return bound if self.pgm is None else f"{bound}; pgm {format_rate(self.pgm, 0)}"

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        """A row from its fields, as the plain data that a job record stores."""
        return restore(cls, record)

    def as_json(self) -> dict[str, Any]:
        """The row as ``rmq success --json`` prints it."""
        document = {name: getattr(self, name) for name in _EXACT_KEYS}
        document |= {
            name: value for name in _RARE_KEYS if (value := getattr(self, name)) is not None
        }
        if rate := self.sampled:
            document |= {"sampled": rate.value, "shots": rate.trials, "interval": rate.interval}
            document["sampled_from"] = "povm" if self.uses_povm else "gates"
        if self.note:
            document |= {"sampled": None, "shots": 0, "interval": None, "note": self.note}
        return document | (self.footprint._asdict() if self.footprint else {})


@dataclass(frozen=True)
class SuccessTable(Table):
    """The result of :func:`rmq.success_table`.

    Attributes:
        code: The code.
        rows: The rows, by strategy and then by queries.
        backend: Where the circuits ran. None if nothing was sampled.
        shots: The shots of each row, or None likewise.
        approximation: How a simulation simplified the noise of a device, if it did.
    """

    code: ReedMuller
    rows: list[SuccessRow]
    backend: str | None = None
    shots: int | None = None
    approximation: str | None = None

    @property
    def varies(self) -> str | None:
        """In a table with errors, "errors" or "flip probability". Otherwise None."""
        if not self.rows or self.rows[0].level is None:
            return None
        return "flip probability" if self.rows[0].errors is None else "errors"

    def title(self) -> str:

        sampled = f", and {self.shots} shots a row on {self.backend}" if self.shots else ""
        return f"{self.code}: exact success rates of ideal circuits{sampled}"

    def cells(self) -> list[list[str]]:
        strategies = list(dict.fromkeys(row.strategy for row in self.rows))
        if len(strategies) > 1 and not self.shots:
            lines = self._side_by_side(strategies)
        else:
            lines = [self._line(row) for row in self.rows]
            self._add_sampling_columns(lines)
        return [list(lines[0]), *(list(line.values()) for line in lines)] if lines else [[]]

    def _line(self, row: SuccessRow) -> dict[str, str]:
        """One row's cells, by their column's name."""
        line = {"strategy": row.strategy, **self._first_cells(row)}
        if self.shots:
            line["sampled [95 %]"] = str(row.sampled or "not run")
        line["exact"] = row.rate_text()
        line["limit"] = format_rate(row.optimum, row.log2_optimum)
        return line | self._last_cell(row)

    def _add_sampling_columns(self, lines: list[dict[str, str]]) -> None:
        has_footprints = any(row.footprint for row in self.rows)
        has_povm = any(row.uses_povm for row in self.rows)
        for line, row in zip(lines, self.rows, strict=True):
            if has_footprints:
                line["depth"], line["2q gates"] = map(str, row.footprint or ("", ""))
            if has_povm:
                source = "the POVM, not gates" if row.uses_povm else "gates"
                line["sampled from"] = "" if row.note else source

    def _side_by_side(self, strategies: list[str]) -> list[dict[str, str]]:
        """One line for each k and level of errors, with a column for each strategy."""
        lines: dict[tuple[int, float | None], dict[str, str]] = {}
        for row in self.rows:
            empty = self._first_cells(row) | dict.fromkeys(strategies, "") | self._last_cell(row)
            lines.setdefault((row.queries, row.level), empty)[row.strategy] = row.rate_text()
        return [lines[key] for key in sorted(lines, key=lambda key: key[0])]

    def _first_cells(self, row: SuccessRow) -> dict[str, str]:
        if self.varies:
            return {"k": str(row.queries), self.varies: f"{row.level:g}"}
        return {"k": str(row.queries)}

    def _last_cell(self, row: SuccessRow) -> dict[str, str]:
        return {"classical": f"{row.classical:.6g}"} if self.varies else {"span": self._span(row)}

    def _span(self, row: SuccessRow) -> str:
        unknowns = self.code.dimension - 1
        if unknowns <= _MAX_FRACTION_BITS:
            return f"{row.span}/{1 << unknowns}"
        bits = f"{unknowns + row.log2_optimum:.10g}"
        is_rounded_up = row.optimum < 1 and bits == str(unknowns)
        return f"<2^{bits}" if is_rounded_up else f"2^{bits}"
