"""From circuits with composite gates to circuits that a simulator or a device accepts."""

from collections.abc import Collection
from functools import lru_cache

from qiskit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import PassManager, generate_preset_pass_manager

from rmq.errors import SizeError
from rmq.gate_sets import CLIFFORD_GATES, DIRECTIVES
from rmq.traversal import decompose

# Deeper circuits leave nothing but noise, and take hours to simulate with it.
MAX_NOISY_GATES = 20_000


def is_clifford(flat: QuantumCircuit) -> bool:
    """Whether a decomposed circuit has only the plain Clifford gates."""
    return (CLIFFORD_GATES | DIRECTIVES).issuperset(flat.count_ops())


def to_basis(
    circuit: QuantumCircuit, gates: Collection[str], max_gates: int = MAX_NOISY_GATES
) -> QuantumCircuit:
    """Write a circuit in these gates, changing no gate that is among them already."""
    flat = decompose(circuit)
    if flat.count_ops().keys() <= {*gates, *DIRECTIVES}:
        return flat
    return _translator(frozenset(gates)).run(require_synthesisable(flat, max_gates))


@lru_cache(maxsize=8)
def _translator(gates: frozenset[str]) -> PassManager:
    standard = sorted(gates & get_standard_gate_name_mapping().keys() - DIRECTIVES)
    return generate_preset_pass_manager(0, basis_gates=standard, qubits_initially_zero=False)


def _synthesised_size(flat: QuantumCircuit) -> int:
    """About how many two-qubit gates the diagonals and dense gates of a circuit turn into."""
    return sum(
        2 ** len(gate.qubits) if gate.name == "diagonal" else 4 ** len(gate.qubits) // 2
        for gate in flat.data
        if gate.name in ("diagonal", "unitary")
    )


def require_synthesisable(flat: QuantumCircuit, max_gates: int = MAX_NOISY_GATES) -> QuantumCircuit:
    """Refuse a circuit whose diagonals and dense gates would turn into too many gates."""
    if (size := _synthesised_size(flat)) > max_gates:
        raise SizeError(
            f"in elementary gates this circuit has about {size} two-qubit gates, over the limit of "
            f"{max_gates}; use a smaller code or fewer queries, or aer without noise"
        )
    return flat
