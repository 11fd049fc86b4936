"""Counts in Python's containers, in Qiskit's results, and in pandas."""

import csv
import io
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise
from numbers import Integral, Real
from typing import Any

import numpy as np
from qiskit.primitives import BitArray, DataBin, PrimitiveResult, PubResult
from qiskit.result import Result

from rmq.errors import InputError
from rmq.files.counts.cells import OUTCOME_NAME, WEIGHT_NAME
from rmq.files.counts.histogram import Histogram
from rmq.files.counts.positions import by_position, rivals_of_shots
from rmq.files.counts.providers import of_registers, only, packed_register, provider_histogram
from rmq.files.counts.table import ONE_A_SHOT, WITH_COUNTS, readings_of_table
from rmq.files.tables.layout import counts_up

# The keys under which documents keep their counts, or the part that has them.
_NESTING_KEYS = (
    "counts",
    "results",
    "result",
    "data",
    "memory",
    "probabilities",
    "quasi_dists",
    "measurements",
)
_MAX_NESTING = 16
_ENTRIES_SEEN = 40
_AS_SHOTS = "give Counter(shots)"
_AS_COUNTS = "give a dict from outcomes to counts"


def readings_of(source: Any) -> list[Histogram]:
    """Each way to read the counts of the one circuit that ``source`` holds, the likeliest first."""
    for _ in range(_MAX_NESTING):
        if isinstance(source, Mapping) and (histogram := provider_histogram(source)):
            return [histogram]
        inner = _unwrap(source)
        if inner is source:
            break
        source = inner
    if isinstance(source, BitArray | DataBin):
        return [_of_bit_arrays(source)]
    if isinstance(source, Mapping):
        return [_of_mapping(source)]
    if _is_flat_series(source):
        return _of_series(source)
    if callable(getattr(source, "to_csv", None)):
        return _of_pandas(source)
    if _is_from_unique(source):
        return [Histogram.of(zip(*source, strict=True), WITH_COUNTS)]
    if _is_list(source):
        return _of_list(source.tolist() if isinstance(source, np.ndarray) else source)
    hint = "; pass its result()" if callable(getattr(source, "result", None)) else ""
    raise InputError(
        "counts are a dict, a list of shots, a BitArray, a result or a path, "
        f"got {type(source).__name__}{hint}"
    )


def _unwrap(source: Any) -> Any:
    """What a container holds, or else the source itself."""
    if isinstance(source, PubResult):
        return source.data
    if isinstance(source, PrimitiveResult):
        return only(source)
    if isinstance(source, Result):
        if not hasattr(only(source.results).data, "counts"):
            raise InputError("this result has no counts; the circuit must measure, and run")
        return source.get_counts()
    if hasattr(source, "quasi_dists"):
        return only(source.quasi_dists)
    if hasattr(source, "measured_qubits") and hasattr(source, "measurements"):  # Braket's object
        return {"measuredQubits": source.measured_qubits, "measurements": source.measurements}
    if isinstance(source, Mapping):
        keys = (key for key in (*_NESTING_KEYS, "__value__") if key in source)
        return next((source[key] for key in keys), source)
    if (
        _is_list(source)
        and len(source)
        and isinstance(source[0], Mapping)
        and not are_records(source)
    ):
        return only(source)
    return source


def _of_bit_arrays(source: BitArray | DataBin) -> Histogram:
    arrays = list(source.values()) if isinstance(source, DataBin) else [source]
    if not all(isinstance(array, BitArray) for array in arrays):
        arrays = []
    registers = [packed_register(one.array, one.num_bits) for one in arrays if one.num_bits]
    return of_registers(registers, "the shots of a Sampler")


def _of_mapping(counts: Mapping[Any, Any]) -> Histogram:
    values = list(islice(counts.values(), _ENTRIES_SEEN))
    are_bits = all(isinstance(one, str) and re.fullmatch("[01]{2,}", one) for one in values)
    if are_bits and len(values) > 2 and counts_up(list(map(str, islice(counts, len(values))))):
        raise InputError(
            "its keys count up and its values are bits, as in a log; give the values alone"
        )
    return Histogram.of(counts.items(), WITH_COUNTS)


def _is_flat_series(source: Any) -> bool:
    """A Series whose index has no names for the bits of a tuple."""
    is_series = callable(getattr(source, "to_csv", None)) and source.ndim == 1
    return is_series and not (
        source.index.nlevels > 1 and all(isinstance(name, str) for name in source.index.names)
    )


