"""Counts in a file: JSON, a printed dict, a table of outcomes and counts, or one outcome a line."""

import ast
import csv
import io
import json
import os
import re
from collections import Counter
from typing import Any

from rmq.errors import InputError
from rmq.files.counts.histogram import Histogram
from rmq.files.counts.objects import histogram_of
from rmq.files.tables.rows import cleaned
from rmq.files.text import REAL, contents_of, numbered_lines, to_float

MAX_BYTES = 2**26
_MAX_PRINTED_BYTES = 2**22
# As Python prints them: {...}, [...], Counter({...}), or counts = {...}.
_CONTAINER = re.compile(r"(?:\w+\s*[=:]\s*)?(?:\w+\()?([\[{].*?)\)?;?", re.S)
_OUTCOME_NAME = re.compile(r".*(outcome|bit.?string|bits|state|result|key|measurement).*", re.I)
_WEIGHT_NAME = re.compile(r".*(count|frequenc|shots|occurrence|prob|weight).*|n|p", re.I)
_OUTCOME = re.compile(r"\|?(0x[0-9a-f]+|0b[01]+|\d[\d _]*)[>⟩]?", re.I | re.A)

Row = tuple[int, list[str]]


def read_counts(path: str | os.PathLike[str]) -> Histogram:
    """The counts in a file, whose format is told by its contents. ``-`` is standard input."""
    with contents_of(path, MAX_BYTES) as data:
        numbered = numbered_lines(io.BufferedReader(io.BytesIO(data)))
        lines = [(number, line.strip()) for number, line in cleaned(numbered)]
        return _from_lines([pair for pair in lines if pair[1] and not pair[1].startswith("#")])


def _from_lines(lines: list[tuple[int, str]]) -> Histogram:
    if not lines:
        raise InputError("there are no counts in it")
    if container := _CONTAINER.fullmatch("\n".join(line for _, line in lines)):
        return histogram_of(_parse(container[1]))
    names, rows = _table(lines)
    if len(rows[0][1]) == 1:
        if len(names) > 1 and any(map(_WEIGHT_NAME.fullmatch, names)):
            raise InputError("its column of counts is empty")
        return Histogram(list(Counter(_outcome(row, 0) for row in rows).items()))
    outcomes, weights = _columns(names, rows)
    return Histogram([(_outcome(row, outcomes), _weight(row, weights)) for row in rows])


def _parse(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}: {error.msg}"
        if error.msg == "Extra data":
            cause = "there are several documents; give the counts of one circuit"
    except InputError:
        raise
    except (RecursionError, ValueError):
        cause = "it is nested too deeply, or has too long a number"
    try:
        tree = ast.parse(text[:_MAX_PRINTED_BYTES], mode="eval").body
        if isinstance(tree, ast.Dict):
            keys = [key and ast.literal_eval(key) for key in tree.keys]
            return _without_repeats(
                list(zip(keys, map(ast.literal_eval, tree.values), strict=True))
            )
        return ast.literal_eval(tree)
    except InputError:
        raise
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        raise InputError(f"this is neither JSON nor a Python dict ({cause})") from None


def _without_repeats(pairs: list[tuple[Any, Any]]) -> dict[Any, Any]:
    for key, times in Counter(key for key, _ in pairs).items():
        if times > 1:
            raise InputError(f"the key {key!r:.40} is there {times} times")
    return dict(pairs)


