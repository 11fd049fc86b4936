"""The families of gates that several layers tell apart, by Qiskit's names for them."""

import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qiskit.circuit import CircuitInstruction

DIRECTIVES = frozenset({"barrier", "measure"})
# Instructions that leave an ideal state as it is.
NO_OPS = frozenset({"barrier", "delay", "id"})

ONE_QUBIT_CLIFFORD = frozenset({"h", "x", "y", "z", "s", "sdg"})
TWO_QUBIT_CLIFFORD = frozenset({"cx", "cz"})
CLIFFORD_GATES = ONE_QUBIT_CLIFFORD | TWO_QUBIT_CLIFFORD

# X with any number of controls, none included.
CONTROLLED_X = frozenset({"x", "cx", "ccx", "mcx"})
# Aer applies each of these in one step, and their definitions are long.
MULTI_QUBIT_GATES = frozenset({"diagonal", "unitary", "mcphase", "mcx"})
AER_GATES = frozenset().union(
    DIRECTIVES,
    CLIFFORD_GATES,
    MULTI_QUBIT_GATES,
    {"ccx", "ccz", "cp", "ecr", "swap", "id", "p", "rx", "ry", "rz", "sx", "t", "tdg", "u"},
    {"initialize", "reset", "set_statevector"},
)


def is_controlled_z(gate: "CircuitInstruction") -> bool:
    """Whether this is a Z gate with any number of controls, none included."""
    if gate.name != "mcphase":
        return gate.name in ("z", "cz", "ccz")
    (angle,) = gate.params
    return isinstance(angle, float) and math.isclose(angle, math.pi, rel_tol=1e-12)
