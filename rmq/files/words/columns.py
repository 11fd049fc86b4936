"""What each column of a table is: the word's values, or something to skip."""

import re
from collections import defaultdict
from collections.abc import Sequence
from enum import Enum, auto

from rmq.errors import InputError
from rmq.files.tables.layout import HEAD_ROWS, NOTE_NAMES, column_names, counts_up, is_index_name
from rmq.files.words.headers import Ambiguous
from rmq.files.words.values import Notation, are_groups, single_bit

# Of a very wide table, only so many columns at each end are looked at.
_ENDS = 64


class _Kind(Enum):
    WORDS = auto()
    VALUES = auto()


class Columns:
    """The columns of a table, as its first rows of data show them.

    Args:
        above: The cells of the row above the data, which may be a header.
        rows: The cells of the first rows of data.
        notation: How words are written.
        is_spaced: Whether only spaces stand between the cells.

    Attributes:
        names: The header's name for each column. It is empty if there is no header.
        size: The number of columns, without empty ones at the end.
    """

    def __init__(
        self, above: list[str], rows: list[list[str]], notation: Notation, is_spaced: bool
    ) -> None:
        self._rows, self._notation, self._is_spaced = rows, notation, is_spaced
        size = self._count_columns(len(above))
        may_lack_an_index = self._lacks_only_the_index(above, size)
        self.names = column_names(above, size, may_lack_an_index=may_lack_an_index)
        while size > 1 and not any([*self.cells(size - 1), *self.names[size - 1 : size]]):
            size -= 1
        self.size = size

    def cells(self, column: int) -> list[str]:
        """One column."""
        return [row[column] if column < len(row) else "" for row in self._rows]

    def word_columns(self) -> Sequence[int]:
        """Those that the header numbers, else the one with whole words, else the run of values."""
        if self.names == ["index"]:
            raise InputError("its only column is an index; name it otherwise if it holds the word")
        if self.size == 1:
            return [0]
        if numbered := self._numbered_columns():
            return numbered
        if self._rows_are_groups():
            return range(self.size)
        words, values = self._columns_by_kind()
        if self._words_are_groups(words):
            return range(words[0], words[-1] + 1)
        run = range(values[0], values[-1] + 1) if values else range(0)
        self._refuse_if_ambiguous(words, values, run)
        return words or self._run_or_whole_row(run)

    def _count_columns(self, cells_above: int) -> int:
        size = max(map(len, self._rows[:3]))
        while size > max(1, cells_above) and not any(self.cells(size - 1)):
            size -= 1  # padding
        while self._is_spaced and size > 2 and not (self._kind(size - 1) or self._kind(size - 2)):
            size -= 1  # the words of one note
        return size

    def _lacks_only_the_index(self, above: list[str], size: int) -> bool:
        numbered = sum(name[-1:].isdigit() for name in above)
        are_names = all(map(str.isidentifier, above)) or 2 * numbered >= len(above)
        could_be_values = len(self._rows) <= 3 and self._fits(size)
        return are_names and counts_up(self.cells(0)) and not could_be_values

    def _rows_are_groups(self) -> bool:
        """Whether each row is one word in groups, as ``1011 1100`` is."""
        if not self._is_spaced or self.names:
            return False
        return all(are_groups(row) for row in self._rows if len(row) > 1)

    def _words_are_groups(self, words: list[int]) -> bool:
        """Whether these columns of bit strings are groups of one word, beside other columns."""
        sizes = {len(self.cells(column)[0]) for column in words[:-1]}
        return self._is_spaced and len(sizes) == 1 and len(self.names) <= words[1]

    def _columns_by_kind(self) -> tuple[list[int], list[int]]:
        """The columns of whole words and those of single values, without notes and the index."""
        notes = {column for column, name in enumerate(self.names) if name.lower() in NOTE_NAMES}
        kinds: dict[int, _Kind] = {}
        for column in range(self.size):
            is_near_an_end = min(column, self.size - column) < _ENDS
            if is_near_an_end and column not in notes and (kind := self._kind(column)):
                kinds[column] = kind
        if len(kinds) > 1 and 0 in kinds and self._has_index(list(kinds.values())[1:]):
            del kinds[0]
        words = [column for column in kinds if kinds[column] is _Kind.WORDS]
        return words, [column for column in kinds if column not in words]

    def _refuse_if_ambiguous(self, words: list[int], values: list[int], run: range) -> None:
        are_bits = all(single_bit(self.cells(column)[0]) for column in values)
        run_is_a_word = are_bits and len(run) > 2 and self._fits(len(run))
        if len(words) > 1 or (words and run_is_a_word):
            raise Ambiguous(
                f"column {words[0] + 1} and others could each hold the word; put one word on a "
                "line, or choose with `columns=`"
            )
        if len(run) == 2 and self._could_be_one_soft_column(run):
            raise Ambiguous(
                "these could be words of two values, or one word in a column; give `length=`, or "
                "choose the column with `columns=`"
            )

    def _could_be_one_soft_column(self, run: range) -> bool:
        rows = len(self._rows)
        if rows <= 2 or not self._notation.soft or self._notation.width:
            return False
        could_be_a_word = rows.bit_count() == 1 or rows >= HEAD_ROWS - 8
        pairs = map(",".join, zip(*map(self.cells, run), strict=True))
        are_decimal_commas = all(re.fullmatch(r"-?\d+,\d+", pair) for pair in pairs)
        return could_be_a_word and (bool(self.names) or are_decimal_commas)

    def _run_or_whole_row(self, run: range) -> range:
        """The whole row, where its other cells are likely damaged values, which are reported."""
        is_one_column = len(run) == 1 and len(self._rows) > 1
        if is_one_column:
            return run
        row_is_a_word = 0 in run and self._fits(self.size) and not self.names
        return range(self.size) if len(run) <= 1 or row_is_a_word else run

    def _kind(self, column: int) -> _Kind | None:
        """What at least half of a column is. Its other cells are then reported as damaged."""
        cells = self.cells(column)
        words = sum(self._notation.length_of(cell) > 1 for cell in cells)
        if 2 * words >= len(cells):
            return _Kind.WORDS
        values = sum(self._notation.is_value(cell.strip("[]()")) for cell in cells)
        return _Kind.VALUES if 2 * values >= len(cells) else None

    def _numbered_columns(self) -> list[int]:
        """Names such as b0, b1, … say which columns hold the values, and in which order."""
        families: dict[object, dict[int, int]] = defaultdict(dict)
        for column, name in enumerate(self.names):
            if found := re.fullmatch(r"(\D*)(\d{1,9})(\D*)", name):
                families[found[1], found[3]][column] = int(found[2])
        fitting = [family for family in families.values() if self._could_be_a_word(family)]
        if not fitting:
            return []
        if len(fitting) > 1:
            raise Ambiguous("several sets of columns could hold the word; choose with `columns=`")
        numbers = list(fitting[0].values())
        may_have_any_order = self._notation.reverse or self._notation.what == "message"
        if numbers != sorted(numbers) and not may_have_any_order:
            raise Ambiguous(
                "the columns are not numbered in rising order; order them with `columns=`"
            )
        return list(fitting[0])

    def _could_be_a_word(self, number_of: dict[int, int]) -> bool:
        count = len(number_of)
        has_no_gap = max(number_of.values()) - min(number_of.values()) < count
        holds_values = self._notation.is_value(self.cells(min(number_of))[0])
        return count > 1 and self._fits(count) and has_no_gap and holds_values

    def _has_index(self, others: list[_Kind]) -> bool:
        """By its name; or by counting up, unless those numbers could as well be values."""
        if self.names and is_index_name(self.names[0]):
            return True
        cells = self.cells(0)
        if not counts_up(cells[:3]):
            return False
        if _Kind.WORDS in others:
            return len(cells) > 1 or cells[0] in ("0", "1")
        if len(others) == 1:
            return len(cells) > 3 and counts_up(cells) and self._notation.width != 2
        size = self.size - 1 if self.size > 2 * _ENDS else len(others)
        return self._fits(size) and (bool(self.names) or self._cannot_be_values(cells[:3]))

    def _cannot_be_values(self, counting: list[str]) -> bool:
        min_rows = 3 if self._notation.soft else 2
        return len(counting) >= min_rows and int(counting[-1]) > 1

    def _fits(self, length: int) -> bool:
        return length == self._notation.width if self._notation.width else length.bit_count() == 1
