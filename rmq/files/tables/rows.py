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

Lines: TypeAlias = Iterator[tuple[int, str]]
SEPARATORS = ";\t,|"
LOOKALIKES = str.maketrans(
    {"−": "-", "∞": "inf", "\xa0": " ", "\u202f": " ", "\x1a": "", "\u200b": ""}
)
# A spreadsheet's #N/A or #VALUE! is a damaged value, not a comment.
_COMMENT_SIGN = r"#(?!N/A|NV\b|[A-Z/0]+[!?])"
_REMARK = re.compile(rf"(?<=[\d?\]'])\s+{_COMMENT_SIGN}.*|\s+# .*")
_COMMENT = re.compile(rf'"?{_COMMENT_SIGN}')
_DECIMAL_COMMAS = re.compile(r"(?:\s*[-+]?(?:\d+(?:,\d+)?(?:e[-+]?\d+)?|inf)(?:\s+|$)){2,}", re.I)
_RULE = re.compile(r"[-=+|:,;\s]*")
# A space or a comma within brackets belongs to a name such as f(x, y).
_FIELD = re.compile(r"""(?:[^\s,;|"'()\[\]]|\([^()]*\)|\[\d+\])+""")
_EXCEL_HINT = re.compile(r'"?sep=.?"?')
_OBJECT = re.compile(r'\[?\s*\{\s*(?:"|$)')
_LIST = re.compile(r"""[\[(](?:[-+\d\s.,;?()\[\]e]|true|false|inf\w*|nan|".*|'.*|#.*)*+""", re.I)
_TOKEN = re.compile(r"""[\[\]()]|"[^"]*"|'[^']*'|[^\[\]()"']+|.""")


class Malformed(InputError):
    """Lines that cannot be split into rows in this dialect."""


class Row(NamedTuple):
    """One row of a table.

    Attributes:
        line: The line on which it starts, or 0 for the keys of JSON objects.
        cells: Its cells.
        is_comment: Whether the line starts with #.
        is_spaced: Whether only spaces stand between its cells.
        is_listed: Whether it stands in brackets, as a list does.
    """

    line: int
    cells: list[str]
    is_comment: bool = False
    is_spaced: bool = False
    is_listed: bool = False

    @property
    def is_rule(self) -> bool:
        """Whether it is only a line that is drawn across the table."""
        return _RULE.fullmatch("".join(self.cells)) is not None

    @property
    def fields(self) -> list[str]:
        """Its cells, split again at any separator, as in the textbook's row ``0 1 1 | 0``."""
        return _FIELD.findall(" ".join(self.cells))

    @property
    def is_json_keys(self) -> bool:
        """Whether this is the header that the keys of JSON objects make."""
        return self.line == 0


class Dialect(NamedTuple):
    """How lines are split. A line without the separator is split at its spaces."""

    separator: str
    quote: str
    escape: str | None


def dialects(sample: list[str], separators: str = SEPARATORS) -> list[Dialect]:
    """Those that the first lines of a file allow."""
    marks = {mark for mark in f"{separators}'\\" for line in sample if mark in line}
    present = [*(mark for mark in separators if mark in marks), " "]
    quotes = ['"', *marks & {"'"}]
    escapes = [None, *marks & {"\\"}]
    return list(starmap(Dialect, product(present, quotes, escapes)))


def cleaned(lines: Iterable[tuple[int, str]]) -> Lines:
    """Lines in plain characters."""
    for number, line in lines:
        if "\0" in line:
            raise InputError(f"line {number}: holds a NUL byte, so this is damaged or not text")
        if line.startswith("```"):  # Markdown's fence around a table
            continue
        yield number, line if line.isascii() and "\x1a" not in line else line.translate(LOOKALIKES)


def split_rows(lines: Lines, dialect: Dialect) -> Iterator[Row]:
    """A row is a line, a quoted run of lines, a JSON object, or an innermost pair of brackets."""
    for number, line in lines:
        text = line.strip(" \n")
        if text.isalnum():
            yield Row(number, [text], is_spaced=True)
        elif _OBJECT.match(text):
            yield from _objects(chain([(number, line)], lines))
        elif _LIST.fullmatch(text):
            rows = _ListReader().rows(chain([(number, line)], lines))
            yield from (row._replace(is_listed=True) for row in rows)
        elif _COMMENT.match(text):
            yield Row(number, text.split(dialect.separator), is_comment=True)
        elif not _EXCEL_HINT.fullmatch(text) and any(cells := _cells(number, line, lines, dialect)):
            is_spaced = dialect.separator == " " or dialect.separator not in line
            yield Row(number, cells, is_spaced=is_spaced)


def column_of_digits(
    block: list[tuple[int, str]], dialect: Dialect, column: int, size: int
) -> list[str] | None:
    """One column of some lines, if all have ``size`` cells of digits alone. This is quick."""
    text = "".join([line for _, line in block]).removesuffix("\n") + "\n"
    row = re.escape(dialect.separator).join(["[0-9]++"] * size)
    if not re.fullmatch(f"(?:{row}\n)*+", text):
        return None
    return text.replace(dialect.separator, "\n").split()[column::size]


