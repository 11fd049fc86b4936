"""The success of a one-circuit strategy on a received word, whose errors every query meets.

A tuple of queried positions gets one more sign for each error among those that it holds an odd
number of times: its *odd set*. The formulas are in
docs/explanations/queries.md#one-circuit-with-errors.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from rmq.checks import probability, whole_number
from rmq.circuit_tools.bitmasks import mask_of, unpack_integers
from rmq.codes import ReedMuller
from rmq.codes.bits import Array
from rmq.codes.transforms import walsh_amplitudes, walsh_transform
from rmq.errors import InputError
from rmq.theory import elimination
from rmq.theory.spectrum import features
from rmq.theory.tuples import optimal_tuples

MAX_ENUMERATED_M = 4
_MAX_CLOSED_QUERIES = 8
_MAX_VOTES = 16
_MAX_PGM_COPIES = 128
_MAX_BOUNDED = 100_000
_MAX_ENTRIES = 2**26


@dataclass(frozen=True)
class ErrorModel:
    """A fixed number of errors at random positions, or else independent flips."""

    length: int
    errors: int = 0
    flip_probability: float = 0.0

    def __post_init__(self) -> None:
        errors = whole_number("the number of errors", self.errors, 0, self.length)
        p = probability("the flip probability", self.flip_probability)
        if errors and p:
            raise InputError("give either errors or a flip probability")
        vars(self).update(errors=errors, flip_probability=p)

    def __bool__(self) -> bool:
        return bool(self.errors or self.flip_probability)

    def mean_signs(self, max_size: int) -> list[float]:
        """The mean sign of a set of each size from 0 on, with most bits counted as right."""
        n = self.length
        max_size = min(max_size, n)
        if not self.errors:
            return [abs(1 - 2 * self.flip_probability) ** size for size in range(max_size + 1)]
        signs = [1.0, abs(n - 2 * self.errors) / n]
        for j in range(1, max_size):  # Krawtchouk's recurrence
            signs.append((signs[1] * signs[j] - j / n * signs[j - 1]) * (n / (n - j)))
        return signs

    def average(self, rates: Array) -> float:
        """The mean of a rate that is given for each pattern of errors."""
        weights, p = np.bitwise_count(np.arange(len(rates))).astype(int), self.flip_probability
        if self.errors:
            return float(rates[weights == self.errors].mean())
        return float(rates @ (p**weights * (1 - p) ** (self.length - weights)))


def surviving_fraction(
    code: ReedMuller, queries: int, strategy: str, error_model: ErrorModel
) -> float | None:
    """The fraction of the error-free success that is left, where a formula gives it at any m."""
    n, m = code.length, code.m
    if code.r == 0:
        return 1.0
    if code.r == 1 or strategy.startswith("hadamard"):
        if queries > 2:  # of two copies, the first decides
            return None
        pairs = m * (m + 1) if code.r > 1 and strategy == "hadamard-guess" else n * (n - 1)
        distances = {0: n / (n + pairs), 2: pairs / (n + pairs)}
    elif strategy != "elimination" and queries < min(1 << code.r, _MAX_CLOSED_QUERIES):
        distances = _distances(n, queries, strategy)  # no two odd sets have the same sum
    else:
        return None
    signs = error_model.mean_signs(max(distances))
    terms = [weight * signs[distance] for distance, weight in distances.items()]
    return sum(terms) if sum(terms) > 1e-13 * sum(map(abs, terms)) else 0.0


def surviving_fraction_bound(queries: int, strategy: str, error_model: ErrorModel) -> float | None:
    """A bound for pgm and optimal above first order, whose weights are never negative."""
    if strategy not in ("pgm", "optimal") or queries > _MAX_BOUNDED:
        return None
    least = min(error_model.mean_signs(queries)[queries % 2 :: 2])
    return least**2 if least > 1e-150 else None


@lru_cache(maxsize=16)
def rates_by_pattern(code: ReedMuller, queries: int, strategy: str) -> Array | None:
    """The success with each of the 2^N patterns of errors, where that takes seconds."""
    if code.m > MAX_ENUMERATED_M:
        return None
    if code.r == 1 or strategy.startswith("hadamard"):
        return _vote_rates(code, queries, strategy) if queries <= _MAX_VOTES else None
    weights = _ODD_SET_WEIGHTS[strategy](code, queries)
    if weights is None:
        return None
    amplitudes = np.atleast_2d(walsh_transform(weights))
    rates: Array = (amplitudes**2).sum(axis=0) / 2 ** (code.dimension - 1)
    return rates


def _pgm_weights(code: ReedMuller, copies: int) -> Array | None:
    if copies > _MAX_PGM_COPIES:
        return None
    sets = np.arange(1 << code.length)
    of_set = np.array(_odd_set_probabilities(code.length, copies))[np.bitwise_count(sets)]
    members = unpack_integers(sets.tolist(), code.length)
    sums = np.bitwise_xor.reduce(members * features(code.r, code.m), axis=1)
    weights: Array = of_set / np.sqrt(np.bincount(sums, of_set)[sums].clip(1e-300))
    return weights


def _optimal_weights(code: ReedMuller, queries: int) -> Array:
    sets = _odd_sets(optimal_tuples(code, queries))
    return np.bincount(sets, minlength=1 << code.length) / math.sqrt(len(sets))


def _elimination_weights(code: ReedMuller, copies: int) -> Array | None:
    """A row of weights for each class of basis states that interfere."""
    if code.m * copies > elimination.MAX_ENUMERATED_QUBITS:
        return None
    labels, class_of = np.unique(elimination.classes(code.m, copies), return_inverse=True)
    if len(labels) << code.length > _MAX_ENTRIES:
        return None
    states, copy = np.arange(len(class_of)), np.arange(copies)[:, None]
    positions = sum(((states >> (i * copies + copy)) & 1) << i for i in range(code.m))
    weights = np.zeros((len(labels), 1 << code.length))
    np.add.at(weights, (class_of, _odd_sets(np.array(positions))), len(states) ** -0.5)
    return weights


# Each odd set's weight in the amplitude of the right outcome, or None if that is too much work.
_ODD_SET_WEIGHTS = {
    "pgm": _pgm_weights,
    "optimal": _optimal_weights,
    "elimination": _elimination_weights,
}


def _odd_sets(tuples: Array) -> Array:
    sets: Array = np.bitwise_xor.reduce(1 << tuples.astype(np.int64))
    return sets


def _tuples_by_size(n: int, queries: int) -> list[int]:
    """How many tuples have an odd set of each size."""
    counts = [1] + [0] * min(queries, n)
    for _ in range(queries):
        padded = [0, *counts, 0]
        counts = [padded[j] * (n - j + 1) + padded[j + 2] * (j + 1) for j in range(len(counts))]
    return counts


def _odd_set_probabilities(n: int, queries: int) -> list[float]:
    counts = _tuples_by_size(n, queries) + [0] * n
    return [counts[size] / (math.comb(n, size) * n**queries) for size in range(n + 1)]


def _distances(n: int, queries: int, strategy: str) -> dict[int, float]:
    """How far apart two odd sets lie, each drawn by its weight in the right outcome's amplitude."""
    # The square of the weight that all sets of one size have together.
    squares = {
        size: math.comb(n, size) * (count if strategy == "pgm" else math.comb(n, size))
        for size, count in enumerate(_tuples_by_size(n, queries))
        if count
    }
    weights = {size: math.sqrt(square / max(squares.values())) for size, square in squares.items()}
    distances: dict[int, float] = defaultdict(float)
    for i, j in product(weights, repeat=2):
        for shared in range(max(0, i + j - n), min(i, j) + 1):
            overlap = math.comb(i, shared) * math.comb(n - i, j - shared) / math.comb(n, j)
            distances[i + j - 2 * shared] += weights[i] * weights[j] * overlap
    return {distance: weight / sum(weights.values()) ** 2 for distance, weight in distances.items()}


