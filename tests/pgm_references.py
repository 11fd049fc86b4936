"""The PGM's success under noise, by slow and obvious methods."""

import math
from decimal import Decimal, localcontext
from functools import cache, reduce
from itertools import combinations

import numpy as np

from rmq import theory
from rmq.codes.transforms import parity, walsh_transform
from rmq.theory.error_patterns import tuples_by_size
from rmq.theory.features import features


@cache
def pgm_rates_by_pattern(code, copies):
    """With each of the 2^N patterns of errors, from the odd set of each tuple."""
    n = code.length
    tuples = tuples_by_size(n, copies) + [0] * n
    of_size = np.array([tuples[size] / (math.comb(n, size) * n**copies) for size in range(n + 1)])
    sets = np.arange(1 << n)
    of_set = of_size[np.bitwise_count(sets)]
    members = sets[:, None] >> np.arange(n) & 1
    sums = np.bitwise_xor.reduce(members * features(code.r, code.m), axis=1)
    weights = of_set / np.sqrt(np.bincount(sums, of_set)[sums].clip(1e-300))
    return walsh_transform(weights) ** 2 / 2 ** (code.dimension - 1)


def pgm_rate_by_matrices(code, copies, word_patterns, query_noise):
    """Tr(E ρ), where E is ρ^(−1/2) ρ_0 ρ^(−1/2), and each copy is averaged over all its flips."""
    states = theory.copies(code, copies)
    values, vectors = np.linalg.eigh(states.T @ states)
    span = vectors[:, values > 1e-9]
    element = span @ (span.T @ states[0] / np.sqrt(values[values > 1e-9]))
    flips = np.arange(1 << code.length)[:, None] >> np.arange(code.length) & 1
    chances = np.where(flips, query_noise, 1 - query_noise).prod(axis=1)
    rate = 0
    for pattern in np.flatnonzero(word_patterns):
        signs = 1 - 2 * (flips ^ flips[pattern])
        one_copy = (signs.T * chances) @ signs / code.length
        rate += word_patterns[pattern] * element @ reduce(np.kron, [one_copy] * copies) @ element
    return rate


def pgm_rate_in_decimals(code, copies, errors):
    """With exactly so many errors, in enough digits for the smallest rates."""
    states = np.arange(1 << code.dimension - 1)
    hadamard = (1 - 2 * parity(states[:, None] & states).astype(int)).astype(object)
    words = hadamard[:, features(code.r, code.m)]

    def tuples_by_sum(signs):
        return hadamard @ (words @ signs) ** copies // len(states)

    with localcontext(prec=400):
        roots = [Decimal(count).sqrt() for count in tuples_by_sum(np.ones(code.length, object))]
        rates = []
        for flipped in combinations(range(code.length), errors):
            signs = np.array([-1 if x in flipped else 1 for x in range(code.length)], object)
            pairs = zip(tuples_by_sum(signs), roots, strict=True)
            rates.append(sum(total / root for total, root in pairs if root) ** 2)
        return float(sum(rates) / len(rates) / len(states) / code.length**copies)
