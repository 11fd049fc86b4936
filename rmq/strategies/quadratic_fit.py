"""Finding the quadratic terms in samples (d, y), of which the right ones have y = Q·d.

Q is the alternating matrix of the terms, so right samples agree: d·y = 0, and d·y′ = d′·y. An
outlier agrees with half of the others. The right ones are therefore a clique, which is grown
greedily.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rmq.circuit_tools.bitmasks import pack_bits, set_bits, unpack_integers
from rmq.codes import Polynomial
from rmq.codes.bits import Array
from rmq.codes.gf2 import apply_linear_map, fit_linear_map
from rmq.codes.transforms import walsh_transform
from rmq.quantum import significance
from rmq.theory.success import Success

_STARTS = 64
_MAX_TRANSFORMED_M = 16


Sample = tuple[int, int]


class Fit(NamedTuple):
    """The terms that explain the most samples.

    Attributes:
        terms: The quadratic terms. None until the directions of agreeing samples span the space.
        support: The number of samples that agree.
        is_significant: Whether outliers could hardly have given that many, or be among them.
        leads_runner_up: Whether no other terms that were found come close.
    """

    terms: Polynomial | None
    support: int
    is_significant: bool = False
    leads_runner_up: bool = False


def max_samples(m: int) -> int:
    """The cap on samples, past which a decoder gives up."""
    return max(1024, 16 * m)


def fit_quadratic(samples: Mapping[Sample, int], m: int) -> Fit:
    """Fit samples that are given with their counts. The order in which they came plays no part."""
    possible = [(d, y) for d, y in samples if d and (d & y).bit_count() % 2 == 0]
    if not possible:
        return Fit(None, 0)
    total = sum(samples[pair] for pair in possible)
    # Ties go by a scrambled order, since the smallest directions alone would not span.
    possible.sort(key=lambda pair: (-samples[pair], pair[0] * 0x9E3779B1 % (1 << m), pair[1]))
    supports = _candidates({pair: samples[pair] for pair in possible[: max_samples(m)]}, m)
    terms = max(supports, key=lambda terms: (supports[terms], terms is not None))
    support = supports.pop(terms)
    runner_up = max((n for other, n in supports.items() if other is not None), default=0)
    return Fit(
        terms,
        support,
        is_significant=terms is not None and significance.is_significant_fit(support, total, m),
        leads_runner_up=significance.is_better_fit(support, runner_up),
    )


def _candidates(samples: dict[Sample, int], m: int) -> dict[Polynomial | None, int]:
    """The terms and the weight of several cliques, since on a short word many matrices fit."""
    pairs = list(samples)
    weights = np.array(list(samples.values()), np.float64)
    directions = unpack_integers([d for d, _ in pairs], m).astype(np.float32)
    images = unpack_integers([y for _, y in pairs], m).astype(np.float32)
    products = (directions @ images.T).astype(np.int16) & 1
    agree = products == products.T
    supports: dict[Polynomial | None, int] = {}
    in_a_clique = np.zeros(len(pairs), bool)
    for start in np.argsort(-(agree @ weights), kind="stable")[:_STARTS]:
        if not in_a_clique[start]:
            members = _grow(agree, weights, start)
            terms = _terms_of([pairs[member] for member in members], m)
            supports[terms] = max(supports.get(terms, 0), int(weights[members].sum()))
            in_a_clique[members] = True
    return supports


def span_probability(m: int, samples: int) -> Success:
    """A bound: each of 2^m hyperplanes holds all the directions with probability 2^−samples."""
    return Success(math.log1p(-(2.0 ** (m - samples))) / math.log(2), is_bound=True)


def unclear_terms(samples: Mapping[Sample, int], terms: Polynomial, m: int) -> frozenset[int]:
    """The products in which another row of Q fits the samples about as well as the answer's does.

    Bit j of y + Q·d is 0 in a right sample. Its correlation with a·d is the support for adding a to
    row j, so one Walsh transform over d weighs all rivals of that row.

    Returns:
        The masks of those products.
    """
    columns = [sum(terms.derivative(1 << qubit).terms) for qubit in range(m)]
    directions = [d for d, _ in samples]
    residuals = unpack_integers([y ^ apply_linear_map(columns, d) for d, y in samples], m)
    signs = (1 - 2.0 * residuals.T) * list(samples.values())
    total = sum(samples.values())
    unclear: set[int] = set()
    for row in range(m):
        if m <= _MAX_TRANSFORMED_M:
            support = walsh_transform(np.bincount(directions, signs[row], 1 << m))
            is_rival = significance.are_rivals(support, support[0], total)
            differing = int(np.bitwise_or.reduce(np.flatnonzero(is_rival), initial=0))
        else:  # only the rivals that differ in one term
            support = signs[row] @ (1 - 2.0 * unpack_integers(directions, m))
            differing = pack_bits(significance.are_rivals(support, signs[row].sum(), total))
        unclear.update(1 << row | 1 << other for other in set_bits(differing) if other != row)
    return frozenset(unclear)


def terms_of_matrix(columns: list[int]) -> Polynomial:
    """The products that an alternating matrix stands for."""
    return Polynomial.sum_of(
        1 << i | 1 << j for i, column in enumerate(columns) for j in set_bits(column) if j > i
    )


def _grow(agree: Array, weights: Array, start: int) -> Array:
    """Keep taking the sample that agrees with most of those that agree with all taken so far."""
    members = np.flatnonzero(agree[start])
    while not (among := agree[members][:, members]).all():
        scores = np.where(among.all(axis=1), -1, among @ weights[members])
        members = members[among[scores.argmax()]]
    return members


def _terms_of(clique: list[tuple[int, int]], m: int) -> Polynomial | None:
    columns = fit_linear_map(clique, m)
    return None if columns is None else terms_of_matrix(columns)
