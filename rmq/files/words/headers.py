"""Where a table's data starts. A row that could be a damaged word is data, and so is reported."""

import re
from collections.abc import Sequence
from itertools import pairwise

from rmq.errors import InputError
from rmq.files.text import REAL
from rmq.files.words.rows import Row
from rmq.files.words.values import MISSING, Notation, single_bit

_DATE = re.compile(r"\d{1,4}[-./:]\d\d?[-./:]\d{1,4}\S*|\d\d?:\d\d")
_CELLS_SEEN = 256


class Ambiguous(InputError):
    """The file can be read in more than one way."""


def first_data_row(head: list[Row], notation: Notation) -> int:
    """How many rows are titles or the header."""
    last = head[-1].cells[:_CELLS_SEEN]
    size = notation.width or max(sum(map(notation.is_value, last)), *map(notation.length_of, last))
    places = [place for place, cell in enumerate(last) if notation.is_value(cell)]

    def is_data(row: Row) -> bool:
        cells = [row.cells[place] for place in places if place < len(row.cells)]
        has_values = 0 < sum(map(notation.is_value, cells)) == len(places)
        return has_values or not _is_title(row, size, notation)

    start = next((n for n, row in enumerate(head) if is_data(row)), None)
    if start is None:
        raise InputError(f"there are no {notation.what}s in it")
    has_more = start + 1 < len(head) and not (notation.is_hex or notation.is_decimal)
    return start + (has_more and _numbers_columns(head[start], head[start + 1].cells, notation))


def counts_up(cells: Sequence[str]) -> bool:
    """Whether these are whole numbers that rise by one."""
    are_numbers = all(re.fullmatch(r"0|[1-9][0-9]{0,17}", cell) for cell in cells)
    return are_numbers and all(int(b) == int(a) + 1 for a, b in pairwise(cells))


def _is_title(row: Row, size: int, notation: Notation) -> bool:
    cells = [cell for cell in row.cells[:_CELLS_SEEN] if cell]
    tokens = [t for t in re.findall(r"[^\s,;|\"']+", " ".join(cells)) if not _DATE.fullmatch(t)]
    values = sum(bool(REAL.fullmatch(t) or single_bit(t) or MISSING.fullmatch(t)) for t in tokens)
    are_names = len(set(cells)) == len(cells) >= min(3, max(size, 2)) and all(
        c[0].isalpha() for c in cells
    )
    if not row.line or (
        are_names and not notation.is_hex and not any(map(notation.is_value, cells))
    ):
        return True
    if any(map(notation.length_of, cells)) or any(_is_like(t, size, notation) for t in tokens):
        return False
    if len(tokens) >= size > 2 and all(len(token) == 1 for token in tokens):
        return False
    return not values or (values < len(tokens) and 2 * values < max(size, len(tokens), 3))


def _is_like(token: str, size: int, notation: Notation) -> bool:
    """Whether a token could be a damaged word: half digits, or all like bits, or one letter."""
    if len(token) < max(2, size / 8 if notation.is_hex else size / 2):
        return False
    if re.fullmatch(r"[a-zA-Z]{2,}\W?\d{1,2}|\W+", token) or (notation.is_hex and token.isalpha()):
        return False
    digits = len(re.findall("(?i)[0-9a-f]" if notation.is_hex else "[01]", token))
    return 2 * digits >= len(token) or not token.strip("01OoIl") or len(set(token)) == 1


def _numbers_columns(row: Row, following: list[str], notation: Notation) -> bool:
    """Whether a row is pandas' header 0, 1, 2, …, which soft values could also be."""
    numbers = [cell for cell in row.cells if REAL.fullmatch(cell)]
    if numbers[:1] not in (["0"], ["1"]) or not counts_up(numbers):
        return False
    if row.cells == ["0"]:  # above words with their leading zeros, it is no damaged word
        return notation.what == "word" and re.fullmatch("0[01]+", following[0]) is not None
    if (is_named := row.cells[0] in ("", "id", "index")) or len(numbers) <= 2:
        return is_named
    if notation.soft and not re.search("[.,]", "".join(following)):
        raise Ambiguous(
            f"line {row.line}: could be column numbers or soft values; start it with # if it is "
            "a header, or else write its values with a decimal point"
        )
    return True