def _of_series(series: Any) -> list[Histogram]:
    """Its index is the outcomes, unless it is whole numbers that rise, which may number shots."""
    keys, values = series.index.tolist(), series.tolist()
    has_numbers = all(isinstance(value, Real) for value in values)
    are_whole = all(isinstance(key, Integral) for key in keys)
    if are_whole and not has_numbers:
        return _of_list(values)
    with_counts = Histogram.of(zip(keys, values, strict=True), WITH_COUNTS, _AS_COUNTS)
    rises = are_whole and len(keys) > 2 and all(a < b for a, b in pairwise(keys))
    if not rises or with_counts.has_floats or WEIGHT_NAME.fullmatch(str(series.name)):
        return [with_counts]
    if keys == list(range(len(keys))):
        return [*_of_list(values), replace(with_counts, is_fallback=True)]
    return [with_counts, _as_shots(values)]


def _of_pandas(table: Any) -> list[Histogram]:
    """Through its CSV, so that its index and its names count as they do in a file."""
    return _of_csv(table.to_csv(float_format="%.17e", lineterminator="\n"))


def _of_csv(text: str) -> list[Histogram]:
    lines = text.splitlines(keepends=True)
    return readings_of_table(lambda: enumerate(lines, 1), on_skip=str)


def _of_records(records: Sequence[Any]) -> list[Histogram]:
    """With an index as pandas writes it, so that none is taken for a blank line or a comment."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    keys = list(records[0])
    writer.writerow(["", *keys])
    writer.writerows([index, *map(record.get, keys)] for index, record in enumerate(records))
    return _of_csv(text.getvalue())


def _of_list(items: Sequence[Any]) -> list[Histogram]:
    if are_records(items):
        return _of_records(items)
    if all(map(_is_pair, items)) and not _are_rows_of_bits(items):
        return _of_pairs(items)
    if any(isinstance(item, Real) and not isinstance(item, Integral) for item in items):
        return [by_position(items)]
    shots = _as_shots(items)
    if not all(isinstance(item, Integral) for item in items):
        return [shots]
    return [shots, *rivals_of_shots(Counter(shots.outcomes), lambda: items, _AS_COUNTS)]


def _as_shots(items: Sequence[Any]) -> Histogram:
    return Histogram.of(((item, 1) for item in items), ONE_A_SHOT, _AS_SHOTS)


def _of_pairs(pairs: Sequence[Any]) -> list[Histogram]:
    """Outcomes with counts; or numbered shots; or two outcomes, and then their two counts."""
    firsts = [first for first, _ in pairs]
    seconds = [second for _, second in pairs]
    are_numbered = len(pairs) > 2 and firsts == list(range(len(pairs)))
    if are_numbered and not any(isinstance(one, Real) for one in seconds):
        return [_as_shots(seconds)]
    readings = [Histogram.of(pairs, WITH_COUNTS, _AS_COUNTS)]
    with suppress(InputError):
        if are_numbered:
            readings.append(_as_shots(seconds))
        elif len(pairs) == 2:
            form = "two outcomes, and then their counts"
            readings.append(Histogram.of(zip(*pairs, strict=True), form, _AS_COUNTS))
    return readings


def _is_from_unique(source: Any) -> bool:
    """Whether these are the two arrays of ``numpy.unique(shots, return_counts=True)``."""
    if not (isinstance(source, tuple) and len(source) == 2):
        return False
    if not all(isinstance(array, np.ndarray) and array.ndim for array in source):
        return False
    outcomes, counts = source
    has_counts = counts.ndim == 1 and counts.dtype.kind in "iu" and bool((counts > 0).all())
    return has_counts and len(counts) == len(outcomes) == len(np.unique(outcomes, axis=0))


def are_records(items: Sequence[Any]) -> bool:
    """Whether these are the rows of a table, such as {"outcome": "011", "count": 5}."""
    if not (len(items) and all(isinstance(item, Mapping) for item in items)):
        return False
    fields = items[0].items()
    return any(
        OUTCOME_NAME.fullmatch(str(key)) and isinstance(one, str | int) for key, one in fields
    ) and not any(isinstance(one, Mapping | list | tuple) for _, one in fields)


def _is_list(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def _is_pair(value: Any) -> bool:
    return _is_list(value) and len(value) == 2


def _are_rows_of_bits(pairs: Sequence[Any]) -> bool:
    """Two bits are a shot, unless a text beside a number makes them an outcome and its count."""
    return all(
        isinstance(first, str) == isinstance(second, str)
        and not (_is_list(first) or _is_list(second))
        and first in (0, 1, "0", "1")
        and second in (0, 1, "0", "1")
        for first, second in pairs
    )
