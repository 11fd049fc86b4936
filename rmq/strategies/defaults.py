"""The name of the strategy that each kind of call takes where the user names none."""

from rmq.codes import ReedMuller

# It corrects errors up to the radius, at any order.
FOR_WORDS = "derivative"
FOR_A_RATE = "pgm"
FOR_A_TABLE = ("hadamard", "hadamard-guess", "pgm", "optimal")
# Tables of queries and resources have a row for these only on request.
LISTED_ON_REQUEST = ("separable",)


def for_oracles(code: ReedMuller) -> str:
    """The default of ``run``, ``draw`` and ``decode_oracle``."""
    return "hadamard" if code.r <= 1 and code.m else "derivative"


def for_copies(code: ReedMuller, on_a_device: bool = False) -> str:
    """The default of ``decode_state``. Bell sampling needs twice the qubits, and gates between."""
    if code.r == 1:
        return "hadamard"
    return "separable" if code.r > 2 or on_a_device else "bell"


def for_counts(code: ReedMuller) -> str:
    """The default of ``decode_counts``."""
    return "hadamard" if code.r == 1 else "pgm"


def is_default_for_words(name: str) -> bool:
    """Whether a label of the quantum method can leave this strategy's name out."""
    return name == FOR_WORDS
