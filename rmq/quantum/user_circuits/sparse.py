"""Running many basis states through a wide circuit, each as a sparse vector.

A compiled oracle has H and T gates, but keeps only a few amplitudes at a time.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from rmq.circuit_tools.gate_sets import CONTROLLED_X, is_controlled_z
from rmq.circuit_tools.traversal import Placed, walk
from rmq.codes.bits import Array, Bits

# The amplitudes that a state may have, on average.
MAX_TERMS = 64
_MAX_MATRIX_QUBITS = 6
_NEGLIGIBLE = 1e-9


class _TooDense(Exception):
    """The states have too many amplitudes."""


@dataclass
class SparseStates:
    """The terms of several states.

    Attributes:
        bits: For each qubit, its value in each term.
        amplitudes: The amplitude of each term.
        origins: The index of the state that each term belongs to.
        keys: A 64-bit Zobrist hash of each term's origin and bits, by which equal terms are merged.
        qubit_keys: What a flip of each qubit adds to that hash.
    """

    bits: Array
    amplitudes: Array
    origins: Array
    keys: Array
    qubit_keys: Array

    def __len__(self) -> int:
        return len(self.amplitudes)

    def after(self, gate: Placed) -> Self:
        """Apply a gate on several qubits, perhaps in place."""
        *controls, last = gate.qubits
        if gate.name in CONTROLLED_X:
            self._flip(last, np.logical_and.reduce(self.bits[controls]))
        elif is_controlled_z(gate.instruction):
            self.amplitudes[self.bits[gate.qubits].all(axis=0)] *= -1
        elif gate.name == "mcphase":
            phase = np.exp(1j * float(gate.instruction.params[0]))
            self.amplitudes[self.bits[gate.qubits].all(axis=0)] *= phase
        elif gate.name == "diagonal":
            self.amplitudes *= np.array(gate.instruction.params)[self._values(gate.qubits)]
        elif len(gate.qubits) > _MAX_MATRIX_QUBITS:
            raise _TooDense
        else:
            return self.times(_matrix(gate), gate.qubits)
        return self

    def times(self, matrix: Array, qubits: list[int]) -> Self:
        """Apply a matrix. It works in place only if no term splits into several."""
        before = self._values(qubits)
        is_entry = np.abs(matrix) > _NEGLIGIBLE
        splits = is_entry.sum() > len(matrix)
        if splits:
            after, terms = np.nonzero(is_entry[:, before])
            states = self._select_terms(terms)
            before = before[terms]
        else:
            states = self
            after = is_entry.argmax(axis=0)[before]
        states.amplitudes *= matrix[after, before]
        for index, qubit in enumerate(qubits):
            states._flip(qubit, (before ^ after) >> index & 1 == 1)
        return states._merge_terms() if splits else states

    def _values(self, qubits: list[int]) -> Array:
        values: Array = (1 << np.arange(len(qubits))) @ self.bits[qubits]
        return values

    def _flip(self, qubit: int, where: Array) -> None:
        self.bits[qubit] ^= where
        self.keys ^= where * self.qubit_keys[qubit]

    def _select_terms(self, terms: Array) -> Self:
        return replace(
            self,
            bits=self.bits.take(terms, axis=1),
            amplitudes=self.amplitudes[terms],
            origins=self.origins[terms],
            keys=self.keys[terms],
        )

    def _merge_terms(self) -> Self:
        _, first, groups = np.unique(self.keys, return_index=True, return_inverse=True)
        sums = np.bincount(groups, self.amplitudes.real)
        sums = sums + 1j * np.bincount(groups, self.amplitudes.imag)
        remains = np.abs(sums) > _NEGLIGIBLE
        return replace(self._select_terms(first[remains]), amplitudes=sums[remains])


def evolved_sparsely(starts: Bits, gates: QuantumCircuit) -> SparseStates | None:
    """What the gates make of the basis state in each row, or None if it has too many amplitudes."""
    count, width = starts.shape
    keys = np.random.default_rng(0).integers(2**63, size=count + width)
    amplitudes = np.full(count, np.exp(1j * float(gates.global_phase)))
    states = SparseStates(
        starts.T.astype(bool, order="C"), amplitudes, np.arange(count), keys[:count], keys[count:]
    )
    try:
        return _run(states, list(walk(gates)), MAX_TERMS * count)
    except _TooDense:
        return None


def _run(states: SparseStates, gates: list[Placed], max_terms: int) -> SparseStates:
    """A one-qubit gate that adds terms waits until its qubit is needed, which keeps them few."""
    waiting, following = _one_qubit_runs(gates)

    def within_limit(states: SparseStates) -> SparseStates:
        if len(states) > max_terms:
            raise _TooDense
        return states

    for index, gate in enumerate(gates):
        if len(gate.qubits) == 1:
            continue
        for qubit in gate.qubits:
            if qubit in waiting:
                states = within_limit(states.times(waiting.pop(qubit), [qubit]))
        states = within_limit(states.after(gate))
        for qubit, matrix in following.get(index, {}).items():
            trial = states.times(matrix, [qubit])
            if len(trial) > len(states):
                waiting[qubit] = matrix
            else:
                states = trial
    for qubit, matrix in waiting.items():
        states = within_limit(states.times(matrix, [qubit]))
    return states


def _one_qubit_runs(gates: list[Placed]) -> tuple[dict[int, Array], dict[int, dict[int, Array]]]:
    """The product of each qubit's first one-qubit gates, and of those after each wider gate."""
    runs: dict[int, dict[int, Array]] = {}
    last_wide_gate: dict[int, int] = {}
    for index, gate in enumerate(gates):
        if len(gate.qubits) > 1:
            last_wide_gate.update(dict.fromkeys(gate.qubits, index))
            continue
        (qubit,) = gate.qubits
        run = runs.setdefault(last_wide_gate.get(qubit, -1), {})
        run[qubit] = _matrix(gate) @ run.get(qubit, np.eye(2))
    return runs.pop(-1, {}), runs


def _matrix(gate: Placed) -> Array:
    if gate.instruction.is_standard_gate():
        return _standard_matrix(gate.name, *gate.instruction.params)
    matrix: Array = Operator(gate.instruction.operation).data
    return matrix


@lru_cache(maxsize=256)
def _standard_matrix(name: str, *angles: float) -> Array:
    matrix: Array = Operator(get_standard_gate_name_mapping()[name].base_class(*angles)).data
    return matrix