def parts_of(text: str) -> list[str]:
    """The values of a list that stands in one cell."""
    text = text.strip("[]() ")
    mark = next((mark for mark in ";\t," if mark in text), None)
    if mark == "," and " " in text and _DECIMAL_COMMAS.fullmatch(text):
        mark = None
    return [part.strip("\"' \n") for part in text.rstrip(f"{mark or ''} ").split(mark)] or [""]


def _cells(number: int, line: str, more: Lines, dialect: Dialect) -> list[str]:
    line = _without_remark(line, dialect.quote)
    if dialect.separator not in line:
        dialect = dialect._replace(separator=" ")
    separator, quote, escape = dialect
    cells = line.rstrip("\n").split(None if separator == " " else separator)
    if not any(mark in line for mark in "\"'=\\ \t" if mark != separator):
        return cells
    if quote in line or (escape and escape in line):
        cells = _quoted_cells(number, line, more, dialect) or cells
    # Quotes, and ="0110" or '0110, are how spreadsheets keep leading zeros.
    return [cell.strip().lstrip("=").strip("\"' ") for cell in cells]


def _without_remark(line: str, quote: str) -> str:
    remark = _REMARK.search(line) if "#" in line else None
    if remark is None:
        return line
    is_inside_quotes = line.count(quote, 0, remark.start()) % 2 == 1
    return line if is_inside_quotes else line[: remark.start()]


def _quoted_cells(number: int, line: str, more: Lines, dialect: Dialect) -> list[str] | None:
    """The cells by the csv module, which takes further lines while a quote is open."""
    style: dict[str, Any] = {
        "delimiter": dialect.separator,
        "quotechar": dialect.quote,
        "escapechar": dialect.escape,
        "skipinitialspace": True,
    }
    source = chain([line.lstrip(" ")], (text for _, text in more))
    reader = csv.reader(source, strict=True, **style)
    try:
        return next(reader)
    except csv.Error:  # a stray quote, or a cell longer than the csv module allows
        if reader.line_num > 1:
            raise Malformed(f"line {number}: a quote is not closed as it should be") from None
    with suppress(csv.Error):
        return next(csv.reader([line.strip(" \n")], **style))
    return None


class _ListReader:
    """Reads nested lists. Each innermost list is a row, and so is each quoted word."""

    def __init__(self) -> None:
        self._depth = 0
        self._is_innermost = False
        self._start_line = 0
        # The text since the last bracket or quoted word.
        self._pieces: list[str] = []
        self._characters = 0

    def rows(self, lines: Lines) -> Iterator[Row]:
        """The rows up to the line that closes the outermost bracket."""
        for number, line in lines:
            tokens = map(re.Match.group, _TOKEN.finditer(line.partition("#")[0]))
            for token in chain(tokens, " "):
                if token.lstrip().startswith("{"):
                    yield from _objects(chain([(number, line[line.index("{") :])], lines))
                    return
                yield from self._read(number, token)
            if self._is_closed(number):
                return
        raise Malformed(f"line {self._start_line}: a bracket is never closed; is the file cut off?")

    def _read(self, number: int, token: str) -> Iterator[Row]:
        is_quoted_word = token[0] in "\"'" and len(token) > 3
        opens, closes = token in "[(", token in "])"
        if not (is_quoted_word or opens or closes):
            self._pieces.append(token)
            self._characters += len(token)
            return
        yield from self._take_text(number, closes)
        if is_quoted_word:
            yield Row(number, [token[1:-1]])
        self._is_innermost = opens
        if opens:
            self._depth += 1
            self._start_line = number
        elif closes:
            self._depth -= 1

    def _take_text(self, number: int, closes: bool) -> Iterator[Row]:
        text = "".join(self._pieces).strip()
        self._pieces = []
        self._characters = 0
        if closes and self._is_innermost and (text or self._depth > 1):
            yield Row(self._start_line, parts_of(text.replace("\t", " ")))
        elif text.strip(",; \t\n"):
            raise Malformed(f"line {number}: {text.strip(', ')[:20]!r} is not a list of values")

    def _is_closed(self, number: int) -> bool:
        if self._depth < 0 or (self._depth == 0 and "".join(self._pieces).strip(",; \t\n")):
            raise Malformed(f"line {number}: this is not a list of values, or has a stray bracket")
        if self._depth > 0 and self._characters >= MAX_LINE:
            raise SizeError(f"line {self._start_line}: this list is over {MAX_LINE >> 20} MiB long")
        return self._depth == 0


def _objects(lines: Lines) -> Iterator[Row]:
    """JSON objects as a table, whose header is the keys of the first."""
    text = ""
    keys = list[str]()
    number = 0
    for number, line in lines:
        text += line
        with suppress(json.JSONDecodeError):  # the object may go on
            while "}" in line and (text := text.lstrip("[], \t\n")):
                entry, end = json.JSONDecoder().raw_decode(text)
                if not isinstance(entry, dict):
                    raise Malformed(f"line {number}: {text[:20]!r} is no JSON object")
                if not keys:
                    yield Row(0, keys := list(entry))
                values = (entry.get(key, "") for key in keys)
                yield Row(number, [v if isinstance(v, str) else json.dumps(v) for v in values])
                text = text[end:]
        if len(text) >= MAX_LINE:
            break
    if text.strip("], \t\n"):
        raise Malformed(f"line {number}: a JSON object is damaged or cut off")
