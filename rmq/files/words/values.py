"""From cells to bits and soft values. What is damaged is named, never guessed."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

from rmq.checks import short_number
from rmq.codes.bits import LengthError, variable_count
from rmq.codes.notation import ERASURE, hex_to_digits, is_surely_hex, looks_like_hex
from rmq.errors import InputError
from rmq.files.tables.rows import parts_of
from rmq.files.text import REAL, to_float

MISSING = re.compile(r"[-+]?nan|n/?a|null|none|#(?:N/A|NV|[A-Z/0]+[!?])", re.I)
_BITS = {"0": "0", "1": "1", "?": "?", "false": "0", "true": "1"}
_FLOAT_BIT = re.compile(r"([01])(?:\.0*|,0+)?(?:e\+?0+)?", re.I)
_POLYNOMIAL = re.compile(
    r"[\s\d+⊕(*·)]*(?:x_?[\d₀-₉][\s\d₀-₉+⊕*·^()]*)+|[01](?:\s*[+⊕]\s*[01])+", re.I
)
_LIST = re.compile(r"[\[(].*|[01?](?:[ ,]+[01?]){3,}+")

# The digits of a word, or its ratios.
Word: TypeAlias = str | list[float]


@dataclass
class Notation:
    """How words are written.

    Attributes:
        width: Their length. Without it, any power of two will do, and the first word sets it.
        soft: Whether they are log-likelihood ratios.
        is_hex: Whether they are hexadecimal.
        is_decimal: Whether they are whole numbers.
        reverse: Whether position 0 comes last.
        bits_of_polynomial: Gives the bits of a polynomial. With it, the rows are messages.
        has_polynomials: Whether a polynomial has been seen. Until then, a lone 0 or 1 is more
            likely what a spreadsheet left of some bits.
    """

    width: int | None = None
    soft: bool = False
    is_hex: bool = False
    is_decimal: bool = False
    reverse: bool = False
    bits_of_polynomial: Callable[[str], str] | None = None
    has_polynomials: bool = False
    _decimal_marks: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        if [self.soft, self.is_hex, self.is_decimal].count(True) > 1:
            raise InputError(
                "`hex=True` and `decimal=True` are two ways for bits, and not for soft values"
            )
        if self.is_decimal and self.width is None:
            raise InputError("a whole number does not tell its length; give `length=`")

    @property
    def what(self) -> str:
        """What a row is."""
        return "message" if self.bits_of_polynomial else "word"

    def is_value(self, cell: str) -> bool:
        """Whether a cell is meant as one position's value, be that right or wrong."""
        if self.is_hex or self.is_decimal:
            return False
        if cell in ("0", "1"):
            return True
        if not self.soft and len(cell) > 1 and _is_bits(cell):
            return False
        # Only a soft value can have a decimal comma, and not at its end.
        has_stray_comma = cell.endswith(",") if self.soft else "," in cell
        if REAL.fullmatch(cell) and not has_stray_comma:
            return True
        return bool(single_bit(cell) or MISSING.fullmatch(cell))

    def length_of(self, cell: str) -> int:
        """The length of the word that a cell holds whole, or 0 if it holds none."""
        if not cell or self.is_value(cell):
            return 0
        try:
            return len(self._values([cell]))
        except InputError:
            return (self.width or 0) if self.is_polynomial(cell) else 0

    def word(self, cells: list[str]) -> Word:
        """One word, from one cell or from a value in each. The first sets the width."""
        if self.soft and len(cells) > 1:
            self._decimal_marks |= {mark for mark in ".," if mark in "".join(cells)}
            if len(self._decimal_marks) > 1:
                raise InputError("the file mixes '.' and ',' in numbers; use one decimal mark")
        word = self._values(cells)
        if self.bits_of_polynomial and ERASURE in word:
            raise InputError("a message cannot have an erasure; use 0 and 1")
        self.width = self.width or 1 << variable_count(len(word))
        if len(word) != self.width:
            unit = "values" if self.soft else "bits"
            expected = f"{short_number(self.width)} {unit}"
            raise LengthError(f"expected {expected}, got {len(word)}", len(word))
        return word

    def _values(self, cells: list[str]) -> Word:
        if len(cells) == 1 and not self.soft and (digits := self._digits(cells[0])) is not None:
            return digits
        if len(cells) == 1 and _LIST.fullmatch(cells[0]):
            cells = parts_of(cells[0])
        if self.soft:
            return [_ratio(cell, number) for number, cell in enumerate(cells, 1)]
        return self._bit_string(cells[0]) if len(cells) == 1 else self._bits(cells)

    def _bits(self, cells: list[str]) -> str:
        digits = "".join(cells)
        if len(digits) == len(cells) and all(cells) and _is_bits(digits):
            return digits
        return "".join(self._bit(cell, number) for number, cell in enumerate(cells, 1))

    def _digits(self, cell: str) -> str | None:
        if self.is_decimal:
            return _from_decimal(cell, self.width or 0)
        if self.is_hex:
            return hex_to_digits(cell)
        if self.bits_of_polynomial and self.is_polynomial(cell):
            self.has_polynomials = True
            return self.bits_of_polynomial(cell)
        if _is_bits(cell):
            return cell
        if are_groups(groups := re.split("[ _]+", cell)):
            return "".join(groups)
        return hex_to_digits(cell) if all(map(is_surely_hex, cell.split(" "))) else None

    def is_polynomial(self, cell: str) -> bool:
        """Whether a cell of a file of messages holds a polynomial."""
        if self.bits_of_polynomial is None or cell in ("0", "1"):
            return self.has_polynomials
        is_header = 1 < (self.width or 0) <= len(cell.split()) and not re.search("[+⊕*·]", cell)
        return not is_header and _POLYNOMIAL.fullmatch(cell) is not None

    def _bit_string(self, text: str) -> str:
        if bit := single_bit(text):
            return bit
        wrong = re.search("[^01?]", text)
        if wrong is None:
            return text
        if re.fullmatch(r"\d[.,]?\d*e\+?\d+|[01]{2,}[.,]0+", text, re.I):
            raise InputError(
                f"{text!r} is a {self.what} that a spreadsheet took for a number, which loses "
                "bits; format the column as text and export again"
            )
        raise InputError(
            f"{wrong[0]!r} at position {wrong.start()} is not a bit; {self._remedy(text)}"
        )

    def _bit(self, cell: str, number: int) -> str:
        if bit := single_bit(cell):
            return bit
        raise InputError(f"{_describe_cell(cell, number)} a bit; {self._remedy(cell)}")

    def _remedy(self, text: str) -> str:
        if text and _is_bits(text):
            return f"put one {self.what} on a line, or name its column with `columns=`"
        if self.what == "word" and REAL.fullmatch(text):
            return (
                "for ±1 values or ratios pass `soft=True`, and for words as numbers `decimal=True`"
            )
        is_hex = self.what == "word" and looks_like_hex(text)
        return "for hexadecimal pass `hex=True`" if is_hex else "use 0 and 1"


