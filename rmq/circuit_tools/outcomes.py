"""Measurement counts, in the one form that backends give and decoders take."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

# How often each outcome was seen. Bit i of an outcome is the circuit's classical bit i.
Counts: TypeAlias = dict[int, int]


def total_shots(counts: Counts) -> int:
    """The number of shots behind the counts."""
    return sum(counts.values())


def count_rows(rows: Iterable[bytes], byte_order: Literal["little", "big"]) -> Counts:
    """Count shots that are packed into bytes."""
    return {int.from_bytes(row, byte_order): count for row, count in Counter(rows).items()}


def counts_of_pub(pub_result: Any, shots: int) -> Counts:
    """The counts of the first ``shots`` shots in one result of a sampler."""
    return count_rows(map(bytes, pub_result.join_data().array[:shots]), "big")
