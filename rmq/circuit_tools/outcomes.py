"""Measurement counts, in the one form that backends give and decoders take."""

from collections import Counter
from collections.abc import Iterable
from typing import Literal, TypeAlias

# How often each outcome was seen. Bit i of an outcome is the circuit's classical bit i.
Counts: TypeAlias = dict[int, int]


def total_shots(counts: Counts) -> int:
    """The number of shots behind the counts."""
    return sum(counts.values())


def count_rows(rows: Iterable[bytes], byte_order: Literal["little", "big"]) -> Counts:
    """Count shots that are packed into bytes."""
    return {int.from_bytes(row, byte_order): count for row, count in Counter(rows).items()}
