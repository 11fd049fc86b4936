"""Quantum states as users give them, checked and factored as ρ = B·B†."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from qiskit import QuantumCircuit
from qiskit.circuit import Instruction
from qiskit.quantum_info import DensityMatrix, Statevector

from rmq.checks import require_memory
from rmq.codes.bits import Array
from rmq.quantum.user_circuits.gates import state_gates
from rmq.quantum.user_circuits.simulation import evolved
from rmq.theory.given_states import (
    as_numbers,
    as_vector_or_matrix,
    eigenvalues_exceed,
    require_positive,
)

State: TypeAlias = QuantumCircuit | Instruction | Statevector | DensityMatrix | ArrayLike


def prepared_state(source: QuantumCircuit | Instruction) -> Array:
    """The amplitudes that a circuit prepares from all zeros."""
    gates, width = state_gates(source)
    require_memory(64 << gates.num_qubits, f"a state of {gates.num_qubits} qubits", "use fewer")
    # Any ancillas are a transpiler's, which leaves them 0.
    return evolved(np.eye(1, 1 << gates.num_qubits)[0], gates)[: 1 << width]


def factor_of(state: State, name: str, check_size: Callable[[int], None]) -> Array:
    """A matrix B with ρ = B·B†, whose columns are orthogonal. Its size is checked first."""
    if isinstance(state, QuantumCircuit | Instruction):
        _, width = state_gates(state)
        check_size(1 << width)
        state = prepared_state(state)
    array = _as_array(state, name)
    check_size(len(array))
    if array.ndim == 1:
        return array[:, None]
    require_positive(array, name)
    values, vectors = np.linalg.eigh(array)
    kept = values > _rounding(len(values)) * values[-1]
    factor: Array = vectors[:, kept] * np.sqrt(values[kept] / values[kept].sum())
    return factor


def rank_of(state: State, name: str) -> int:
    """The columns that :func:`factor_of` would give, at a fraction of its cost."""
    if isinstance(state, QuantumCircuit | Instruction):
        return 1
    array = _as_array(state, name)
    if array.ndim == 1:
        return 1
    if eigenvalues_exceed(array, _rounding(len(array))):
        return len(array)
    values = np.linalg.eigvalsh(array)
    return int((values > _rounding(len(values)) * values[-1]).sum())


def _as_array(state: State, name: str) -> Array:
    numbers = as_numbers(state, f"{name} must be a circuit, a vector or a matrix of finite numbers")
    return as_vector_or_matrix(numbers, name)


def _rounding(size: int) -> float:
    """Eigenvalues below this fraction of the largest are taken for 0."""
    return 16 * size * float(np.finfo(float).eps)
