"""A truth table with one row for each input, in any order, which is one word."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from rmq.errors import InputError
from rmq.files.tables.layout import (
    HEAD_ROWS,
    column_names,
    is_index_name,
    named_columns,
    without_comments,
)
from rmq.files.tables.rows import Dialect, Lines, Malformed, Row, split_rows
from rmq.files.words.values import Notation, single_bit

_MAX_INPUTS = 20
_MAX_CELLS = _MAX_INPUTS + 4
_MAX_CHARACTERS = 40 * _MAX_CELLS
_FUNCTION_NAME = re.compile(r"f|\w+\(.*\)|out|output", re.I)
_NUMBERED = re.compile(r"(\D+)(\d{1,9})\]?")


def truth_table_values(
    lines: Lines, notation: Notation, wanted: Sequence[str], on_note: Callable[[str], object]
) -> list[str] | None:
    """Read the lines as a truth table, if they are one.

    Args:
        lines: The file's lines. No more are read than it takes to tell.
        notation: How words are written.
        wanted: The user's choice of columns.
        on_note: Told how the table was read, or that it could be read as one.

    Returns:
        The output's cells in the order of the positions, whose highest bit is the first input.
        None if the lines are something else.

    Raises:
        InputError: If the header is a truth table's, and the rows are not.
    """
    if notation.what != "word" or notation.is_hex or notation.is_decimal or len(wanted) > 1:
        return None
    rows = _rows_of(lines)
    table = _Table.read(rows if wanted else _with_output_last(rows), notation)
    if not table.rows:
        return None
    output = table.output_column(wanted)
    positions = None if output is None else table.positions(output, has_other_outputs=bool(wanted))
    if output is None or positions is None:
        if table.names_a_function() and not wanted:
            raise InputError(table.fault())
        return None
    values = [""] * len(positions)
    for position, cells in zip(positions, table.rows, strict=True):
        values[position] = cells[output]
    if not wanted and table.could_be_words(notation):
        on_note(
            f"each row is read as a word; if the rows are one truth table, choose its output with "
            f"`columns={output + 1}`"
        )
        return None
    for number in table.titles:
        on_note(f"line {number} is taken as a title")
    on_note(table.description())
    return values


def _rows_of(lines: Lines) -> Iterator[Row]:
    """The rows but for comments and rules. What is too long or damaged is a row of one field."""
    short = ((number, line if len(line) <= _MAX_CHARACTERS else "…") for number, line in lines)
    number = 0
    try:
        # Fields are split at every separator, so any dialect will do.
        for row in without_comments(split_rows(short, Dialect("|", '"', None))):
            number = row.line
            if not row.is_rule:
                yield row
    except Malformed:  # the reader of other tables says why
        yield Row(number + 1, ["0"])


def _with_output_last(rows: Iterator[Row]) -> Iterator[Row]:
    """Under a header such as f, x1, x2, note: the rows with their inputs, and then f alone."""
    header = next(rows, Row(0, [""]))
    names = header.fields
    outputs = [column for column, name in enumerate(names) if _FUNCTION_NAME.fullmatch(name)]
    if len(outputs) != 1 or outputs[0] == len(names) - 1:
        yield header
        yield from rows
        return
    order: list[int] = []
    for row in rows:
        cells = row.fields + [""] * len(names)
        if not order:
            lacks_an_index = len(row.fields) == len(names) + 1 and row.fields[-1].isdecimal()
            named = [n for n, name in enumerate(names) if not is_index_name(name)]
            order = [n for n in named if n not in outputs and single_bit(cells[n])] + outputs
            yield Row(header.line, [names[column] for column in order])
        yield Row(row.line, [cells[column + lacks_an_index] for column in order])


@dataclass
class _Table:
    """The rows of a file, for as long as they could be a truth table.

    Attributes:
        names: The header's name for each column, if there is one.
        titles: The other lines above the rows.
        rows: The cells of each row.
        stopped_at: The line that repeats a row or has other cells, if there is one.
    """

    names: list[str] = field(default_factory=list)
    titles: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    stopped_at: int | None = None

    @classmethod
    def read(cls, rows: Iterator[Row], notation: Notation) -> "_Table":
        table = cls()
        seen = set[tuple[str, ...]]()
        for row in rows:
            number, cells = row.line, row.fields
            is_data = 2 <= len(cells) <= _MAX_CELLS and all(
                cell.isdecimal() or notation.is_value(cell) for cell in cells
            )
            if not table.rows and not is_data and len(table.titles) < HEAD_ROWS:
                has_digits_only = any(cell.isdecimal() for cell in cells)
                if has_digits_only and len(cells) == 1:
                    break
                table.names = cells
                table.titles.append(number)
                continue
            fits = is_data and len(cells) == len(table.rows[0] if table.rows else cells)
            inputs = tuple(cells[:-1])
            if not fits or inputs in seen or len(seen) == 2**_MAX_INPUTS:
                table.stopped_at = number
                break
            seen.add(inputs)
            table.rows.append(cells)
        table._align_names()
        return table

    def output_column(self, wanted: Sequence[str]) -> int | None:
        size = len(self.rows[0])
        if not wanted:
            return size - 1
        try:
            chosen = named_columns(wanted, self.names, size)
        except InputError:  # the reader of other tables says why
            return None
        return chosen[0] if len(chosen) == 1 else None

    def positions(self, output: int, has_other_outputs: bool) -> list[int] | None:
        """Each row's position, if the columns before the output list every input once."""
        count = len(self.rows)
        if self.stopped_at is not None or count < 4 or count.bit_count() != 1:
            return None
        m = count.bit_length() - 1
        inputs = [self._bits(cells[self._first_input() : output]) for cells in self.rows]
        if all(
            bits and (len(bits) == m or (has_other_outputs and len(bits) > m)) for bits in inputs
        ):
            positions = [int(bits[:m], 2) for bits in inputs]
        elif output == 1 and all(cells[0].isdecimal() for cells in self.rows):
            numbers = [int(cells[0][:18]) for cells in self.rows]
            if numbers == sorted(numbers):  # an index like any other
                return None
            first = min(*numbers, 1)
            positions = [number - first for number in numbers]
        else:
            return None
        return positions if sorted(positions) == list(range(count)) else None

    def names_a_function(self) -> bool:
        """Whether the header is such as x1, x2, x3, f."""
        inputs = self.names[self._first_input() : -1]
        has_bits = all(map(single_bit, self.rows[0][self._first_input() : -1]))
        are_names = not any(name.isdecimal() for name in inputs)
        return (
            len(inputs) > 1
            and are_names
            and has_bits
            and bool(_FUNCTION_NAME.fullmatch(self.names[-1]))
        )

    def could_be_words(self, notation: Notation) -> bool:
        """Whether each row is as good a word, as those of an even-weight code are."""
        length = len(self._bits(self.rows[0]))
        if notation.width is not None:
            return notation.width == length
        *inputs, output = [bool(_NUMBERED.fullmatch(name)) for name in self.names] or [False]
        sets_output_apart = bool(inputs) and all(inputs) and not output
        if sets_output_apart or self.names_a_function():
            return False
        return length > 0 and length.bit_count() == 1

    def fault(self) -> str:
        m = len(self.names) - 1 - self._first_input()
        found = f"there are {len(self.rows)}"
        if self.stopped_at is not None:
            found = f"line {self.stopped_at} repeats an input or is damaged"
        return (
            f"a truth table of {m} inputs needs {2**m} rows, one for each, but {found}; "
            "if each row is a word, choose its columns with `columns=`"
        )

    def description(self) -> str:
        first = self.names[self._first_input()] if self.names else "the first input"
        return (
            f"read as one truth table, with {first!s:.20} as the highest "
            "bit of the position, which the convention wikipedia calls x1"
        )

    def _align_names(self) -> None:
        size = len(self.rows[0]) if self.rows else 0
        self.names = column_names(self.names, size, may_lack_an_index=size > 3)
        if self.names:
            self.titles.pop()

    def _first_input(self) -> int:
        has_index = len(self.names) > 3 and is_index_name(self.names[0])
        return 1 if has_index else 0

    @staticmethod
    def _bits(cells: list[str]) -> str:
        """The cells as one string of bits, or else an empty one."""
        bits = "".join(single_bit(cell) or cell for cell in cells)
        return "" if bits.strip("01") else bits
