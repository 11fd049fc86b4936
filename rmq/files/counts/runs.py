"""One run of a circuit, or a list of several."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from numbers import Number
from typing import Any

import numpy as np

from rmq.errors import InputError
from rmq.files.counts.histogram import Histogram
from rmq.files.counts.objects import are_records, readings_of
from rmq.files.counts.reader import read_counts


def read_runs(source: Any) -> list[list[Histogram]]:
    """For each run, each way to read its counts."""
    runs = list(source) if _is_list_of_runs(source) else [source]
    readings = []
    for number, run in enumerate(runs, 1):
        if _is_path(run):
            readings.append(read_counts(run))
            continue
        with naming_the_run(number, len(runs)):
            readings.append(readings_of(run))
    return readings


@contextmanager
def naming_the_run(number: int, runs: int) -> Iterator[None]:
    """Let an error in the block say which of several runs it is about."""
    try:
        yield
    except InputError as error:
        if runs == 1:
            raise
        raise type(error)(f"run {number}: {error}") from None


def _is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def _is_list_of_runs(source: Any) -> bool:
    """Whether its items are more than shots, rows of bits, pairs or the rows of a table."""
    if not isinstance(source, list | tuple) or not source or are_records(source):
        return False
    return all(map(_could_be_a_run, source))


def _could_be_a_run(item: Any) -> bool:
    if isinstance(item, str):
        return _could_be_a_path(item)
    if isinstance(item, Mapping):
        return True
    if isinstance(item, Sequence | np.ndarray):
        return _is_list_of_shots(item)
    return not isinstance(item, Number | np.generic)


def _could_be_a_path(text: str) -> bool:
    """No outcome has a suffix or a folder. One that names a file by chance starts with a digit."""
    if os.sep in text or os.path.splitext(text)[1][1:].isalpha():
        return True
    return not text[:1].isdigit() and os.path.isfile(text)


def _is_list_of_shots(item: Any) -> bool:
    """Bit strings or rows of bits. A list of numbers is itself a row, or a pair."""
    if isinstance(item, np.ndarray) and not item.ndim:
        return False
    is_longer_than_a_pair = len(item) > 2
    return is_longer_than_a_pair and all(
        isinstance(shot, Sequence | np.ndarray) and len(shot) > 1 for shot in item
    )
