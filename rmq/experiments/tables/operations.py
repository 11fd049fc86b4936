"""The cost of a Hadamard transform three ways, counted by running the real code."""

from typing import NamedTuple, Self

import numpy as np

from rmq.checks import whole_number
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.transforms import walsh_transform
from rmq.quantum.oracles import message_oracle
from rmq.strategies import decoder_circuit

MAX_M = 10


class Operations(NamedTuple):
    """Additions and subtractions for the classical transforms, and gates for the quantum one."""

    matrix: int
    fast: int
    quantum: int


def count_operations(m: int) -> Operations:
    """Count the operations of the Hadamard transform on N = 2^m values.

    The gates are those between the oracle and the measurement. Building the oracle from a stored
    word takes about N more steps.

    Returns:
        N(N − 1) for the whole matrix, N log N for the fast transform, and log N gates.

    Examples:
        >>> count_operations(3)
        Operations(matrix=56, fast=24, quantum=3)
    """
    m = whole_number("m, for counting operations,", m, 1, MAX_M)
    code = ReedMuller(1, m)
    circuit = decoder_circuit(code, message_oracle(code, Polynomial()))
    names = [instruction.name for instruction in circuit.data]
    after_oracle = names[names.index("oracle") + 1 :]
    gates = sum(name not in ("barrier", "measure") for name in after_oracle)
    return Operations(_additions(m, radix=m), _additions(m, radix=1), gates)


class _Tally:
    """Stands in for every number at once, and counts the additions. Signs are free."""

    additions = 0

    def __add__(self, other: object) -> Self:
        self.additions += 1
        return self

    def __mul__(self, sign: int) -> Self:
        return self

    __rmul__ = __mul__


def _additions(m: int, radix: int) -> int:
    tally = _Tally()
    walsh_transform(np.full(1 << m, tally, dtype=object), radix)
    return tally.additions
