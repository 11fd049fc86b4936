"""Words and messages from users' files, in blocks, so that a large file streams."""

from __future__ import annotations

import io
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from rmq.checks import file_path, listed, whole_number
from rmq.codes.bits import (
    Array,
    as_ratios,
    as_received,
    blocks,
    from_digits,
    require_soft,
    variable_count,
)
from rmq.errors import InputError
from rmq.files.arrays import file_name, stored_array
from rmq.files.tables.layout import named_columns
from rmq.files.tables.rows import LOOKALIKES, cleaned, parts_of
from rmq.files.text import numbered_lines
from rmq.files.words.rows import without_other_formats
from rmq.files.words.table import read_table, word_of
from rmq.files.words.values import Notation

_BLOCK_VALUES = 2**18


@dataclass
class Reader:
    """Reads blocks of words that all have one length.

    Attributes:
        notation: How the words are written.
        columns: The user's choice of columns, by name or number.
        on_skip: Told of each line or column that is skipped.
        fraction_read: How much has been read. It stays 0 for a pipe, whose size is unknown.
    """

    notation: Notation
    columns: Sequence[str] = ()
    on_skip: Callable[[str], object] = str
    fraction_read: float = 0.0
    _has_seen_soft: bool = False

    def file(self, path: str | os.PathLike[str]) -> Iterator[Array]:
        """The blocks of a file, or of standard input for ``-``."""
        is_stdin = path == "-"
        try:
            with ExitStack() as stack:
                raw: Any = sys.stdin.buffer if is_stdin else stack.enter_context(open(path, "rb"))
                stream = raw if hasattr(raw, "peek") else io.BufferedReader(raw)
                array = stored_array(stream)
                yield from self._text(stream) if array is None else self._array(array)
        except InputError as error:
            raise type(error)(f"{'standard input' if is_stdin else path}: {error}") from None

    def arguments(self, texts: Iterable[str]) -> Array:
        """One block from words that were typed, each in any form that a cell may have."""
        self.fraction_read, notation = 1, self.notation
        notation.has_polynomials = notation.what == "message"
        lines = (text.translate(LOOKALIKES).strip() for text in texts)
        cells = ([line] if notation.length_of(line) else parts_of(line) for line in lines)
        return self._block(
            [word_of(c, notation, f"{notation.what} {n}") for n, c in enumerate(cells, 1)]
        )

    def _text(self, stream: io.BufferedReader) -> Iterator[Array]:
        size = os.path.getsize(path) if (path := file_name(stream)) else 0
        lines = without_other_formats(cleaned(numbered_lines(stream)))
        words = read_table(lines, self.notation, self.columns, self.on_skip)
        for first in words:
            block = self._block([first, *islice(words, _BLOCK_VALUES // max(len(first), 16))])
            self.fraction_read = stream.tell() / size if size else 0
            yield block

    def _array(self, array: Array) -> Iterator[Array]:
        notation = self.notation
        has_whole_words = array.dtype.kind == "U" or notation.is_decimal
        if notation.is_hex and not has_whole_words:
            raise InputError("it holds numbers, not hexadecimal text; leave out `hex=True`")
        if not array.size:
            raise InputError(f"there are no {notation.what}s in it")
        if self.columns:
            array = array[..., named_columns(self.columns, [], array.shape[-1])]
        if array.ndim == 2 and array.shape[1] == 1 and notation.width != 1:
            array = array.T  # one word, as a column
        rows = array.reshape(-1, 1 if has_whole_words else array.shape[-1])
        if notation.width is None and not has_whole_words:
            notation.width = 1 << variable_count(rows.shape[1])
        for block in blocks(len(rows), max(notation.width or 0, rows.shape[1], 16), _BLOCK_VALUES):
            self.fraction_read = block.stop / len(rows)
            yield self._array_block(rows[block], block.start, has_whole_words)

    def _array_block(self, rows: Array, start: int, has_whole_words: bool) -> Array:
        notation = self.notation
        with suppress(InputError):  # the way of text, below, names the row
            if not has_whole_words and notation.width == rows.shape[1]:
                return self._finish_block(
                    as_ratios(rows) if notation.soft else as_received(rows, notation.what)
                )
        texts = ([str(value).removesuffix(".0") for value in row] for row in rows.tolist())
        return self._block(
            [word_of(row, notation, f"row {n}") for n, row in enumerate(texts, start + 1)]
        )

    def _block(self, words: list[Any]) -> Array:
        values = np.array(words) if self.notation.soft else from_digits("".join(words))
        return self._finish_block(values.reshape(len(words), -1))

    def _finish_block(self, block: Array) -> Array:
        if self.notation.soft and not self._has_seen_soft:
            require_soft(block)
            self._has_seen_soft = True
        return block[:, ::-1].copy() if self.notation.reverse else block


def read_words(
    path: str | os.PathLike[str],
    length: int | None = None,
    *,
    soft: bool = False,
    hex: bool = False,
    decimal: bool = False,
    reverse: bool = False,
    columns: str | int | Iterable[str | int] = (),
) -> Array:
    """Read all received words of a file.

    Args:
        path: A text, CSV, JSON, ``.npy`` or ``.mat`` file.
        length: The length that each word must have. By default the first word sets it.
        soft: The words are log-likelihood ratios.
        hex: The words are hexadecimal, also without the prefix 0x.
        decimal: The words are whole numbers, signed or not. This needs ``length``.
        reverse: Position 0 is the last bit of each word.
        columns: The columns that hold a word, in order, by name or by number from 1.

    Returns:
        An array of shape (count, length), which :func:`rmq.decode` takes. Erasures are masked.

    Raises:
        InputError: If the file is damaged or ambiguous. The message names the line and the remedy.
        OSError: If the file cannot be opened.

    Warns:
        UserWarning: For each line or column that is passed over, and on reading a truth table.

    Examples:
        >>> from pathlib import Path
        >>> _ = Path("words.txt").write_text("0110 1001")
        >>> read_words("words.txt", 8).tolist()
        [[0, 1, 1, 0, 1, 0, 0, 1]]
    """
    width = None if length is None else whole_number("the length", length, 1)
    notation = Notation(width, soft, hex, decimal, reverse)
    notes = list[str]()
    reader = Reader(notation, list(map(str, listed(columns))), notes.append)
    words = joined(reader.file(file_path(path)))
    for note in notes:
        warnings.warn(f"{path}: {note}", stacklevel=2)
    return words


def joined(parts: Iterable[Array]) -> Array:
    """Blocks as one array, with their erasures."""
    parts = list(parts)
    has_erasures = any(map(np.ma.isMaskedArray, parts))
    module = np.ma if has_erasures else np
    whole: Array = module.concatenate(parts)
    return whole
