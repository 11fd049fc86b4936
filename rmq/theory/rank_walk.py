"""Second order at any m, with no exponential cost.

A sum s of φ's is a symmetric m × m matrix over GF(2), a query adds x·xᵀ to it, and p_k(s) depends
only on the rank of s and on whether s is alternating (has a zero diagonal). So p_k comes from a
walk on about 1.5 m classes. Everything is kept as base-2 logarithms.
"""

from functools import lru_cache

import numpy as np

from rmq.codes.bits import Array
from rmq.errors import SizeError
from rmq.theory.spectrum import Spectrum

MAX_WALK = 10_000
MAX_EXACT_SPAN_M = 2_000
# Each step past m halves the distance to the uniform distribution, so floats see no more change.
_STEPS_TO_SETTLE = 64


def require_walk_size(m: int, k: int) -> None:
    """Refuse a walk that is too long."""
    if min(m, k) > MAX_WALK:
        raise SizeError(f"exact rates need m or the queries to be at most {MAX_WALK}")


@lru_cache(maxsize=16)
def rank_walk_spectrum(m: int, k: int) -> Spectrum:
    """The spectrum of k copies of RM(2, m)."""
    require_walk_size(m, k)
    steps = min(k, m + _STEPS_TO_SETTLE)
    rank = np.arange(min(m, steps) + 1)
    odd = rank % 2 == 1

    # The fraction of the 2^m vectors x behind each move; "plain" is "not alternating".
    up = _log2_one_minus(rank - m)
    half = rank - 1.0 - m
    half_less_one = half + _log2_one_minus(np.minimum(1 - rank, 0))
    all_less_one = rank - m + _log2_one_minus(-rank)
    plain_stays = np.where(odd, half, half_less_one)
    plain_falls = np.where(odd, half_less_one, half)

    alternating, plain = np.full((2, len(rank)), -np.inf)
    alternating[0] = 0
    add = np.logaddexp2
    for _ in range(steps):
        new_plain = add(plain + plain_stays, alternating + all_less_one)
        new_plain[1:] = add(new_plain[1:], (add(plain, alternating) + up)[:-1])
        new_plain[:-1] = add(new_plain[:-1], (plain + plain_falls)[1:])
        even = add(alternating[::2], plain[::2])
        above = plain[1::2]
        even[: len(above)] = add(even[: len(above)], above)
        alternating[::2], plain = even - m, new_plain

    mass = np.full((2, m + 1), -np.inf)
    mass[:, : len(rank)] = alternating, plain
    return Spectrum(np.concatenate([mass[0, ::2], mass[1, 1:]]), _log2_fractions(m))


def rank_walk_span(m: int, k: int) -> int:
    """The size of the support: every rank up to k, but for the alternating matrices of rank k."""
    if k > m:
        return 1 << (m * (m + 1) // 2)
    if m > MAX_EXACT_SPAN_M and m * k > MAX_EXACT_SPAN_M**2:
        raise SizeError(
            f"the span is too large to write out past m × queries = {MAX_EXACT_SPAN_M**2}; "
            "its logarithm is K plus log2_success_probability(code, queries, 'optimal')"
        )
    total = of_rank = 1
    for rank in range(1, k + 1):
        of_rank *= (1 << (m - rank + 1)) - 1
        if rank % 2 == 0:
            of_rank = (of_rank << rank) // ((1 << rank) - 1)
        total += of_rank
    return total - (0 if k % 2 else of_rank >> k)


def _log2_fractions(m: int) -> Array:
    """Each class's fraction of all symmetric matrices, by detailed balance."""
    rank = np.arange(m + 1)
    even = rank % 2 == 0
    growth = m - rank[1:] + 1 + _log2_one_minus(rank[1:] - 1 - m)
    growth -= np.where(even[1:], _log2_one_minus(-rank[1:]), 0)
    # Summing down from full rank keeps the largest classes, which decide the rates, the most exact.
    of_rank = np.append(-np.cumsum(growth[::-1])[::-1], 0)
    of_rank -= np.logaddexp2.reduce(of_rank)
    # One in 2^rank of the matrices of an even rank is alternating.
    plain = of_rank + np.where(even, _log2_one_minus(-rank), 0)
    return np.concatenate([(of_rank - rank)[::2], plain[1:]])


def _log2_one_minus(exponents: Array) -> Array:
    """log2(1 − 2^exponent) for exponents up to 0."""
    with np.errstate(divide="ignore"):
        result: Array = np.log1p(-np.exp2(exponents)) / np.log(2)
    return result
