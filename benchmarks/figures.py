"""The shape of a result: a row of a table, whose cells are text or figures."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from rmq.experiments.rates import Rate


@dataclass(frozen=True)
class Figure:
    """One number, and the target it is held to.

    A target needs a reason of its own: a promise, a bound, a budget, or a round ratio to a peer
    that was set beforehand. One that is copied from a measurement shows nothing.
    """

    value: float
    unit: str = ""
    name: str = ""  # what was measured, where the column does not say
    out_of: int | None = None
    low: float | None = None  # the 95 % interval
    high: float | None = None
    at_least: float | None = None
    at_most: float | None = None

    @property
    def is_missed(self) -> bool:
        is_too_low = self.at_least is not None and self.value < self.at_least
        is_too_high = self.at_most is not None and self.value > self.at_most
        return is_too_low or is_too_high


Cell = Figure | str


class Row(NamedTuple):
    """The cells under their headers. Neighbours with the same headers make one table."""

    cells: dict[str, Cell]
    key: str = ""  # how a headline finds the row; the same at every size


def rate_figure(rate: Rate, at_least: float | None = None) -> Figure:
    low, high = rate.interval
    return Figure(rate.value, low=low, high=high, at_least=at_least)


def misses_a_target(rows: list[Row]) -> bool:
    cells = (cell for row in rows for cell in row.cells.values())
    return any(isinstance(cell, Figure) and cell.is_missed for cell in cells)


def without_targets(row: Row) -> Row:
    cells = {
        header: cell if isinstance(cell, str) else replace(cell, at_least=None, at_most=None)
        for header, cell in row.cells.items()
    }
    return Row(cells, row.key)
