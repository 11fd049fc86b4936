"""Asking a strategy, given by name or as an object, for its exact rate."""

from __future__ import annotations

import bisect
import sys
from contextlib import suppress
from typing import TYPE_CHECKING

from rmq.checks import probability, require_type, suggests_arguments, whole_number
from rmq.codes import ReedMuller
from rmq.errors import InputError, SizeError
from rmq.strategies import defaults
from rmq.strategies.exact_rates import WITHOUT_QISKIT, ExactRate
from rmq.theory.error_model import ErrorModel
from rmq.theory.success import MAX_QUERIES, Success, queries_to_settle, rate_from_log2

if TYPE_CHECKING:
    from rmq.strategies.base import Strategy
    from rmq.strategies.one_circuit import OneCircuit

# What a success table shows by default, as rmq.theory offers it.
STRATEGIES = defaults.FOR_A_TABLE


@suggests_arguments
def success_probability(
    code: ReedMuller,
    queries: int,
    strategy: str | OneCircuit = "pgm",
    *,
    errors: int = 0,
    flip_probability: float = 0.0,
    query_noise: float = 0.0,
) -> float:
    """Give the exact success rate of a one-circuit strategy on a uniformly random codeword.

    Success is finding all K coefficients besides the constant, in one shot. There are M = 2^K
    answers.

    Args:
        code: The code, whose convention plays no part.
        queries: The number k of oracle calls.
        strategy: ``pgm`` gives (Σ_s √p_k(s))² / M. ``optimal`` gives |support of p_k| / M, which
            no algorithm beats on codewords. The others are ``hadamard``, ``hadamard-guess`` and,
            while m × k is at most 21, ``elimination``; or one of your own that gives its rate.
            At first order, all of rmq's are H gates on each copy and a vote, which under noise is
            not the PGM's POVM.
        errors: The word has this many errors, at random positions. All queries meet the same ones.
        flip_probability: Or each of its bits is flipped with this probability.
        query_noise: Each query meets fresh flips too, every bit with this probability. That
            depolarises a copy with probability 1 − (1 − 2p)².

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
        >>> round(success_probability(code, 4, query_noise=0.02), 6)
        0.735594
    """
    rate, queries = _check_arguments(code, queries, strategy)
    error_model = ErrorModel(code.length, errors, flip_probability)
    query_noise = probability("the query noise", query_noise)
    if not (error_model or query_noise):
        return rate_from_log2(log2_success_probability(code, queries, strategy))
    success = success_of(rate, code, queries, error_model, query_noise)
    if success is None or success.is_bound:
        noise = "query noise" if query_noise else "errors"
        raise SizeError(f"with {noise}, {_not_known(rate, code, queries)}")
    return rate_from_log2(success.log2)


def log2_success_probability(
    code: ReedMuller, queries: int, strategy: str | OneCircuit = "pgm"
) -> float:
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
    rate, queries = _check_arguments(code, queries, strategy)
    success = success_of(rate, code, queries)
    if success is None:
        raise InputError(_not_known(rate, code, queries))
    if success.is_bound:
        raise SizeError(_not_known(rate, code, queries))
    return success.log2


def has_exact_rate(code: ReedMuller, queries: int, strategy: str | Strategy) -> bool:
    """Tell whether :func:`success_probability` has a formula for a case.

    Args:
        code: The code.
        queries: The number of oracle calls.
        strategy: As for :func:`success_probability`.

    Returns:
        False for a strategy of several circuits, for a vote among blind guesses above second order,
        and where the code or the queries are too large for the formula.

    Examples:
        >>> has_exact_rate(ReedMuller(2, 32), 40, "elimination")
        False
    """
    require_type("the code", code, ReedMuller)
    queries = whole_number("queries", queries)
    rate = _find_rate(strategy)
    try:
        success = success_of(rate, code, max(queries, 1)) if rate else None
    except InputError:
        return False
    return success is not None and not success.is_bound


def fewest_queries(code: ReedMuller, target: float, strategy: str | OneCircuit = "pgm") -> int:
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
    rate, _ = _check_arguments(code, 1, strategy)

    def reaches(queries: int) -> bool:
        success = success_of(rate, code, queries)
        return success is not None and success.value >= target

    choices = range(rate.min_queries(code), queries_to_settle(code) + 1)
    if reaches(choices[0]):
        return choices[0]
    if rate.improves_with_queries:
        choices = choices[bisect.bisect_left(choices, True, key=reaches) :]
    for queries in choices:
        if reaches(queries):
            return queries
    raise InputError(
        f"no number of queries is known to give {rate.name} a success rate of {target:g} on "
        f"{code}; ask for less, or use the strategy optimal"
    )


def success_of(
    rate: ExactRate,
    code: ReedMuller,
    queries: int,
    error_model: ErrorModel | None = None,
    query_noise: float = 0.0,
) -> Success | None:
    """A strategy's rate, a bound on it, or None. A case that it cannot take is refused."""
    require_suitable(rate, code, queries)
    if query_noise:
        error_model = error_model or ErrorModel(code.length)
        success = rate.success_with_query_noise(code, queries, error_model, query_noise)
    else:
        success = None if error_model else rate.success(code, queries)
        if success is None and error_model is not None:  # that formula may cover no errors too
            success = rate.success_with_errors(code, queries, error_model)
    if success is not None:
        require_type(f"the exact rate of {rate.name}", success, Success)
    return success


def require_suitable(rate: ExactRate, code: ReedMuller, queries: int) -> None:
    """Refuse a code or queries that a strategy is not meant for."""
    if code.m:  # without qubits there is no circuit, and nothing to find
        with suppress(SizeError):  # a circuit that is too large still has its exact rate
            rate.check(code, queries)


def exact_rate_of(strategy: str | Strategy) -> ExactRate:
    """What knows the rate of one shot of a strategy. One of several circuits is refused."""
    if rate := _find_rate(strategy):
        return rate
    raise InputError(
        f"{getattr(strategy, 'name', strategy)} takes several circuits, so one shot has no success "
        "rate; measure it with `rmq.query_table` or `rmq.sweep`"
    )


def _find_rate(strategy: str | Strategy) -> ExactRate | None:
    # Until the table is loaded, nobody can have changed its entries.
    is_table_loaded = "rmq.strategies.table" in sys.modules
    if not is_table_loaded and isinstance(strategy, str) and strategy in WITHOUT_QISKIT:
        return WITHOUT_QISKIT[strategy]
    from rmq.strategies.one_circuit import OneCircuit  # these load Qiskit
    from rmq.strategies.table import resolve

    decoder = resolve(strategy)
    return decoder if isinstance(decoder, OneCircuit) else None


def _check_arguments(
    code: ReedMuller, queries: int, strategy: str | Strategy
) -> tuple[ExactRate, int]:
    require_type("the code", code, ReedMuller)
    return exact_rate_of(strategy), whole_number("queries", queries, 1, MAX_QUERIES)


def _not_known(rate: ExactRate, code: ReedMuller, queries: int) -> str:
    return (
        f"no exact rate is known for {rate.name} with {queries} queries on {code}; "
        "`rmq.success_table` samples it, and gives a bound where there is one"
    )
