"""What one column of a table of counts could be, by its name and its first cells."""

import re
from dataclasses import dataclass
from itertools import pairwise

from rmq.files.counts.cells import OUTCOME_NAME, WEIGHT_NAME, is_data
from rmq.files.tables.layout import counts_up, is_index_name
from rmq.files.words.values import single_bit

_SHOT_NUMBER = re.compile(
    r"(shot|trial|run|rep|repetition|sample)[ _]?(id|no\.?|nr|num\w*|idx|index)?", re.I
)
_MAX_COUNT_DIGITS = 7


@dataclass(frozen=True, eq=False)
class Column:
    """One column.

    Attributes:
        index: Its place, from 0.
        name: Its name, or None in a table without a header.
        cells: Its first cells.
    """

    index: int
    name: str | None
    cells: list[str]

    @property
    def is_named_outcome(self) -> bool:
        """Whether its name is one for outcomes."""
        return bool(OUTCOME_NAME.fullmatch(self.name or ""))

    @property
    def is_named_weight(self) -> bool:
        """Whether its name is one for counts or probabilities."""
        return bool(WEIGHT_NAME.fullmatch(self.name or ""))

    @property
    def is_named_index(self) -> bool:
        """Whether its name is one for the number of a row or a shot, or is left empty."""
        name = self.name
        return name is not None and (is_index_name(name) or bool(_SHOT_NUMBER.fullmatch(name)))

    @property
    def has_repeats(self) -> bool:
        """Whether a cell comes twice, as the outcomes of a histogram do not."""
        return len(set(self.cells)) < len(self.cells)

    @property
    def counts_up(self) -> bool:
        """Whether it rises by one from row to row."""
        return counts_up(self.cells) and not self.looks_like_bits

    @property
    def rises(self) -> bool:
        """Whether it holds numbers that rise throughout, as those of shots or times do."""
        are_numbers = all(re.fullmatch(r"\d{1,18}(\.\d*)?", cell) for cell in self.cells)
        if not are_numbers or self.looks_like_bits:
            return False
        return all(float(first) < float(second) for first, second in pairwise(self.cells))

    @property
    def looks_like_bits(self) -> bool:
        """Whether it has bit strings of one length, or a notation that no count has."""
        if all(re.match(r"0[xb]|[|(\[]", cell) for cell in self.cells):
            return True
        has_one_length = len(set(map(len, self.cells))) == 1 and len(self.cells[0]) > 1
        return has_one_length and not "".join(self.cells).strip("01 ")

    @property
    def is_surely_bits(self) -> bool:
        """Whether those cannot be counts, as 110 or 1000 could."""
        return self.looks_like_bits and any(
            cell[0] == "0" or not cell.isdecimal() or len(cell) > _MAX_COUNT_DIGITS
            for cell in self.cells
        )

    @property
    def holds_single_bits(self) -> bool:
        """Whether most cells are one bit, and none another number. The rest are then damage."""
        bits = sum(bool(single_bit(cell)) for cell in self.cells)
        return bits == sum(map(is_data, self.cells)) and 2 * bits > len(self.cells)

    @property
    def has_fractions(self) -> bool:
        """Whether it holds probabilities. A spreadsheet's 1.1E+07 among bits is damage."""
        if any(re.fullmatch("0[01]+", cell) for cell in self.cells):
            return False
        return any(re.fullmatch(r"-?\d*[.,][\de+-]+|.*%", cell, re.I) for cell in self.cells)
