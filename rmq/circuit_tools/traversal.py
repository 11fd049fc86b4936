"""Walking through a circuit and the definitions of its composite gates."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import BoxOp, CircuitInstruction, ForLoopOp, Gate
from qiskit.circuit.library import GlobalPhaseGate

from rmq.circuit_tools.gate_sets import AER_GATES
from rmq.errors import SizeError

GLOBAL_PHASE = "global_phase"
MAX_UNROLLED_GATES = 250_000


class Placed(NamedTuple):
    """An instruction, and where it acts in the outermost circuit.

    Attributes:
        name: The instruction's name.
        instruction: The instruction, whose own bits are those of the definition that holds it.
        qubits: The indices of its qubits in the outermost circuit.
        clbits: The indices of its classical bits there.
    """

    name: str
    instruction: CircuitInstruction
    qubits: list[int]
    clbits: list[int]

    @property
    def definition(self) -> QuantumCircuit | None:
        """The circuit that the instruction stands for, if it has one."""
        operation = self.instruction.operation
        if isinstance(operation, BoxOp):
            return operation.body
        if isinstance(operation, ForLoopOp):
            return _unroll(operation)
        return getattr(operation, "definition", None)

    @property
    def is_gate(self) -> bool:
        """Whether the instruction is a gate, and not a measurement, a reset or the like."""
        return self.instruction.is_standard_gate() or isinstance(self.instruction.operation, Gate)

    def append_to(self, circuit: QuantumCircuit) -> None:
        """Append the instruction to a circuit with the bits of the outermost one."""
        if self.name == GLOBAL_PHASE:
            circuit.global_phase += self.instruction.params[0]
            return
        qubits = [circuit.qubits[index] for index in self.qubits]
        clbits = [circuit.clbits[index] for index in self.clbits]
        # Qiskit's documented fast path, for instructions that have been checked.
        circuit._append(self.instruction.replace(qubits=qubits, clbits=clbits))


# Gives the circuit to walk in place of an instruction, or None to keep the instruction.
Expand = Callable[[Placed], QuantumCircuit | None]


def walk(
    circuit: QuantumCircuit,
    expand: Expand | None = None,
    qubits: Sequence[int] | None = None,
    clbits: Sequence[int] | None = None,
) -> Iterator[Placed]:
    """Visit a circuit's instructions in order, and those inside its composite gates.

    Args:
        circuit: The circuit to walk. Its own global phase is left to the caller.
        expand: Chooses the instructions to enter, at any depth. By default none is entered.
        qubits: The index to report for each of the circuit's qubits; by default its own.
        clbits: The same for its classical bits.

    Yields:
        Each instruction that is not entered. The global phase of a definition comes as a
        ``GlobalPhaseGate``, unless it is 0.
    """
    qubit_index = dict(zip(circuit.qubits, qubits or range(circuit.num_qubits), strict=True))
    clbit_index = dict(zip(circuit.clbits, clbits or range(circuit.num_clbits), strict=True))
    for instruction in circuit.data:
        placed = Placed(
            instruction.name,
            instruction,
            [qubit_index[qubit] for qubit in instruction.qubits],
            [clbit_index[clbit] for clbit in instruction.clbits],
        )
        inner = expand(placed) if expand else None
        if inner is None:
            yield placed
            continue
        if inner.global_phase != 0:
            phase = CircuitInstruction(GlobalPhaseGate(inner.global_phase))
            yield Placed(GLOBAL_PHASE, phase, [], [])
        yield from walk(inner, expand, placed.qubits, placed.clbits)


def all_but(kept: Collection[str]) -> Expand:
    """For :func:`walk`: enter every instruction that has a definition, unless its name is kept."""
    return lambda placed: None if placed.name in kept else placed.definition


def decompose(circuit: QuantumCircuit, kept: frozenset[str] = AER_GATES) -> QuantumCircuit:
    """Replace each gate that is not kept by its definition, far faster than a transpiler does."""
    if kept.issuperset(circuit.count_ops()):
        return circuit

    def expand(placed: Placed) -> QuantumCircuit | None:
        inner = None if placed.name in kept else placed.definition
        if inner is None:
            return None
        names = inner.count_ops()
        # A definition of kept gates is composed whole, unless that would copy a long diagonal.
        return inner if "diagonal" in names or not kept.issuperset(names) else None

    result = circuit.copy_empty_like()
    for placed in walk(circuit, expand):
        inner = None if placed.name in kept else placed.definition
        if inner is None:
            placed.append_to(result)
        else:
            result.compose(inner, placed.qubits, placed.clbits, inplace=True, copy=False)
    return result


def with_instructions(
    circuit: QuantumCircuit, instructions: Iterable[CircuitInstruction]
) -> QuantumCircuit:
    """A circuit with the bits of ``circuit``, and these instructions on them."""
    result = circuit.copy_empty_like()
    for instruction in instructions:
        result._append(instruction)
    return result


def without(circuit: QuantumCircuit, *names: str) -> QuantumCircuit:
    """The circuit without its outermost instructions of these names."""
    return with_instructions(circuit, (gate for gate in circuit.data if gate.name not in names))


def measures_last(circuit: QuantumCircuit) -> bool:
    """Whether no measured qubit is used again, and no classical bit is written twice or read."""
    done: set[object] = set()
    for gate in circuit.data:
        if gate.name == "barrier":
            continue
        if gate.name == "measure" and done.isdisjoint((*gate.qubits, *gate.clbits)):
            done.update(gate.qubits, gate.clbits)
        elif gate.clbits or (done and not done.isdisjoint(gate.qubits)):
            return False
    return True


def with_x_before_measurements(circuit: QuantumCircuit) -> QuantumCircuit:
    """The circuit with each of its measured bits flipped."""
    flipped = circuit.copy_empty_like()
    for gate in circuit.data:
        if gate.name == "measure":
            flipped.x(gate.qubits[0])
        flipped._append(gate)
    return flipped


def qubit_indices(circuit: QuantumCircuit, instruction: CircuitInstruction) -> list[int]:
    """The indices of the qubits of one of a circuit's own instructions."""
    return [circuit.find_bit(qubit).index for qubit in instruction.qubits]


def _unroll(loop: ForLoopOp) -> QuantumCircuit:
    if _unrolled_size(loop) > MAX_UNROLLED_GATES:
        raise SizeError(f"a for loop has over {MAX_UNROLLED_GATES:,} gates, which is the limit")
    values, variable, nested = loop.params
    # Inner loops go first: in one, Qiskit would let a defined gate keep the first value for good.
    body = nested.copy_empty_like()
    for gate in walk(nested, _control_flow_body):
        gate.append_to(body)
    result = QuantumCircuit(body.qubits, body.clbits)
    for value in values:
        step = body.assign_parameters({variable: value}) if variable in body.parameters else body
        result.compose(step, inplace=True)
    return result


def _control_flow_body(placed: Placed) -> QuantumCircuit | None:
    return (
        placed.definition if isinstance(placed.instruction.operation, BoxOp | ForLoopOp) else None
    )


def _unrolled_size(operation: object) -> int:
    if not isinstance(operation, BoxOp | ForLoopOp):
        return 1
    repeats = len(operation.params[0]) if isinstance(operation, ForLoopOp) else 1
    return repeats * max(1, sum(_unrolled_size(gate.operation) for gate in operation.blocks[0]))
