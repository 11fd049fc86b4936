"""A sweep's results on disk: a CSV file with one row of raw counts for each batch."""

import csv
import io
import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple, fields
from pathlib import Path
from typing import Any

from rmq.checks import file_path, one_of
from rmq.errors import InputError
from rmq.files.text import REAL, numbered_lines, to_float
from rmq.sweeps.batches import CHANNELS, Batch, Setting, Total, totals
from rmq.sweeps.plan import VARIED
from rmq.system.atomic import locked, replacing

VERSION = 2
# The columns that format 1 lacks, with the value that they have there.
_ADDED = {"approximation": "none", "strategy": "derivative"}
_TYPES: dict[str, Any] = {field.name: field.type for field in fields(Setting)} | {
    **dict.fromkeys(["seed", "batch", "words", "word_errors", "bit_errors"], int),
    "seconds": float,
    "approximation": str,
    "version": int,  # last, so that a row that has it is whole
}
COLUMNS = list(_TYPES)
_HEADER = (",".join(COLUMNS) + "\n").encode()
_MAX_PREAMBLE = 10
# A spreadsheet takes none of these for a formula. A snapshot's name can be fake:fez@2.5.
_NAME = re.compile(r"[a-zA-Z][\w:@.+-]*")


def read_sweeps(*paths: str | os.PathLike[str]) -> list[Total]:
    """Read the results of sweeps. A batch that is in several files counts once.

    Args:
        *paths: Files that :func:`rmq.sweep` wrote.

    Returns:
        A :class:`Total` for each setting, as :func:`rmq.sweep` gives them.

    Raises:
        InputError: If a file is no sweep, or a row is damaged.
        OSError: If a file cannot be opened.

    Examples:
        >>> import rmq
        >>> _ = rmq.sweep(rmq.ReedMuller(1, 4), "reed", "flips", [3], max_words=99, out="flips.csv")
        >>> read_sweeps("flips.csv")[0].words
        99
    """
    return totals(batch for path in paths for batch in _Contents(Path(file_path(path))).batches)


class SweepFile:
    """A sweep file that is locked and ready for more rows. Get one from :func:`appending`."""

    def __init__(self, stream: io.FileIO, batches: list[Batch]) -> None:
        self._stream, self.batches = stream, batches

    def append(self, batch: Batch) -> None:
        """Add one row, whole or not at all."""
        end = self._stream.seek(0, os.SEEK_END)
        rest = _line(batch)
        try:
            while rest:
                rest = rest[self._stream.write(rest) :]
            os.fsync(self._stream.fileno())
        except OSError as error:
            self._stream.truncate(end)
            raise InputError(
                f"cannot write to {self._stream.name}: {error.strerror}; finished batches are "
                "kept, so make room and run the sweep again"
            ) from None


@contextmanager
def appending(path: str | os.PathLike[str]) -> Iterator[SweepFile]:
    """Open a sweep file, or start one. Any other file is left as it is."""
    target = Path(file_path(path)).resolve()
    if not target.parent.is_dir() or (target.exists() and not target.is_file()):
        raise InputError(f"cannot keep a sweep in {path}; name a file in a folder that exists")
    complaint = f"another sweep is writing to {path}; wait for it, or use another file and seed"
    with locked(target, complaint):
        batches = _make_appendable(Path(path))
        with open(path, "ab", buffering=0) as stream:
            yield SweepFile(stream, batches)


def _make_appendable(path: Path) -> list[Batch]:
    """Drop a torn last line, and undo a spreadsheet's spelling, unless that would lose data."""
    size = path.stat().st_size if path.exists() else 0
    is_torn_header = len(b"r,m,conv") <= size < len(_HEADER) and _HEADER.startswith(
        path.read_bytes()
    )
    if size == 0 or is_torn_header:
        batches = []
    else:
        contents = _Contents(path)
        batches = contents.batches
        if contents.has_additions:
            raise InputError(
                f"{path} has columns or lines that rmq did not write, so it plots but cannot "
                "grow; remove them, or sweep into a new file with another seed"
            )
    clean = _HEADER + b"".join(map(_line, batches))
    if size > len(clean) and path.read_bytes().startswith(clean):
        os.truncate(path, len(clean))  # needs no free space
    elif size != len(clean) or path.read_bytes() != clean:
        with replacing(path) as stream:
            stream.write(clean)
    return batches


