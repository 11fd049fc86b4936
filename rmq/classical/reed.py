"""Reed's majority logic, for any order.

The derivative of a word along the d variables of a monomial has 2^(m−d) values. Once the higher
terms are subtracted, each is that monomial's coefficient unless an error touched it, so they vote.
A tie gives 0.
"""

from collections.abc import Callable, Iterator

import numpy as np

from rmq.codes import ReedMuller, packed
from rmq.codes.bits import Array, Bits


def decode_hard(code: ReedMuller, words: Bits) -> Bits:
    """Vote on packed words, 64 positions at a time."""
    m, row_of = code.m, code.basis.row_of
    coefficients = np.empty((code.dimension, len(words)), np.uint8)
    decisions = coefficients.view(bool)
    table = packed.pack(words)
    for degree in range(code.r, -1, -1):
        half = (1 << (m - degree)) // 2
        found = []
        for mask, votes in _derivatives(table, m, degree, packed.differentiate):
            np.greater(packed.count_ones(votes, mask, m), half, out=decisions[row_of[mask]])
            found.append(mask)
        if degree:
            table ^= packed.evaluate(found, coefficients[[row_of[mask] for mask in found]], m)
    return coefficients


def decode_soft(code: ReedMuller, ratios: Array) -> Bits:
    """Weigh each vote by the least reliable of its positions."""
    m, row_of = code.m, code.basis.row_of
    coefficients = np.empty((code.dimension, len(ratios)), np.uint8)
    columns = ratios.T.copy()
    for degree in range(code.r, -1, -1):
        found = []
        for mask, votes in _derivatives(columns, m, degree, _differentiate_softly):
            coefficients[row_of[mask]] = votes.sum(axis=0) < 0
            found.append(mask)
        table = packed.evaluate(found, coefficients[[row_of[mask] for mask in found]], m)
        columns *= 1 - 2 * packed.unpack(table, code.length).T.view(np.int8)
    return coefficients


def soft_xor(a: Array, b: Array) -> Array:
    """The log-likelihood ratio of the sum of two bits, in the min-sum approximation."""
    result: Array = np.maximum(np.minimum(a, b), -np.maximum(a, b))
    return result


def _differentiate_softly(columns: Array, variable: int) -> Array:
    pairs = columns.reshape(-1, 2, columns.shape[1] << variable)
    return soft_xor(pairs[:, 0], pairs[:, 1]).reshape(-1, columns.shape[1])


def _derivatives(
    table: Array,
    below: int,
    degree: int,
    differentiate: Callable[[Array, int], Array],
    mask: int = 0,
) -> Iterator[tuple[int, Array]]:
    """Every derivative along ``degree`` variables, depth first so that they share their steps."""
    if degree == 0:
        yield mask, table
        return
    for variable in range(degree - 1, below):
        step = differentiate(table, variable)
        yield from _derivatives(step, variable, degree - 1, differentiate, mask | 1 << variable)
