"""The positions that the circuits of ``optimal`` query, worked out without the circuits."""

from itertools import accumulate, product
from operator import xor

import numpy as np

from rmq.circuit_tools.bitmasks import pack_bits
from rmq.codes import ReedMuller
from rmq.codes.bits import Array
from rmq.codes.gf2 import aligning_shears
from rmq.theory.features import features


def is_certain(code: ReedMuller, queries: int) -> bool:
    """Whether the circuit is the second-order one that never fails, and needs no tables."""
    return code.r == 2 and queries >= code.m | 1


def optimal_tuples(code: ReedMuller, queries: int) -> Array:
    """One column of positions for each reachable sum. Spare queries of position 0 are left out."""
    if not is_certain(code, queries):
        support, tuples = shortest_tuples(code, min(queries, code.length))
        return np.array(tuples[:, support])
    upper = np.triu_indices(code.m, 1)
    walks = []
    for entries in product((0, 1), repeat=len(upper[0])):
        matrix = np.zeros((code.m, code.m), int)
        matrix[upper] = entries
        walks.append(_walk(matrix + matrix.T))
    starts = np.arange(code.length)[:, None, None]
    return np.array(np.array(walks) ^ starts).reshape(-1, code.m | 1).T


def shortest_tuples(code: ReedMuller, queries: int) -> tuple[Array, Array]:
    """Breadth-first search: which s are reached, and x_j(s) in row j, padded with x = 0."""
    support = np.zeros(1 << (code.dimension - 1), bool)
    support[0] = True
    tuples = np.zeros((queries, len(support)), np.uint8)
    phis = features(code.r, code.m)
    for step in range(queries):
        known = np.flatnonzero(support)
        for position, phi in enumerate(phis):
            parents = known[~support[known ^ phi]]
            tuples[:, parents ^ phi] = tuples[:, parents]
            tuples[step, parents ^ phi] = position
            support[parents ^ phi] = True
    return support, tuples


def _walk(matrix: Array) -> list[int]:
    """The positions from z = 0, for an alternating matrix that is a sum of terms a·bᵀ + b·aᵀ."""
    m = len(matrix)
    back, terms = np.eye(m, dtype=int), []  # column i is basis vector i in the first basis
    for i in range(0, m - 1, 2):
        row = matrix[i, i + 1 :].copy()
        for control, when, target, source in aligning_shears(m - i - 1, 0):
            if row[control] == when:
                matrix[i + 1 + target] ^= matrix[i + 1 + source]
                matrix[:, i + 1 + target] ^= matrix[:, i + 1 + source]
                back[:, i + 1 + source] ^= back[:, i + 1 + target]
        terms.append((pack_bits(back[:, i + 1]), pack_bits(back @ matrix[i + 1] % 2)))
        matrix[i : i + 2] = matrix[:, i : i + 2] = 0
    terms.reverse()
    starts = accumulate((b for _, b in terms), xor, initial=0)
    return [0, *(z ^ x for z, (a, b) in zip(starts, terms, strict=False) for x in (a, a ^ b))]
