"""The success of the strategy elimination, averaged over all second-order words."""

import math
from functools import lru_cache

import numpy as np

from rmq.codes import ReedMuller
from rmq.codes.bits import Array
from rmq.codes.gf2 import aligning_shears
from rmq.errors import InputError
from rmq.theory.success import CERTAIN, Success

# The most qubits, m × copies, whose basis states are enumerated.
MAX_ENUMERATED_QUBITS = 21


def require_case(code: ReedMuller, copies: int) -> None:
    """Refuse what elimination does not do."""
    if code.r > 2:
        raise InputError(f"elimination decodes up to second order, got {code}; leave it out")
    if copies < code.m:
        raise InputError(
            f"elimination needs at least m = {code.m} queries on {code}, got {copies}; "
            f"use `queries={code.m}`"
        )


def elimination_success(code: ReedMuller, copies: int) -> Success:
    """The exact rate or, on more qubits than are enumerated, a lower bound."""
    if code.r <= 1:
        return CERTAIN
    require_case(code, copies)
    if code.m * copies > MAX_ENUMERATED_QUBITS:
        return Success(log2_bound(code.m, copies), is_bound=True)
    return Success(log2_exact(code.m, copies))


def log2_bound(m: int, copies: int) -> float:
    """P², where P is the probability that the row of ones and m − 1 more rows are independent."""
    return 2 * sum(math.log1p(-(2.0 ** (i - copies))) for i in range(1, m)) / math.log(2)


@lru_cache(maxsize=32)
def log2_exact(m: int, copies: int) -> float:
    """The rate on words without errors."""
    return math.log2((np.bincount(classes(m, copies)) ** 2).sum()) - m * copies - m * (m + 1) // 2


def classes(m: int, copies: int) -> Array:
    """Follow every basis state through the circuit. Its bit i × copies + c is qubit i of copy c.

    Returns:
        A label for each state. States have the same label if they leave the same unmeasured bits,
        and their measured bits miss the true inner products by the same pattern. Those add up in
        phase for every word, and all others average out.
    """
    states = np.arange(1 << (m * copies), dtype=np.uint32)
    bits = [((states >> qubit) & 1).astype(bool) for qubit in range(m * copies)]
    rows = [bits[i * copies : (i + 1) * copies] for i in range(m)]
    reduced: list[list[Array]] = []
    label_bits: list[Array] = []
    for i, row in enumerate(rows):
        vector, dual = _reduce_row(row, reduced)
        reduced.append(vector)
        label_bits += [dual[j + 1] ^ _inner_product(row, rows[j]) for j in range(i)]
        label_bits += dual[i + 1 :]
    labels = np.zeros_like(states)
    for index, bit in enumerate(label_bits):
        labels |= bit.astype(np.uint32) << index
    return labels


def _reduce_row(
    row: list[Array], earlier_rows: list[list[Array]]
) -> tuple[list[Array], list[Array]]:
    """The row in the basis where the earlier rows are unit vectors, and in the dual basis."""
    vector = [row[0], *(bit ^ row[0] for bit in row[1:])]
    dual = [_sum(row), *row[1:]]
    for pivot, earlier in enumerate(earlier_rows, 1):
        for control, when, target, source in aligning_shears(len(row), pivot):
            is_on = earlier[control] if when else ~earlier[control]
            vector[target] = vector[target] ^ (is_on & vector[source])
            dual[source] = dual[source] ^ (is_on & dual[target])
    return vector, dual


def _inner_product(first: list[Array], second: list[Array]) -> Array:
    return _sum([a & b for a, b in zip(first, second, strict=True)])


def _sum(bits: list[Array]) -> Array:
    total: Array = np.bitwise_xor.reduce(bits)
    return total
