"""What each column of a table is: the word's values, or something to pass over."""

import re
from collections import defaultdict
from collections.abc import Sequence

from rmq.errors import InputError
from rmq.files.words.headers import Ambiguous, counts_up
from rmq.files.words.values import Notation, are_groups, single_bit

_INDEX_NAMES = {"", "#", "id", "idx", "index", "line", "n", "no", "no.", "nr", "row", "unnamed: 0"}
_NOTE_NAMES = {"comment", "id", "index", "label", "name", "note", "notes"}
#: Of a very wide table, only so many columns at each end are looked at.
_ENDS = 64
#: So many rows decide for the whole table, its titles among them.
HEAD_ROWS = 40


class Columns:
    """The first rows of a table's data, and the row above them, which may be a header."""

    def __init__(
        self, above: list[str], rows: list[list[str]], notation: Notation, is_spaced: bool
    ) -> None:
        self._rows, self._notation, self._is_spaced = rows, notation, is_spaced
        size = max(map(len, rows[:3]))
        while size > max(1, len(above)) and not any(self.cells(size - 1)):
            size -= 1  # padding
        while is_spaced and size > 2 and not (self._kind(size - 1) or self._kind(size - 2)):
            size -= 1  # the words of one note
        numbered = sum(name[-1:].isdigit() for name in above)
        are_names = all(map(str.isidentifier, above)) or 2 * numbered >= len(above)
        can_be_index = counts_up(self.cells(0)) and (len(rows) > 3 or not self._fits(size))
        if len(above) == size - 1 > 0 and are_names and can_be_index:
            above = ["", *above]  # as R writes it
        is_header = len(above) >= size and {*above[size:]} <= {"", *_NOTE_NAMES}
        self.names = above[:size] if is_header else []
        while size > 1 and not any([*self.cells(size - 1), *self.names[size - 1 : size]]):
            size -= 1
        self.size = size

    def cells(self, place: int) -> list[str]:
        """One column."""
        return [row[place] if place < len(row) else "" for row in self._rows]

    def of_the_word(self) -> Sequence[int]:
        """Those that the header numbers, else the one with whole words, else the run of values."""
        if self.names == ["index"]:
            raise InputError("its only column is an index; name it otherwise if it holds the word")
        if self.size == 1 or (numbered := self._numbered()):
            return numbered if self.size > 1 else [0]
        if (
            self._is_spaced
            and not self.names
            and all(map(are_groups, (row for row in self._rows if len(row) > 1)))
        ):
            return range(self.size)
        ends = (place for place in range(self.size) if min(place, self.size - place) < _ENDS)
        notes = {place for place, name in enumerate(self.names) if name.lower() in _NOTE_NAMES}
        kinds = {
            place: kind for place in ends if place not in notes and (kind := self._kind(place))
        }
        if len(kinds) > 1 and 0 in kinds and self._has_index(list(kinds.values())[1:]):
            del kinds[0]
        words, values = ([p for p in kinds if kinds[p] == kind] for kind in ("words", "values"))
        run = range(values[0], values[-1] + 1) if values else range(0)
        are_bits = all(single_bit(self.cells(place)[0]) for place in values)
        sizes = {len(self.cells(place)[0]) for place in words[:-1]}
        if self._is_spaced and len(sizes) == 1 and len(self.names) <= words[1]:
            return range(words[0], words[-1] + 1)  # groups of one word
        if len(words) + (bool(words) and are_bits and len(run) > 2 and self._fits(len(run))) > 1:
            raise Ambiguous(
                f"column {words[0] + 1} and others could each hold the word; put one word on a "
                "line, or choose with --columns"
            )
        if len(run) == 2 < len(self._rows) and self._notation.soft and not self._notation.width:
            self._refuse_if_one_column(run)
        # Without a header, text that would complete a word is more likely a damaged value.
        is_column = len(run) == 1 < len(self._rows)
        is_full = 0 in run and self._fits(self.size) and not self.names
        is_damaged = not is_column and (len(run) == 1 or is_full)
        return words or (range(self.size) if is_damaged or not run else run)

    def _kind(self, place: int) -> str | None:
        """What at least half of a column is. Its other cells are then reported as damaged."""
        cells = self.cells(place)
        if 2 * sum(length > 1 for length in map(self._notation.length_of, cells)) >= len(cells):
            return "words"
        values = sum(self._notation.is_value(cell.strip("[]()")) for cell in cells)
        return "values" if 2 * values >= len(cells) else None

    def _numbered(self) -> list[int]:
        """Names such as b0, b1, … say which columns hold the values, and in which order."""
        families: dict[object, dict[int, int]] = defaultdict(dict)
        for place, name in enumerate(self.names):
            if found := re.fullmatch(r"(\D*)(\d{1,9})(\D*)", name):
                families[found[1], found[3]][place] = int(found[2])
        fitting = [one for one in families.values() if len(one) > 1 and self._fits(len(one))]
        fitting = [one for one in fitting if max(one.values()) - min(one.values()) < len(one)]
        fitting = [one for one in fitting if self._notation.is_value(self.cells(min(one))[0])]
        if len(fitting) > 1:
            raise Ambiguous("several sets of columns could hold the word; choose with --columns")
        numbers = list(fitting[0].values()) if fitting else []
        is_free = self._notation.reverse or self._notation.what == "message"
        if numbers != sorted(numbers) and not is_free:
            raise Ambiguous(
                "the columns are not numbered in rising order; order them with --columns"
            )
        return list(fitting[0]) if fitting else []

    def _has_index(self, others: list[str]) -> bool:
        """By its name; or by counting up, unless those numbers could as well be values."""
        cells = self.cells(0)
        if self.names and self.names[0].lower() in _INDEX_NAMES:
            return True
        if not counts_up(cells[:3]):
            return False
        if "words" in others:
            return len(cells) > 1 or cells[0] in ("0", "1")
        if len(others) == 1:
            return len(cells) > 3 and counts_up(cells) and self._notation.width != 2
        cannot_be_data = len(cells) > 1 + self._notation.soft and int(cells[:3][-1]) > 1
        size = self.size - 1 if self.size > 2 * _ENDS else len(others)
        return self._fits(size) and (cannot_be_data or bool(self.names))

    def _refuse_if_one_column(self, run: range) -> None:
        pairs = map(",".join, zip(*map(self.cells, run), strict=True))
        is_whole = len(self._rows).bit_count() == 1 or len(self._rows) >= HEAD_ROWS - 8
        if is_whole and (self.names or all(re.fullmatch(r"-?\d+,\d+", pair) for pair in pairs)):
            raise Ambiguous(
                "these could be words of two values, or one word in a column; give -m, or "
                "choose the column with --columns"
            )

    def _fits(self, length: int) -> bool:
        return length == self._notation.width if self._notation.width else length.bit_count() == 1


def named_columns(wanted: Sequence[str], names: list[str], count: int) -> list[int]:
    """The user's choice. Numbers count from 1, unless all are names in the header."""
    lowered, chosen = [name.lower() for name in names], list[int]()
    are_names = all(item.lower() in lowered for item in wanted)
    for item in wanted:
        span = None if are_names else re.fullmatch(r"(\d{1,9})(?:\.\.(\d{1,9}))?", item)
        if span and 1 <= min(ends := (int(span[1]), int(span[2] or span[1]))) <= max(ends) <= count:
            step = 1 if ends[0] <= ends[1] else -1
            chosen += range(ends[0] - 1, ends[1] - 1 + step, step)
        elif lowered.count(item.lower()) == 1:
            chosen.append(lowered.index(item.lower()))
        else:
            known = f", named {', '.join(names)!r:.80}" * bool(names)
            raise InputError(f"--columns: {item!r} is not one of the columns 1 to {count}{known}")
    if len(set(chosen)) < len(chosen):
        raise InputError("--columns names a column twice")
    return chosen
