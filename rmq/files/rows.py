"""From lines of text to rows of cells: separators, brackets, quotes and comments."""

import csv
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rmq.errors import InputError, SizeError
from rmq.files.cells import are_groups
from rmq.files.text import MAX_LINE

# A spreadsheet's #N/A or #VALUE! is damage, not a comment.
_COMMENT = re.compile(r"(?:^\"?|\s)#(?!N/A|NV\b|[A-Z/0]+[!?]).*", re.DOTALL)
_DECIMAL_COMMAS = re.compile(r"(?:\s*[-+]?(?:\d+(?:,\d+)?(?:e[-+]?\d+)?|inf)(?:\s+|$)){2,}", re.I)
_TUPLES = re.compile(r"[\[(](?:[-+\d\s.,?e()\[\]]|inf|true|false)*", re.I)
_QUOTED_WORD = re.compile(r"""["'](?:[01? ,]{2,}|0x[0-9a-f]+)["']""", re.I)
_QUOTED_HEX = re.compile(r"""["'](?:0x)?[0-9a-f ]+["']""", re.I)
_SEPARATORS = ";\t,"
_LOOKALIKES = str.maketrans({"−": "-", "\xa0": " ", "\u202f": " ", "\x1a": "", "\u200b": ""})


class Row(NamedTuple):
    """The cells of one row, and the line on which it starts."""

    line: int
    cells: list[str]
    #: Whether only spaces stand between the cells.
    is_spaced: bool = False

    @property
    def is_grouped(self) -> bool:
        """Whether the cells are one word's bits in even groups, as in ``1011 1100``."""
        return self.is_spaced and are_groups(self.cells)


def split_rows(lines: Iterable[tuple[int, str]], is_hex: bool = False) -> Iterator[Row]:
    """A row is a line or, in JSON and NumPy's print, an innermost pair of brackets."""
    brackets = _Brackets(_QUOTED_HEX if is_hex else _QUOTED_WORD)
    for number, line in lines:
        if not (line.isascii() and "\x1a" not in line):
            line = line.translate(_LOOKALIKES)
        if "\0" in line:
            raise InputError(f"line {number}: holds a NUL byte, so this is damaged or not text")
        if "#" in line:
            line = _COMMENT.sub("", line.lstrip(" "))
        text = line.strip()
        if "(" in text and _TUPLES.fullmatch(text):
            text = text.replace("(", "[").replace(")", "]")
        if brackets.depth or text.startswith("["):
            yield from brackets.feed(number, text)
        elif text.isalnum():
            yield Row(number, [text])
        elif text.startswith("{"):
            raise InputError(f"line {number}: a JSON object; give a plain list of words")
        elif not re.fullmatch(r'"?sep=.?"?', text) and any(cells := split_cells(line.strip(" \n"))):
            yield Row(number, cells, not any(mark in text for mark in _SEPARATORS))
    if brackets.depth:
        raise InputError(f"line {brackets.start}: a bracket is never closed; is the file cut off?")


def typed_row(text: str) -> Row:
    """The row of one argument, which may have any form that a line may."""
    text = text.translate(_LOOKALIKES).strip("[]() ")
    return Row(1, split_cells(text) or [""], not any(mark in text for mark in _SEPARATORS))


def split_cells(text: str) -> list[str]:
    """Split at semicolons, else tabs, else commas, else spaces. Empty last cells are padding."""
    separator = next((mark for mark in _SEPARATORS if mark in text), None)
    if separator == "," and " " in text and _DECIMAL_COMMAS.fullmatch(text):
        separator = None
    if '"' in text:
        try:
            cells = next(csv.reader([text], delimiter=separator or " ", skipinitialspace=True))
        except csv.Error:  # a cell longer than the csv module allows
            cells = text.split(separator)
    else:
        cells = text.split(separator)
    # Quotes, and ="0110" or '0110, are how spreadsheets keep leading zeros.
    cells = [cell.strip().lstrip("=").strip("\"' ") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    if cells and (last := cells[-1]) != text.strip() and _holds_a_row(last, len(cells)):
        cells[-1:] = split_cells(last.strip("[]()"))
    return cells


def _holds_a_row(cell: str, cells: int) -> bool:
    """Whether the one column of a table, perhaps after an index, has a whole row in each cell."""
    return (
        cells <= 2 and re.fullmatch(r"\[[^\[\]]*\]|\(?[01?](?:[ ,]+[01?]){3,}\)?", cell) is not None
    )


class _Brackets:
    """Follows brackets across lines, without holding more than one row."""

    def __init__(self, quoted_word: re.Pattern[str]) -> None:
        self._quoted_word = quoted_word
        self.depth = self.start = 0
        self._pieces: list[str] = []
        self._size = self._words = 0
        self._is_innermost = False

    def feed(self, number: int, text: str) -> Iterator[Row]:
        for match in re.finditer(r"""[\[\]]|"[^"]*"|'[^']*'|[^\[\]"']+|.""", text):
            token = match.group()
            if token == "[":
                self._require_nothing_pending(number)
                self.depth, self.start, self._words = self.depth + 1, number, 0
                self._is_innermost = True
            elif token == "]":
                yield from self._close(number)
            elif self.depth and self._quoted_word.fullmatch(token):
                self._require_nothing_pending(number)
                self._words += 1
                yield Row(number, split_cells(token[1:-1]), "," not in token)
            else:
                self._pieces.append(token)
                self._size += len(token)
        self._pieces.append(" ")
        if not self._is_innermost or self._words:
            self._require_nothing_pending(number)
        if self._size >= MAX_LINE:
            raise SizeError(f"line {self.start}: this list is over {MAX_LINE >> 20} MiB long")

    def _close(self, number: int) -> Iterator[Row]:
        if not self.depth:
            raise InputError(f"line {number}: a bracket closes that was never opened")
        if self._is_innermost and not self._words:
            text = self._take()
            if text.strip() or self.depth > 1:
                yield Row(self.start, split_cells(text.strip().replace("\t", " ")))
        self._require_nothing_pending(number)
        self.depth, self._is_innermost = self.depth - 1, False

    def _take(self) -> str:
        text, self._pieces, self._size = "".join(self._pieces), [], 0
        return text

    def _require_nothing_pending(self, number: int) -> None:
        if stray := self._take().strip(" ,;\t"):
            raise InputError(f"line {number}: {stray[:20]!r} is not a list of values or a word")
