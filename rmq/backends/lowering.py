"""From circuits with named boxes to circuits that a simulator or a device accepts."""

from collections.abc import Collection
from functools import lru_cache

from qiskit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import PassManager, generate_preset_pass_manager

from rmq.errors import SizeError

DIRECTIVES = frozenset({"barrier", "measure"})
CLIFFORD_GATES = DIRECTIVES | {"h", "x", "y", "z", "s", "sdg", "cx", "cz"}
AER_GATES = CLIFFORD_GATES | {
    *(
        "ccx",
        "ccz",
        "diagonal",
        "mcphase",
        "mcx",
        "unitary",
        "initialize",
        "reset",
        "set_statevector",
    ),
    *("id", "p", "rx", "ry", "rz", "sx", "t", "tdg", "u", "cp", "ecr", "swap"),
}
#: Deeper circuits leave nothing but noise, and take hours to simulate with it.
MAX_NOISY_GATES = 20_000


def open_boxes(circuit: QuantumCircuit, kept: frozenset[str] = AER_GATES) -> QuantumCircuit:
    """Replace each gate that Aer does not know by its definition. Far faster than transpiling."""
    if kept.issuperset(circuit.count_ops()):
        return circuit
    opened = circuit.copy_empty_like()
    for instruction in circuit.data:
        definition = None if instruction.name in kept else instruction.operation.definition
        if definition is None:
            opened._append(instruction)  # Qiskit's documented fast path for checked instructions
        elif (inner := open_boxes(definition, kept)).count_ops() == {"diagonal": 1}:
            # compose would convert every entry of a long diagonal again
            (gate,), opened.global_phase = inner.data, opened.global_phase + inner.global_phase
            places = [inner.find_bit(qubit).index for qubit in gate.qubits]
            opened._append(gate.replace(qubits=[instruction.qubits[place] for place in places]))
        else:
            opened.compose(inner, instruction.qubits, instruction.clbits, inplace=True, copy=False)
    return opened


def is_clifford(opened: QuantumCircuit) -> bool:
    """Whether a circuit without boxes has only the plain Clifford gates."""
    return CLIFFORD_GATES.issuperset(opened.count_ops())


def to_basis(
    circuit: QuantumCircuit, gates: Collection[str], most_gates: int = MAX_NOISY_GATES
) -> QuantumCircuit:
    """Write a circuit in these gates, changing no gate that is among them already."""
    opened = open_boxes(circuit)
    if opened.count_ops().keys() <= {*gates, *DIRECTIVES}:
        return opened
    return _translator(frozenset(gates)).run(require_synthesisable(opened, most_gates))


@lru_cache(maxsize=8)
def _translator(gates: frozenset[str]) -> PassManager:
    standard = sorted(gates & get_standard_gate_name_mapping().keys() - DIRECTIVES)
    return generate_preset_pass_manager(0, basis_gates=standard, qubits_initially_zero=False)


def _synthesised_size(opened: QuantumCircuit) -> int:
    """About how many two-qubit gates the diagonals and dense gates of a circuit turn into."""
    return sum(
        2 ** len(gate.qubits) if gate.name == "diagonal" else 4 ** len(gate.qubits) // 2
        for gate in opened.data
        if gate.name in ("diagonal", "unitary")
    )


def require_synthesisable(
    opened: QuantumCircuit, most_gates: int = MAX_NOISY_GATES
) -> QuantumCircuit:
    """Refuse a circuit whose diagonals and dense gates would turn into too many gates."""
    if (size := _synthesised_size(opened)) > most_gates:
        raise SizeError(
            f"in elementary gates this circuit has about {size} two-qubit gates, over the limit of "
            f"{most_gates}; use a smaller code or fewer queries, or aer without noise"
        )
    return opened
