"""Exact success rates of the one-circuit strategies.

A rate is the probability of finding the K non-constant coefficients, averaged over all M = 2^K.
"""

import bisect
import math
from typing import NamedTuple

from rmq.checks import (
    one_of,
    probability,
    require_type,
    short_number,
    suggests_arguments,
    whole_number,
)
from rmq.codes import ReedMuller
from rmq.errors import InputError, SizeError
from rmq.theory import elimination
from rmq.theory.rank_walk import rank_walk_span, rank_walk_spectrum
from rmq.theory.spectrum import MAX_WALSH_K, Spectrum, walsh_span, walsh_spectrum_of_copies
from rmq.theory.with_errors import (
    ErrorModel,
    rates_by_pattern,
    surviving_fraction,
    surviving_fraction_bound,
)

# The strategies that a table shows by default.
STRATEGIES = ("hadamard", "hadamard-guess", "pgm", "optimal")
ONE_CIRCUIT_STRATEGIES = (*STRATEGIES, "elimination")

_SEVERAL_CIRCUITS = ("derivative", "sieve", "bell")
STRATEGY_NAMES = ONE_CIRCUIT_STRATEGIES + _SEVERAL_CIRCUITS

MAX_QUERIES = 10**9
_WALSH_QUERIES_TO_SETTLE = 1024
_TRUSTED_BITS = 45


class Success(NamedTuple):
    """A success rate, or a lower bound on one.

    Attributes:
        log2: Its base-2 logarithm, which never underflows.
        is_bound: Whether it is only a lower bound.
        is_certain: Whether the rate is exactly 1.
    """

    log2: float
    is_bound: bool = False
    is_certain: bool = False

    @property
    def value(self) -> float:
        """The rate as a float, which is 1 only for certainty."""
        return 1.0 if self.is_certain else min(_rounded(self.log2), math.nextafter(1, 0))

    def __str__(self) -> str:
        text = format_rate(self.value, self.log2)
        return as_bound(text) if self.is_bound else text


def as_bound(rate_text: str) -> str:
    """Mark a formatted rate as a lower bound."""
    return f"{rate_text} (bound)" if rate_text.startswith(">") else f"≥ {rate_text} (bound)"


def format_rate(rate: float, log2_rate: float) -> str:
    """Write a rate, also where its float underflows or would round to 1.

    Returns:
        Six digits, or fewer where the exponent leaves no precision for them.

    Examples:
        >>> format_rate(0.125, -3), format_rate(0.0, -2000), format_rate(1 - 1e-9, 0)
        ('0.125', '8.70981e-603', '>0.999999')
    """
    if 0.9999995 <= rate < 1:
        return ">0.999999"
    if log2_rate > -1000 or log2_rate == -math.inf:
        return f"{rate:.6g}"
    exponent, fraction = divmod(log2_rate * math.log10(2), 1)
    digits = 6 if log2_rate > -1e7 else 2  # the exponent uses up the logarithm's precision
    return f"{10**fraction:.{digits}g}e{exponent:.0f}"


@suggests_arguments
def success_probability(
    code: ReedMuller,
    queries: int,
    strategy: str = "pgm",
    *,
    errors: int = 0,
    flip_probability: float = 0.0,
) -> float:
    """Give the exact success rate of a one-circuit strategy on a uniformly random codeword.

    Success is finding all K coefficients besides the constant, in one shot. There are M = 2^K
    answers.

    Args:
        code: The code, whose convention plays no part.
        queries: The number k of oracle calls.
        strategy: ``pgm`` gives (Σ_s √p_k(s))² / M. ``optimal`` gives |support of p_k| / M, which
            no algorithm beats. The others are ``hadamard``, ``hadamard-guess`` and, while
            m × k is at most 21, ``elimination``.
        errors: The word has this many errors, at random positions. All queries meet the same ones.
        flip_probability: Or each of its bits is flipped with this probability.

    Returns:
        The probability. Where it underflows to 0, use :func:`log2_success_probability`. A rate
        within 10⁻¹⁴ of 1 rounds to 1, so ask :func:`fewest_queries` about certainty.

    Raises:
        InputError: If the strategy takes several circuits, or an argument is out of range.
        SizeError: If no exact rate is known at this size.

    Examples:
        >>> code = ReedMuller(2, 3)
        >>> 64 * success_probability(code, 2), 64 * success_probability(code, 2, "optimal")
        (28.125, 29.0)
        >>> success_probability(code, 2, errors=1)
        0.125
    """
    queries = _checked(code, queries, strategy)
    if not (error_model := ErrorModel(code.length, errors, flip_probability)):
        return _rounded(log2_success_probability(code, queries, strategy))
    success = success_with_errors(code, queries, strategy, error_model)
    if success is None or success.is_bound:
        raise SizeError(
            f"with errors, no exact rate is known for {strategy} with {queries} queries on {code}; "
            "`rmq.success_table` samples it, and gives a bound where there is one"
        )
    return _rounded(success.log2)


