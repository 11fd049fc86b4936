"""What a decoder can do whose queries are classical: each reads one bit of the word."""

import math

from rmq.checks import probability, require_type, whole_number
from rmq.codes import ReedMuller
from rmq.errors import SizeError
from rmq.theory.with_errors import ErrorModel

_MAX_FOLLOWED = 100_000


def classical_query_limit(code: ReedMuller, flip_probability: float) -> float:
    """dimension / (1 − H(p)): about the fewest queries that any classical decoder needs.

    A query tells at most 1 − H(p) bits, where H is the binary entropy. This is Shannon's figure:
    a decoder that may fail a share δ of the time needs ((1 − δ)·dimension − 1) / (1 − H(p)).

    Args:
        code: The code, of which only the dimension matters.
        flip_probability: The chance p that a queried bit is wrong. At 1/2 the limit is infinite.

    >>> round(classical_query_limit(ReedMuller(2, 16), 0.1))
    258
    """
    require_type("the code", code, ReedMuller)
    p = probability("the flip probability", flip_probability)
    if code.dimension.bit_length() > 1000:
        raise SizeError(f"the classical limit of {code} overflows a float; use a smaller code")
    capacity = 1 + sum(q * math.log2(q) for q in (p, 1 - p) if q)
    return code.dimension / capacity if capacity > 0 else math.inf


def classical_success_limit(
    code: ReedMuller, queries: int, *, errors: int = 0, flip_probability: float = 0.0
) -> float:
    """The most success that k classical queries can have: 2^k / M, if all k bits are right.

    Reading independent positions reaches it, while the code has that many.

    Args:
        code: The code, which has M words if the constant is left aside.
        queries: The number k of bits that are read.
        errors: The word has this many errors, at random positions.
        flip_probability: Or each of its bits is flipped with this probability.

    >>> classical_success_limit(ReedMuller(2, 3), 2)
    0.0625
    """
    require_type("the code", code, ReedMuller)
    error_model = ErrorModel(code.length, errors, flip_probability)
    read, p = min(whole_number("queries", queries), code.length), error_model.flip_probability
    log2 = read * math.log2(2 * max(p, 1 - p))
    right, wrong = code.length - error_model.errors, error_model.errors
    for _ in range(min(read, _MAX_FOLLOWED) if wrong else 0):  # the likeliest pattern of errors
        wrong, right = sorted((wrong, right))
        log2, right = log2 + math.log2(right / (right + wrong)), right - 1
    return float(2.0 ** min(log2 - min(code.dimension - 1, log2 + 2000), 0))
