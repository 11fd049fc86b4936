"""Counts in Python's containers and in Qiskit's results."""

from collections import Counter
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from qiskit.primitives import BitArray, DataBin, PrimitiveResult, PubResult
from qiskit.result import Result

from rmq.errors import InputError
from rmq.files.counts.histogram import Histogram

# The keys under which JSON documents keep their counts, or the part that has them.
_NESTING_KEYS = ("counts", "results", "result", "data", "memory", "probabilities")
_MAX_NESTING = 16


def histogram_of(source: Any) -> Histogram:
    """The counts of the one circuit that ``source`` holds."""
    for _ in range(_MAX_NESTING):
        inner = _unwrap(source)
        if inner is source:
            break
        source = inner
    if isinstance(source, Mapping):
        return Histogram(list(source.items()))
    if _is_list(source) and all(isinstance(one, str | Integral) for one in source):
        return Histogram(list(Counter(source).items()))
    if _is_list(source) and all(_is_pair(one) for one in source):
        return Histogram([(outcome, count) for outcome, count in source])
    hint = "; pass its result()" if callable(getattr(source, "result", None)) else ""
    raise InputError(
        "counts are a dict, a list of outcomes, a BitArray, a result or a path, "
        f"got {type(source).__name__}{hint}"
    )


def _unwrap(source: Any) -> Any:
    """What a container holds, or else the source itself."""
    if isinstance(source, BitArray):
        _only(range(source.size))
        return source.get_counts()
    if isinstance(source, DataBin):
        arrays = list(source.values())
        if not arrays or not all(isinstance(array, BitArray) for array in arrays):
            raise InputError("this result holds no measured bits; use a Sampler")
        return BitArray.concatenate_bits(arrays)
    if isinstance(source, PubResult):
        return source.data
    if isinstance(source, PrimitiveResult):
        return _only(source)
    if isinstance(source, Result):
        if not hasattr(_only(source.results).data, "counts"):
            raise InputError("this result has no counts; the circuit must measure, and run")
        return source.get_counts()
    if hasattr(source, "quasi_dists"):
        return _only(source.quasi_dists)
    if isinstance(source, Mapping):
        return next((source[key] for key in _NESTING_KEYS if key in source), source)
    if _is_list(source) and len(source) and isinstance(source[0], Mapping):
        return _only(source)
    return source


def _only(parts: Any) -> Any:
    if len(parts) != 1:
        raise InputError(f"it holds the counts of {len(parts)} circuits; give those of one")
    return parts[0]


def _is_list(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 1
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def _is_pair(value: Any) -> bool:
    return _is_list(value) and len(value) == 2 and isinstance(value[0], str)
