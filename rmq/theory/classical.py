"""What a decoder can do whose queries are classical: each reads one bit of the word."""

import math

from rmq.checks import probability, require_type, whole_number
from rmq.codes import ReedMuller
from rmq.errors import SizeError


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


def classical_success_limit(code: ReedMuller, queries: int) -> float:
    """2^k / M: the most success that k classical queries can have on words without errors.

    Args:
        code: The code, which has M words if the constant is left aside.
        queries: The number k of bits that are read.

    >>> classical_success_limit(ReedMuller(2, 3), 2)
    0.0625
    """
    require_type("the code", code, ReedMuller)
    missing = code.dimension - 1 - whole_number("queries", queries)
    return 2.0 ** -min(max(missing, 0), 2000)
