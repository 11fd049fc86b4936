"""The rows of a file of words, which must be no other kind of file."""

import re
from collections.abc import Iterator

from rmq.errors import InputError
from rmq.files.tables.rows import Dialect, Lines, Row, split_rows
from rmq.files.words.values import Notation

_LINES_THAT_TELL = 40
_COUNTS = "counts, and holds no words; read them with `rmq.decode_counts`"
_OTHER_FORMATS = {
    r"\s*(OPENQASM\s+\d|qreg\s+\w+\[|qubit\[)": (
        "OpenQASM, and holds no words; read it with `rmq.decode_oracle` or `rmq.decode_state`"
    ),
    r"""(?i)\s*(\w+\()?\{?\s*["'](0x\w+|[01 ]+)["']\s*:\s*\d""": _COUNTS,
    r"(?i)\W*\w*\s?outcome\W+(count|freq|prob)": _COUNTS,
    r"\.i\s+\d+\s*$": (
        "a PLA file, which rmq does not read; write one row for each input, with its value last"
    ),
}


def without_other_formats(lines: Lines) -> Lines:
    """The same lines, unless the first of them show that the file holds something else."""
    for number, line in lines:
        # The counts in rmq's own JSON come after its words.
        if number > _LINES_THAT_TELL or '"received"' in line or '"codeword"' in line:
            yield number, line
            break
        for start, what in _OTHER_FORMATS.items():
            if re.match(start, line):
                raise InputError(f"this is {what}")
        yield number, line
    yield from lines


def word_rows(lines: Lines, dialect: Dialect, notation: Notation) -> Iterator[Row]:
    """The rows, where a polynomial is one cell, and each whole number of a list is a row."""
    for row in split_rows(lines, dialect):
        may_be_polynomial = notation.bits_of_polynomial and row.is_spaced
        if row.is_listed and notation.is_decimal:
            yield from (Row(row.line, [cell]) for cell in row.cells)
        elif may_be_polynomial and notation.is_polynomial(" ".join(row.cells)):
            yield row._replace(cells=[" ".join(row.cells)])
        else:
            yield row
