"""The success rate with each of the 2^N patterns of errors, on words of up to 16 bits.

Each function gives None where that would take more than seconds. ``with_errors.py`` says what an
odd set is.
"""

import math
from functools import lru_cache

import numpy as np

from rmq.circuit_tools.bitmasks import mask_of, unpack_integers
from rmq.codes import ReedMuller
from rmq.codes.bits import Array
from rmq.codes.transforms import walsh_amplitudes, walsh_transform
from rmq.theory import elimination
from rmq.theory.tuples import optimal_tuples

MAX_ENUMERATED_M = 4
_MAX_VOTES = 16
_MAX_ENTRIES = 2**26


@lru_cache(maxsize=16)
def optimal_rates(code: ReedMuller, queries: int) -> Array | None:
    """The algorithm that is optimal without errors, above first order."""
    if code.m > MAX_ENUMERATED_M:
        return None
    sets = _odd_sets(optimal_tuples(code, queries))
    weights = np.bincount(sets, minlength=1 << code.length) / math.sqrt(len(sets))
    return _rates_from_weights(code, weights)


@lru_cache(maxsize=16)
def elimination_rates(code: ReedMuller, copies: int) -> Array | None:
    """Elimination at second order. Each class of basis states that interfere has its weights."""
    if code.m > MAX_ENUMERATED_M or code.m * copies > elimination.MAX_ENUMERATED_QUBITS:
        return None
    labels, class_of = np.unique(elimination.classes(code.m, copies), return_inverse=True)
    if len(labels) << code.length > _MAX_ENTRIES:
        return None
    states = np.arange(len(class_of))
    copy = np.arange(copies)[:, None]
    positions = sum(((states >> (i * copies + copy)) & 1) << i for i in range(code.m))
    weights = np.zeros((len(labels), 1 << code.length))
    np.add.at(weights, (class_of, _odd_sets(np.array(positions))), len(states) ** -0.5)
    return _rates_from_weights(code, weights)


@lru_cache(maxsize=16)
def vote_rates(code: ReedMuller, copies: int, *, guesses: bool = False) -> Array | None:
    """H gates on each copy and a vote, with the higher terms taken to be 0 or else guessed."""
    if code.m > MAX_ENUMERATED_M or copies > _MAX_VOTES:
        return None
    # 1. The outcomes of one copy, for each pattern. Outcome 0 is the right one.
    patterns = np.arange(1 << code.length)
    probabilities = walsh_amplitudes(unpack_integers(patterns.tolist(), code.length)) ** 2
    # 2. How often it wins the vote. The order of the wrong outcomes plays no part.
    probabilities[:, 1:].sort()
    distinct, index_of = np.unique(probabilities, axis=0, return_inverse=True)
    wins_of_distinct = [_plurality_probability(outcomes, copies) for outcomes in distinct]
    wins = np.array(wins_of_distinct)[index_of.ravel()]
    # 3. To H gates, a word's higher terms are further errors. Without guesses, only words that have
    # none can be right.
    higher_words = _words_of_higher_terms(code) if guesses else [0]
    total = np.zeros(len(patterns))
    for word in higher_words:
        total += wins[patterns ^ word]
    # 4. The higher terms must be right too.
    higher_terms = code.dimension - 1 - code.m
    rates: Array = total / len(higher_words) * 2.0**-higher_terms
    return rates


def tuples_by_size(n: int, queries: int) -> list[int]:
    """How many tuples have an odd set of each size."""
    counts = [1] + [0] * min(queries, n)
    for _ in range(queries):
        padded = [0, *counts, 0]
        counts = [padded[j] * (n - j + 1) + padded[j + 2] * (j + 1) for j in range(len(counts))]
    return counts


def _rates_from_weights(code: ReedMuller, weights: Array) -> Array:
    """From each odd set's weight in the amplitude of the right outcome."""
    amplitudes = np.atleast_2d(walsh_transform(weights))
    rates: Array = (amplitudes**2).sum(axis=0) / 2 ** (code.dimension - 1)
    return rates


def _odd_sets(tuples: Array) -> Array:
    sets: Array = np.bitwise_xor.reduce(1 << tuples.astype(np.int64))
    return sets


def _words_of_higher_terms(code: ReedMuller) -> list[int]:
    """Every sum of terms above first order, as the mask of its word."""
    words = [0]
    for monomial in code.basis.monomials:
        if monomial.bit_count() > 1:
            of_monomial = mask_of(x for x in range(code.length) if x & monomial == monomial)
            words += [word ^ of_monomial for word in words]
    return words


def _plurality_probability(probabilities: Array, copies: int) -> float:
    """How often outcome 0 is the most frequent, with a tie going to any of its members alike."""
    # The counts are multinomial: each way to split the copies has the probability k! Π p^n / n!.
    factorials = np.cumprod([1.0, *range(1, copies + 1)])
    right, *wrong = probabilities[:, None] ** np.arange(copies + 1) / factorials
    total = 0.0
    for votes in range(1, copies + 1):
        by_ties = _weights_by_ties(wrong, copies - votes, most=votes)
        winners = np.arange(1, len(by_ties) + 1)
        total += right[votes] * (by_ties / winners).sum()
    return total * math.factorial(copies)


def _weights_by_ties(outcomes: list[Array], votes: int, *, most: int) -> Array:
    """Σ Π p^n / n! over the ways to give no outcome over ``most`` votes, by how many get that."""
    weights = np.zeros((votes + 1, votes + 1))  # by the votes that are given out, and the ties
    weights[0, 0] = 1
    for outcome in outcomes:
        before = weights.copy()
        for count in range(1, min(most, votes) + 1):
            if count < most:
                weights[count:] += outcome[count] * before[:-count]
            else:
                weights[count:, 1:] += outcome[count] * before[:-count, :-1]
    all_given_out: Array = weights[votes]
    return all_given_out
