"""The success of the strategy elimination, averaged over all second-order words."""

import math
from functools import lru_cache

import numpy as np

from rmq.codes import ReedMuller
from rmq.codes.bits import Array
from rmq.codes.gf2 import aligning_shears
from rmq.errors import InputError

#: The most qubits, m × copies, whose basis states are enumerated.
MAX_ENUMERATED_QUBITS = 21


def require_case(code: ReedMuller, copies: int) -> None:
    """Refuse what elimination does not do."""
    if code.r > 2:
        raise InputError(f"elimination decodes up to second order, got {code}; use derivative")
    if copies < code.m:
        raise InputError(
            f"elimination needs at least m = {code.m} queries on {code}, got {copies}; "
            "give more, or use pgm"
        )


def log2_bound(m: int, copies: int) -> float:
    """P², where P is the chance that the row of ones and the first m − 1 rows are independent."""
    return 2 * sum(math.log1p(-(2.0 ** (i - copies))) for i in range(1, m)) / math.log(2)


@lru_cache(maxsize=32)
def log2_exact(m: int, copies: int) -> float:
    """The rate on words without errors."""
    return math.log2((np.bincount(kinds(m, copies)) ** 2).sum()) - m * copies - m * (m + 1) // 2


def kinds(m: int, copies: int) -> Array:
    """Follow every basis state through the map. Its bit i × copies + c is qubit i of copy c.

    States that leave the same unread bits, and whose read bits miss the true inner products by the
    same pattern, are of one kind, and add up in phase for every word. All others average out.
    """
    index = np.arange(1 << m * copies, dtype=np.uint32)
    rows = [[(index >> i * copies + c & 1).astype(bool) for c in range(copies)] for i in range(m)]
    reduced: list[list[Array]] = []
    kind, place = np.zeros_like(index), 0
    for i, row in enumerate(rows):
        vector, dual = [row[0], *(bit ^ row[0] for bit in row[1:])], [_sum(row), *row[1:]]
        for pivot, earlier in enumerate(reduced, 1):
            for control, when, target, source in aligning_shears(copies, pivot):
                is_on = earlier[control] if when else ~earlier[control]
                vector[target] = vector[target] ^ is_on & vector[source]
                dual[source] = dual[source] ^ is_on & dual[target]
        reduced.append(vector)
        products = (_sum([a & b for a, b in zip(row, other, strict=True)]) for other in rows[:i])
        misses = [read ^ true for read, true in zip(dual[1:], products, strict=False)]
        for bit in (*misses, *dual[i + 1 :]):
            kind |= bit.astype(np.uint32) << place
            place += 1
    return kind


def _sum(bits: list[Array]) -> Array:
    total: Array = np.bitwise_xor.reduce(bits)
    return total
