"""A user's phase state. Its copies take the place of queries on |+…+⟩."""

from typing import NoReturn

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Qubit
from qiskit.quantum_info import Statevector

from rmq.circuit_tools.labels import ORACLE, TAKEN_ON_TRUST
from rmq.circuit_tools.traversal import with_instructions
from rmq.errors import InputError
from rmq.quantum.oracles import phase_oracle
from rmq.quantum.user_circuits.checks import check_state, fault_in_amplitudes
from rmq.quantum.user_circuits.gates import state_gates
from rmq.quantum.user_circuits.oracles import OraclePlaceholder, query_gate


class UserState(OraclePlaceholder):
    """Checked gates that prepare a phase state on their first m qubits. The others are ancillas."""

    has_constant = False

    def __init__(self, gates: QuantumCircuit, m: int) -> None:
        super().__init__(m)
        self.gates = gates
        self._copy = query_gate(ORACLE, gates)

    def controlled(self) -> NoReturn:
        refuse_strategy("puts a control on the oracle")

    def at_zero(self) -> NoReturn:
        refuse_strategy("asks the oracle for one position")

    def completed(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """A decoder's circuit with a copy in place of each query and the H gates before it."""
        history: dict[object, list[int]] = {qubit: [] for qubit in circuit.qubits}
        gates = dict(enumerate(circuit.data))
        wide = circuit.copy_empty_like()
        for index, gate in enumerate(circuit.data):
            if gate.name == ORACLE:
                earlier = [history[qubit] for qubit in gate.qubits]
                if any([circuit.data[n].name for n in one] != ["h"] for one in earlier):
                    refuse_strategy("applies the oracle to other states than |+…+⟩")
                for (hadamard,) in earlier:
                    del gates[hadamard]
                ancillas = [Qubit() for _ in range(self.gates.num_qubits - self.num_qubits)]
                wide.add_bits(ancillas)
                gates[index] = gate.replace(operation=self._copy, qubits=(*gate.qubits, *ancillas))
            if gate.name != "barrier":
                for qubit in gate.qubits:
                    history[qubit].append(index)
        return with_instructions(wide, gates.values())


def refuse_strategy(reason: str) -> NoReturn:
    """Say why a strategy cannot work from copies."""
    raise InputError(
        f"this strategy needs more than copies of the state, since it {reason}; use hadamard at "
        "first order, bell, elimination or pgm at second, or separable at any"
    )


def find_state(source: object, m: int | None) -> UserState:
    """The phase state that ``source`` is or prepares."""
    if isinstance(source, Statevector):
        source = _preparation(source, m)
    gates, width = state_gates(source)
    finding = check_state(gates, width)
    _require_phase_state(width, m, finding.fault)
    state = UserState(gates, width)
    if not finding.is_checked:
        state.note = TAKEN_ON_TRUST
    return state


def _preparation(state: Statevector, m: int | None) -> QuantumCircuit:
    if not state.num_qubits:
        raise InputError("the state vector must be of qubits, so its length must be a power of two")
    if not state.is_valid():
        norm = np.linalg.norm(state.data)
        raise InputError(f"the state vector has the norm {norm:.6g}; divide it by that")
    _require_phase_state(state.num_qubits, m, fault_in_amplitudes(state.data))
    circuit = QuantumCircuit(state.num_qubits)
    circuit.h(circuit.qubits)
    return circuit.compose(phase_oracle(np.real(state.data / state.data[0]) < 0))


def _require_phase_state(width: int, m: int | None, fault: str | None) -> None:
    if m not in (None, width):
        raise InputError(f"the code needs a state of {m} qubits, got {width}")
    if fault:
        raise InputError(
            f"this is no phase state: {fault}; all amplitudes must be equal but for their signs. "
            "For an oracle, use `rmq.decode_oracle`"
        )
