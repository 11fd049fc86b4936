"""Words and messages from users' files, in blocks, so that a large file streams."""

import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import numpy as np

from rmq.checks import file_path, short_number, whole_number
from rmq.codes.bits import (
    Array,
    as_ratios,
    as_received,
    blocks,
    from_digits,
    require_soft,
    variable_count,
)
from rmq.codes.notation import ERASURE
from rmq.errors import InputError
from rmq.files.arrays import file_name, stored_array
from rmq.files.cells import REAL, hard_row, single_bit, soft_row
from rmq.files.layout import (
    Layout,
    columns_before_notes,
    find_layout,
    require_matching_names,
    without_notes,
)
from rmq.files.rows import Row, split_rows, typed_row
from rmq.files.spelling import from_hex, from_polynomial
from rmq.files.text import numbered_lines

_BLOCK_VALUES = 2**18
_HEAD_ROWS, _HEAD_CHARACTERS = 16, 2**22


@dataclass
class Reader:
    """Reads rows of ``width`` values. Without a width, the first row sets a power of two."""

    width: int | None = None
    soft: bool = False
    what: str = "word"
    #: Told of each line or column that is passed over.
    on_skip: Callable[[str], None] | None = None
    is_hex: bool = False
    #: Whether position 0 comes last.
    reverse: bool = False
    #: Gives the bits of a polynomial, where messages may be written so.
    bits_of_polynomial: Callable[[str], str] | None = None
    #: How much has been read. It stays 0 for a pipe, whose size is unknown.
    share_read: float = 0.0
    _has_seen_soft: bool = False
    _has_seen_polynomial: bool = False

    def __post_init__(self) -> None:
        if self.is_hex and self.soft:
            raise InputError("hexadecimal is for bits, not for soft values; leave one of them out")

    def file(self, path: str | os.PathLike[str]) -> Iterator[Array]:
        """The blocks of a file, or of standard input for ``-``."""
        is_stdin = path == "-"
        try:
            with ExitStack() as stack:
                raw: Any = (
                    sys.stdin.buffer
                    if is_stdin
                    else stack.enter_context(open(os.fspath(path), "rb"))
                )
                stream = raw if hasattr(raw, "peek") else io.BufferedReader(raw)
                array, found = stored_array(stream, stack), False
                for block in self._text(stream) if array is None else self._array(array):
                    found = True
                    yield block
                if not found:
                    raise InputError(f"there are no {self.what}s in it")
        except InputError as error:
            raise type(error)(f"{'standard input' if is_stdin else path}: {error}") from None

    def arguments(self, texts: Iterable[str]) -> Array:
        """One block from words that were typed, each in any form that a line may have."""
        rows = []
        for place, text in enumerate(texts, 1):
            try:
                rows.append(self._values(self._spelt_out(typed_row(text))))
            except InputError as error:
                raise InputError(f"{self.what} {place}: {error}") from None
        self.share_read = 1
        return self._block(rows)

    def _text(self, stream: io.BufferedReader) -> Iterator[Array]:
        size = os.path.getsize(path) if (path := file_name(stream)) else 0
        rows = self._in_bits(split_rows(numbered_lines(stream), self.is_hex))
        head = _head(rows)
        if not head:
            return
        if columns := columns_before_notes(head, self.width, soft=self.soft):
            self._skip(f"what follows column {columns} is taken as names or notes, and passed over")
            head = [without_notes(row, columns) for row in head]
            rows = (without_notes(row, columns) for row in rows)
        layout = find_layout(head, self.width, soft=self.soft)
        for row in head[: layout.preamble]:
            self._skip(f"line {row.line} is taken as a title or header: {' '.join(row.cells):.40}")
        data: Iterable[Row] = chain(head[layout.preamble :], rows)
        if self._is_a_column(head[layout.preamble :]):
            data = [_as_one_row(data)]
        values = self._checked(data, layout)
        for number, first in enumerate(values):
            if number == 0 and layout.preamble:
                header = head[layout.preamble - 1]
                in_order = self.what == "word" and not self.reverse
                require_matching_names(header, len(first), in_order=in_order)
            more = _BLOCK_VALUES // max(len(first), 16)
            block = self._block([first, *islice(values, more)])
            self.share_read = stream.tell() / size if size else 0
            yield block

    def _skip(self, what: str) -> None:
        if self.on_skip:
            self.on_skip(what)

    def _in_bits(self, rows: Iterable[Row]) -> Iterator[Row]:
        for row in rows:
            try:
                yield self._spelt_out(row)
            except InputError as error:
                raise InputError(f"line {row.line}: {error}") from None

    def _spelt_out(self, row: Row) -> Row:
        if self.soft or not (self.is_hex or "".join(row.cells).strip("01")):
            return row
        if self.bits_of_polynomial and self.width:
            spelt = from_polynomial(row, self.width, self.bits_of_polynomial)
            if spelt is not row:
                self._has_seen_polynomial = True
                return spelt
        return from_hex(row, self.is_hex)

    def _is_a_column(self, rows: list[Row]) -> bool:
        """Whether the first rows have one value each, as when NumPy saves a single word."""
        is_value = REAL.fullmatch if self.soft else single_bit
        if not all(len(row.cells) == 1 and is_value(row.cells[0]) for row in rows):
            return False
        if self.bits_of_polynomial and len(rows) < min(self.width or 0, _HEAD_ROWS):
            self._has_seen_polynomial = True  # too few for a message: they are 0 and 1 as such
            return False
        return len(rows) > 1 and self.width != 1

    def _checked(self, rows: Iterable[Row], layout: Layout) -> Iterator[str | list[float]]:
        index, marks = None, set()
        for row in rows:
            try:
                if layout.must_count:
                    index = _next_index(row.cells, index)
                if layout.has_index:
                    row = row._replace(cells=row.cells[1:])
                if self.soft:
                    joined = "".join(row.cells)
                    marks |= {mark for mark in ".," if mark in joined}
                    if len(marks) > 1:
                        raise InputError(
                            "the file mixes '.' and ',' in numbers; use one decimal mark"
                        )
                yield self._values(row, in_file=True)
            except InputError as error:
                raise InputError(f"line {row.line}: {error}") from None

    def _values(self, row: Row, in_file: bool = False) -> str | list[float]:
        cells = row.cells
        # Among bits in a file, a lone 0 or 1 is more likely what a spreadsheet left of a message.
        may_be_constant = self._has_seen_polynomial or not in_file
        if self.bits_of_polynomial and may_be_constant and cells in (["0"], ["1"]):
            return self.bits_of_polynomial(cells[0])
        values: str | list[float]
        if self.soft:
            values = soft_row(cells)
        elif self.is_hex and (wrong := [cell for cell in cells if cell.strip("01")]):
            raise InputError(
                f"{wrong[0][:24]!r} is not hexadecimal; use the digits 0 to 9 and a to f"
            )
        else:
            values = hard_row(["".join(cells)] if row.is_grouped else cells, self.what)
            if self.what != "word" and ERASURE in values:
                raise InputError(f"a {self.what} cannot have an erasure; use 0 and 1")
        if len(values) != self.width:
            try:
                self._require_width(len(values))
            except InputError as error:
                hint = self._hint(cells) if in_file else ""
                raise InputError(f"{error}{hint}") from None
        return values

    def _require_width(self, length: int) -> None:
        if self.width is None:
            self.width = 1 << variable_count(length)
        if length != self.width:
            unit = "values" if self.soft else "bits"
            raise InputError(f"expected {short_number(self.width)} {unit}, got {length}")

    def _hint(self, cells: list[str]) -> str:
        if len(cells) == 1 and not self.soft and not self.is_hex:
            is_short = self.width is None or len(cells[0]) < self.width
            if is_short and (cells[0] == "0" or cells[0].startswith("1")):
                return (
                    "; a spreadsheet may have dropped leading zeros, so format the column as text"
                )
        elif len(cells) - 1 == self.width or (self.width is None and len(cells) % 2):
            return "; if the first column is an index, name it 'index' in a header"
        return ""

    def _block(self, rows: list[Any]) -> Array:
        values = np.array(rows) if self.soft else from_digits("".join(rows))
        return self._finished(values.reshape(len(rows), -1))

    def _finished(self, block: Array) -> Array:
        if self.soft and not self._has_seen_soft:
            require_soft(block)
            self._has_seen_soft = True
        return block[:, ::-1].copy() if self.reverse else block

    def _array(self, array: Array) -> Iterator[Array]:
        is_strings = array.dtype.kind == "U"
        if self.is_hex and not is_strings:
            raise InputError("it holds numbers, not hexadecimal text; leave out --hex")
        if array.ndim == 2 and array.shape[1] == 1 and not is_strings and self.width != 1:
            array = array.T  # one word, as a column
        rows = array.reshape(-1 if array.size else 0, 1 if is_strings else array.shape[-1])
        for block in blocks(len(rows), max(rows.shape[1], 16), _BLOCK_VALUES):
            self.share_read = block.stop / len(rows)
            yield self._array_block(rows[block], block.start)

    def _array_block(self, rows: Array, start: int) -> Array:
        if rows.dtype.kind != "U":
            with suppress(InputError):  # the way of text, below, names the row
                values = as_ratios(rows) if self.soft else as_received(rows, self.what)
                self._require_width(values.shape[1])
                return self._finished(values)
        checked = []
        for number, row in enumerate(rows.tolist(), start + 1):
            try:
                checked.append(self._values(self._spelt_out(Row(number, list(map(str, row))))))
            except InputError as error:
                raise InputError(f"row {number}: {error}") from None
        return self._block(checked)


