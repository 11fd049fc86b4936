"""Single shots of circuits that differ only in their X gates, as one circuit with parameters.

Handing Aer a long diagonal takes longer than simulating it, and this way it is handed over once.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Parameter, Qubit

from rmq.backends.base import Requests

_FEWEST_QUBITS = 10


def families(requests: Requests) -> list[list[int]]:
    """The indices of each group of requests that is worth running as one."""
    groups = defaultdict(list)
    for index, (circuit, shots) in enumerate(requests):
        if shots == 1 and circuit.num_qubits >= _FEWEST_QUBITS and "x" in circuit.count_ops():
            gates = [gate for gate in circuit.data if gate.name != "x"]
            if any(map(_holds_a_diagonal, gates)):
                groups[tuple(map(_identity, gates))].append(index)
    return [group for group in groups.values() if len(group) > 1]


def as_one(family: Sequence[QuantumCircuit]) -> tuple[QuantumCircuit, dict[Parameter, list[float]]]:
    """A circuit with RX where any member has X, and each member's angles: π or 0."""
    slots: defaultdict[int, dict[Qubit, list[float]]] = defaultdict(dict)
    for member, circuit in enumerate(family):
        place = 0
        for gate in circuit.data:
            if gate.name == "x":
                slots[place].setdefault(gate.qubits[0], [0.0] * len(family))[member] += math.pi
            else:
                place += 1
    template = family[0].copy_empty_like()
    angles: dict[Parameter, list[float]] = {}
    for place, gate in enumerate(gate for gate in family[0].data if gate.name != "x"):
        for qubit, values in slots[place].items():
            angle = Parameter(f"x{len(angles)}")
            template.rx(angle, qubit)
            angles[angle] = values
        template._append(gate)
    return template, angles


def _holds_a_diagonal(gate: CircuitInstruction) -> bool:
    definition = None if gate.is_standard_gate() else gate.operation.definition
    return definition is not None and "diagonal" in definition.count_ops()


def _identity(gate: CircuitInstruction) -> Hashable:
    is_known = gate.is_standard_gate() or gate.name in ("barrier", "measure")
    what = tuple(gate.params) if is_known else id(gate.operation.definition)
    return gate.name, gate.label, gate.qubits, gate.clbits, what
