"""The tasks of format 1 job records, which hold a seed in place of what was drawn from it.

NumPy may change how its generators turn raw bits into numbers, but not the raw bits of PCG64. So
the two kinds of draw that format 1 used are spelt out here.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from rmq.codes import Polynomial, ReedMuller, bit_string
from rmq.codes.bits import Array, Bits, blocks
from rmq.errors import InputError
from rmq.experiments.decoding.run import RunTask
from rmq.experiments.decoding.transmission import Transmission
from rmq.experiments.jobs.old_records.strategies import FORMAT_1_STRATEGIES
from rmq.experiments.stored import store
from rmq.experiments.tables.success import success_table
from rmq.quantum.oracles import message_oracle
from rmq.quantum.protocol import Tactics
from rmq.strategies import Strategy

# The limits of version 0.1.
_MAX_QUERIES = 64
_MAX_MESSAGES = 100_000
_MAX_WRITTEN_M = 12


def upgraded(
    code: ReedMuller, task: dict[str, Any], version: int, strategies: dict[str, Strategy]
) -> tuple[dict[str, Any], dict[str, Strategy]]:
    """A task in today's format, and the strategies as they were when it was written."""
    if version > 1:
        return task, strategies
    strategies = strategies | FORMAT_1_STRATEGIES
    return _from_format_1(code, task, strategies), strategies


def _from_format_1(
    code: ReedMuller, task: dict[str, Any], strategies: Mapping[str, Any]
) -> dict[str, Any]:
    if task["kind"] == "success":
        return task | _drawn_rows(code, task, strategies)
    tactics = Tactics(task["shots"], adaptive=False)
    if task["kind"] != "run":
        return task | {"strategy": "derivative", "tactics": asdict(tactics)}
    stream = _Stream(task["seed"])
    errors = task["errors"]
    flips = None
    stream.bits(1, code.dimension)  # a message was drawn even where one was given
    if errors:
        flips = np.zeros(code.length, np.uint8)
        flips[stream.uniform(code.length).argsort()[:errors]] = 1
    word = Transmission(code, code.message(task["message"]), flips, errors / code.length)
    clean = not errors and code.m > _MAX_WRITTEN_M
    tactics = replace(tactics, clean=clean, queries=task["queries"])
    return task | RunTask(word).store_input() | {"tactics": asdict(tactics)}


def _drawn_rows(
    code: ReedMuller, task: dict[str, Any], strategies: Mapping[str, Any]
) -> dict[str, Any]:
    stream = _Stream(task["seed"])
    shots = task["shots"]
    table = success_table(code, task["queries"], task["strategies"])
    rows = [row for row in table.rows if row.exact is not None]  # format 1 had no others
    trials = {}
    for index, row in enumerate(rows):
        try:
            if row.queries > _MAX_QUERIES or min(shots, 1 << (code.dimension - 1)) > _MAX_MESSAGES:
                raise InputError("this row had too many queries or messages to be run")
            strategies[row.strategy].check(code, row.queries)
            strategies[row.strategy].circuit(code, message_oracle(code, Polynomial()), row.queries)
        except InputError as error:
            rows[index] = replace(row, note=str(error))
            continue
        drawn: Counter[str] = Counter()
        for block in blocks(shots, code.dimension, 2**20):
            messages = stream.bits(block.stop - block.start, code.dimension)
            drawn.update(map(bit_string, code.without_constant(messages)))
        trials[index] = list(drawn.items())
    return {"rows": list(map(store, rows)), "trials": trials}


class _Stream:
    """``integers(0, 2, shape, uint8)`` and ``random(size)`` of NumPy 2's ``default_rng(seed)``."""

    def __init__(self, seed: int) -> None:
        self._source = np.random.PCG64(seed)
        self._spare = np.empty(0, np.uint8)

    def bits(self, rows: int, columns: int) -> Bits:
        """The top bit of each byte. A draw takes four bytes at a time, and keeps the other four."""
        count = rows * columns
        used = 4 * math.ceil(count / 4)
        raw = self._source.random_raw(math.ceil((used - len(self._spare)) / 8))
        data = np.concatenate([self._spare, raw.astype("<u8").view(np.uint8)])
        self._spare = data[used:]
        return np.array(data[:count] >> 7, np.uint8).reshape(rows, columns)

    def uniform(self, count: int) -> Array:
        """Integers in the order of the floats that were drawn."""
        return self._source.random_raw(count) >> 11
