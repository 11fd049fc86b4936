"""What the cells of a table of counts can be, and where its data starts."""

import re

from rmq.errors import InputError
from rmq.files.tables.rows import Row
from rmq.files.text import REAL
from rmq.files.words.values import single_bit

OUTCOME_NAME = re.compile(r".*(outcome|bit.?string|bits|state|result|key|measurement).*", re.I)
WEIGHT_NAME = re.compile(r".*(count|frequenc|shots|occurrence|prob|weight).*|n|p", re.I)
OUTCOME = re.compile(r"\|?(0x[0-9a-f]+|0b[01]+|\d[\d _]*)[>⟩]?|[(\[][01, ]+[)\]]", re.I | re.A)
_TOTAL = re.compile(r"(grand )?(total|sum)( (shots|counts?))?:?", re.I)


def is_data(cell: str) -> bool:
    """Whether a cell could be an outcome, a bit or a count."""
    return bool(
        OUTCOME.fullmatch(cell) or REAL.fullmatch(cell.removesuffix("%")) or single_bit(cell)
    )


def is_total(row: Row) -> bool:
    """Whether a row is labelled as the sum of the others."""
    return any(map(_TOTAL.fullmatch, row.cells))


def first_data_row(head: list[Row]) -> int:
    """How many rows are titles or the header. One that could be damaged data is data."""
    with_data = [row for row in head if any(map(is_data, row.cells)) and not is_total(row)]
    if not with_data:
        raise InputError("there are no counts in it")
    model = with_data[-1].cells
    for index, row in enumerate(head):
        if all(map(is_data, row.cells)):
            break
        if _names_the_columns(row.cells, len(model)):  # whatever stands above a header is a title
            return index + 1
    start = next(index for index, row in enumerate(head) if _resembles(row.cells, model))
    following = [row.cells for row in head[start + 1 :]]
    return start + 1 if following and _numbers_the_columns(head[start].cells, following) else start


def _names_the_columns(cells: list[str], size: int) -> bool:
    names = [cell for cell in cells if cell]
    has_both = any(map(OUTCOME_NAME.fullmatch, names)) and any(map(WEIGHT_NAME.fullmatch, names))
    return has_both and len(cells) == size > 1 and not any(map(is_data, names))


def _resembles(cells: list[str], model: list[str]) -> bool:
    """Whether a row could be one like the model, even if it is damaged."""
    if all(map(is_data, filter(None, cells))):
        return True
    for cell, like in zip(cells, model, strict=False):
        if is_data(cell) and is_data(like) and len(cells) == len(model):
            return True
        is_like_bits = 2 * sum(map(cell.count, "01")) >= len(cell) or not cell.strip("01OoIl")
        is_a_name = re.fullmatch(r"[a-zA-Z]\d{1,2}", cell)
        if is_like_bits and not is_a_name and len(cell) == len(like) > 1:
            return True
    return False


def _numbers_the_columns(cells: list[str], following: list[list[str]]) -> bool:
    """Whether a row is pandas' header 0, 1, 2, …."""
    numbers = cells[1:] if cells[0] == "" else cells
    if numbers != list(map(str, range(len(numbers)))):
        return False
    lengths = {len(row[0]) for row in following}
    is_above_bits = (
        len(lengths) == 1
        and lengths != {1}
        and any(row[0][0] == "0" for row in following if row[0])
    )
    return cells[0] == "" or len(numbers) > 2 or is_above_bits
