"""Counts in a file: JSON, a printed dict, an array, or a table."""

import io
import os
import re
from collections.abc import Callable
from itertools import islice

from rmq.errors import InputError, warn
from rmq.files.arrays import stored_array
from rmq.files.counts.histogram import Histogram
from rmq.files.counts.objects import readings_of
from rmq.files.counts.printed import parse_container
from rmq.files.counts.table import readings_of_table
from rmq.files.tables.layout import HEAD_ROWS
from rmq.files.tables.rows import Lines, cleaned
from rmq.files.text import contents_of, numbered_lines

MAX_BYTES = 2**26
_COMMENT = ("#", "//")
# Where a dict or a list starts, after any text such as counts = Counter(.
_OPENING = re.compile(r"""([^\[{]*?)([\[{])\s*(?:$|["'\d\[{(}\]-]|np\.|true|false)""", re.I)
_CLOSING = re.compile(r"(?<=[\]}])(?:,\s*\w+=[\w<'.]+)*[\s);]*\Z")


def read_counts(path: str | os.PathLike[str]) -> list[Histogram]:
    """Each way to read a file, whose format is told by its contents. ``-`` is standard input."""
    notes: list[str] = []
    with contents_of(path, MAX_BYTES) as data:

        def lines() -> Lines:
            return cleaned(numbered_lines(io.BufferedReader(io.BytesIO(data))))

        array = stored_array(io.BufferedReader(io.BytesIO(data)))
        readings = _from_text(lines, notes.append) if array is None else readings_of(array)
    for note in notes:
        warn(f"{path}: {note}")
    return readings


def _from_text(lines: Callable[[], Lines], on_skip: Callable[[str], object]) -> list[Histogram]:
    start = _start_of_container(lines())
    if start is None:
        return readings_of_table(lines, on_skip)
    first, opening = start
    # Other lines stay as blanks, so that an error has the file's own line number.
    text = "".join(
        "\n" if number < first or line.lstrip().startswith(_COMMENT) else line
        for number, line in lines()
    )
    try:
        source = parse_container(_CLOSING.sub("", text.replace(opening[1], "", 1)))
    except InputError:
        if opening[2] == "{":
            raise
        return readings_of_table(lines, on_skip)  # which reads lists as NumPy prints them
    for number, line in islice(lines(), first - 1):
        if number < first and line.strip() and not line.lstrip().startswith(_COMMENT):
            on_skip(f"line {number} is taken as a title: {line.strip()!r:.40}")
    return readings_of(source)


def _start_of_container(lines: Lines) -> tuple[int, re.Match[str]] | None:
    """The line on which a dict or a list opens, unless a row of a table comes before it."""
    for number, line in islice(lines, HEAD_ROWS):
        if line.lstrip().startswith(_COMMENT):
            continue
        opening = _OPENING.match(line)
        before = opening[1] if opening else line
        if re.search(r"\d", before) and not re.search(r"[^\W\d]{3}", before):
            return None
        if opening:
            return number, opening
    return None
