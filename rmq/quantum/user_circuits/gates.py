"""A user's circuit in gates that Qiskit knows by name, so that no name of theirs can clash."""

from collections.abc import Iterator, Sequence

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Barrier, CircuitInstruction, Delay, Gate, Instruction, Operation
from qiskit.circuit.library import DiagonalGate, GlobalPhaseGate, IGate, Initialize, PermutationGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator, Statevector

from rmq.circuit_tools.gate_sets import CLIFFORD_GATES, MULTI_QUBIT_GATES
from rmq.circuit_tools.labels import PHASE_UNDEFINED
from rmq.circuit_tools.traversal import GLOBAL_PHASE, Placed, qubit_indices, walk
from rmq.errors import InputError
from rmq.quantum.user_circuits.routing import Unrouted, unrouted

# Few people write these gates into an oracle themselves.
_OF_A_TRANSPILER = {"u", "u1", "u2", "u3", "r", "rx", "ry", "rz", "sx", "ecr"}
# Three controls, their target, and one qubit to borrow.
_WIDTH_TO_BORROW = 5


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


def flattened(circuit: QuantumCircuit, what: str) -> Unrouted:
    """A user's innermost instructions, global phases included, with any layout undone."""
    gates = list(leaves(circuit))
    if circuit.global_phase != 0:
        phase = CircuitInstruction(GlobalPhaseGate(circuit.global_phase))
        gates.append(Placed(GLOBAL_PHASE, phase, [], []))
    if circuit.parameters and any(gate.instruction.is_parameterized() for gate in gates):
        name = repr(circuit.parameters[0].name)[1:-1]
        raise InputError(f"the {what}'s parameter {name:.40} has no value; assign it")
    if circuit.layout is None:
        return Unrouted(gates, circuit.num_qubits)
    return unrouted(gates, circuit.layout, circuit.num_qubits)


def has_global_phase(circuit: QuantumCircuit, gates: list[Placed]) -> bool:
    """Whether neither a circuit's file nor any of its flattened gates leaves that phase open."""
    if (circuit.metadata or {}).get(PHASE_UNDEFINED):
        return False
    phases = (gate for gate in gates if gate.name == GLOBAL_PHASE)
    return all(gate.instruction.label != PHASE_UNDEFINED for gate in phases)


def may_have_borrowed_inputs(circuit: QuantumCircuit, gates: list[Placed], width: int) -> bool:
    """Whether a transpiler may have broken up a gate of several controls, with qubits to spare."""
    names = {gate.name for gate in gates}
    is_transpiled = circuit.layout is not None or not names.isdisjoint(_OF_A_TRANSPILER)
    has_wide_gates = any(len(gate.qubits) > 3 for gate in gates)
    return is_transpiled and width >= _WIDTH_TO_BORROW and not has_wide_gates


def standard_gates(gates: list[Placed], width: int, what: str) -> QuantumCircuit:
    """Put a user's gates in a circuit, as plain Clifford gates if all of them allow that.

    Args:
        gates: What :func:`flattened` gives, or a part of it.
        width: The least number of qubits.
        what: "oracle" or "state", for messages.

    Returns:
        A circuit of Qiskit's own gates, with the same global phase and no classical bits.

    Raises:
        InputError: If an instruction is no gate.
    """
    for gate in gates:
        if not (gate.is_gate and _is_known(gate.instruction.operation)):
            raise InputError(
                f"the {what} holds {gate.name!r:.40} on {qubits_text(gate.qubits)}, which is not a "
                "gate with a definition"
            )
    circuit = circuit_of(gates, width)
    return _in_plain_clifford_gates(circuit) or circuit


def state_gates(source: object) -> tuple[QuantumCircuit, int]:
    """Find the gates that prepare a state from |0…0⟩, less its first resets and last measurements.

    Args:
        source: A gate or a circuit.

    Returns:
        The gates, and the state's number of qubits. Any further ones are ancillas.

    Raises:
        InputError: If some other instruction is no gate.
    """
    instructions, width = flattened(as_circuit(source, "state"), "state")
    gates: list[Placed] = []
    used: set[int] = set()
    measured: set[int] = set()
    for gate in instructions:
        if gate.name == "measure":
            measured.update(gate.qubits)
        elif early := measured.intersection(gate.qubits):
            raise InputError(f"the state has a gate after the measurement of qubit {min(early)}")
        elif gate.name != "reset" or not used.isdisjoint(gate.qubits):
            gates.append(gate)
            used.update(gate.qubits)
    return standard_gates(gates, width, "state"), width


def circuit_of(gates: list[Placed], width: int) -> QuantumCircuit:
    """These gates on ``width`` qubits, or on as many more as they need."""
    highest = max((qubit for gate in gates for qubit in gate.qubits), default=-1)
    circuit = QuantumCircuit(max(width, highest + 1))
    for gate in gates:
        gate.append_to(circuit)
    return circuit


def leaves(circuit: QuantumCircuit) -> Iterator[Placed]:
    """The innermost instructions of a user's circuit, but for those that do nothing."""
    for gate in walk(circuit, _definition_of):
        if not isinstance(gate.instruction.operation, Barrier | Delay | IGate):
            yield gate


def _definition_of(gate: Placed) -> QuantumCircuit | None:
    if gate.instruction.is_standard_gate():
        return None
    operation = gate.instruction.operation
    # A Clifford, an annotated gate and a permutation have no definition but a transpiler's.
    if isinstance(operation, PermutationGate) or not isinstance(operation, Instruction):
        definition = transpile(
            as_circuit(operation, "gate"),
            basis_gates=[*sorted(CLIFFORD_GATES), "ccx", "u"],
            optimization_level=0,
            qubits_initially_zero=False,
        )
        if isinstance(operation, Clifford):  # a tableau has no global phase
            definition.append(GlobalPhaseGate(0, label=PHASE_UNDEFINED))
        return definition
    if isinstance(operation, Initialize) and operation.num_qubits == 1:
        return _by_hadamard(operation) or operation.definition
    return None if _is_known(operation) else gate.definition


def _by_hadamard(initialize: Initialize) -> QuantumCircuit | None:
    """The usual preparation of |+⟩ or |−⟩, if that is what the instruction prepares."""
    state = Statevector(initialize)
    if not (state.equiv(Statevector.from_label("+")) or state.equiv(Statevector.from_label("-"))):
        return None
    circuit = QuantumCircuit(1)
    circuit.reset(0)
    if state.equiv(Statevector.from_label("-")):
        circuit.x(0)
    circuit.h(0)
    return circuit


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
    forms: dict[object, QuantumCircuit | None] = {}
    for index, instruction in enumerate(gates.data):
        if instruction.name in CLIFFORD_GATES:
            plain._append(instruction)
            continue
        key = (instruction.name, *instruction.params) if instruction.is_standard_gate() else index
        if key not in forms:
            forms[key] = _plain_form(instruction.operation)
        if forms[key] is None:
            return None
        plain.compose(forms[key], instruction.qubits, inplace=True)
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
