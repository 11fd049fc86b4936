"""Finds where a table's data starts, and whether its first column is an index."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from rmq.errors import InputError
from rmq.files.rows import Row

_NUMBER = re.compile(r"[-+]?(?:[\d.,]*\d[\d.,]*(?:e[-+]?\d+)?|inf(?:inity)?|∞)|true|false", re.I)
_MISSING = re.compile(r"[-+]?nan|n/?a|null|none|#\S+", re.I)
_DATE = re.compile(r"\d{1,4}[-./:]\d\d?[-./:]\d{1,4}\S*|\d\d?:\d\d")
_INDEX_NAMES = {"", "#", "id", "idx", "index", "line", "n", "no", "no.", "nr", "row", "unnamed: 0"}


@dataclass(frozen=True)
class Layout:
    """What the first rows of a file say about all of it."""

    #: The rows before the data, each a title or a header.
    preamble: int
    has_index: bool = False
    #: Whether only the counting shows that the first column is an index, so that it must go on.
    must_count: bool = False


def find_layout(head: Sequence[Row], width: int | None, *, soft: bool) -> Layout:
    """Judge the first rows. One that could be a damaged word is kept as data, and so reported."""
    size = width or _row_size(head[-1].cells, soft)
    preamble = 0
    while preamble < len(head) and _is_text(head[preamble].cells, size):
        preamble += 1
    if preamble < len(head) - 1 and _numbers_columns(head[preamble], head[preamble + 1], soft):
        preamble += 1
    data = head[preamble:]
    if all(row.is_grouped for row in data) or not _has_spare_column(data[0].cells, width, soft):
        return Layout(preamble)
    header = head[preamble - 1].cells if preamble else []
    is_named = len(header) == len(data[0].cells)
    if is_named and header[0].lower() in _INDEX_NAMES:
        return Layout(preamble, has_index=True)
    labels = [row.cells[0] if row.cells else "" for row in data]
    if _are_names(labels):
        return Layout(preamble, has_index=is_named or len(labels) > 1)
    if not all(label.isdecimal() and len(label) < 19 for label in labels[:3]):
        return Layout(preamble)
    numbers = [int(label) for label in labels[:3]]
    counts_up = all(b == a + 1 for a, b in pairwise(numbers))
    is_beside_a_word = not soft and len(data[0].cells[-1]) > 1 and len(data[0].cells) == 2
    cannot_be_data = len(numbers) > 1 + soft and (numbers[-1] > 1 or is_beside_a_word)
    is_named_apart = is_named and _stem(header[0]) != _stem(header[1])
    has_index = counts_up and (cannot_be_data or is_named_apart)
    return Layout(preamble, has_index, must_count=has_index)


def columns_before_notes(head: Sequence[Row], width: int | None, *, soft: bool) -> int | None:
    """How many cells of each row are data, if a last column holds names or notes."""
    noted = [row for row in head if 0 < _data_cells(row) < len(row.cells)]
    if not noted:
        return None
    columns = _data_cells(noted[-1])
    cut = [row._replace(cells=row.cells[:columns]) for row in head]
    layout = find_layout(cut, width, soft=soft)
    data = head[layout.preamble :]
    if noted[-1] not in data or any(_data_cells(row) != columns for row in data):
        return None
    first = cut[layout.preamble]
    cells = first.cells[layout.has_index :]
    size = len("".join(cells)) if not soft and (len(cells) == 1 or first.is_grouped) else len(cells)
    # Otherwise the last cell is more likely a damaged value, and is reported as one.
    return columns if size == width or (not width and size > 1 and size.bit_count() == 1) else None


def without_notes(row: Row, columns: int) -> Row:
    """The row's data. Values beyond ``columns`` stay, and so are reported."""
    return row._replace(cells=row.cells[: max(columns, _data_cells(row))])


def _data_cells(row: Row) -> int:
    """The cells before the notes. After single values only one is taken, as more may be damage."""
    cells, count = row.cells, len(row.cells)
    while count and (not cells[count - 1] or _is_note(cells[count - 1])):
        count -= 1
    follows_a_word = count and len(cells[count - 1]) > 3 and not cells[count - 1].strip("01?")
    return count if row.is_spaced or follows_a_word else max(count, len(cells) - 1)


