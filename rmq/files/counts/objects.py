"""Counts in Python's containers, in Qiskit's results, and in pandas."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np
from qiskit.primitives import BitArray, DataBin, PrimitiveResult, PubResult
from qiskit.result import Result

from rmq.errors import InputError
from rmq.files.counts.histogram import Histogram
from rmq.files.counts.providers import of_registers, only, packed_register, provider_histogram
from rmq.files.counts.table import BY_POSITION, ONE_A_SHOT, WITH_COUNTS, readings_of_table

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
        return [Histogram.of(source.items(), WITH_COUNTS)]
    if callable(getattr(source, "to_csv", None)):
        return _of_pandas(source)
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
    if _is_list(source) and len(source) and isinstance(source[0], Mapping):
        return only(source)
    return source


def _of_bit_arrays(source: BitArray | DataBin) -> Histogram:
    arrays = list(source.values()) if isinstance(source, DataBin) else [source]
    if not all(isinstance(array, BitArray) for array in arrays):
        arrays = []
    registers = [packed_register(one.array, one.num_bits) for one in arrays if one.num_bits]
    return of_registers(registers, "the shots of a Sampler")


def _of_pandas(table: Any) -> list[Histogram]:
    """Through its CSV, so that its index and its names count as they do in a file."""
    lines = table.to_csv(float_format="%.17e", lineterminator="\n").splitlines(keepends=True)
    return readings_of_table(lambda: enumerate(lines, 1), on_skip=str)


def _of_list(items: Sequence[Any]) -> list[Histogram]:
    if all(map(_is_pair, items)) and not _are_rows_of_bits(items):
        return [Histogram.of(items, WITH_COUNTS)]
    if any(isinstance(item, Real) and not isinstance(item, Integral) for item in items):
        return [_by_position(items)]
    shots = Histogram.of(((item, 1) for item in items), ONE_A_SHOT)
    if len(items).bit_count() == 1 and all(isinstance(item, Integral) for item in items):
        with suppress(InputError):
            return [shots, _by_position(items)]
    return [shots]


def _by_position(weights: Sequence[Any]) -> Histogram:
    if len(weights) < 2 or len(weights).bit_count() != 1:
        raise InputError(
            f"a list of probabilities needs one for each outcome, and {len(weights)} is no power "
            "of two; shots must be whole numbers or bits"
        )
    histogram = Histogram.of(enumerate(weights), BY_POSITION)
    return replace(histogram, registers=(len(weights).bit_length() - 1,))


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