def success_with_errors(
    code: ReedMuller, queries: int, strategy: str, error_model: ErrorModel
) -> Success | None:
    """The exact rate, else a lower bound that is marked as one, else None."""
    if strategy == "elimination" and code.r > 1:
        elimination.require_case(code, queries)
    if not error_model and has_rate_or_bound(code, queries, strategy):
        return success_or_bound(code, queries, strategy)
    fraction = surviving_fraction(code, queries, strategy, error_model)
    if fraction is not None:
        useful_queries = queries if strategy in ("pgm", "optimal") else 1
        error_free = success_or_bound(code, useful_queries, strategy)
        is_certain = error_free.is_certain and fraction == 1
        return Success(error_free.log2 + _log2(fraction), is_certain=is_certain)
    rates = rates_by_pattern(code, queries, strategy)
    if rates is not None:
        rate = min(error_model.average(rates), 1)
        if rate <= 1e-20:  # rounding, where the rate is 0
            rate = 0
        return Success(_log2(rate), is_certain=rate > 1 - 1e-13)
    fraction = surviving_fraction_bound(queries, strategy, error_model)
    if code.r == 1 or fraction is None:
        return None
    log2_bound = log2_success_probability(code, queries, strategy) + _log2(fraction)
    return Success(log2_bound, is_bound=True)


def success_or_bound(code: ReedMuller, queries: int, strategy: str) -> Success:
    """The exact rate or, for elimination on many qubits, a lower bound that is marked as one."""
    queries = _checked(code, queries, strategy)
    if strategy == "elimination" and not has_exact_rate(code, queries, strategy):
        elimination.require_case(code, queries)
        return Success(elimination.log2_bound(code.m, queries), is_bound=True)
    log2 = log2_success_probability(code, queries, strategy)
    is_certain = code.r <= 1 or (strategy == "optimal" and _spectrum(code, queries).is_full)
    return Success(log2, is_certain=is_certain)


def min_queries(code: ReedMuller, strategy: str) -> int:
    """The fewest queries that a strategy can be run with."""
    return code.m if strategy == "elimination" and code.r == 2 else 1


def log2_success_probability(code: ReedMuller, queries: int, strategy: str = "pgm") -> float:
    """Give the base-2 logarithm of :func:`success_probability`, which never underflows.

    Args:
        code: The code, whose convention plays no part.
        queries: The number of oracle calls.
        strategy: As for :func:`success_probability`.

    Returns:
        The logarithm, for a word without errors.

    Raises:
        InputError: If the strategy has no exact rate with these queries.
        SizeError: If no exact rate is known at this size.

    Examples:
        >>> round(log2_success_probability(ReedMuller(2, 64), 1))
        -2016
    """
    queries = _checked(code, queries, strategy)
    if code.r <= 1:
        return 0.0
    if strategy == "pgm":
        return _spectrum(code, queries).log2_pgm
    if strategy == "optimal":
        return _spectrum(code, queries).log2_optimum
    if strategy == "elimination":
        elimination.require_case(code, queries)
        if not has_exact_rate(code, queries, strategy):
            raise SizeError(
                f"the exact rate of elimination is known up to m × queries = "
                f"{elimination.MAX_ENUMERATED_QUBITS}; beyond, `rmq.success_table` gives a bound"
            )
        return elimination.log2_exact(code.m, queries)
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
    """Tell whether :func:`success_probability` has a formula for a case.

    Args:
        code: The code.
        queries: The number of oracle calls.
        strategy: As for :func:`success_probability`.

    Returns:
        False for a strategy of several circuits, for a vote among blind guesses above second order,
        and for large eliminations.

    Examples:
        >>> has_exact_rate(ReedMuller(2, 32), 40, "elimination")
        False
    """
    require_type("the code", code, ReedMuller)
    queries = whole_number("queries", queries)
    if one_of("strategy", strategy, STRATEGY_NAMES) in _SEVERAL_CIRCUITS:
        return False
    if strategy == "elimination" and code.r > 1:
        return code.r == 2 and code.m <= queries <= elimination.MAX_ENUMERATED_QUBITS // code.m
    return strategy != "hadamard-guess" or queries == 1 or code.r <= 2


