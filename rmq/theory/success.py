"""Exact success rates of the one-circuit strategies on words without errors.

A rate is the chance of finding the K non-constant coefficients, averaged over all M = 2^K.
"""

import bisect
import math

from rmq.checks import one_of, probability, short_number, whole_number
from rmq.codes import ReedMuller
from rmq.errors import InputError, SizeError
from rmq.theory.rank_walk import rank_walk_span, rank_walk_spectrum
from rmq.theory.spectrum import MAX_WALSH_K, Spectrum, walsh_span, walsh_spectrum_of_copies

STRATEGIES = ("hadamard", "hadamard-guess", "pgm", "optimal")
MAX_QUERIES = 10**9
_WALSH_QUERIES_TO_SETTLE = 1024
_TRUSTED_BITS = 45


def success_probability(code: ReedMuller, queries: int, strategy: str = "pgm") -> float:
    """The exact success rate of a strategy with this many queries.

    ``pgm`` gives (Σ_s √p_k(s))² / M. ``optimal`` gives |support of p_k| / M, which no algorithm
    beats. Where the result underflows to 0, use :func:`log2_success_probability`.

    >>> code = ReedMuller(2, 3)
    >>> 64 * success_probability(code, 2), 64 * success_probability(code, 2, "optimal")
    (28.125, 29.0)
    """
    mantissa, exponent = math.frexp(2 ** log2_success_probability(code, queries, strategy))
    # Dropping the last bits, which are rounding noise, lets rates such as 29/64 come out exactly.
    return math.ldexp(round(mantissa * 2**_TRUSTED_BITS), exponent - _TRUSTED_BITS)


def log2_success_probability(code: ReedMuller, queries: int, strategy: str = "pgm") -> float:
    """The base-2 logarithm of :func:`success_probability`, which never underflows."""
    one_of("strategy", strategy, STRATEGIES)
    queries = whole_number("queries", queries, 1, MAX_QUERIES)
    if code.r <= 1:
        return 0.0
    if strategy == "pgm":
        return _spectrum(code, queries).log2_pgm
    if strategy == "optimal":
        return _spectrum(code, queries).log2_optimum
    if code.dimension.bit_length() > 1000:
        raise SizeError(f"even the logarithm of the rate on {code} overflows; use a smaller code")
    blind_guess = float(code.m + 1 - code.dimension)
    if strategy == "hadamard":
        return blind_guess
    if not has_exact_rate(code, queries, strategy):
        raise InputError("above second order, hadamard-guess has an exact rate for one query only")
    # The higher monomials tell all positions apart, but for the m + 1 of weight 0 or 1. A vote
    # changes nothing, because a quadratic word's possible outcomes are equally likely.
    return blind_guess + math.log2(code.length + code.m * (code.m + 1)) - 2 * code.m


def has_exact_rate(code: ReedMuller, queries: int, strategy: str) -> bool:
    """False only for a vote among blind guesses above second order, which has no closed form."""
    return strategy != "hadamard-guess" or queries == 1 or code.r <= 2


def span_dimension(code: ReedMuller, queries: int) -> int:
    """The dimension of the space that ``queries`` copies of the code's phase states span.

    >>> [span_dimension(ReedMuller(2, m), 2) for m in (2, 3, 4)]
    [7, 29, 121]
    """
    queries = whole_number("queries", queries, 1, MAX_QUERIES)
    if code.r <= 1:
        return 1 << (code.dimension - 1)
    if code.r == 2:
        return rank_walk_span(code.m, queries)
    return walsh_span(code.r, code.m, _walsh_queries(code, queries))


def fewest_queries(code: ReedMuller, target: float, strategy: str = "pgm") -> int:
    """The fewest queries with which a strategy succeeds at a rate of at least ``target``.

    >>> fewest_queries(ReedMuller(2, 4), 0.9), fewest_queries(ReedMuller(2, 4), 1, "optimal")
    (4, 5)
    """
    target = probability("the wanted success rate", target)

    def reaches(queries: int) -> bool:
        rate = success_probability(code, queries, strategy)
        if target < 1 or code.r <= 1:
            return rate >= target
        return strategy == "optimal" and _spectrum(code, queries).is_full  # floats round up to 1

    if reaches(1):
        return 1
    enough = code.m + 64 if code.r == 2 else _WALSH_QUERIES_TO_SETTLE
    if strategy not in ("pgm", "optimal") or not reaches(enough):
        raise InputError(
            f"no number of queries gives {strategy} a success rate of {target:g} on {code}; "
            "ask for less, or use the strategy optimal"
        )
    return 1 + bisect.bisect_left(range(1, enough), True, key=reaches)


def hadamard_success(code: ReedMuller, errors: int) -> float:
    """(1 − 2t/N)²: the chance that one shot reads the linear part of a word with t errors.

    >>> hadamard_success(ReedMuller(1, 3), 1)
    0.5625
    """
    errors = whole_number("the number of errors", errors, 0, code.length)
    return ((code.length - 2 * errors) / code.length) ** 2


def _spectrum(code: ReedMuller, queries: int) -> Spectrum:
    if code.r == 2:
        return rank_walk_spectrum(code.m, queries)
    return walsh_spectrum_of_copies(code.r, code.m, _walsh_queries(code, queries))


def _walsh_queries(code: ReedMuller, queries: int) -> int:
    """Check the size, and stop counting where more queries no longer change a float."""
    if code.dimension - 1 > MAX_WALSH_K:
        raise SizeError(
            f"above second order, exact rates need at most {MAX_WALSH_K} non-constant "
            f"coefficients, and {code} has {short_number(code.dimension - 1)}; "
            "RM(3,4) and RM(4,4) work, and so does r <= 2 at any m"
        )
    return min(queries, _WALSH_QUERIES_TO_SETTLE)
