"""Text files as people and spreadsheets save them, line by line."""

import codecs
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from rmq.checks import file_path
from rmq.errors import InputError, SizeError

REAL = re.compile(r"[-+]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?|inf(?:inity)?)", re.I | re.A)
MAX_LINE = 2**26 + 2**10
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive, such as .xlsx or .npz; save it as CSV or .npy",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save it as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
}


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    """Data is ASCII, so a code page matters only in titles, comments and no-break spaces."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("rmq-windows", _as_windows_text)


@contextmanager
def contents_of(path: str | os.PathLike[str], max_bytes: int) -> Iterator[bytes]:
    """A whole file, or standard input for ``-``. An error within the block gets the file's name."""
    name = file_path(path)
    try:
        with sys.stdin.buffer if name == "-" else Path(name).open("rb") as stream:
            data = stream.read(max_bytes + 1)
        if len(data) > max_bytes:
            raise SizeError(f"it has over {max_bytes:,} bytes, which is the limit for a file")
        yield data
    except OSError as error:
        raise InputError(f"cannot read {name!r:.200}: {error.strerror}") from None
    except InputError as error:
        cause = "".join(c if c.isprintable() else " " for c in f"{name}: {error!s:.300}")
        raise type(error)(cause) from None


def numbered_lines(stream: io.BufferedReader) -> Iterator[tuple[int, str]]:
    """Each line with its number. Any line end becomes a newline, which only the last may lack."""
    encoding = _encoding(stream.peek(512)[:512])
    errors = "rmq-windows" if encoding == "utf-8" else "replace"
    text = io.TextIOWrapper(stream, encoding, errors)
    try:
        for number, line in enumerate(iter(partial(text.readline, MAX_LINE), ""), 1):
            if len(line) >= MAX_LINE:
                raise SizeError(f"line {number}: over {MAX_LINE >> 20} MiB; put one word on a line")
            yield number, line.lstrip("\ufeff")  # joined files have a mark at each seam
    finally:
        if not stream.closed:
            text.detach()  # the stream is the caller's to close


def to_float(text: str) -> float:
    """The value of a text that matches ``REAL``."""
    return float(text.replace(",", "."))


def _encoding(head: bytes) -> str:
    for magic, kind in _NOT_TEXT.items():
        if head.startswith(magic):
            raise InputError(f"this is {kind}")
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even = head[::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
