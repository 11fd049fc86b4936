"""The success of a one-circuit strategy where every query meets fresh flips.

With flips of probability p, a copy is intact with probability (1 − 2p)², and else maximally mixed.
"""

import math
from collections.abc import Callable

import numpy as np

from rmq.codes import ReedMuller
from rmq.codes.bits import Array
from rmq.theory.error_model import ErrorModel
from rmq.theory.noisy_pgm import noisy_pgm_success
from rmq.theory.success import CERTAIN, Success
from rmq.theory.with_errors import pgm_with_errors, vote_with_errors

_MAX_VOTES = 128
_MAX_VOTE_M = 64


def pgm_with_query_noise(
    code: ReedMuller, copies: int, error_model: ErrorModel, query_noise: float
) -> Success | None:
    """The PGM's exact rate, else a lower bound, else None."""
    if code.r <= 1:
        return vote_with_query_noise(code, copies, error_model, query_noise)
    if copies == 1:
        return _of_one_query(
            lambda errors: pgm_with_errors(code, 1, errors), error_model, query_noise
        )
    if exact := noisy_pgm_success(code, copies, error_model, query_noise):
        return exact
    on_intact_copies = pgm_with_errors(code, copies, error_model)
    if on_intact_copies is None or query_noise == 0.5:
        return None
    log2_all_intact = 2 * copies * math.log2(abs(1 - 2 * query_noise))
    return Success(on_intact_copies.log2 + log2_all_intact, is_bound=True)


def vote_with_query_noise(
    code: ReedMuller,
    copies: int,
    error_model: ErrorModel,
    query_noise: float,
    *,
    guesses: bool = False,
) -> Success | None:
    """The rate of H gates on each copy and a vote, where it is known."""
    if code.r == 0:
        return CERTAIN
    if copies <= 2:  # of two copies, the first decides
        return _of_one_query(
            lambda errors: vote_with_errors(code, 1, errors, guesses=guesses),
            error_model,
            query_noise,
        )
    if error_model or (guesses and code.r > 1) or copies > _MAX_VOTES or code.m > _MAX_VOTE_M:
        return None
    wins = _vote_wins(code.m, copies, intact=(1 - 2 * query_noise) ** 2)
    higher_terms = code.dimension - 1 - code.m
    return Success(math.log2(min(wins, 1)) - higher_terms)


def _of_one_query(
    rate_with: Callable[[ErrorModel], Success | None], error_model: ErrorModel, query_noise: float
) -> Success | None:
    """A maximally mixed copy is that of a word whose bits are all flipped at random."""
    when_intact = rate_with(error_model)
    when_mixed = rate_with(ErrorModel(error_model.length, flip_probability=0.5))
    if when_intact is None or when_mixed is None:
        return None
    intact = (1 - 2 * query_noise) ** 2
    parts = [(intact, when_intact), (4 * query_noise * (1 - query_noise), when_mixed)]
    log2_terms = [math.log2(weight) + rate.log2 for weight, rate in parts if weight]
    is_certain = when_intact.is_certain and query_noise == 1  # which is a global phase
    return Success(float(np.logaddexp2.reduce(log2_terms)), is_certain=is_certain)


def _vote_wins(m: int, copies: int, intact: float) -> float:
    """How often the right outcome is the most frequent, where all wrong ones are equally likely."""
    wrong = (1 - intact) / (1 << m)
    factorials = np.cumprod([1.0, *range(1, copies + 1)])
    # The counts are multinomial: each way to split the copies has the probability k! Π p^n / n!.
    right_terms = (intact + wrong) ** np.arange(copies + 1) / factorials
    wrong_terms = wrong ** np.arange(copies + 1) / factorials
    total = 0.0
    for votes in range(1, copies + 1):
        others = copies - votes
        # Winning against j ties has the probability 1/(j + 1), which is the integral of x^j.
        nodes, weights = np.polynomial.legendre.leggauss(others // votes // 2 + 1)
        for x, weight in zip((nodes + 1) / 2, weights / 2, strict=True):
            of_one_outcome = np.append(wrong_terms[:votes], x * wrong_terms[votes])
            total += weight * right_terms[votes] * _coefficient(of_one_outcome, m, others)
    return total * float(factorials[copies])


def _coefficient(polynomial: Array, m: int, degree: int) -> float:
    """One coefficient of a polynomial to the power 2^m − 1."""
    power = np.eye(1, degree + 1)[0]
    for _ in range(m):
        power = np.convolve(power, polynomial)[: degree + 1]
        polynomial = np.convolve(polynomial, polynomial)[: degree + 1]
    return float(power[degree])
