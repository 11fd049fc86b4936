"""Which way of list decoding reaches a word, so that advice names only one that does."""

from rmq.classical.exhaustive import MAX_M
from rmq.codes import ReedMuller

# The circuits' truth tables end where the search at first order does.
_MAX_M_FOR_CIRCUITS = MAX_M[1]
# The shots grow without bound towards N/4 errors, and are still few here.
_FRACTION_FOR_CIRCUITS = 3 / 16
WITHOUT_A_LIST = "decoding without a list or a radius, by `method='reed'`, gives a best guess"


def can_search(code: ReedMuller) -> bool:
    """Whether the method exhaustive takes the code's words."""
    return code.m <= MAX_M.get(code.r, -1)


def listing_method(code: ReedMuller, distance: int) -> str | None:
    """A method that lists the nearest codewords, if some codeword is known at this distance."""
    if can_search(code):
        return "exhaustive"
    is_near = distance <= _FRACTION_FOR_CIRCUITS * code.length
    return "quantum" if code.r == 2 and code.m <= _MAX_M_FOR_CIRCUITS and is_near else None
