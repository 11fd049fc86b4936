"""Bounds on a decoder whose queries are classical, so that each reads one bit of the word."""

import bisect
import math

import numpy as np

from rmq.checks import probability, require_type, whole_number
from rmq.codes import ReedMuller
from rmq.codes.bits import Array
from rmq.codes.channels import flips_in_turn
from rmq.errors import SizeError
from rmq.theory.error_model import ErrorModel

_MAX_FOLLOWED = 100_000
_MAX_SUMMED_QUERIES = 2**22
# So few words have any error that a decoder may ignore the flips.
_NEGLIGIBLE_WORD_ERRORS = 0.01
# A perfect code meets the bound exactly, and rounding must not push it past that.
_ROUNDING = 1e-9


def classical_query_limit(
    code: ReedMuller, flip_probability: float = 0.0, *, errors: int = 0
) -> float:
    """Give the classical lower bound on queries: the fewest that can tell a whole message.

    With independent flips that is Shannon's figure, dimension / (1 − H(p)), where H is the binary
    entropy. A received word has only N bits, so above N no classical decoder is reliable on it.
    With exactly t errors, later queries tell more, since fewer errors are left unknown.

    Args:
        code: The code, of which only the dimension and the length matter.
        flip_probability: The probability p that a queried bit is wrong.
        errors: Or the word has exactly this many errors, at random positions.

    Returns:
        The bound. It is infinite at p = 1/2, and where all N bits with t errors tell too little.

    Raises:
        InputError: If an argument is out of range, or both kinds of error are given.
        SizeError: If the bound is too large to compute.

    Examples:
        >>> round(classical_query_limit(ReedMuller(2, 16), 0.1))
        258
        >>> classical_query_limit(ReedMuller(1, 3), errors=1)
        7.0
    """
    require_type("the code", code, ReedMuller)
    error_model = ErrorModel(code.length, errors, flip_probability)
    if code.dimension.bit_length() > 1000:
        raise SizeError(f"the classical bound for {code} overflows a float; use a smaller code")
    if error_model.errors:
        return _queries_with_exact_errors(code, error_model.errors)
    p = error_model.flip_probability
    capacity = 1 + sum(q * math.log2(q) for q in (p, 1 - p) if q)
    return code.dimension / capacity if capacity > 0 else math.inf


def queries_for_a_word(code: ReedMuller, error_model: ErrorModel, query_noise: float) -> float:
    """The bound for one received word, which is infinite where no classical decoder is reliable."""
    if error_model.errors:
        # A decoder that is told either kind of error needs no more queries, so both bounds hold.
        without_noise = classical_query_limit(code, errors=error_model.errors)
        return max(without_noise, classical_query_limit(code, query_noise))
    # Asking again outvotes query noise, but never the word's own flips.
    p = error_model.flip_probability
    if classical_query_limit(code, p) <= code.length:
        return classical_query_limit(code, flips_in_turn(p, query_noise))
    is_nearly_always_clean = p <= _NEGLIGIBLE_WORD_ERRORS * (1 / code.length)
    return classical_query_limit(code, query_noise) if is_nearly_always_clean else math.inf


def _queries_with_exact_errors(code: ReedMuller, errors: int) -> float:
    def is_enough(queries: int) -> bool:
        bits_told = queries - _entropy_of_errors(code.length, errors, queries)
        return bits_told >= code.dimension - _ROUNDING * queries

    enough = code.dimension
    while True:
        if enough > _MAX_SUMMED_QUERIES:
            raise SizeError(
                f"the classical bound for {code} is over {_MAX_SUMMED_QUERIES:,} queries; there "
                "`flip_probability=` t/N gives nearly the same"
            )
        if is_enough(enough):
            return float(bisect.bisect_left(range(enough), True, key=is_enough))
        if enough == code.length:
            return math.inf
        enough = min(2 * enough, code.length)


def _entropy_of_errors(length: int, errors: int, queries: int) -> float:
    """The entropy of the pattern of errors on some positions. Their number is hypergeometric."""
    right = length - errors
    met = np.arange(max(0, queries - right), min(queries, errors) + 1)
    log2_of_a_pattern = (
        _log2_falling_factorials(errors, queries)[met]
        + _log2_falling_factorials(right, queries)[queries - met]
        - _log2_falling_factorials(length, queries)[queries]
    )
    falling = _log2_falling_factorials(queries, queries)
    log2_patterns = falling[met] + falling[queries - met] - falling[queries]
    weights = np.exp2(log2_patterns + log2_of_a_pattern)
    return float(-np.average(log2_of_a_pattern, weights=weights))


def _log2_falling_factorials(n: int, count: int) -> Array:
    """The logarithms of 1, n, n(n − 1), …, up to ``count`` factors, for an n of any size."""
    if n == 0:
        return np.zeros(1)
    factors = math.log2(n) + np.log2(1 - np.arange(min(count, n)) * (1 / n))
    return np.append(0, np.cumsum(factors))


def classical_success_limit(
    code: ReedMuller,
    queries: int,
    *,
    errors: int = 0,
    flip_probability: float = 0.0,
    query_noise: float = 0.0,
) -> float:
    """Give the highest success rate that k classical queries can have.

    Reading independent positions reaches it, while the code has that many.

    Args:
        code: The code, which has M codewords if the constant is left aside.
        queries: The number k of bits that are read.
        errors: The word has this many errors, at random positions.
        flip_probability: Or each of its bits is flipped with this probability.
        query_noise: Each query meets fresh flips too, with this probability.

    Returns:
        2^k / M times the probability of the likeliest pattern of errors on those bits, and at most
        1. With query noise beside the word's errors, it is the lower of their two bounds.

    Raises:
        InputError: If an argument is out of range, or both kinds of error are given.

    Examples:
        >>> classical_success_limit(ReedMuller(2, 3), 2)
        0.0625
    """
    require_type("the code", code, ReedMuller)
    error_model = ErrorModel(code.length, errors, flip_probability)
    queries = whole_number("queries", queries)
    query_noise = probability("the query noise", query_noise)
    bits_read = min(queries, code.length)
    p = error_model.flip_probability
    log2_rate = bits_read * math.log2(2 * max(p, 1 - p))
    if error_model.errors:
        # In the likeliest pattern, each bit is of the kind, right or wrong, of which more are left.
        left = [code.length - error_model.errors, error_model.errors]
        for _ in range(min(bits_read, _MAX_FOLLOWED)):
            left.sort()
            log2_rate += math.log2(left[1] / sum(left))
            left[1] -= 1
    # Unlike the word's errors, query noise is outvoted by reading a position again.
    log2_rate = min(log2_rate, queries * math.log2(2 * max(query_noise, 1 - query_noise)))
    log2_words = min(code.dimension - 1, log2_rate + 2000)  # a larger integer may overflow a float
    return float(2.0 ** min(log2_rate - log2_words, 0))
