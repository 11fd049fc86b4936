"""From circuits with composite gates to circuits that a simulator or a device accepts."""

from collections.abc import Collection
from functools import lru_cache
from itertools import groupby

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import PassManager, generate_preset_pass_manager

from rmq.circuit_tools.gate_sets import AER_GATES, CLIFFORD_GATES, DIRECTIVES
from rmq.circuit_tools.traversal import Placed, decompose, walk, with_instructions
from rmq.errors import SizeError

# Deeper circuits leave nothing but noise, and take hours to simulate with it.
MAX_NOISY_GATES = 20_000
_MAX_STAGES = 64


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


class Translator:
    """:func:`to_basis` for a round's decomposed circuits, which share their decoder.

    Each stage between barriers is translated once.
    """

    def __init__(self, gates: Collection[str]) -> None:
        self._gates = {*gates, *DIRECTIVES}
        self._stages: dict[object, QuantumCircuit] = {}

    def __call__(self, flat: QuantumCircuit) -> QuantumCircuit:
        if self._gates.issuperset(flat.count_ops()):
            return flat
        require_synthesisable(flat)
        lowered = flat.copy_empty_like()
        for _, run in groupby(walk(flat), lambda gate: gate.name == "barrier"):
            stage = list(run)
            if self._gates.issuperset(gate.name for gate in stage):
                for gate in stage:
                    lowered._append(gate.instruction)
            else:
                lowered.compose(self._translate_stage(flat, stage), inplace=True, copy=False)
        return lowered

    def _translate_stage(self, flat: QuantumCircuit, stage: list[Placed]) -> QuantumCircuit:
        part = with_instructions(flat, (gate.instruction for gate in stage))
        part.global_phase = 0
        if any(gate.clbits or gate.name not in AER_GATES for gate in stage):
            return to_basis(part, self._gates)  # its name and numbers may not say all of it
        key = flat.num_qubits, flat.num_clbits, *map(_identity, stage)
        if key not in self._stages:
            if len(self._stages) > _MAX_STAGES:
                del self._stages[next(iter(self._stages))]
            self._stages[key] = to_basis(part, self._gates)
        self._stages[key] = self._stages.pop(key)  # the least recently used comes first
        return self._stages[key]


def _identity(gate: Placed) -> tuple[object, ...]:
    return gate.name, *gate.qubits, np.asarray(gate.instruction.params).tobytes()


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
