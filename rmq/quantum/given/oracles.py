"""Oracles that users bring: a gate or a circuit, as a phase oracle or as a bit oracle."""

import cmath
import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate, Instruction, Operation, Qubit
from qiskit.circuit.library import DiagonalGate, get_standard_gate_name_mapping

from rmq.codes import ReedMuller
from rmq.errors import InputError
from rmq.quantum.oracle_checks import in_plain_clifford_gates, require_oracle
from rmq.quantum.oracles import Oracle
from rmq.query_gates import CONTROLLED_ORACLE, ORACLE, ORACLE_AT_ZERO

_PASSED_OVER = ("barrier", "delay", "id")
_KEPT_WHOLE = ("diagonal", "unitary", "mcphase")


class GivenOracle(Oracle):
    """A user's gates in a box. Each query runs them once.

    A bit oracle has one qubit more than this box, so :meth:`widened` must lend it one.
    """

    def __init__(self, circuit: QuantumCircuit, m: int) -> None:
        super().__init__(m)
        self.is_bit_oracle = circuit.num_qubits > m
        gates = _opened(circuit)
        self.gates = in_plain_clifford_gates(gates) or gates
        signs = _around_target(self.gates, "h") if self.is_bit_oracle else self.gates
        #: False where the gate's signs come with a complex phase, as those of RZ(π) do.
        self.has_constant = require_oracle(signs, self.is_bit_oracle) or self.is_bit_oracle

    def controlled(self) -> Gate:
        return self._controlled

    def at_zero(self) -> Gate:
        return _box(ORACLE_AT_ZERO, _around_target(self._controlled.definition, "h"))

    def widened(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """A decoder's circuit with the qubit that a bit oracle needs, if this is one."""
        return with_target(circuit, self, self._kicked_back) if self.is_bit_oracle else circuit

    def _define(self) -> None:
        if self.is_bit_oracle:
            raise InputError(
                "a bit oracle needs a qubit more than the decoder gives it; a strategy must append "
                "the oracle to its circuits as it is, or use oracle.controlled()"
            )
        self.definition = self.gates

    @cached_property
    def _kicked_back(self) -> Gate:
        return _box(ORACLE, kicked_back(self.gates))

    @cached_property
    def _controlled(self) -> Gate:
        if self.is_bit_oracle:  # between H gates, its target is a control
            return _box(CONTROLLED_ORACLE, _around_target(self.gates, "h"))
        control = self.num_qubits
        circuit = QuantumCircuit(control + 1)
        phase = cmath.exp(1j * self.gates.global_phase)
        if cmath.isclose(phase, -1):
            circuit.z(control)
        elif not cmath.isclose(phase, 1):
            circuit.p(self.gates.global_phase, control)
        for instruction in self.gates.data:
            gate, places = instruction.operation, _places(self.gates, instruction.qubits)
            if gate.name == "diagonal":
                circuit.append(
                    DiagonalGate([1] * len(gate.params) + gate.params), [*places, control]
                )
            else:
                circuit.append(gate.control(annotated=False), [control, *places])
        return _box(CONTROLLED_ORACLE, circuit)


def oracle_circuit(code: ReedMuller, oracle: object) -> QuantumCircuit:
    """A user's oracle on one register, without classical bits, if its width suits the code."""
    if not isinstance(oracle, Operation | QuantumCircuit):
        raise InputError(
            "the oracle must be a gate or a circuit, as phase_oracle(word) gives, "
            f"got {type(oracle).__name__}"
        )
    widths = [code.m] if isinstance(oracle, Oracle) else [code.m, code.m + 1]
    if oracle.num_qubits not in widths:
        raise InputError(
            f"{code} needs an oracle on {code.m} qubits, got {oracle.num_qubits}; "
            "a bit oracle has one more, its target, as the highest qubit"
        )
    is_taken = oracle.name in (*get_standard_gate_name_mapping(), *_KEPT_WHOLE)
    circuit = QuantumCircuit(oracle.num_qubits, name=ORACLE if is_taken else oracle.name)
    if isinstance(oracle, QuantumCircuit):
        _append_without_clbits(circuit, oracle, range(oracle.num_qubits))
    elif oracle.num_clbits:
        _append_without_clbits(circuit, _wrapped(oracle), range(oracle.num_qubits))
    else:
        circuit.append(oracle, circuit.qubits, copy=False)
    return circuit


def kicked_back(bit_oracle: QuantumCircuit) -> QuantumCircuit:
    """Phase kickback: with its target in |−⟩, a bit oracle puts in the signs (−1)^f(x)."""
    return _around_target(_around_target(bit_oracle, "h"), "x")


def with_target(
    circuit: QuantumCircuit, stand_in: Gate, query: Gate | QuantumCircuit
) -> QuantumCircuit:
    """Replace each ``stand_in`` by ``query``, which also takes a new, highest qubit."""
    if stand_in.name not in circuit.count_ops():
        return circuit
    wide, target = circuit.copy_empty_like(), Qubit()
    wide.add_bits([target])
    for instruction in circuit.data:
        if instruction.name == stand_in.name:
            wide.compose(query, [*instruction.qubits, target], inplace=True, copy=False)
        elif instruction.name == "barrier":
            wide.barrier(label=instruction.label)
        else:
            wide.append(instruction, copy=False)
    return wide


def _append_without_clbits(
    circuit: QuantumCircuit, source: QuantumCircuit, places: Sequence[int]
) -> None:
    circuit.global_phase += source.global_phase
    for instruction in source.data:
        operation = instruction.operation
        qubits = [places[place] for place in _places(source, instruction.qubits)]
        if operation.name in _PASSED_OVER:
            continue
        if not instruction.clbits:
            circuit.append(operation, qubits, copy=False)
        elif operation.definition is not None:
            _append_without_clbits(circuit, operation.definition, qubits)
        else:
            raise InputError(
                f"the oracle holds a {operation.name} instruction, and an oracle has gates only; "
                "leave out measurements, as the decoder adds its own"
            )


def _opened(circuit: QuantumCircuit) -> QuantumCircuit:
    """The circuit in gates that Qiskit knows by name, so that no name of the user's can clash."""
    if circuit.parameters:
        raise InputError(f"the oracle's parameter {circuit.parameters[0]} has no value; assign it")
    opened = QuantumCircuit(circuit.num_qubits)
    for gate, places in _leaves(circuit, range(circuit.num_qubits)):
        if isinstance(gate, float):
            opened.global_phase += gate
        else:
            opened.append(gate, places, copy=False)
    return opened


def _leaves(
    circuit: QuantumCircuit, places: Sequence[int]
) -> Iterator[tuple[Gate | float, list[int]]]:
    """Each innermost gate with its qubits, and each global phase on the way."""
    yield float(circuit.global_phase), []
    for instruction in circuit.data:
        operation = instruction.operation
        qubits = [places[place] for place in _places(circuit, instruction.qubits)]
        module = type(operation).__module__ or ""
        is_qiskits = module.startswith("qiskit.circuit.library") or isinstance(
            operation, DiagonalGate
        )
        if operation.name in _PASSED_OVER:
            continue
        if is_qiskits and operation.name == "mcx":  # Aer runs this form whole
            whole = QuantumCircuit(len(qubits))
            whole.mcp(math.pi, whole.qubits[:-1], whole.qubits[-1])
            yield from _leaves(_around_target(whole, "h"), qubits)
        elif qubits and (
            instruction.is_standard_gate() or (is_qiskits and operation.name in _KEPT_WHOLE)
        ):
            yield operation, qubits
        elif not isinstance(operation, Instruction):  # a Clifford, or an annotated gate
            options = {"optimization_level": 0, "qubits_initially_zero": False}
            basis = ["h", "s", "sdg", "x", "z", "cx", "cz", "ccx", "u"]
            yield from _leaves(transpile(_wrapped(operation), basis_gates=basis, **options), qubits)
        elif operation.definition is not None:
            yield from _leaves(operation.definition, qubits)
        else:
            raise InputError(
                f"the oracle holds {operation.name!r}, which is not a gate with a definition; "
                "an oracle has gates only"
            )


def _wrapped(operation: Operation) -> QuantumCircuit:
    circuit = QuantumCircuit(operation.num_qubits, operation.num_clbits)
    circuit.append(operation, circuit.qubits, circuit.clbits, copy=False)
    return circuit


def _around_target(inner: QuantumCircuit, gate: str) -> QuantumCircuit:
    circuit = QuantumCircuit(inner.num_qubits)
    getattr(circuit, gate)(-1)
    circuit.compose(inner, inplace=True, copy=False)
    getattr(circuit, gate)(-1)
    return circuit


def _box(name: str, definition: QuantumCircuit) -> Gate:
    gate = Gate(name, definition.num_qubits, [], label=name.replace("_", " "))
    gate.definition = definition
    return gate


def _places(circuit: QuantumCircuit, qubits: Sequence[Qubit]) -> list[int]:
    return [circuit.find_bit(qubit).index for qubit in qubits]
