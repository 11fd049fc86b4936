"""What all tables have in common: a dialect, titles, a header, and perhaps an index."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise, tee
from typing import Protocol, TypeVar

from rmq.errors import InputError
from rmq.files.tables.rows import SEPARATORS, Dialect, Lines, Row, dialects

# So many rows decide for the whole table, its titles among them.
HEAD_ROWS = 40
_HEAD_CHARACTERS = 2**18
_INDEX_NAME = re.compile(r"|#|id|idx|index|line|n|no\.?|nr|row|unnamed: 0", re.I)
NOTE_NAMES = {"comment", "id", "index", "label", "name", "note", "notes"}


class Attempt(Protocol):
    """The start of a file, as read in one dialect."""

    @property
    def rank(self) -> tuple[int, ...]:
        """How well that fits. Lower is better."""


A = TypeVar("A", bound=Attempt)


def try_dialects(
    lines: Lines, read: Callable[[Lines, Dialect], A], separators: str = SEPARATORS
) -> tuple[Lines, list[A]]:
    """Read a file's start in each dialect that it allows.

    Args:
        lines: The file's lines.
        read: Takes as many lines as it needs.
        separators: Those to try, besides spaces.

    Returns:
        The lines from their start again, and the attempts that fit best. Several are a tie.
    """
    lines, copy = tee(lines)
    sample = [row.cells[0] for row in head_of(Row(number, [text]) for number, text in copy)]
    ranked = []
    for dialect in dialects(sample, separators):
        lines, copy = tee(lines)
        attempt = read(copy, dialect)
        lines_without_separator = sum(dialect.separator not in line for line in sample)
        ranked.append(((*attempt.rank, lines_without_separator), attempt))
    best = min(rank for rank, _ in ranked)
    return lines, [attempt for rank, attempt in ranked if rank == best]


def head_of(rows: Iterable[Row]) -> Iterator[Row]:
    """Enough rows to tell the layout: many, but only a few of very long ones."""
    characters = 0
    for count, row in enumerate(rows, 1):
        yield row
        characters += sum(map(len, row.cells))
        if count == HEAD_ROWS or (characters > _HEAD_CHARACTERS and count > 2):
            return


def without_comments(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows that do not start with #."""
    return (row for row in rows if not row.is_comment)


def column_names(above: list[str], size: int, *, may_lack_an_index: bool) -> list[str]:
    """The name of each column, if the cells above the data are a header, and else none."""
    if may_lack_an_index and above and len(above) == size - 1:
        return ["", *above]  # as R writes it, and as pandas prints it
    is_header = len(above) >= size and set(above[size:]) <= {"", *NOTE_NAMES}
    return above[:size] if is_header else []


def title_note(row: Row) -> str:
    """What the user is told of a row above the data."""
    return f"line {row.line} is taken as a title or header: {' '.join(row.cells)!r:.40}"


def is_index_name(name: str) -> bool:
    """Whether a column of this name numbers the rows."""
    return _INDEX_NAME.fullmatch(name) is not None


def counts_up(cells: Sequence[str]) -> bool:
    """Whether these are whole numbers that rise by one."""
    are_numbers = all(re.fullmatch(r"0|[1-9][0-9]{0,17}", cell) for cell in cells)
    return are_numbers and all(int(b) == int(a) + 1 for a, b in pairwise(cells))


def named_columns(wanted: Sequence[str], names: list[str], count: int) -> list[int]:
    """The user's choice. Numbers count from 1, unless all are names in the header."""
    lowered = [name.lower() for name in names]
    are_names = all(item.lower() in lowered for item in wanted)
    chosen: list[int] = []
    for item in wanted:
        if not are_names and (span := _span(item, count)):
            chosen += span
        elif lowered.count(item.lower()) == 1:
            chosen.append(lowered.index(item.lower()))
        else:
            known = f", named {', '.join(names)!r:.80}" if names else ""
            raise InputError(
                f"in `columns=`, {item!r} is not one of the columns 1 to {count}{known}"
            )
    if len(set(chosen)) < len(chosen):
        raise InputError("`columns=` names a column twice")
    return chosen


def _span(item: str, count: int) -> range | None:
    """The columns that ``3``, ``2..9`` or ``9..2`` stands for, if the table has them."""
    found = re.fullmatch(r"(\d{1,9})(?:\.\.(\d{1,9}))?", item)
    if found is None:
        return None
    first = int(found[1]) - 1
    last = int(found[2] or found[1]) - 1
    if min(first, last) < 0 or max(first, last) >= count:
        return None
    return range(first, last + 1) if first <= last else range(first, last - 1, -1)
