"""Rows that hold a word in hexadecimal, or a message as a polynomial, spelt out as bits."""

import re
from collections.abc import Callable

from rmq.codes.notation import hex_to_digits, is_surely_hex
from rmq.files.rows import Row

_HEX = re.compile(r"(?:0x)?[0-9a-f]+(?:[ _][0-9a-f]+)*", re.I)
_POLYNOMIAL = re.compile(r"[\s\d+⊕]*(?:x_?[\d₀-₉][\s\d₀-₉+⊕*·^]*)+|[01](?:\s*[+⊕]\s*[01])+", re.I)


def from_hex(row: Row, is_declared: bool) -> Row:
    """Unless hexadecimal is declared, only what cannot be anything else is taken for it."""
    cells = row.cells
    is_hex = [bool(_HEX.fullmatch(cell)) if is_declared else is_surely_hex(cell) for cell in cells]
    if row.is_spaced and all(is_hex) and len(set(map(len, cells))) == 1:
        return Row(row.line, [hex_to_digits(" ".join(cells))])
    if is_declared and len(cells) == 1 and (is_hex[0] or _is_damaged_hex(cells[0])):
        return Row(row.line, [hex_to_digits(cells[0])])
    if is_declared:
        is_hex[:1] = [found and not cells[0].isdecimal() for found in is_hex[:1]]  # an index
    elif len(cells) > 2 or any(len(cell) > 1 and not cell.strip("01?") for cell in cells[1:]):
        return row  # a label that happens to look like hexadecimal
    spelt = [
        hex_to_digits(cell) if found else cell for cell, found in zip(cells, is_hex, strict=True)
    ]
    return row._replace(cells=spelt)


def from_polynomial(row: Row, dimension: int, bits_of: Callable[[str], str]) -> Row:
    """A polynomial is a whole row, or the cell after an index. The names x1 x2 … are a header."""
    if len(row.cells) >= dimension > 1 and all(re.fullmatch(r"x\d+", cell) for cell in row.cells):
        return row
    if row.is_spaced and _POLYNOMIAL.fullmatch(text := " ".join(row.cells)):
        return Row(row.line, [bits_of(text)])
    if len(row.cells) in (1, 2) and _POLYNOMIAL.fullmatch(row.cells[-1]):
        return row._replace(cells=[*row.cells[:-1], bits_of(row.cells[-1])])
    return row


def _is_damaged_hex(cell: str) -> bool:
    """Mostly hexadecimal digits: it must be reported, and not passed over as a title."""
    digits = len(re.findall("[0-9a-f]", cell, re.I))
    return cell.isalnum() and not cell.isalpha() and 2 * digits >= len(cell)
