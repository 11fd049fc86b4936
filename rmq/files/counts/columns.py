"""Which columns of a table hold the outcomes and their counts. Some tables have two readings."""

import re
from itertools import pairwise
from typing import NamedTuple

from rmq.errors import InputError
from rmq.files.counts.cells import OUTCOME_NAME, WEIGHT_NAME, is_data
from rmq.files.tables.layout import HEAD_ROWS, counts_up, is_index_name
from rmq.files.words.values import single_bit

_SHOT_NUMBER = re.compile(
    r"(shot|trial|run|rep|repetition|sample)[ _]?(id|no\.?|nr|num\w*|idx|index)?", re.I
)
_NUMBERED = re.compile(r"(\D*)(\d{1,9})\D*")
# So many counts do not rise by one from row to row, whatever the outcomes.
_SURELY_AN_INDEX = 8
_MAX_COUNT_DIGITS = 7
_NAME_BOTH = "give the columns the header {}"


class Layout(NamedTuple):
    """One reading of a table's columns.

    Attributes:
        outcome: The column of the outcomes, or those of their bits from bit 0 on, or none if each
            row's number is its outcome.
        weight: The column of the counts, or None if each row is a shot.
        remedy: How to choose this reading.
        has_registers: Whether the outcome's columns are registers, with bit 0 on the right.
        is_fallback: Whether it counts only if no other reading fits the circuit.
    """

    outcome: list[int]
    weight: int | None = None
    remedy: str = ""
    has_registers: bool = False
    is_fallback: bool = False