def are_groups(cells: list[str]) -> bool:
    """Whether these are runs of bits of one length, of which the last may be shorter."""
    sizes = list(map(len, cells))
    is_even = len(cells) > 1 and len(set(sizes[:-1])) == 1 and sizes[0] >= max(2, sizes[-1])
    return is_even and _is_bits("".join(cells))


def single_bit(cell: str) -> str | None:
    """The bit that a cell holds, however it is spelt."""
    match = _FLOAT_BIT.fullmatch(cell)
    return match[1] if match else _BITS.get(cell.lower())


def _is_bits(text: str) -> bool:
    return sum(map(text.count, "01?")) == len(text)


def _ratio(cell: str, number: int) -> float:
    if not REAL.fullmatch(cell):
        raise InputError(f"{_describe_cell(cell, number)} a number; write 0 for an unknown bit")
    return to_float(cell)


def _from_decimal(cell: str, length: int) -> str:
    """The highest bit first. A negative number is in two's complement."""
    if not re.fullmatch(r"[-+]?[0-9]+", cell):
        raise InputError(f"{cell[:24]!r} is not a whole number")
    number = int(Decimal(cell))
    modulus = 1 << length
    if 2 * number < -modulus or number >= modulus:
        raise InputError(f"{cell[:24]} does not fit in {length} bits; check `length=`")
    return f"{number % modulus:0{length}b}"


def _describe_cell(cell: str, number: int) -> str:
    if not cell:
        return f"value {number} is empty, and should be"
    return f"value {number} is {cell[:24]!r}, which is not"