def _is_note(cell: str) -> bool:
    is_value = _NUMBER.fullmatch(cell) or _MISSING.fullmatch(cell) or _is_like_a_word(cell, 8)
    return not is_value and re.search(r"[^\W\d_]", cell) is not None


def require_matching_names(header: Row, values: int, *, in_order: bool) -> None:
    """Columns named b0, b1, … say how many values a row has, and in which order."""
    names = [re.fullmatch(r"(\D+)(\d{1,9})", cell) for cell in header.cells]
    numbered = [name for name in names if name]
    if len(numbered) < max(3, len(names) - 1) or len({name[1] for name in numbered}) > 1:
        return
    if len(numbered) > values:
        raise InputError(
            f"line {header.line}: the header names {len(numbered)} columns, but the row "
            f"below it has {values} values"
        )
    if in_order and any(int(a[2]) > int(b[2]) for a, b in pairwise(numbered)):
        raise InputError(
            f"line {header.line}: the columns are not numbered in rising order; put position 0 "
            "on the left, or start this line with # if it is there already"
        )


def _row_size(cells: list[str], soft: bool) -> int:
    return len(cells) if soft or len(cells) > 2 else max(map(len, cells), default=0)


def _has_spare_column(cells: list[str], width: int | None, soft: bool) -> bool:
    if len(cells) == 2 and not soft and len(cells[1]) > 1 and cells[1].isdecimal():
        return True
    rest = len(cells) - 1
    return rest == width if width else rest > 1 and rest.bit_count() == 1


def _is_text(cells: list[str], size: int) -> bool:
    """Whether a row is surely a title or a header, and not ``size`` values with some damaged."""
    tokens = [token for cell in cells for token in cell.split() if not _DATE.fullmatch(token)]
    values = sum(bool(_NUMBER.fullmatch(token) or _MISSING.fullmatch(token)) for token in tokens)
    is_names = len(cells) > 1 and _are_names([cell or "index" for cell in cells])
    if is_names and (len(cells) > 2 or len(cells) >= size):
        return True
    if not any(re.search(r"[^\W\d_]", token) for token in tokens):
        return False
    if any(_is_like_a_word(token, size) for token in tokens) or values == len(tokens):
        return False
    if len(cells) in (size, size + 1) and size > 1:  # a title has real words; a bad cell may not
        return values * 3 <= len(tokens) and len(set(cells)) == len(cells) and _is_prose(cells[0])
    return not values or (2 * values < max(size, len(tokens)) and _is_prose(tokens[0]))


def _are_names(cells: list[str]) -> bool:
    """Whether all cells differ, start with a letter, and are no value such as inf or NaN."""
    return len(set(cells)) == len(cells) and all(
        re.match(r"[^\W\d]", cell) and not _NUMBER.fullmatch(cell) and not _MISSING.fullmatch(cell)
        for cell in cells
    )


def _is_prose(token: str) -> bool:
    return re.match(r"\W*[^\W\d_]{2}", token) is not None and not _MISSING.fullmatch(token)


def _is_like_a_word(token: str, size: int) -> bool:
    """Half its characters are bits, or all look like bits, or it is one character repeated."""
    if len(token) < max(2, size / 2) or re.fullmatch(r"[a-zA-Z]{2,}\W?\d{1,2}", token):
        return False
    bits = token.count("0") + token.count("1")
    return 2 * bits >= len(token) or not token.strip("01OoIl|") or len(set(token)) == 1


def _numbers_columns(row: Row, following: Row, soft: bool) -> bool:
    """Whether a row is pandas' header 0, 1, 2, …, which soft values could also be."""
    names = row.cells[1:] if row.cells[:1] == [""] else row.cells
    if not any(names == [str(first + i) for i in range(len(names))] for first in (0, 1)):
        return False
    if len(names) < len(row.cells):
        return True
    if not soft or len(names) <= 2:
        return len(names) > 2
    if all(re.fullmatch(r"[-+]?\d+", cell) for cell in following.cells):
        raise InputError(
            f"line {row.line}: could be column numbers or soft values; start it with # if it is "
            "a header, or else write its values with a decimal point"
        )
    return True


def _stem(name: str) -> str:
    return re.sub(r"\d+", "", name).lower()
