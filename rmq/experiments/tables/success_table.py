"""A success table, and how it is shown and saved."""

import os
from dataclasses import dataclass, replace
from typing import Any

from rmq.codes import ReedMuller
from rmq.codes.display import Table, abridged
from rmq.experiments.tables.export import as_csv, as_latex
from rmq.experiments.tables.success_rows import NOISES, SuccessRow, level_text
from rmq.system.atomic import replacing
from rmq.system.endings import file_ending
from rmq.theory.success import format_rate

TABLE_ENDINGS = (".csv", ".tex")
_MAX_FRACTION_BITS = 16
_OTHER_HEADINGS = {"code", "k", "span", "classical", "strategy", "sampled from", *NOISES.values()}


@dataclass(frozen=True)
class SuccessTable(Table):
    """The result of :func:`rmq.success_table`.

    Attributes:
        code: The code, or the first of several. Each row has its own.
        rows: The rows, by code, then by strategy, then by queries, and then by noise.
        backend: Where the circuits ran. None if nothing was sampled.
        shots: The shots of each row, or None likewise.
        approximation: How a simulation simplified the noise of a device, if it did.
    """

    code: ReedMuller
    rows: list[SuccessRow]
    backend: str | None = None
    shots: int | None = None
    approximation: str | None = None

    def __post_init__(self) -> None:
        if not all(row.code for row in self.rows):
            vars(self)["rows"] = [replace(row, code=row.code or self.code) for row in self.rows]

    @property
    def codes(self) -> list[ReedMuller]:
        """All codes, in the order of the rows."""
        return list(dict.fromkeys(row.code for row in self.rows)) or [self.code]

    @property
    def varies(self) -> str | None:
        """The first of "errors", "flip probability" and "query noise" that it has, or None."""
        return next((NOISES[name] for row in self.rows[:1] for name in row.noise), None)

    @property
    def remarks(self) -> list[str]:
        """The remarks of its rows, each once."""
        return list(dict.fromkeys(row.remark for row in self.rows if row.remark))

    def records(self) -> list[dict[str, Any]]:
        """Give the rows as flat records, for ``pandas.DataFrame``.

        Returns:
            A dict for each row, all with the same keys, which docs/reference/files.md lists.

        Examples:
            >>> import rmq
            >>> (record,) = rmq.success_table(ReedMuller(2, 3), 2, "optimal").records()
            >>> record["m"], record["queries"], record["exact"], record["sampled"]
            (3, 2, 0.453125, None)
        """
        of_the_table = {"backend": self.backend, "approximation": self.approximation}
        return [row.as_flat_record() | of_the_table for row in self.rows]

    def latex(self) -> str:
        """A LaTeX ``tabular`` that needs no package. What all rows share is in a comment above."""
        columns = {name: cells for name, *cells in zip(*self.cells(), strict=True)}
        shared = [
            f"{name}: {columns.pop(name)[0]}"
            for name in ("strategy", *NOISES.values(), "sampled from")
            if len(set(columns.get(name, ()))) == 1 and len(self.rows) > 1
        ]
        if "sampled from" in columns:
            columns["from"] = [
                cell.removesuffix(", not gates") for cell in columns.pop("sampled from")
            ]
        cells = [list(columns), *map(list, zip(*columns.values(), strict=True))]
        names = {_heading(row.strategy) for row in self.rows} | {row.strategy for row in self.rows}
        return as_latex(cells, [self.title(), *shared, *self._remarks()], names)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table to a file, whole or not at all.

        Args:
            path: Its ending chooses the format: .csv for :meth:`records`, or .tex.

        Raises:
            InputError: If the ending is unknown, or the folder does not exist.
        """
        ending = file_ending(path, TABLE_ENDINGS)
        text = as_csv(self.records()) if ending == ".csv" else self.latex()
        with replacing(path) as stream:
            stream.write(text.encode())

    def title(self) -> str:
        codes = abridged(", ".join(map(str, self.codes)))
        sampled = f", and {self.shots} shots a row on {self.backend}" if self.shots else ""
        return f"{codes}: exact success rates of ideal circuits{sampled}"

    def cells(self) -> list[list[str]]:
        strategies = list(dict.fromkeys(row.strategy for row in self.rows))
        if len(strategies) > 1 and not self.shots:
            lines = self._side_by_side(strategies)
        else:
            lines = [self._line(row) for row in self.rows]
            self._add_sampling_columns(lines)
        if len(self.codes) == 1:
            for line in lines:
                del line["code"]
        return [list(lines[0]), *(list(line.values()) for line in lines)] if lines else [[]]

    def _remarks(self) -> list[str]:
        return [*super()._remarks(), *self.remarks]

    def _line(self, row: SuccessRow) -> dict[str, str]:
        """One row's cells, by their column's name."""
        line = {"code": str(row.code), "strategy": row.strategy, **_setting_cells(row)}
        if self.shots:
            line["sampled [95 %]"] = str(row.sampled or "not run")
        line["exact"] = row.rate_text()
        line["limit"] = format_rate(row.optimum, row.log2_optimum)
        return line | _last_cell(row)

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
        """One line for each code, k and level of noise, with a column for each strategy."""
        place_of = {code: place for place, code in enumerate(self.codes)}
        lines: dict[tuple[float, ...], dict[str, str]] = {}
        for row in self.rows:
            empty = {"code": str(row.code), **_setting_cells(row)}
            empty |= dict.fromkeys(map(_heading, strategies), "") | _last_cell(row)
            key = place_of[row.code], row.queries, *row.noise.values()
            lines.setdefault(key, empty)[_heading(row.strategy)] = row.rate_text()
        return [lines[key] for key in sorted(lines, key=lambda key: key[:2])]


def _heading(strategy: str) -> str:
    """A strategy's column must not take the place of another that has the same name."""
    return f"strategy {strategy}" if strategy in _OTHER_HEADINGS else strategy


def _setting_cells(row: SuccessRow) -> dict[str, str]:
    levels = {NOISES[name]: level_text(level) for name, level in row.noise.items()}
    return {"k": str(row.queries), **levels}


def _last_cell(row: SuccessRow) -> dict[str, str]:
    return {"classical": f"{row.classical:.6g}"} if row.noise else {"span": _span(row)}


def _span(row: SuccessRow) -> str:
    unknowns = row.code.dimension - 1
    if unknowns <= _MAX_FRACTION_BITS:
        return f"{row.span}/{1 << unknowns}"
    bits = f"{unknowns + row.log2_optimum:.10g}"
    is_rounded_up = row.optimum < 1 and bits == str(unknowns)
    return f"<2^{bits}" if is_rounded_up else f"2^{bits}"