def _table(lines: list[tuple[int, str]]) -> tuple[list[str], list[Row]]:
    """The header's names, if there are any, and the rows of data."""
    if re.fullmatch('"?sep=."?', lines[0][1]):
        lines = lines[1:]
    separator = _separator(lines[-1][1] if lines else "")
    rows = [(number, _cells(number, line, separator)) for number, line in lines]
    rows = [(number, cells) for number, cells in rows if "".join(cells).strip("-:")]
    names: list[str] = []
    if rows and _is_header(rows[0][1], len(rows[-1][1])):
        names = rows.pop(0)[1]
    if len(rows) > 1 and all(map(_is_name, rows[0][1])):
        raise InputError(f"line {rows[0][0]}: this is no outcome; start a title with #")
    if not rows:
        raise InputError("there are no counts in it")
    if separator == " " and not any(map(_WEIGHT_NAME.fullmatch, names)) and _are_registers(rows):
        return [], [(number, [" ".join(cells)]) for number, cells in rows]
    for number, cells in rows:
        if len(cells) != len(rows[0][1]):
            raise InputError(
                f"line {number}: {len(cells)} cells, where others have {len(rows[0][1])}"
            )
    return names, rows


def _separator(line: str) -> str:
    if line.count("|") > 1:  # one alone opens a ket
        return "|"
    return next((mark for mark in ";\t,:" if mark in line), " ")


def _cells(number: int, line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line.strip("|")], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"line {number}: {error}") from None
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip().lstrip("=").strip("\"' ") for cell in cells]


def _is_header(cells: list[str], columns: int) -> bool:
    """Any other text above the data may stand for lost shots, and is reported."""
    has_known_name = any(_OUTCOME_NAME.fullmatch(c) or _WEIGHT_NAME.fullmatch(c) for c in cells)
    return all(map(_is_name, cells)) and (has_known_name or len(cells) == columns > 1)


def _is_name(cell: str) -> bool:
    """A mistyped outcome is no name, so that its row is reported and not dropped."""
    return not re.search(r"\d\d|^\W*\d", cell)


def _are_registers(rows: list[Row]) -> bool:
    """Whether the cells of each row are one outcome, with a space between its registers."""
    if any("".join(cells).strip("01") for _, cells in rows):
        return False
    if len({tuple(map(len, cells)) for _, cells in rows}) > 1:
        return False
    starts = [tuple(cells[:-1]) for _, cells in rows]
    if len(rows[0][1]) > 1 and len(set(starts)) == len(starts):
        raise InputError(
            "the last cell of each row could be a count, or more bits; put a comma before a count, "
            "and no spaces within an outcome"
        )
    return True


def _columns(names: list[str], rows: list[Row]) -> tuple[int, int]:
    """Those of the outcomes and of their weights."""
    size = len(rows[0][1])
    if len(names) == size:
        weights = [n for n, name in enumerate(names) if _WEIGHT_NAME.fullmatch(name)]
        weights.sort(key=lambda n: "prob" in names[n].lower())  # counts say more
        others = [n for n in range(size) if n not in weights[:1]]
        outcomes = [n for n in others if _OUTCOME_NAME.fullmatch(names[n])]
        if weights and (len(outcomes) == 1 or len(others) == 1):
            return (outcomes or others)[0], weights[0]
    if size != 2:
        raise InputError(f"it has {size} columns; name two of them outcome and count in a header")

    def holds_bits(column: int) -> bool:
        cells = [row[column] for _, row in rows]
        return len(set(map(len, cells))) == 1 and not "".join(cells).strip("01 ")

    has_counts_first = holds_bits(1) and len(rows[0][1][1]) > 1 and not holds_bits(0)
    return (1, 0) if has_counts_first else (0, 1)


def _outcome(row: Row, column: int) -> str:
    number, cells = row
    if not _OUTCOME.fullmatch(cells[column]):
        raise InputError(f"line {number}: {cells[column]!r:.40} is no outcome")
    return cells[column]


def _weight(row: Row, column: int) -> float:
    number, cells = row
    text = cells[column].removesuffix("%")
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text) and text == cells[column]:
        raise InputError(f"line {number}: {text} may have a thousands separator; leave that out")
    if not REAL.fullmatch(text) or len(text) > 40:
        raise InputError(f"line {number}: {cells[column]!r:.40} is no count")
    if cells[column].endswith("%"):
        return to_float(text) / 100
    return int(text) if text.isdecimal() else to_float(text)
