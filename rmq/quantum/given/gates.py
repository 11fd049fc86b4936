"""A user's circuit in gates that Qiskit knows by name, so that no name of theirs can clash."""

from collections.abc import Iterator, Sequence

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Barrier, CircuitInstruction, Delay, Gate, Instruction, Operation
from qiskit.circuit.library import DiagonalGate, IGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator

from rmq.errors import InputError

PASSED_OVER = ("barrier", "delay", "id")
KEPT_WHOLE = ("diagonal", "unitary", "mcphase", "mcx")
PLAIN_CLIFFORD = frozenset({"h", "x", "z", "s", "sdg", "cx", "cz"})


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


def opened(circuit: QuantumCircuit, what: str) -> QuantumCircuit:
    """The innermost gates, all plain Clifford gates if that can be.

    A state starts from |0…0⟩ and is measured by the decoder, so its first resets and its last
    measurements are left out.
    """
    if circuit.parameters:
        name = repr(circuit.parameters[0].name)[1:-1]
        raise InputError(f"the {what}'s parameter {name:.40} has no value; assign it")
    gates, used, measured = QuantumCircuit(circuit.num_qubits), set[int](), set[int]()
    for gate, places in leaves(circuit, range(circuit.num_qubits)):
        if isinstance(gate, float):
            gates.global_phase += gate
        elif what == "state" and gate.name == "measure":
            measured.update(places)
        elif what == "state" and gate.name == "reset" and used.isdisjoint(places):
            continue
        elif early := measured.intersection(places):
            raise InputError(f"the state has a gate after the measurement of qubit {min(early)}")
        elif isinstance(gate, Gate) and _is_known(gate):
            gates.append(gate, places, copy=False)
            used.update(places)
        else:
            raise InputError(
                f"the {what} holds {gate.name!r:.40} on {qubits_text(places)}, which is not a "
                "gate with a definition; leave it out, as the decoder adds its own measurements"
            )
    return _in_plain_clifford_gates(gates) or gates


def leaves(
    circuit: QuantumCircuit, places: Sequence[int]
) -> Iterator[tuple[Instruction | float, list[int]]]:
    """Each innermost instruction with its qubits, and each global phase on the way."""
    yield float(circuit.global_phase), []
    for instruction in circuit.data:
        operation = instruction.operation
        qubits = [places[place] for place in places_of(circuit, instruction)]
        if isinstance(operation, Barrier | Delay | IGate):
            continue
        if not isinstance(operation, Instruction):  # a Clifford, or an annotated gate
            options = {"optimization_level": 0, "qubits_initially_zero": False}
            basis = [*sorted(PLAIN_CLIFFORD), "ccx", "u"]
            inner = transpile(as_circuit(operation, "gate"), basis_gates=basis, **options)
            yield from leaves(inner, qubits)
        elif (qubits and _is_known(operation)) or operation.definition is None:
            yield operation, qubits
        else:
            yield from leaves(operation.definition, qubits)


def places_of(circuit: QuantumCircuit, instruction: CircuitInstruction) -> list[int]:
    """The numbers of an instruction's qubits."""
    return [circuit.find_bit(qubit).index for qubit in instruction.qubits]


def qubits_text(places: Sequence[int]) -> str:
    """Such as "qubit 3" or "qubits 0, 2"."""
    shown = ", ".join(map(str, places[:8])) + ", …" * (len(places) > 8)
    return f"qubit{'s' * (len(places) != 1)} {shown}"


def around_target(inner: QuantumCircuit, gate: str, target: int = -1) -> QuantumCircuit:
    """The circuit between two of this gate."""
    circuit = QuantumCircuit(inner.num_qubits)
    getattr(circuit, gate)(target)
    circuit.compose(inner, inplace=True, copy=False)
    getattr(circuit, gate)(target)
    return circuit


def _is_known(gate: Instruction) -> bool:
    module = gate.base_class.__module__ or ""
    is_qiskits = module.startswith("qiskit.circuit.library") or isinstance(gate, DiagonalGate)
    return CircuitInstruction(gate).is_standard_gate() or (is_qiskits and gate.name in KEPT_WHOLE)


def _in_plain_clifford_gates(gates: QuantumCircuit) -> QuantumCircuit | None:
    """The same unitary in the gates that Stim takes, or None if some gate is not Clifford."""
    plain = gates.copy_empty_like()
    for instruction in gates.data:
        if instruction.name in PLAIN_CLIFFORD:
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
        places = places_of(synthesised, instruction)
        for name in "zx" if instruction.name == "y" else [instruction.name]:
            getattr(form, name)(*places)
    form.global_phase = np.angle(np.vdot(Operator(form).data, Operator(gate).data))
    return form if Operator(form) == Operator(gate) else None
