"""A text file as one table. Each dialect is tried on the first rows, and the best reads all."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, tee
from typing import NamedTuple

from rmq.codes.bits import LengthError
from rmq.errors import InputError
from rmq.files.tables.layout import (
    HEAD_ROWS,
    head_of,
    named_columns,
    title_note,
    try_dialects,
    without_comments,
)
from rmq.files.tables.rows import Dialect, Lines, Row
from rmq.files.words.columns import Columns
from rmq.files.words.headers import Ambiguous, first_data_row
from rmq.files.words.rows import word_rows
from rmq.files.words.truth_tables import truth_table_values
from rmq.files.words.values import Notation, Word

_VALUE_AND_SEPARATOR = re.compile(
    r'(?:^|[ ;"])(?:[-+\d.e]*\d\.?|True|False)"?[;\t|,]|[\[(]-?[\d.]+(?: |$)'
)
_WITH_A_HEADER = {2**m + 1 for m in range(2, 32)}
# Of the keys in rmq's own JSON, the first that is there holds the row.
_KEYS = {"word": ("received", "codeword", "word"), "message": ("decoded", "message")}


def read_table(
    lines: Lines, notation: Notation, wanted: Sequence[str], on_skip: Callable[[str], object]
) -> Iterator[Word]:
    """Every word. Once the data has begun, a row is read or reported."""
    lines, copy = tee(lines)
    values = truth_table_values(copy, notation, wanted, on_skip)
    del copy  # it would keep every line of the file
    if values is not None:
        yield word_of(values, notation, "its truth table")
        return
    lines, parser = _best_parser(lines, notation, wanted)
    for row in parser.titles:
        if not row.is_json_keys:
            on_skip(title_note(row))
    if parser.skipped and not wanted:
        shown = ", ".join(str(column + 1) for column in parser.skipped[:8])
        on_skip(f"passed over as an index, names or notes: column {shown}")
    rows = word_rows(lines, parser.dialect, parser.notation)
    list(islice(without_comments(rows), len(parser.titles)))
    yield from parser.words(rows, on_skip)


def word_of(cells: list[str], notation: Notation, where: str) -> Word:
    """One word. An error says where it stands, and in a file the likely cause of a wrong length."""
    try:
        return notation.word(cells)
    except LengthError as error:
        hint = _hint_for_length(cells, notation) if where.startswith("line") else ""
        raise InputError(f"{where}: {error}{hint}") from None
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _hint_for_length(cells: list[str], notation: Notation) -> str:
    if len(cells) > 1:
        return "; leave out an index or other columns with `columns=`"
    is_short = notation.width is None or len(cells[0]) < notation.width
    if is_short and re.fullmatch("0|1[01]*", cells[0]):
        return "; a spreadsheet may have dropped leading zeros, so format the column as text"
    return ""


def _best_parser(
    lines: Lines, notation: Notation, wanted: Sequence[str]
) -> tuple[Lines, "_Parser"]:
    """The lines from their start again, and the parser that fits the first of them best."""
    lines, (best, *ties) = try_dialects(
        lines, lambda copy, dialect: _Parser(copy, dialect, replace(notation), wanted)
    )
    if best.error:
        raise best.error
    if any(other.first != best.first for other in ties):
        raise Ambiguous("two separators give different words; choose the columns with `columns=`")
    best.first.clear()
    return lines, best


class _Doubts(NamedTuple):
    """What speaks against a dialect in which the file can be read, the weightiest first."""

    mixes_separators: bool = True
    first_data_line: int = sys.maxsize
    has_no_header: bool = True
    is_ragged: bool = True
    is_one_word: bool = True
    rare_features: int = 2


class _Parser:
    """The file in one dialect, and how well that fits its first rows.

    Attributes:
        titles: The rows above the data.
        skipped: The columns that are no part of a word.
        first: What the first rows hold, to compare with other dialects.
        error: Why the file cannot be read in this dialect.
    """

    def __init__(
        self, lines: Lines, dialect: Dialect, notation: Notation, wanted: Sequence[str]
    ) -> None:
        self.dialect, self.notation = dialect, notation
        self.first: list[object] = []
        self.error: InputError | None = None
        self._head: list[Row] = []
        self._doubts = _Doubts()
        try:
            self._read_head(lines, wanted)
        except InputError as error:
            # A copy, since its traceback would keep every line of the file.
            self.error = type(error)(*error.args)

    @property
    def rank(self) -> tuple[int, ...]:
        """Lower is better. An ambiguity keeps its rank, so that no worse dialect hides it."""
        if self.error is None or isinstance(self.error, Ambiguous):
            return (0, *self._doubts)
        values = sum(self.notation.is_value(cell) for row in self._head for cell in row.cells[:99])
        return 1, -len(self.first), -values

    def words(self, rows: Iterable[Row], on_skip: Callable[[str], object] = str) -> Iterator[Word]:
        """The words in rows of data."""
        if self._is_one_word:
            yield self._column_as_a_word(rows, on_skip)
            return
        for line, cells in self._word_cells(rows):
            if self._may_have_groups and len(cells[0]) > 1 and self.notation.length_of(cells[0]):
                cells = [" ".join(cells)]
            yield word_of(cells, self.notation, f"line {line}")

    def _column_as_a_word(self, rows: Iterable[Row], on_skip: Callable[[str], object]) -> Word:
        column = [cell for _, cells in self._word_cells(rows) for cell in cells]
        if column[0] == "0" and not self._columns.names and len(column) in _WITH_A_HEADER:
            on_skip(f"the first {column.pop(0)} is taken as the header that pandas writes")
        return word_of(column, self.notation, "its column, read as one word")

    def _read_head(self, lines: Lines, wanted: Sequence[str]) -> None:
        notation, given_width = self.notation, self.notation.width
        self._head += head_of(without_comments(word_rows(lines, self.dialect, notation)))
        start = first_data_row(self._head or [Row(0, [""])], notation)
        self.titles, data = self._head[:start], self._head[start:]
        self._find_columns(data, wanted)
        self._interpret_columns()
        if self._is_one_word and len(self._head) == HEAD_ROWS:  # its length is not known yet
            self.first += self._word_cells(data)
        else:
            self.first += self.words(data)
        found_single_values = notation.width == 1 and given_width != 1
        if found_single_values and (self.skipped or len(data) > 1):
            raise InputError("its values make no word; name their column with `columns=`")

    def _find_columns(self, data: list[Row], wanted: Sequence[str]) -> None:
        """Settle which columns hold the word."""
        above = self.titles[-1].cells if self.titles else []
        is_spaced = all(row.is_spaced for row in data)
        columns = Columns(above, [row.cells for row in data], self.notation, is_spaced)
        self._columns = columns
        self._doubts = self._doubts_on(data)
        self._may_have_groups = (is_spaced or bool(wanted)) and not self.notation.soft
        wanted = wanted or self._json_key()
        if wanted:
            self._chosen: Sequence[int] = named_columns(wanted, columns.names, columns.size)
        else:
            self._chosen = columns.word_columns()
        self.skipped = sorted(set(range(columns.size)).difference(self._chosen))
        self._is_whole_row = not (self.skipped or wanted)
        if not wanted and self._skips_values(data):
            raise InputError(
                "its separators are mixed; use one throughout, or choose with `columns=`"
            )

    def _doubts_on(self, data: list[Row]) -> _Doubts:
        separator, quote, escape = self.dialect
        has_spaced_cells = any(row.is_spaced and len(row.cells) > 1 for row in data)
        rare_features = [separator in "| ", quote != '"' or escape is not None]
        return _Doubts(
            mixes_separators=separator != " " and has_spaced_cells,
            first_data_line=data[0].line,
            has_no_header=not self._columns.names,
            is_ragged=len({len(row.cells) for row in data}) > 1,
            is_one_word=False,
            rare_features=sum(rare_features),
        )

    def _json_key(self) -> list[str]:
        """The key that holds the word, if the rows are JSON objects."""
        if not self.titles or not self.titles[-1].is_json_keys:
            return []
        what, keys = self.notation.what, self.titles[-1].cells
        return [next((key for key in _KEYS[what] if key in keys), what)]

    def _skips_values(self, data: list[Row]) -> bool:
        """Whether the skipped columns hold values with separators, so that the dialect is wrong."""
        # A decimal comma can split a soft value, whose rest then follows the first chosen column.
        stop = self._chosen[0] + 2 if self.notation.soft else self._chosen[0]
        near = [column for column in self.skipped if column < stop]
        rows = 0
        for row in data:
            text = " ".join(row.cells[column] for column in near if column < len(row.cells))
            if _VALUE_AND_SEPARATOR.search(text):
                rows += 1
        return 2 * rows >= len(data)

    def _interpret_columns(self) -> None:
        """Settle whether each row is a word or a polynomial, or the whole column is one word."""
        notation = self.notation
        cells = self._columns.cells(self._chosen[0])
        is_one_column = len(self._chosen) == 1
        if is_one_column and not notation.width:  # so that a damaged first row is blamed
            lengths = map(notation.length_of, cells)
            notation.width = next((n for n in lengths if n > 1 and n.bit_count() == 1), None)
        are_values = is_one_column and all(map(notation.is_value, cells))
        notation.has_polynomials = any(map(notation.is_polynomial, cells))
        self._is_one_word = False
        if are_values:
            self._interpret_single_values(len(cells))
        self._doubts = self._doubts._replace(is_one_word=self._is_one_word)

    def _interpret_single_values(self, rows: int) -> None:
        notation = self.notation
        if notation.bits_of_polynomial and rows < min(notation.width or 0, 16):
            notation.has_polynomials = True  # too few for a message, so they are constants
        if notation.has_polynomials:
            return
        min_rows = 4 if self.skipped else 2
        self._is_one_word = rows >= min_rows and notation.width != 1
        if self.skipped and not self._is_one_word:  # then the other cells are to be reported
            self._chosen = range(self._columns.size)
            self.skipped = []

    def _word_cells(self, rows: Iterable[Row]) -> Iterator[tuple[int, list[str]]]:
        """The line and the word's cells of each row."""
        size = self._columns.size
        for row in rows:
            cells = row.cells
            if row.is_comment and not self._is_labelled_word(cells):
                continue
            if self._is_whole_row and not self._is_one_word:
                yield row.line, self._without_padding(cells)
            elif any(cells[size:]) and size - 1 in self._chosen:
                raise InputError(
                    f"line {row.line}: {len(cells)} cells, in a table of {size} columns"
                )
            else:
                cells = cells + [""] * (size - len(cells))
                yield row.line, [cells[column] for column in self._chosen]

    def _is_labelled_word(self, cells: list[str]) -> bool:
        """Whether a row that starts with # has a label such as #7, and then a word."""
        has_label = bool(cells[0][1:2].strip())
        return has_label and 0 not in self._chosen and len(cells) == self._columns.size

    def _without_padding(self, cells: list[str]) -> list[str]:
        min_cells = self._columns.size if self._columns.names else 1
        while not cells[-1] and len(cells) > min_cells:
            cells = cells[:-1]
        return cells
