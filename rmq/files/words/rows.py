"""From lines of text to rows of cells, in one dialect for the whole file."""

import csv
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, product, starmap
from typing import Any, NamedTuple, TypeAlias

from rmq.errors import InputError, SizeError
from rmq.files.text import MAX_LINE
from rmq.files.words.values import Notation, parts_of

Lines: TypeAlias = Iterator[tuple[int, str]]
LOOKALIKES = str.maketrans(
    {"−": "-", "∞": "inf", "\xa0": " ", "\u202f": " ", "\x1a": "", "\u200b": ""}
)
# A spreadsheet's #N/A or #VALUE! is a damaged value, not a comment.
_NO_DAMAGE = r"#(?!N/A|NV\b|[A-Z/0]+[!?])"
_REMARK = re.compile(rf"(?<=[\d?\]'])\s+{_NO_DAMAGE}.*|\s+# .*")
_COMMENT = re.compile(rf'"?{_NO_DAMAGE}')
_EXCEL_HINT = re.compile(r'"?sep=.?"?')
_OBJECT = re.compile(r'\[?\s*\{\s*(?:"|$)')
_LIST = re.compile(r"""[\[(](?:[-+\d\s.,;?()\[\]e]|true|false|inf\w*|nan|".*|'.*|#.*)*+""", re.I)
_TOKEN = re.compile(r"""[\[\]()]|"[^"]*"|'[^']*'|[^\[\]()"']+|.""")


class Row(NamedTuple):
    """The cells of one row, and the line on which it starts."""

    line: int
    cells: list[str]
    #: Whether the line starts with #.
    is_comment: bool = False
    #: Whether only spaces stand between its cells.
    is_spaced: bool = False


class Dialect(NamedTuple):
    """How lines are split. A line without the separator is split at its spaces."""

    separator: str
    quote: str
    escape: str | None


def dialects(sample: list[str]) -> list[Dialect]:
    """Those that the first lines of a file allow."""
    marks = {mark for mark in ";\t,|'\\" for line in sample if mark in line}
    separators = [*(mark for mark in ";\t,|" if mark in marks), " "]
    quotes, escapes = ['"', *marks & {"'"}], [None, *marks & {"\\"}]
    return list(starmap(Dialect, product(separators, quotes, escapes)))


def cleaned(lines: Iterable[tuple[int, str]]) -> Lines:
    """Lines in plain characters."""
    for number, line in lines:
        if "\0" in line:
            raise InputError(f"line {number}: holds a NUL byte, so this is damaged or not text")
        yield number, line if line.isascii() and "\x1a" not in line else line.translate(LOOKALIKES)


def split_rows(lines: Lines, dialect: Dialect, notation: Notation) -> Iterator[Row]:
    """A row is a line, a quoted run of lines, a JSON object, or an innermost pair of brackets."""
    for number, line in lines:
        text = line.strip(" \n")
        if text.isalnum():
            yield Row(number, [text], is_spaced=True)
        elif text[:1] in "[{" and _OBJECT.match(text):
            yield from _objects(chain([(number, line)], lines))
        elif text[:1] in "[(" and _LIST.fullmatch(text):
            for row in _lists(chain([(number, line)], lines)):  # of whole numbers, each is a word
                yield from (Row(row.line, [c]) for c in row.cells) if notation.is_decimal else [row]
        elif "#" in text and _COMMENT.match(text):
            yield Row(number, text.split(dialect.separator), is_comment=True)
        elif not _EXCEL_HINT.fullmatch(text) and any(cells := _cells(number, line, lines, dialect)):
            is_spaced = dialect.separator == " " or dialect.separator not in line
            if (
                is_spaced
                and notation.bits_of_polynomial
                and notation.is_polynomial(" ".join(cells))
            ):
                cells = [" ".join(cells)]
            yield Row(number, cells, is_spaced=is_spaced)


def _cells(number: int, line: str, more: Lines, dialect: Dialect) -> list[str]:
    separator, quote, escape = dialect
    remark = "#" in line and _REMARK.search(line)
    if remark and not line.count(quote, 0, remark.start()) % 2:
        line = line[: remark.start()]
    separator = separator if separator in line else " "
    cells = line.rstrip("\n").split(separator.strip(" ") or None)
    if not any(mark in line for mark in "\"'=\\ \t" if mark != separator):
        return cells
    if quote in line or (escape and escape in line):
        source = chain([line.lstrip(" ")], (text for _, text in more))
        style: Any = {"quotechar": quote, "escapechar": escape, "skipinitialspace": True}
        reader = csv.reader(source, delimiter=separator, strict=True, **style)
        try:
            cells = next(reader)
        except csv.Error:  # a stray quote, or a cell longer than the csv module allows
            if reader.line_num > 1:
                raise InputError(f"line {number}: a quote is not closed as it should be") from None
            with suppress(csv.Error):
                cells = next(csv.reader([line.strip(" \n")], delimiter=separator, **style))
    # Quotes, and ="0110" or '0110, are how spreadsheets keep leading zeros.
    return [cell.strip().lstrip("=").strip("\"' ") for cell in cells]


def _lists(lines: Lines) -> Iterator[Row]:
    """Up to the line that closes the outermost bracket. A list of quoted words gives each."""
    depth, start, pieces, size, is_innermost = 0, 0, list[str](), 0, False
    for number, line in lines:
        for token in chain(map(re.Match.group, _TOKEN.finditer(line.partition("#")[0])), " "):
            is_word = token[0] in "\"'" and len(token) > 3
            if token.lstrip().startswith("{"):
                yield from _objects(chain([(number, line[line.index("{") :])], lines))
                return
            if token not in "[]()" and not is_word:
                pieces.append(token)
                size += len(token)
                continue
            text, pieces, size = "".join(pieces).strip(), [], 0
            if token in "])" and is_innermost and (text or depth > 1):
                yield Row(start, parts_of(text.replace("\t", " ")))
            elif text.strip(",; \t\n"):
                raise InputError(
                    f"line {number}: {text.strip(', ')[:20]!r} is not a list of values"
                )
            if is_word:
                yield Row(number, [token[1:-1]])
            depth, is_innermost = depth + (token in "[(") - (token in "])"), token in "[("
            start = number if is_innermost else start
        if depth < 0 or (not depth and "".join(pieces).strip(",; \t\n")):
            raise InputError(f"line {number}: this is not a list of values, or has a stray bracket")
        if not depth:
            return
        if size >= MAX_LINE:
            raise SizeError(f"line {start}: this list is over {MAX_LINE >> 20} MiB long")
    raise InputError(f"line {start}: a bracket is never closed; is the file cut off?")


def _objects(lines: Lines) -> Iterator[Row]:
    """JSON objects as a table, whose header is the keys of the first."""
    text, keys, number = "", list[str](), 0
    for number, line in lines:
        text += line
        with suppress(json.JSONDecodeError):  # the object may go on
            while "}" in line and (text := text.lstrip("[], \t\n")):
                entry, end = json.JSONDecoder().raw_decode(text)
                if not isinstance(entry, dict):
                    raise InputError(f"line {number}: {text[:20]!r} is no JSON object")
                if not keys:
                    yield Row(0, keys := list(entry))
                values = (entry.get(key, "") for key in keys)
                yield Row(number, [v if isinstance(v, str) else json.dumps(v) for v in values])
                text = text[end:]
        if len(text) >= MAX_LINE:
            break
    if text.strip("], \t\n"):
        raise InputError(f"line {number}: a JSON object is damaged or cut off")