def read_words(
    path: str | os.PathLike[str],
    length: int | None = None,
    *,
    soft: bool = False,
    hex: bool = False,
    reverse: bool = False,
) -> Array:
    """All words of a file, as an array of shape (count, length). Erasures come back masked.

    Args:
        path: A text, CSV, JSON, ``.npy`` or ``.mat`` file.
        length: The length that each word must have. By default the first word sets it.
        soft: The words are log-likelihood ratios.
        hex: The words are hexadecimal, also without the prefix 0x.
        reverse: Position 0 is the last bit of each word.
    """
    width = None if length is None else whole_number("the length", length, 1)
    return joined(Reader(width, soft, is_hex=hex, reverse=reverse).file(file_path(path)))


def joined(parts: Iterable[Array]) -> Array:
    """Blocks as one array, with their erasures."""
    parts = list(parts)
    whole: Array = (np.ma if any(map(np.ma.isMaskedArray, parts)) else np).concatenate(parts)
    return whole


def _as_one_row(column: Iterable[Row]) -> Row:
    rows = iter(column)
    first = next(rows)
    cells = list(first.cells)
    for row in rows:
        if len(row.cells) != 1:
            raise InputError(
                f"line {row.line}: the lines above have one value each, and this has more"
            )
        cells += row.cells
    return Row(first.line, cells)


def _head(rows: Iterator[Row]) -> list[Row]:
    """Enough rows to tell the layout: several, but only a few of very long ones."""
    head: list[Row] = []
    characters = 0
    for row in rows:
        head.append(row)
        characters += sum(map(len, row.cells))
        if len(head) == _HEAD_ROWS or (characters > _HEAD_CHARACTERS and len(head) > 3):
            break
    return head


def _next_index(cells: list[str], previous: int | None) -> int:
    if previous is None:
        return int(cells[0])
    if cells[:1] != [str(previous + 1)]:
        raise InputError(
            f"the first column counts up like an index, but {previous + 1} is missing here; "
            "if that is right, name the column 'index' in a header"
        )
    return previous + 1
