"""Counts as a table: outcomes with their counts, or one shot a row."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, dropwhile, islice, repeat

from rmq.checks import MAX_SHOTS
from rmq.errors import InputError
from rmq.files.counts.cells import OUTCOME, WEIGHT_NAME, first_data_row, is_data, is_total
from rmq.files.counts.column import Column
from rmq.files.counts.histogram import Histogram, weight_in
from rmq.files.counts.layouts import Layout, layouts_of
from rmq.files.counts.positions import by_position, rivals_of_shots
from rmq.files.tables.layout import (
    column_names,
    counts_up,
    head_of,
    title_note,
    try_dialects,
)
from rmq.files.tables.rows import SEPARATORS, Dialect, Lines, Row, column_of_digits, split_rows
from rmq.files.words.values import single_bit

WITH_COUNTS = "outcomes with their counts"
ONE_A_SHOT = "one outcome for each shot"
_FOOTER = re.compile(r"(?:Name:|dtype:|Length:)")  # under a printed Series
# A title such as "run 7, 100 shots" has numbers among its words, which no header has.
_FREE_TEXT = re.compile(r"\d\W+\w")
_TOLERANCE = 0.02
_CELLS_SEEN = 64
_LINES_IN_A_BLOCK = 256
_LINES_COMPARED = 2**14


def readings_of_table(
    lines: Callable[[], Lines], on_skip: Callable[[str], object]
) -> list[Histogram]:
    """Each way to read a table, the likeliest first. ``lines`` starts the file anew."""
    _, (table, *_) = try_dialects(lines(), _Table, f"{SEPARATORS}:")
    if table.error:
        raise table.error
    first, *others = table.layouts
    readings = [table.read(lines(), first)]
    for layout in others:
        with suppress(InputError):  # then the table has no such reading
            readings.append(table.read(lines(), layout))
    if first == Layout([0]) and table.is_one_bare_column:
        readings[0].remedy = "give the column the header outcome"
        readings += table.rivals_by_position(lines, readings[0])
    for row in table.titles[: -1 if table.names else None]:
        on_skip(title_note(row))
    return readings


class _Table:
    """The start of the file in one dialect, and the ways in which its columns can be read.

    Attributes:
        titles: The rows above the data.
        names: The header's name for each column, if there is one.
        layouts: Each reading of the columns.
        is_one_bare_column: Whether it has one column, and no name that says what that holds.
        error: Why the file cannot be read in this dialect.
        rank: How well the dialect fits. Lower is better.
    """

    def __init__(self, lines: Lines, dialect: Dialect) -> None:
        self._dialect = dialect
        self.error: InputError | None = None
        head: list[Row] = []
        try:
            head += head_of(self._rows(lines))
            self._read_head(head)
        except InputError as error:
            self.error = type(error)(*error.args)
        # A separator that splits the data is meant as one, even if a cell is then damaged.
        with_data = [row for row in head if any(map(is_data, row.cells[:_CELLS_SEEN]))]
        splits = any(not row.is_spaced and len(row.cells) > 1 for row in with_data[-1:])
        self.rank = (not splits, bool(self.error), -len(with_data))

    def read(self, lines: Lines, layout: Layout) -> Histogram:
        """The whole file. Once the data has begun, a row is read or reported."""
        if not layout.outcome:
            return by_position(weight for _, weight in self._all_pairs(lines, layout))
        histogram = Histogram.of(self._all_pairs(lines, layout), self._form(layout), layout.remedy)
        histogram.is_fallback = layout.is_fallback
        if self.names and len(layout.outcome) > 1 and not layout.has_registers:
            histogram.bit_0 = f"column {self.names[layout.outcome[0]]:.20}"
        return histogram

    def rivals_by_position(self, lines: Callable[[], Lines], shots: Histogram) -> list[Histogram]:
        """The other reading of one column of numbers, if it has one."""
        if max(shots.outcomes) > MAX_SHOTS or (times := shots.as_decimal_numbers()) is None:
            return []

        def values() -> Iterator[float]:
            return (weight for _, weight in self._all_pairs(lines(), Layout([], 0)))

        try:
            return rivals_of_shots(times, values, "give the column the header count")
        except InputError:  # such as 0x6, which is no count
            return []

    def _form(self, layout: Layout) -> str:
        if layout.weight is None:
            return ONE_A_SHOT
        name = self.names[layout.weight] if self.names else ""
        is_telling = name and name.lower() not in ("count", "counts", "0")
        return f"{WITH_COUNTS}, from the column {name!r:.30}" if is_telling else WITH_COUNTS

    def _all_pairs(self, lines: Lines, layout: Layout) -> Iterator[tuple[object, float]]:
        is_json = any(row.is_json_keys for row in self.titles)
        if layout.weight is not None or self._first_row.is_listed or is_json:
            yield from self._pairs(islice(self._rows(lines), len(self.titles), None), layout)
            return
        # A log can be long, and most of its blocks need no look at each row.
        lines = dropwhile(lambda line: line[0] < self._first_row.line, lines)
        shots = 0
        shortcuts = (_LINES_COMPARED, self._of_repeats), (_LINES_IN_A_BLOCK, self._of_digits)
        for size, read in shortcuts:
            while block := list(islice(lines, size)):
                if (pairs := read(block, layout)) is None:
                    lines = chain(block, lines)
                    break
                shots += sum(count for _, count in pairs)
                yield from pairs
        yield from self._pairs(self._rows(lines), layout, total=shots)

    def _of_digits(
        self, block: list[tuple[int, str]], layout: Layout
    ) -> list[tuple[object, int]] | None:
        """The shots, if all cells are digits and one column has the outcomes."""
        if len(layout.outcome) > 1:
            return None
        outcomes = column_of_digits(block, self._dialect, layout.outcome[0], self._size)
        return None if outcomes is None else list(zip(outcomes, repeat(1)))

    def _of_repeats(
        self, block: list[tuple[int, str]], layout: Layout
    ) -> list[tuple[object, int]] | None:
        """The shots, with equal lines read once, if most repeat and each is one sound row."""
        times = Counter(text for _, text in block)
        if 2 * len(times) > len(block) or any(text.count('"') % 2 for text in times):
            return None
        try:
            rows = list(self._rows(enumerate(times)))
            if [row.line for row in rows] != list(range(len(times))) or any(map(is_total, rows)):
                return None
            outcomes = [outcome for outcome, _ in self._pairs(iter(rows), layout)]
        except InputError:  # the slow way names the line
            return None
        return list(zip(outcomes, times.values(), strict=True))

    def _rows(self, lines: Lines) -> Iterator[Row]:
        splits_at_bars = self._dialect.separator == "|"
        for row in split_rows(lines, self._dialect):
            if row.cells[0].isdigit():  # most rows, which need no further look
                yield row
            elif not (row.is_comment or row.is_rule or _FOOTER.match(" ".join(row.cells))):
                yield _without_first_bar(row) if splits_at_bars else row

    def _read_head(self, head: list[Row]) -> None:
        head = [row._replace(cells=_without_padding(row.cells)) for row in head]
        start = first_data_row(head)
        self.titles = head[:start]
        data = [row for row in head[start:] if not is_total(row)]
        if not data:
            raise InputError("there are no counts in it")
        above = self.titles[-1].cells if self.titles else []
        if any(map(_FREE_TEXT.search, above)):
            above = []
        sizes = Counter(len(row.cells) for row in data)
        size = max(sizes, key=lambda size: (sizes[size], size))
        # The other rows are reported when they are read.
        usual_rows = [row.cells for row in data if len(row.cells) == size]
        is_spaced = all(row.is_spaced for row in data)
        names_the_counts = any(map(WEIGHT_NAME.fullmatch, above)) and not any(map(is_data, above))
        if names_the_counts and not self.titles[-1].is_spaced:
            size = max(size, len(above))  # so that an empty column of counts is reported
        self._size = size
        self._first_row = head[start]
        numbers = [row.cells[0] for row in data]
        has_index = counts_up(numbers) and (len(numbers) > 1 or numbers == ["0"])
        self.names = column_names(above, size, may_lack_an_index=has_index)
        self.is_one_bare_column = size == 1 and self.names in ([], ["0"])
        by_column = zip(*map(self._fitted, usual_rows), strict=True)
        columns = [
            Column(index, self.names[index] if self.names else None, list(cells))
            for index, cells in enumerate(by_column)
        ]
        may_be_registers = (
            is_spaced and size > 1 and not (names_the_counts and len(above) <= size + 1)
        )
        self.layouts = layouts_of(columns, may_be_registers=may_be_registers)
        list(self._pairs(iter(data), self.layouts[0]))

    def _pairs(
        self, rows: Iterator[Row], layout: Layout, total: float = 0
    ) -> Iterator[tuple[object, float]]:
        name = self.names[layout.weight] if self.names and layout.weight is not None else ""
        is_probability = "prob" in name.lower()
        for position, row in enumerate(rows):
            cells = row.cells
            try:
                if not cells[0].isdigit() and is_total(row):
                    self._check_total(row, total, has_followers=next(rows, None) is not None)
                    return
                if len(cells) != self._size:
                    cells = self._fitted(cells)
                weight: float = 1
                if layout.weight is not None:
                    weight = weight_in(cells[layout.weight], is_probability=is_probability)
                outcome = _outcome(cells, layout) if layout.outcome else position
            except InputError as error:
                is_first = row.line == self._first_row.line and not self.names
                hint = "; start a title with #" if is_first and cells[0][:2].isalpha() else ""
                raise InputError(f"line {row.line}: {error}{hint}") from None
            total += weight
            yield outcome, weight

    def _fitted(self, cells: list[str]) -> list[str]:
        if any(cells[self._size :]):
            raise InputError(f"{len(cells)} cells, where others have {self._size}")
        return (cells + [""] * self._size)[: self._size]

    @staticmethod
    def _check_total(row: Row, total: float, *, has_followers: bool) -> None:
        """A total that disagrees means that rows are lost."""
        if has_followers:
            raise InputError("a total must be the last row; give the counts of one circuit")
        stated = [weight_in(cell) for cell in row.cells if is_data(cell)]
        slack = 0 if isinstance(total, int) else _TOLERANCE
        if stated and not any(math.isclose(one, total, rel_tol=slack) for one in stated):
            raise InputError(f"the total is {stated[0]:g}, and the rows add up to {total:g}")


def _without_first_bar(row: Row) -> Row:
    """A bar can open a ket or a framed row, and then stands after no cell."""
    first, *others = row.cells
    opens = not first and others and (not others[-1] or re.search("[>⟩]", others[0]))
    return row._replace(cells=others) if opens else row


def _outcome(cells: list[str], layout: Layout) -> object:
    if layout.has_registers:
        text = " ".join(cells[column] for column in layout.outcome)
    elif len(layout.outcome) > 1:
        bits = [single_bit(cells[column]) for column in layout.outcome]
        for column, bit in zip(layout.outcome, bits, strict=True):
            if bit not in ("0", "1"):
                raise InputError(f"{cells[column]!r:.40} is no bit")
        return bits
    else:
        text = cells[layout.outcome[0]]
    if not (text.isascii() and text.isdigit()) and not OUTCOME.fullmatch(text):
        raise InputError(f"{text!r:.40} is no outcome" if text else "its outcome is empty")
    return text


def _without_padding(cells: list[str]) -> list[str]:
    size = len(cells)
    while size > 1 and not cells[size - 1]:
        size -= 1
    return cells[:size]