def _vote_rates(code: ReedMuller, copies: int, strategy: str) -> Array:
    """H gates on each copy and a vote. A guess must cope with every word's higher terms."""
    n, patterns = code.length, np.arange(1 << code.length)
    probabilities = walsh_amplitudes(unpack_integers(patterns.tolist(), n)) ** 2
    probabilities[:, 1:].sort()
    distinct, index_of = np.unique(probabilities, axis=0, return_inverse=True)
    wins = np.array([_plurality_probability(distribution, copies) for distribution in distinct])[
        index_of.ravel()
    ]
    higher = [0]
    for mask in code.basis.monomials:
        if strategy == "hadamard-guess" and mask.bit_count() > 1:
            word = mask_of(x for x in range(n) if x & mask == mask)
            higher += [other ^ word for other in higher]
    total: Array = sum(wins[patterns ^ word] for word in higher) / len(higher)  # type: ignore[assignment]
    return total * 2.0 ** (code.m + 1 - code.dimension)


def _plurality_probability(probabilities: Array, copies: int) -> float:
    """How often outcome 0 is the most frequent, with a tie going to any of its members alike."""
    terms = probabilities[:, None] ** np.arange(copies + 1) / np.cumprod(
        [1.0, *range(1, copies + 1)]
    )
    total = 0.0
    for own in range(1, copies + 1):
        rest = np.zeros((copies - own + 1,) * 2)  # by the other outcomes' shots, and their ties
        rest[0, 0] = 1
        for term in terms[1:]:
            before = rest.copy()
            for count in range(1, min(own, copies - own) + 1):
                moved = np.roll(before[:-count], count == own, axis=1)
                rest[count:] += term[count] * moved
        total += terms[0, own] * (rest[-1] / np.arange(1, len(rest) + 1)).sum()
    return total * math.factorial(copies)
