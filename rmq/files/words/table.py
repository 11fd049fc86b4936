"""A text file as one table. Each dialect is tried on the first rows, and the best reads all."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, tee

from rmq.errors import InputError
from rmq.files.words.columns import HEAD_ROWS, Columns, named_columns
from rmq.files.words.headers import Ambiguous, first_data_row
from rmq.files.words.rows import Dialect, Lines, Row, dialects, split_rows
from rmq.files.words.values import Notation, Word

_HEAD_CHARACTERS = 2**18
_VALUE_AND_SEPARATOR = re.compile(
    r'(?:^|[ ;"])(?:[-+\d.e]*\d\.?|True|False)"?[;\t|,]|[\[(]-?[\d.]+(?: |$)'
)
_WITH_A_HEADER = {2**m + 1 for m in range(2, 32)}
#: Of the keys in rmq's own JSON, the first that is there holds the row.
_KEYS = {"word": ("received", "codeword", "word"), "message": ("decoded", "message")}


def read_table(
    lines: Lines, notation: Notation, wanted: Sequence[str], on_skip: Callable[[str], object]
) -> Iterator[Word]:
    """Every word. Once the data has begun, a row is read or reported."""
    lines, copy = tee(lines)
    sample, readings = [row.cells[0] for row in _head(Row(0, [text]) for _, text in copy)], []
    for dialect in dialects(sample):
        lines, copy = tee(lines)
        readings.append(reading := _Reading(copy, dialect, replace(notation), wanted))
        reading.rank += (sum(dialect.separator not in line for line in sample),)
    del copy  # or it would keep every line
    best, *others = sorted(readings, key=lambda reading: reading.rank)
    if best.error:
        raise best.error
    if any(other.rank == best.rank and other.first != best.first for other in others):
        raise Ambiguous("two separators give different words; choose the columns with --columns")
    del sample, readings, others, reading, best.first[:]
    for row in (row for row in best.titles if row.line):
        on_skip(f"line {row.line} is taken as a title or header: {' '.join(row.cells)!r:.40}")
    if best.spare and not wanted:
        shown = ", ".join(str(place + 1) for place in best.spare[:8])
        on_skip(f"passed over as an index, names or notes: column {shown}")
    rows = split_rows(lines, best.dialect, best.notation)
    list(islice((row for row in rows if not row.is_comment), len(best.titles)))
    yield from best.words(rows, on_skip)


def word_of(cells: list[str], notation: Notation, place: str) -> Word:
    """One word. An error names its place, and in a file the likely cause of a wrong length."""
    try:
        return notation.word(cells)
    except InputError as error:
        hint = ""
        if place.startswith("line") and re.search(r"got \d+", str(error)):
            if len(cells) > 1:
                hint = "; leave out an index or other columns with --columns"
            elif re.fullmatch("0|1[01]*", cells[0]) and len(cells[0]) < (notation.width or 2**62):
                hint = (
                    "; a spreadsheet may have dropped leading zeros, so format the column as text"
                )
        raise InputError(f"{place}: {error}{hint}") from None


class _Reading:
    """The file in one dialect, and how well that fits its first rows. A lower rank is better."""

    def __init__(
        self, lines: Lines, dialect: Dialect, notation: Notation, wanted: Sequence[str]
    ) -> None:
        self.dialect, self.notation, self.first = dialect, notation, list[object]()
        self.error: InputError | None = None
        self.rank: tuple[int, ...] = 0, 1, sys.maxsize
        head, width = list[Row](), notation.width
        try:
            head += _head(r for r in split_rows(lines, dialect, notation) if not r.is_comment)
            data = self._lay_out(head, wanted)
            is_begun = self._is_one_word and len(head) == HEAD_ROWS  # its length is not known yet
            self.first += self._cells(data) if is_begun else self.words(data)
            if notation.width == 1 != width and (self.spare or len(data) > 1):
                raise InputError("its values make no word; name their column with --columns")
        except Ambiguous as error:  # it keeps its rank, so that no worse dialect hides it
            self.error = Ambiguous(*error.args)
        except InputError as error:
            values = sum(notation.is_value(cell) for row in head for cell in row.cells[:99])
            # A copy, since its traceback would keep every line of the file.
            self.error, self.rank = type(error)(*error.args), (1, -len(self.first), -values)

    def words(self, rows: Iterable[Row], on_skip: Callable[[str], object] = str) -> Iterator[Word]:
        """The words in rows of data."""
        if not self._is_one_word:
            for line, cells in self._cells(rows):
                is_grouped = (
                    self._has_groups and len(cells[0]) > 1 and self.notation.length_of(cells[0])
                )
                yield word_of(
                    [" ".join(cells)] if is_grouped else cells, self.notation, f"line {line}"
                )
            return
        column = [cell for _, cells in self._cells(rows) for cell in cells]
        if column[0] == "0" and not self._columns.names and len(column) in _WITH_A_HEADER:
            on_skip(f"the first {column.pop(0)} is taken as the header that pandas writes")
        yield word_of(column, self.notation, "its column, read as one word")

    def _lay_out(self, head: list[Row], wanted: Sequence[str]) -> list[Row]:
        notation, start = self.notation, first_data_row(head or [Row(0, [""])], self.notation)
        self.titles, data = head[:start], head[start:]
        above = self.titles[-1].cells if start else []
        is_spaced = all(row.is_spaced for row in data)
        self._columns = columns = Columns(above, [row.cells for row in data], notation, is_spaced)
        self._has_groups = (is_spaced or bool(wanted)) and not notation.soft
        is_ragged = len({len(row.cells) for row in data}) > 1
        oddities = (self.dialect.separator in "| ") + (self.dialect[1:] != ('"', None))
        is_mixed = self.dialect.separator != " " and any(r.is_spaced and r.cells[1:] for r in data)
        self.rank = 0, is_mixed, data[0].line, not columns.names, is_ragged, False, oddities
        if start and not self.titles[-1].line and not wanted:
            wanted = [key for key in _KEYS[notation.what] if key in above][:1] or [notation.what]
        chosen = named_columns(wanted, columns.names, columns.size) if wanted else None
        self._chosen = chosen or columns.of_the_word()
        taken = self._chosen if isinstance(self._chosen, range) else set(self._chosen)
        self.spare = [place for place in range(columns.size) if place not in taken]
        # Where values and separators are passed over, the file has another separator.
        near = [place for place in self.spare if place < self._chosen[0] + 2 * notation.soft]
        texts = (" ".join(row.cells[p] for p in near if p < len(row.cells)) for row in data)
        if not wanted and 2 * sum(map(bool, map(_VALUE_AND_SEPARATOR.search, texts))) >= len(data):
            raise InputError(
                "its separators are mixed; use one throughout, or choose with --columns"
            )
        self._is_whole_row = not (self.spare or wanted)
        cells = columns.cells(self._chosen[0])
        if len(self._chosen) == 1 and not notation.width:  # so that a damaged first row is blamed
            lengths = map(notation.length_of, cells)
            notation.width = next(
                (length for length in lengths if length.bit_count() == 1 < length), None
            )
        are_values = len(self._chosen) == 1 and all(map(notation.is_value, cells))
        notation.has_polynomials = any(map(notation.is_polynomial, cells))
        if are_values and notation.bits_of_polynomial and len(cells) < min(notation.width or 0, 16):
            notation.has_polynomials = True  # too few for a message, so they are constants
        self._is_one_word = (
            are_values and len(cells) > (3 if self.spare else 1) and notation.width != 1
        )
        self._is_one_word &= not notation.has_polynomials
        self.rank = *self.rank[:-2], self._is_one_word, oddities
        if are_values and self.spare and not (self._is_one_word or notation.has_polynomials):
            self._chosen, self.spare = range(columns.size), []  # so that the rest is reported
        return data

    def _cells(self, rows: Iterable[Row]) -> Iterator[tuple[int, list[str]]]:
        """The word's cells in each row. After a label that starts with #, there is still a word."""
        size, chosen = self._columns.size, self._chosen
        for line, cells, is_comment, _ in rows:
            if is_comment and (0 in chosen or len(cells) != size or not cells[0][1:2].strip()):
                continue
            if self._is_whole_row and not self._is_one_word:
                while not cells[-1] and len(cells) > (size if self._columns.names else 1):
                    cells = cells[:-1]
                yield line, cells
            elif any(cells[size:]) and size - 1 in chosen:
                raise InputError(f"line {line}: {len(cells)} cells, in a table of {size} columns")
            else:
                cells = cells + [""] * (size - len(cells))
                yield line, [cells[place] for place in chosen]


def _head(rows: Iterable[Row]) -> Iterator[Row]:
    """Enough rows to tell the layout: many, but only a few of very long ones."""
    characters = 0
    for count, row in enumerate(rows, 1):
        yield row
        characters += sum(map(len, row.cells))
        if count == HEAD_ROWS or (characters > _HEAD_CHARACTERS and count > 2):
            return
