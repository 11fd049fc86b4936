"""Words and messages from users' files, in blocks, so that a large file streams."""

import io
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import numpy as np

from rmq.checks import short_number
from rmq.codes.bits import Array, as_bits, as_ratios, blocks, variable_count
from rmq.errors import InputError
from rmq.files.cells import hard_row, soft_row
from rmq.files.layout import Layout, find_layout, require_matching_names
from rmq.files.rows import Row, split_cells, split_rows
from rmq.files.text import numbered_lines

_BLOCK_VALUES = 2**18
_HEAD_ROWS, _HEAD_CHARACTERS = 16, 2**22


@dataclass
class Reader:
    """Reads rows of ``width`` values. Without a width, the first row sets a power of two."""

    width: int | None = None
    soft: bool = False
    what: str = "word"
    #: Told of each line that is passed over as a title or a header.
    on_skip: Callable[[str], None] | None = None
    #: How much has been read. It stays 0 for a pipe, whose size is unknown.
    share_read: float = 0.0
    _has_seen_soft: bool = False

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
                is_npy = stream.peek(6).startswith(np.lib.format.MAGIC_PREFIX)
                found = False
                for block in self._npy(stream, stack) if is_npy else self._text(stream):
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
                rows.append(self._values(split_cells(text.strip("[] ")) or [""]))
            except InputError as error:
                raise InputError(f"{self.what} {place}: {error}") from None
        self.share_read = 1
        return self._block(rows)

    def _text(self, stream: io.BufferedReader) -> Iterator[Array]:
        size = os.path.getsize(path) if (path := _file_name(stream)) else 0
        rows = split_rows(numbered_lines(stream))
        head = _head(rows)
        if not head:
            return
        layout = find_layout(head, self.width, soft=self.soft)
        for row in head[: layout.preamble]:
            if self.on_skip:
                self.on_skip(
                    f"line {row.line} is taken as a title or header: {' '.join(row.cells):.40}"
                )
        values = self._checked(chain(head[layout.preamble :], rows), layout)
        for number, first in enumerate(values):
            if number == 0 and layout.preamble:
                header = head[layout.preamble - 1]
                require_matching_names(header, len(first), in_order=self.what == "word")
            more = _BLOCK_VALUES // max(len(first), 16)
            block = self._block([first, *islice(values, more)])
            self.share_read = stream.tell() / size if size else 0
            yield block

    def _checked(self, rows: Iterable[Row], layout: Layout) -> Iterator[str | list[float]]:
        index, marks = None, set()
        for line, cells in rows:
            try:
                if layout.must_count:
                    index = _next_index(cells, index)
                if layout.has_index:
                    cells = cells[1:]
                if self.soft:
                    joined = "".join(cells)
                    marks |= {mark for mark in ".," if mark in joined}
                    if len(marks) > 1:
                        raise InputError(
                            "the file mixes '.' and ',' in numbers; use one decimal mark"
                        )
                yield self._values(cells, in_file=True)
            except InputError as error:
                raise InputError(f"line {line}: {error}") from None

    def _values(self, cells: list[str], in_file: bool = False) -> str | list[float]:
        values = soft_row(cells) if self.soft else hard_row(cells, self.what)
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
        if len(cells) == 1 and not self.soft:
            is_short = self.width is None or len(cells[0]) < self.width
            if is_short and (cells[0] == "0" or cells[0].startswith("1")):
                return (
                    "; a spreadsheet may have dropped leading zeros, so format the column as text"
                )
        elif len(cells) - 1 == self.width or (self.width is None and len(cells) % 2):
            return "; if the first column is an index, name it 'index' in a header"
        return ""

    def _block(self, rows: list[Any]) -> Array:
        if not self.soft:
            return (np.frombuffer("".join(rows).encode(), np.uint8) & 1).reshape(len(rows), -1)
        return self._ratios(np.array(rows))

    def _ratios(self, block: Array) -> Array:
        if (
            not self._has_seen_soft
            and block.min() == 0
            and block.max() == 1
            and (block % 1 == 0).all()
        ):
            raise InputError(
                "the values are all 0 and 1, so they look like bits; leave out --soft, or give "
                "log-likelihood ratios, which are positive for 0 and negative for 1"
            )
        self._has_seen_soft = True
        return block

    def _npy(self, stream: io.BufferedReader, stack: ExitStack) -> Iterator[Array]:
        name = _file_name(stream)
        if name is None:  # a pipe cannot be mapped
            name = os.path.join(stack.enter_context(tempfile.TemporaryDirectory()), "words.npy")
            with open(name, "wb") as copy:
                shutil.copyfileobj(stream, copy)
        try:
            array = np.atleast_1d(np.load(name, mmap_mode="r", allow_pickle=False))
        except Exception as error:  # a damaged header fails in NumPy's parser in many ways
            raise InputError(
                f"a damaged .npy file, or one with pickles, which are never loaded ({error})"
            ) from None
        is_strings = array.dtype.kind == "U"
        rows = array.reshape(-1 if array.size else 0, 1 if is_strings else array.shape[-1])
        for block in blocks(len(rows), max(rows.shape[1], 16), _BLOCK_VALUES):
            values = self._npy_rows(rows[block, 0] if is_strings else rows[block], block.start)
            self._require_width(values.shape[1])
            self.share_read = block.stop / len(rows)
            yield self._ratios(values) if self.soft else values

    def _npy_rows(self, rows: Array, start: int) -> Array:
        try:
            return np.atleast_2d(as_ratios(rows) if self.soft else as_bits(rows, self.what))
        except InputError:
            for number, row in enumerate(rows, start + 1):
                try:
                    self._values([str(value) for value in np.atleast_1d(row).tolist()])
                except InputError as error:
                    raise InputError(f"row {number}: {error}") from None
            raise


def read_words(
    path: str | os.PathLike[str], length: int | None = None, *, soft: bool = False
) -> Array:
    """All words of a text, CSV, JSON or ``.npy`` file, as an array of shape (count, length)."""
    return np.concatenate(list(Reader(length, soft).file(path)))


def _file_name(stream: io.BufferedReader) -> str | None:
    name = getattr(stream, "name", None)
    return name if isinstance(name, str) and os.path.isfile(name) else None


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
