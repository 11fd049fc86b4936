"""A user's phase state. Its copies take the index of queries on |+…+⟩."""

from typing import NoReturn

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from rmq.errors import InputError
from rmq.labels import ORACLE
from rmq.quantum.oracles import phase_oracle
from rmq.quantum.user_circuits.checks import check_state, fault_in_amplitudes
from rmq.quantum.user_circuits.gates import as_circuit, standard_gates
from rmq.quantum.user_circuits.oracles import OraclePlaceholder, query_gate
from rmq.traversal import with_instructions


class UserState(OraclePlaceholder):
    """Checked gates that prepare a phase state from |0…0⟩."""

    has_constant = False

    def __init__(self, gates: QuantumCircuit) -> None:
        super().__init__(gates.num_qubits)
        self.gates, self._copy = gates, query_gate(ORACLE, gates)

    def controlled(self) -> NoReturn:
        refuse_strategy("puts a control on the oracle")

    def at_zero(self) -> NoReturn:
        refuse_strategy("asks the oracle for one position")

    def completed(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """A decoder's circuit with a copy in index of each query and the H gates before it."""
        history: dict[object, list[int]] = {qubit: [] for qubit in circuit.qubits}
        gates = dict(enumerate(circuit.data))
        for index, gate in enumerate(circuit.data):
            if gate.name == ORACLE:
                earlier = [history[qubit] for qubit in gate.qubits]
                if any([circuit.data[n].name for n in one] != ["h"] for one in earlier):
                    refuse_strategy("applies the oracle to other states than |+…+⟩")
                for (hadamard,) in earlier:
                    del gates[hadamard]
                gates[index] = gate.replace(operation=self._copy)
            if gate.name != "barrier":
                for qubit in gate.qubits:
                    history[qubit].append(index)
        return with_instructions(circuit, gates.values())


def refuse_strategy(reason: str) -> NoReturn:
    """Say why a strategy cannot work from copies."""
    raise InputError(
        f"this strategy needs more than copies of the state, since it {reason}; use hadamard at "
        "first order, and bell, elimination or pgm at second"
    )


def find_state(source: object, m: int | None) -> UserState:
    """The phase state that ``source`` is or prepares."""
    if isinstance(source, Statevector):
        if not source.num_qubits or not source.is_valid():
            raise InputError("the state vector must be of qubits, and have length 1")
        _require_phase_state(source.num_qubits, m, fault_in_amplitudes(source.data))
        circuit = QuantumCircuit(source.num_qubits)
        circuit.h(circuit.qubits)
        signs = phase_oracle(np.real(source.data / source.data[0]) < 0)
        return UserState(standard_gates(circuit.compose(signs), "state"))
    gates = standard_gates(as_circuit(source, "state"), "state")
    _require_phase_state(gates.num_qubits, m, check_state(gates))
    return UserState(gates)


def _require_phase_state(width: int, m: int | None, fault: str | None) -> None:
    if m not in (None, width):
        raise InputError(f"the code needs a state of {m} qubits, got {width}")
    if fault:
        raise InputError(
            f"this is no phase state: {fault}; all amplitudes must be equal but for their signs. "
            "For an oracle, use `rmq.decode_oracle`"
        )
