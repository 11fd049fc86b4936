"""From cells to bits and soft values. What is damaged is named, never guessed."""

import re

from rmq.codes.notation import looks_like_hex
from rmq.errors import InputError

_BITS = {"0": "0", "1": "1", "?": "?", "false": "0", "true": "1"}
_FLOAT_BIT = re.compile(r"([01])(?:[.,]0*)?(?:e\+?0+)?", re.I)
REAL = re.compile(r"[-+]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?|inf(?:inity)?)", re.I | re.A)


def hard_row(cells: list[str], what: str) -> str:
    """The bits of a row, which is one string of them or one in each cell."""
    joined = "".join(cells)
    is_plain = len(cells) == 1 or (len(joined) == len(cells) and all(cells))
    if is_plain and sum(map(joined.count, "01?")) == len(joined):
        return joined
    if len(cells) == 1:
        return _one_cell(joined, what)
    return "".join(_bit(cell, place, what) for place, cell in enumerate(cells, 1))


def are_groups(cells: list[str]) -> bool:
    """Whether these are runs of bits of one length, of which the last may be shorter."""
    sizes = list(map(len, cells))
    is_even = len(cells) > 1 and len(set(sizes[:-1])) == 1 and sizes[0] >= max(2, sizes[-1])
    return is_even and not "".join(cells).strip("01?")


def single_bit(cell: str) -> str | None:
    """The bit that a cell holds, however it is spelt."""
    match = _FLOAT_BIT.fullmatch(cell)
    return match[1] if match else _BITS.get(cell.lower())


def soft_row(cells: list[str]) -> list[float]:
    """The log-likelihood ratios of a row, with a decimal point or a decimal comma."""
    values = []
    for place, cell in enumerate(cells, 1):
        text = cell.replace("∞", "inf")
        if not REAL.fullmatch(text):
            raise InputError(_complaint(cell, place, "a number; write 0 for an unknown bit"))
        values.append(to_float(text))
    return values


def to_float(text: str) -> float:
    """The value of a text that matches ``REAL``."""
    return float(text.replace(",", "."))


def _one_cell(cell: str, what: str) -> str:
    if bit := single_bit(cell):
        return bit
    if are_groups(groups := re.split("[ _]+", cell)):
        return "".join(groups)
    if re.fullmatch(r"\d[.,]?\d*e\+?\d+|[01]{2,}[.,]0+", cell, re.I):
        raise InputError(
            f"{cell!r} is a {what} that a spreadsheet took for a number, which loses bits; "
            "format the column as text and export again"
        )
    wrong = re.search("[^01?]", cell)
    place = wrong.start() if wrong else 0
    advice = (
        "for hexadecimal pass --hex" if what == "word" and looks_like_hex(cell) else "use 0 and 1"
    )
    raise InputError(f"{cell[place]!r} at position {place} is not a bit; {advice}")


def _bit(cell: str, place: int, what: str) -> str:
    if bit := single_bit(cell):
        return bit
    if len(cell) > 1 and not cell.strip("01"):
        advice = f"a bit; put one {what} on a line, and name an index column 'index' in a header"
    elif what == "word" and REAL.fullmatch(cell):
        advice = "a bit; for ±1 values or log-likelihood ratios pass --soft"
    else:
        advice = "a bit; use 0 and 1"
    raise InputError(_complaint(cell, place, advice))


def _complaint(cell: str, place: int, wanted: str) -> str:
    if not cell:
        return f"value {place} is empty, and should be {wanted}"
    return f"value {place} is {cell[:24]!r}, which is not {wanted}"