def has_rate_or_bound(code: ReedMuller, queries: int, strategy: str) -> bool:
    """Whether :func:`success_or_bound` has a value for these arguments."""
    if strategy == "elimination" and code.r == 2:
        return queries >= code.m
    return has_exact_rate(code, queries, strategy)


def span_dimension(code: ReedMuller, queries: int) -> int:
    """Give the dimension of the space that k copies of the code's phase states span.

    Args:
        code: The code, whose convention plays no part.
        queries: The number k of copies.

    Returns:
        The dimension, as an exact integer.

    Raises:
        SizeError: If it cannot be computed at this size.

    Examples:
        >>> [span_dimension(ReedMuller(2, m), 2) for m in (2, 3, 4)]
        [7, 29, 121]
    """
    queries = _checked(code, queries, "pgm")
    if code.r <= 1:
        return 1 << (code.dimension - 1)
    if code.r == 2:
        return rank_walk_span(code.m, queries)
    return walsh_span(code.r, code.m, _walsh_queries(code, queries))


def fewest_queries(code: ReedMuller, target: float, strategy: str = "pgm") -> int:
    """Find the fewest queries with which a strategy reaches a success rate.

    Args:
        code: The code, whose convention plays no part.
        target: The wanted success rate. 1 asks for certainty.
        strategy: As for :func:`success_probability`.

    Returns:
        The number of queries. Where only a lower bound on the rate is known, that reaches the
        target.

    Raises:
        InputError: If no number of queries reaches the target.

    Examples:
        >>> fewest_queries(ReedMuller(2, 4), 0.9), fewest_queries(ReedMuller(2, 4), 1, "optimal")
        (4, 5)
    """
    target = probability("the wanted success rate", target)

    def reaches(queries: int) -> bool:
        return success_or_bound(code, queries, strategy).value >= target

    _checked(code, 1, strategy)
    if reaches(least := min_queries(code, strategy)):
        return least
    enough = code.m + 64 if code.r == 2 else _WALSH_QUERIES_TO_SETTLE
    if strategy.startswith("hadamard") or not reaches(enough):
        raise InputError(
            f"no number of queries gives {strategy} a success rate of {target:g} on {code}; "
            "ask for less, or use the strategy optimal"
        )
    if strategy == "elimination":  # the first bound is below the last exact rate
        return next(filter(reaches, range(least, enough + 1)))
    return 1 + bisect.bisect_left(range(1, enough), True, key=reaches)


def hadamard_success(code: ReedMuller, errors: int) -> float:
    """Give the probability that Fourier sampling reads the linear part of a first-order word.

    Args:
        code: The code, of which only the length N matters.
        errors: The number t of flipped bits.

    Returns:
        (1 − 2t/N)², for one shot.

    Raises:
        InputError: If there are more errors than bits.

    Examples:
        >>> hadamard_success(ReedMuller(1, 3), 1)
        0.5625
    """
    require_type("the code", code, ReedMuller)
    errors = whole_number("the number of errors", errors, 0, code.length)
    return ((code.length - 2 * errors) / code.length) ** 2


def require_one_circuit(strategy: object) -> None:
    """Refuse a strategy that has no rate for one shot."""
    if strategy in _SEVERAL_CIRCUITS:
        raise InputError(
            f"{strategy} takes several circuits, so one shot has no success rate; "
            "measure it with `rmq.query_table` or `rmq.sweep`"
        )
    one_of("strategy", strategy, ONE_CIRCUIT_STRATEGIES)


def _checked(code: ReedMuller, queries: int, strategy: str) -> int:
    require_type("the code", code, ReedMuller)
    require_one_circuit(strategy)
    return whole_number("queries", queries, 1, MAX_QUERIES)


def _log2(rate: float) -> float:
    return math.log2(rate) if rate else -math.inf


def _rounded(log2_rate: float) -> float:
    """Dropping the last, noisy bits lets a rate such as 29/64 come out exactly."""
    mantissa, exponent = math.frexp(2**log2_rate)
    return math.ldexp(round(mantissa * 2**_TRUSTED_BITS), exponent - _TRUSTED_BITS)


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
