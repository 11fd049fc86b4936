"""A user's circuit in gates that Qiskit knows by name, so that no name of theirs can clash."""

from collections.abc import Iterator, Sequence

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Barrier, CircuitInstruction, Delay, Gate, Instruction, Operation
from qiskit.circuit.library import DiagonalGate, IGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator

from rmq.errors import InputError
from rmq.gate_sets import CLIFFORD_GATES, MULTI_QUBIT_GATES
from rmq.traversal import Placed, qubit_indices, walk


def as_circuit(source: object, what: str) -> QuantumCircuit:
    """A circuit as it is, or a gate in a circuit of its own."""
    if isinstance(source, QuantumCircuit):
        return source
    if not isinstance(source, Operation):
        raise InputError(
            f"the {what} must be a gate or a circuit, as phase_{what} gives, "
            f"got {type(source).__name__}"
        )
    circuit = QuantumCircuit(source.num_qubits, source.num_clbits)
    circuit.append(source, circuit.qubits, circuit.clbits, copy=False)
    return circuit


def standard_gates(circuit: QuantumCircuit, what: str) -> QuantumCircuit:
    """Decompose a user's circuit, into plain Clifford gates if all of its gates allow that.

    Args:
        circuit: The user's circuit.
        what: "oracle" or "state". A state starts from |0…0⟩ and is measured by the decoder, so its
            first resets and its last measurements are left out.

    Returns:
        A circuit of Qiskit's own gates, with the same global phase and no classical bits.

    Raises:
        InputError: If a parameter has no value, or an instruction is no gate.
    """
    if circuit.parameters:
        name = repr(circuit.parameters[0].name)[1:-1]
        raise InputError(f"the {what}'s parameter {name:.40} has no value; assign it")
    gates = QuantumCircuit(circuit.num_qubits, global_phase=circuit.global_phase)
    used: set[int] = set()
    measured: set[int] = set()
    for gate in leaves(circuit):
        operation = gate.instruction.operation
        if what == "state" and gate.name == "measure":
            measured.update(gate.qubits)
        elif what == "state" and gate.name == "reset" and used.isdisjoint(gate.qubits):
            continue
        elif early := measured.intersection(gate.qubits):
            raise InputError(f"the state has a gate after the measurement of qubit {min(early)}")
        elif isinstance(operation, Gate) and _is_known(operation):
            gate.append_to(gates)
            used.update(gate.qubits)
        else:
            raise InputError(
                f"the {what} holds {gate.name!r:.40} on {qubits_text(gate.qubits)}, which is not a "
                "gate with a definition; leave it out, as the decoder adds its own measurements"
            )
    return _in_plain_clifford_gates(gates) or gates


def leaves(circuit: QuantumCircuit) -> Iterator[Placed]:
    """The innermost instructions of a user's circuit, but for those that do nothing."""
    for gate in walk(circuit, _definition_of):
        if not isinstance(gate.instruction.operation, Barrier | Delay | IGate):
            yield gate


def _definition_of(gate: Placed) -> QuantumCircuit | None:
    operation = gate.instruction.operation
    if not isinstance(operation, Instruction):  # a Clifford, or an annotated gate
        return transpile(
            as_circuit(operation, "gate"),
            basis_gates=[*sorted(CLIFFORD_GATES), "ccx", "u"],
            optimization_level=0,
            qubits_initially_zero=False,
        )
    return None if _is_known(operation) else operation.definition


def qubits_text(qubits: Sequence[int]) -> str:
    """Such as "qubit 3" or "qubits 0, 2"."""
    shown = ", ".join(map(str, qubits[:8]))
    if len(qubits) > 8:
        shown += ", …"
    return f"qubit {shown}" if len(qubits) == 1 else f"qubits {shown}"


def conjugated(inner: QuantumCircuit, gate: str, target: int = -1) -> QuantumCircuit:
    """The circuit between two of this gate."""
    circuit = QuantumCircuit(inner.num_qubits)
    getattr(circuit, gate)(target)
    circuit.compose(inner, inplace=True, copy=False)
    getattr(circuit, gate)(target)
    return circuit


def _is_known(gate: Instruction) -> bool:
    module = gate.base_class.__module__ or ""
    is_qiskits = module.startswith("qiskit.circuit.library") or isinstance(gate, DiagonalGate)
    return CircuitInstruction(gate).is_standard_gate() or (
        is_qiskits and gate.name in MULTI_QUBIT_GATES
    )


def _in_plain_clifford_gates(gates: QuantumCircuit) -> QuantumCircuit | None:
    """The same unitary in the gates that Stim takes, or None if some gate is not Clifford."""
    plain = gates.copy_empty_like()
    for instruction in gates.data:
        if instruction.name in CLIFFORD_GATES:
            plain.append(instruction, copy=False)
        elif (form := _plain_form(instruction.operation)) is None:
            return None
        else:
            plain.compose(form, instruction.qubits, inplace=True)
    return plain


def _plain_form(gate: Gate) -> QuantumCircuit | None:
    if gate.num_qubits > 2:
        return None
    try:
        synthesised = Clifford.from_matrix(Operator(gate).data).to_circuit()
    except QiskitError:
        return None
    form = QuantumCircuit(gate.num_qubits)
    for instruction in synthesised.decompose("swap").data:
        qubits = qubit_indices(synthesised, instruction)
        getattr(form, instruction.name)(*qubits)
    form.global_phase = np.angle(np.vdot(Operator(form).data, Operator(gate).data))
    return form if Operator(form) == Operator(gate) else None