def _line(batch: Batch) -> bytes:
    if not _NAME.fullmatch(strategy := batch.setting.strategy):
        raise InputError(
            f"a sweep's file cannot hold the name {strategy!r}; use a letter, and then letters, "
            "digits and hyphens"
        )
    counts = batch.seed, batch.index, batch.words, batch.word_errors, batch.bit_errors
    cells = *astuple(batch.setting), *counts, round(batch.seconds, 6), batch.approximation, VERSION
    return (",".join(str(cell).removesuffix(".0") for cell in cells) + "\n").encode()


class _Contents:
    """The batches of a file, as rmq wrote it or as a spreadsheet saved it again."""

    def __init__(self, path: Path) -> None:
        self.batches: list[Batch] = []
        self.has_additions = False
        self._settings: dict[Setting, Setting] = {}
        try:
            with path.open("rb") as stream:
                lines = numbered_lines(stream)
                separator, self._names = self._header(lines)
                for number, line in lines:
                    self._row(number, line, separator)
        except (InputError, csv.Error) as error:
            raise InputError(f"{path}: {error}") from None

    def _header(self, lines: Iterator[tuple[int, str]]) -> tuple[str, list[str]]:
        for number, line in lines:
            for separator in ",;\t|":
                names = [name.lower() for name in _cells(line[:4096], separator)]
                if {"words", "word_errors", "version"} <= set(names):
                    _require_columns(names, number)
                    self.has_additions |= bool(set(names) - {"", *COLUMNS})
                    return separator, names
            self.has_additions |= bool(line.strip(' ,;\t\n"')) and not line.startswith("sep=")
            if number == _MAX_PREAMBLE:
                break
        raise InputError(
            "not a sweep's file, and left as it is; name one that `rmq.sweep` wrote, or a new one"
        )

    def _row(self, number: int, line: str, separator: str) -> None:
        names = self._names
        cells = _cells(line.replace("\x1a", "").rstrip("\0"), separator)
        if line.startswith("#"):
            self.has_additions = True
            return
        if not any(cells):
            return
        if {*COLUMNS} - {*_ADDED} <= set(map(str.lower, cells)):  # files joined by cat
            _, self._names = self._header(iter([(number, line)]))
            return
        row = dict(zip(names, cells, strict=False))
        if not line.endswith("\n") and not row.get(names[-1]) and not row.get("version"):
            return  # torn by a crash, so never counted as finished
        self.has_additions |= any(
            cell and not name for name, cell in zip(names, cells, strict=False)
        )
        try:
            if any(cells[len(names) :]):
                raise InputError(f"{len(cells)} cells stand under {len(names)} column names")
            self.batches.append(self._batch(row))
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None

    def _batch(self, row: dict[str, str]) -> Batch:
        if (version := _value(row, "version")) not in (1, VERSION):
            raise InputError(f"format {version} is not this rmq's format {VERSION}; upgrade rmq")
        if version == 1:
            is_quantum = _value(row, "method") == "quantum"
            row = row | _ADDED | ({} if is_quantum else {"strategy": "none"})
        values = [_value(row, name) for name in COLUMNS[:-1]]
        setting = Setting(*values[: len(fields(Setting))])
        if setting not in self._settings:
            _ = setting.code, one_of("channel", setting.channel, CHANNELS)
            one_of("swept value", setting.vary, VARIED)
        batch = Batch(self._settings.setdefault(setting, setting), *values[len(fields(Setting)) :])
        if batch.words == 0 or batch.word_errors > min(batch.words, batch.bit_errors):
            raise InputError("words, word_errors and bit_errors contradict each other")
        return batch


def _require_columns(names: list[str], line: int) -> None:
    for column in COLUMNS:
        is_missing = column not in names and column not in _ADDED
        if is_missing or names.count(column) > 1:
            raise InputError(
                f"line {line}: a sweep of format {VERSION} has the column {column!r} once; "
                "if a newer rmq wrote this file, upgrade"
            )


def _cells(line: str, separator: str) -> list[str]:
    cells = next(
        csv.reader([line.replace("\0", "?")], delimiter=separator, skipinitialspace=True), []
    )
    return [cell.strip() for cell in cells]


def _value(row: dict[str, str], name: str) -> Any:
    text = row.get(name, "").replace("−", "-")
    kind = _TYPES[name]
    if kind is str and _NAME.fullmatch(text):
        return text.lower()
    # "1,024" or "1.024" in a count is a thousands mark to some and a decimal mark to others.
    if kind is int and re.fullmatch(r"\d{1,18}(?:[.,]0{1,2})?", text):
        return int(re.split("[.,]", text)[0])
    if kind is float and REAL.fullmatch(text) and math.isfinite(number := to_float(text)):
        return number + 0.0
    wanted = {str: "a name", int: "a whole number without separators", float: "a number"}[kind]
    raise InputError(f"{name} must be {wanted}, got {text!r}")
