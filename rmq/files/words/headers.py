"""Where a table's data starts. A row that could be a mistyped word is data, and is reported."""

import re

from rmq.errors import InputError
from rmq.files.tables.layout import counts_up
from rmq.files.tables.rows import Row
from rmq.files.text import REAL
from rmq.files.words.values import MISSING, Notation, single_bit

_DATE = re.compile(r"\d{1,4}[-./:]\d\d?[-./:]\d{1,4}\S*|\d\d?:\d\d")

_TOKEN = re.compile(r"[^\s,;|\"']+")

_CELLS_SEEN = 256


class Ambiguous(InputError):
    """The file can be read in more than one way."""


def first_data_row(head: list[Row], notation: Notation) -> int:
    """How many rows are titles or the header."""
    last = head[-1].cells[:_CELLS_SEEN]
    value_columns = [column for column, cell in enumerate(last) if notation.is_value(cell)]
    length = notation.width or max(len(value_columns), *map(notation.length_of, last))

    def is_data(row: Row) -> bool:
        cells = [row.cells[column] for column in value_columns if column < len(row.cells)]
        if value_columns and sum(map(notation.is_value, cells)) == len(value_columns):
            return True
        return not _is_title(row, length, notation)

    start = next((index for index, row in enumerate(head) if is_data(row)), None)
    if start is None:
        raise InputError(f"there are no {notation.what}s in it")
    if start + 1 == len(head) or notation.is_hex or notation.is_decimal:
        return start
    return start + 1 if _numbers_columns(head[start], head[start + 1].cells, notation) else start


def _is_title(row: Row, length: int, notation: Notation) -> bool:
    """Whether a row cannot be a word of this length, not even a damaged one."""
    cells = [cell for cell in row.cells[:_CELLS_SEEN] if cell]
    if row.is_json_keys or _are_column_names(cells, length, notation):
        return True
    if any(map(notation.length_of, cells)):
        return False
    tokens = [token for token in _TOKEN.findall(" ".join(cells)) if not _DATE.fullmatch(token)]
    return not _resemble_a_word(tokens, length, notation)


def _are_column_names(cells: list[str], length: int, notation: Notation) -> bool:
    if notation.is_hex or any(map(notation.is_value, cells)):
        return False
    are_enough = len(cells) >= (3 if length > 2 else 2)
    are_distinct = len(set(cells)) == len(cells)
    return are_enough and are_distinct and all(cell[0].isalpha() for cell in cells)


def _resemble_a_word(tokens: list[str], length: int, notation: Notation) -> bool:
    if any(_is_like(token, length, notation) for token in tokens):
        return True
    are_single_characters = all(len(token) == 1 for token in tokens)
    if are_single_characters and length > 2 and len(tokens) >= length:
        return True
    values = sum(map(_looks_like_a_value, tokens))
    if values == 0:
        return False
    return values == len(tokens) or 2 * values >= max(length, len(tokens), 3)


def _looks_like_a_value(token: str) -> bool:
    return bool(REAL.fullmatch(token) or single_bit(token) or MISSING.fullmatch(token))


def _is_like(token: str, size: int, notation: Notation) -> bool:
    """Whether a token could be a mistyped word: half digits, or all like bits, or one letter."""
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
    if row.cells == ["0"]:  # above words with their leading zeros, it is no shortened word
        return notation.what == "word" and re.fullmatch("0[01]+", following[0]) is not None
    if row.cells[0] in ("", "id", "index"):
        return True
    if len(numbers) <= 2:
        return False
    if notation.soft and not re.search("[.,]", "".join(following)):
        raise Ambiguous(
            f"line {row.line}: could be column numbers or soft values; start it with # if it is "
            "a header, or else write its values with a decimal point"
        )
    return True