class Columns:
    """A table's columns, as its header and its first rows show them."""

    def __init__(self, names: list[str], rows: list[list[str]]) -> None:
        self._names = names
        self._cells = [list(column) for column in zip(*rows, strict=True)]
        self._rows = len(rows)
        self._size = len(self._cells)

    def layouts(self, *, may_be_registers: bool) -> list[Layout]:
        """Each reading, the likeliest first."""
        if may_be_registers and (layouts := self._as_registers()):
            return layouts
        weight = self._named_weight()
        others = [column for column in range(self._size) if column != weight]
        if not others:
            return [Layout([], weight)]
        if self._size == 2 and weight is None and not self._hold_single_bits(others):
            return self._of_two_columns()
        if len(others) > 1 and self._is_index(others[0]):
            del others[0]
        named = [n for n in others if self._names and OUTCOME_NAME.fullmatch(self._names[n])]
        if bits := self._columns_of_bits(others, named):
            return [Layout(bits, weight)]
        if self._size == 1:
            return self._of_one_column(0)
        if len(named) == 1 or len(others) == 1:
            return [Layout((named or others)[:1], weight)]
        raise InputError(
            f"it has {self._size} columns; name two of them outcome and count in a header"
        )

    def _as_registers(self) -> list[Layout]:
        """Where spaces stand within one outcome, as Qiskit writes several registers."""
        have_one_length = all(len(set(map(len, cells))) == 1 for cells in self._cells)
        if not have_one_length or any("".join(cells).strip("01") for cells in self._cells):
            return []
        columns = list(range(self._size))
        are_single_bits = all(len(cells[0]) == 1 for cells in self._cells)
        if are_single_bits and all(map(_NUMBERED.fullmatch, self._names or [""])):
            return []
        starts = set(zip(*self._cells[:-1], strict=True))
        could_be_counts = self._rows < HEAD_ROWS - 2 or set(self._cells[-1]) == {"1"}
        if (
            len(starts) == self._rows
            and could_be_counts
            and not (are_single_bits and self._size > 2)
        ):
            raise InputError(
                "the last cell of each row could be a count, or more bits; put a comma before a "
                "count, and no spaces within an outcome"
            )
        registers = Layout(columns, remedy="leave out the spaces", has_registers=True)
        if not are_single_bits:
            return [registers]
        return [registers, Layout(columns, remedy="put commas between the bits")]

    def _named_weight(self) -> int | None:
        named = [n for n, name in enumerate(self._names) if WEIGHT_NAME.fullmatch(name)]
        named.sort(key=lambda n: "prob" in self._names[n].lower())  # counts say more
        # Under a name such as shots or n, a log may number its rows.
        return next((n for n in named if not self._numbers_repeated_outcomes(n)), None)

    def _numbers_repeated_outcomes(self, column: int) -> bool:
        others = [cells for index, cells in enumerate(self._cells) if index != column]
        has_repeats = bool(others) and len(set(zip(*others, strict=True))) < self._rows
        return has_repeats and counts_up(self._cells[column])

    def _is_index(self, column: int) -> bool:
        name = self._names[column] if self._names else None
        if name is not None and (is_index_name(name) or _SHOT_NUMBER.fullmatch(name)):
            return True
        return self._rows > 2 and counts_up(self._cells[column])

    def _hold_single_bits(self, columns: list[int]) -> bool:
        """Two rows of two bits are more likely two outcomes with their counts."""
        has_index = bool(self._names) and self._is_index(0)
        are_enough = self._rows > 2 or bool(self._names)
        return are_enough and not has_index and all(map(self._is_bit, columns))

    def _is_bit(self, column: int) -> bool:
        """What most of a column is. Its other cells are then reported as damaged."""
        cells = self._cells[column]
        is_number = any(is_data(cell) and not single_bit(cell) for cell in cells)
        return not is_number and 2 * sum(bool(single_bit(cell)) for cell in cells) > len(cells)

    def _columns_of_bits(self, columns: list[int], named: list[int]) -> list[int]:
        """Those that hold one bit each, in the order in which a header numbers them."""
        bits = list(filter(self._is_bit, columns))
        if len(bits) < 2 or len(named) == 1:
            return []
        found = {n: _NUMBERED.fullmatch(self._names[n]) for n in columns if self._names}
        numbered = {n: match for n, match in found.items() if match}
        if len(numbered) > 1 and len({match[1] for match in numbered.values()}) == 1:
            return sorted(numbered, key=lambda n: int(numbered[n][2]))
        return bits if bits == columns else []

    def _of_one_column(self, column: int) -> list[Layout]:
        cells = self._cells[column]
        if self._has_fractions(column):
            return [Layout([], column)]
        is_named = bool(self._names) and self._names[column] != "0"
        if is_named or self._are_surely_bits(column) or not all(map(str.isdecimal, cells)):
            return [Layout([column])]
        return [
            Layout([column], remedy="give the column the header outcome"),
            Layout([], column, remedy="give the column the header count"),
        ]

    def _of_two_columns(self) -> list[Layout]:
        """Neither is named as the counts, so one holds those or else the number of the shot."""
        outcome, other = (1, 0) if self._are_bits(1) and not self._are_bits(0) else (0, 1)
        has_repeats = len(set(self._cells[outcome])) < self._rows
        with_counts = self._layout(outcome, other)
        if self._names and self._is_named_as_an_index():
            return self._under_an_index()
        if self._names and _SHOT_NUMBER.fullmatch(self._names[1]):
            return [Layout([0])]
        if not self._are_bits(outcome):
            could_be_a_log = self._rows > 2 and counts_up(self._cells[0])
            return [with_counts, self._layout(1, None)] if could_be_a_log else [with_counts]
        log = self._layout(outcome, None)
        is_long = other == 0 and self._rows >= _SURELY_AN_INDEX
        if counts_up(self._cells[other]) and (has_repeats or is_long):
            layouts = [log]
        elif self._rises(other) and (has_repeats or (other == 0 and counts_up(self._cells[0]))):
            layouts = [with_counts, log]
        else:
            layouts = [with_counts]
        # In 6,1000 the second cell looks like bits, and can as well be the count of outcome 6.
        could_be_counts = len(self._cells[1][0]) <= _MAX_COUNT_DIGITS and not self._are_surely_bits(
            1
        )
        if outcome == 1 and could_be_counts:
            layouts.append(self._layout(0, 1))
        return layouts

    def _is_named_as_an_index(self) -> bool:
        """Pandas leaves any index unnamed, also one that holds the outcomes."""
        name = self._names[0]
        if _SHOT_NUMBER.fullmatch(name) or OUTCOME_NAME.fullmatch(self._names[1]):
            return True
        are_numbers = all(map(str.isdecimal, self._cells[0])) and not self._are_bits(0)
        has_shots = self._rises(0) or counts_up(self._cells[0]) or self._are_surely_bits(1)
        return (
            (is_index_name(name) or bool(WEIGHT_NAME.fullmatch(name))) and are_numbers and has_shots
        )

    def _under_an_index(self) -> list[Layout]:
        log, with_counts = self._layout(1, None), self._layout(0, 1)
        if self._names[0] or self._are_surely_bits(1) or OUTCOME_NAME.fullmatch(self._names[1]):
            return [log]
        if self._has_fractions(1):
            return [with_counts]
        return [log, with_counts._replace(is_fallback=self._names[1] != "0")]

    def _layout(self, outcome: int, weight: int | None) -> Layout:
        header = ["count" if weight is not None else "shot"] * 2
        header[outcome] = "outcome"
        return Layout([outcome], weight, _NAME_BOTH.format(",".join(header)))

    def _rises(self, column: int) -> bool:
        cells = self._cells[column]
        are_numbers = self._rows > 2 and all(
            re.fullmatch(r"\d{1,18}(\.\d*)?", cell) for cell in cells
        )
        return are_numbers and all(float(a) < float(b) for a, b in pairwise(cells))

    def _has_fractions(self, column: int) -> bool:
        """Whether a column holds probabilities. A spreadsheet's 1.1E+07 among bits is damage."""
        cells = self._cells[column]
        has_bits = any(re.fullmatch("0[01]+", cell) for cell in cells)
        return not has_bits and any(
            re.fullmatch(r"-?\d*[.,][\de+-]+|.*%", cell, re.I) for cell in cells
        )

    def _are_bits(self, column: int) -> bool:
        """Whether a column looks like outcomes in bits, or in a notation that no count has."""
        cells = self._cells[column]
        if all(re.match(r"0[xb]|[|(\[]", cell) for cell in cells):
            return True
        has_one_length = len(set(map(len, cells))) == 1 and len(cells[0]) > 1
        return has_one_length and not "".join(cells).strip("01 ")

    def _are_surely_bits(self, column: int) -> bool:
        cells = self._cells[column]
        return self._are_bits(column) and any(
            cell[0] == "0" or not cell.isdecimal() for cell in cells
        )
