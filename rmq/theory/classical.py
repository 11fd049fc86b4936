"""Bounds on a decoder whose queries are classical, so that each reads one bit of the word."""

import math

from rmq.checks import probability, require_type, whole_number
from rmq.codes import ReedMuller
from rmq.errors import SizeError
from rmq.theory.with_errors import ErrorModel

_MAX_FOLLOWED = 100_000


def classical_query_limit(code: ReedMuller, flip_probability: float) -> float:
    """Give the classical lower bound on queries, dimension / (1 − H(p)).

    A query tells at most 1 − H(p) bits, where H is the binary entropy. This is Shannon's figure. A
    decoder that may fail with probability δ needs ((1 − δ)·dimension − 1) / (1 − H(p)).

    Args:
        code: The code, of which only the dimension matters.
        flip_probability: The probability p that a queried bit is wrong.

    Returns:
        The bound, which is infinite at p = 1/2.

    Raises:
        InputError: If p is no probability.
        SizeError: If the bound overflows a float.

    Examples:
        >>> round(classical_query_limit(ReedMuller(2, 16), 0.1))
        258
    """
    require_type("the code", code, ReedMuller)
    p = probability("the flip probability", flip_probability)
    if code.dimension.bit_length() > 1000:
        raise SizeError(f"the classical bound for {code} overflows a float; use a smaller code")
    capacity = 1 + sum(q * math.log2(q) for q in (p, 1 - p) if q)
    return code.dimension / capacity if capacity > 0 else math.inf


def classical_success_limit(
    code: ReedMuller, queries: int, *, errors: int = 0, flip_probability: float = 0.0
) -> float:
    """Give the highest success rate that k classical queries can have.

    Reading independent positions reaches it, while the code has that many.

    Args:
        code: The code, which has M codewords if the constant is left aside.
        queries: The number k of bits that are read.
        errors: The word has this many errors, at random positions.
        flip_probability: Or each of its bits is flipped with this probability.

    Returns:
        2^k / M times the probability of the likeliest pattern of errors on those bits, and at most
        1.

    Raises:
        InputError: If an argument is out of range, or both kinds of error are given.

    Examples:
        >>> classical_success_limit(ReedMuller(2, 3), 2)
        0.0625
    """
    require_type("the code", code, ReedMuller)
    error_model = ErrorModel(code.length, errors, flip_probability)
    bits_read = min(whole_number("queries", queries), code.length)
    p = error_model.flip_probability
    log2_rate = bits_read * math.log2(2 * max(p, 1 - p))
    if error_model.errors:
        # In the likeliest pattern, each bit is of the kind, right or wrong, of which more are left.
        left = [code.length - error_model.errors, error_model.errors]
        for _ in range(min(bits_read, _MAX_FOLLOWED)):
            left.sort()
            log2_rate += math.log2(left[1] / sum(left))
            left[1] -= 1
    log2_words = min(code.dimension - 1, log2_rate + 2000)  # a larger integer may overflow a float
    return float(2.0 ** min(log2_rate - log2_words, 0))
