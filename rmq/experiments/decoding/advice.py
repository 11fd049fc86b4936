"""What to try where decoding has failed. Advice names only a way that reaches the word."""

from rmq.checks import counted
from rmq.classical.exhaustive import MAX_M
from rmq.codes import ReedMuller

# The circuits' truth tables end where the search at first order does.
_MAX_M_FOR_CIRCUITS = MAX_M[1]
# The shots grow without bound towards N/4 errors, and are still few here.
_FRACTION_FOR_CIRCUITS = 3 / 16
WITHOUT_A_LIST = "decoding without a list or a radius, by `method='reed'`, gives a best guess"


def with_less_noise(two_qubit_gates: int) -> str | None:
    """What would work on a device, given the size of the largest circuit that failed there."""
    if not two_qubit_gates:
        return None
    return (
        "If noise is the cause, try a smaller m or a sparser word: the largest circuit has "
        f"{counted(two_qubit_gates, 'two-qubit gate')}"
    )


def can_search(code: ReedMuller) -> bool:
    """Whether the method exhaustive takes the code's words."""
    return code.m <= MAX_M.get(code.r, -1)


def listing_method(code: ReedMuller, distance: int) -> str | None:
    """A method that lists the nearest codewords, if some codeword is known at this distance."""
    if can_search(code):
        return "exhaustive"
    is_near = distance <= _FRACTION_FOR_CIRCUITS * code.length
    return "quantum" if code.r == 2 and code.m <= _MAX_M_FOR_CIRCUITS and is_near else None
