"""The largest codes for which any decoder's circuits are built."""

import math

from rmq.codes import ReedMuller
from rmq.codes.parameters import MAX_WORD_M
from rmq.errors import SizeError

MAX_CLIFFORD_M = {0: 4096, 1: 4096, 2: 512}
# Above second order, the limit on the queries times the size of an oracle.
MAX_WORK = 2**30
# Up to this order the backends fuse an oracle's gates, so that its size is its terms.
_MAX_FUSED_ORDER = 8


def require_size(code: ReedMuller) -> None:
    """Refuse a code whose circuits are too many or too large to build."""
    if code.r in MAX_CLIFFORD_M:
        fits = code.m <= MAX_CLIFFORD_M[code.r]
    else:
        size = code.dimension if code.r <= _MAX_FUSED_ORDER else 2 * code.length
        fits = size <= MAX_WORK and query_count(code) * size <= MAX_WORK
    if fits:
        return
    advice = "use a smaller code"
    if code.m <= MAX_WORD_M:
        advice += ", or the method reed"
    raise SizeError(
        f"the quantum decoder's circuits for {code} are too large to build; it reaches "
        f"RM(1,{MAX_CLIFFORD_M[1]}), RM(2,{MAX_CLIFFORD_M[2]}), RM(3,80), RM(4,30) and "
        f"RM(11,11); {advice}"
    )


def query_count(code: ReedMuller) -> int:
    """The queries for the non-constant part, at one shot a circuit: 2m − 1 at second order."""
    return sum(math.comb(code.m - 1, degree) << degree for degree in range(code.r))
