"""A user's oracle, as a gate that any strategy can query."""

import cmath
from functools import cached_property

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Qubit
from qiskit.circuit.library import DiagonalGate

from rmq.circuit_tools.gate_sets import CLIFFORD_GATES, CONTROLLED_X, is_controlled_z
from rmq.circuit_tools.labels import (
    CONTROLLED_ORACLE,
    NUMBERED_AS,
    ORACLE,
    ORACLE_AT_ZERO,
    QUERY_NAMES,
)
from rmq.circuit_tools.traversal import qubit_indices
from rmq.errors import InputError
from rmq.quantum.oracles import Oracle, flip_sign
from rmq.quantum.user_circuits.gates import conjugated


class OraclePlaceholder(Oracle):
    """Holds the place of a query in a decoder's circuit, until that is rewritten."""

    def _define(self) -> None:
        raise InputError(
            "this oracle needs more than the decoder's qubits; a strategy must append it, or "
            "oracle.controlled(), to its circuits as it is, and not inside another gate"
        )


class UserOracle(OraclePlaceholder):
    """Checked gates on some ancillas, m inputs, and perhaps a target, in that order.

    Each query runs them once. This gate has the inputs alone, so :meth:`completed` adds the rest.
    """

    def __init__(self, gates: QuantumCircuit, m: int, ancillas: int, has_constant: bool) -> None:
        super().__init__(m)
        self.gates = gates
        self.work = ancillas
        self.has_constant = has_constant
        self.is_bit_oracle: bool = gates.num_qubits > ancillas + m
        self._queries: dict[str, Gate] = {}

    @property
    def highest_degree(self) -> int:
        if CLIFFORD_GATES.issuperset(self.gates.count_ops()):
            return 1 if self.is_bit_oracle else 2
        target = self.gates.qubits[-1] if self.is_bit_oracle else None
        degrees = [0]
        for gate in self.gates.data:
            if gate.name in CONTROLLED_X and gate.qubits[-1] == target:
                degrees.append(len(gate.qubits) - 1)
            elif is_controlled_z(gate):
                degrees.append(len(gate.qubits))
            elif gate.name != "x":
                return super().highest_degree
        return max(degrees)

    def controlled(self) -> Gate:
        return self._as_query(CONTROLLED_ORACLE)

    def at_zero(self) -> Gate:
        return self._as_query(ORACLE_AT_ZERO)

    def completed(self, circuit: QuantumCircuit) -> QuantumCircuit:
        for name in QUERY_NAMES:
            has_target = self.is_bit_oracle and name == ORACLE
            if (self.work or has_target) and name in circuit.count_ops():
                circuit = with_ancillas(circuit, name, self._query(name), self.work, has_target)
        if self.numbers and circuit.num_qubits == len(self.numbers):
            ancillas, others = self.numbers[: self.work], self.numbers[self.work :]
            inputs, target = others[: self.num_qubits], others[self.num_qubits :]
            circuit.metadata = {NUMBERED_AS: [*inputs, *ancillas, *target]}
        return circuit

    @cached_property
    def with_control(self) -> QuantumCircuit:
        """The signs under a control, which is the highest qubit."""
        if self.is_bit_oracle:  # between H gates, its target is a control
            return conjugated(self.gates, "h")
        control = self.gates.num_qubits
        circuit = QuantumCircuit(control + 1)
        phase = cmath.exp(1j * self.gates.global_phase)
        if cmath.isclose(phase, -1):
            circuit.z(control)
        elif not cmath.isclose(phase, 1):
            circuit.p(self.gates.global_phase, control)
        # Where there are only flips and signs, the flips alone undo each other.
        is_classical = all(
            gate.name in CONTROLLED_X or is_controlled_z(gate) for gate in self.gates.data
        )
        for instruction in self.gates.data:
            gate = instruction.operation
            qubits = qubit_indices(self.gates, instruction)
            if is_classical and gate.name in CONTROLLED_X:
                circuit.append(gate, qubits, copy=False)
            elif is_controlled_z(instruction):
                flip_sign(circuit, (control, *qubits))
            elif gate.name == "diagonal":
                entries = [1] * len(gate.params) + gate.params
                circuit.append(DiagonalGate(entries), [*qubits, control])
            else:
                circuit.append(gate.control(annotated=False), [control, *qubits])
        return circuit

    def _define(self) -> None:
        if self.work or self.is_bit_oracle:
            super()._define()
        self.definition = self.gates

    def _as_query(self, name: str) -> Gate:
        return OraclePlaceholder(self.num_qubits + 1, name) if self.work else self._query(name)

    def _query(self, name: str) -> Gate:
        """The query of this name, on all the qubits that it needs."""
        if name not in self._queries:
            if name == CONTROLLED_ORACLE:
                gates = self.with_control
            elif name == ORACLE_AT_ZERO:
                gates = self.gates if self.is_bit_oracle else conjugated(self.with_control, "h")
            else:
                gates = with_phase_kickback(self.gates) if self.is_bit_oracle else self.gates
            self._queries[name] = query_gate(name, gates)
        return self._queries[name]


def with_phase_kickback(bit_oracle: QuantumCircuit) -> QuantumCircuit:
    """Phase kickback: with its target in |−⟩, a bit oracle puts in the signs (−1)^f(x)."""
    return conjugated(conjugated(bit_oracle, "h"), "x")


def with_ancillas(
    circuit: QuantumCircuit,
    name: str,
    query: Gate | QuantumCircuit,
    ancillas: int,
    has_target: bool,
) -> QuantumCircuit:
    """Replace each gate of this name by ``query``, on new ancillas, its qubits and a target."""
    new_ancillas = [Qubit() for _ in range(ancillas)]
    new_target = [Qubit()] if has_target else []
    wide = circuit.copy_empty_like()
    wide.add_bits(new_ancillas + new_target)
    for instruction in circuit.data:
        if instruction.name == name:
            qubits = [*new_ancillas, *instruction.qubits, *new_target]
            wide.compose(query, qubits, inplace=True, copy=False)
        elif instruction.name == "barrier":
            wide.barrier(label=instruction.label)
        else:
            wide._append(instruction)
    return wide


def query_gate(name: str, definition: QuantumCircuit) -> Gate:
    """A query gate that is this circuit."""
    gate = Gate(name, definition.num_qubits, [], label=name.replace("_", " "))
    gate.definition = definition
    return gate
