"""Quantum states as users give them, checked and factored as ρ = B·B†."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from qiskit import QuantumCircuit
from qiskit.circuit import Instruction
from qiskit.quantum_info import DensityMatrix, Statevector

from rmq.checks import require_memory
from rmq.codes.bits import Array
from rmq.errors import InputError
from rmq.quantum.user_circuits.gates import state_gates
from rmq.quantum.user_circuits.simulation import evolved

State: TypeAlias = QuantumCircuit | Instruction | Statevector | DensityMatrix | ArrayLike

# How far from 1 a norm, a trace or the priors' sum may be: single precision passes.
TOLERANCE = 1e-6


def prepared_state(source: QuantumCircuit | Instruction) -> Array:
    """The amplitudes that a circuit prepares from all zeros."""
    gates, width = state_gates(source)
    require_memory(64 << gates.num_qubits, f"a state of {gates.num_qubits} qubits", "use fewer")
    # Any ancillas are a transpiler's, which leaves them 0.
    return evolved(np.eye(1, 1 << gates.num_qubits)[0], gates)[: 1 << width]


def factor_of(state: State, name: str) -> Array:
    """A matrix B with ρ = B·B† and as few columns as ρ has rank."""
    if isinstance(state, QuantumCircuit | Instruction):
        state = prepared_state(state)
    array = as_numbers(state, f"{name} must be a circuit, a vector or a matrix of finite numbers")
    if array.ndim == 1 or (array.ndim == 2 and 1 in array.shape):
        norm = np.linalg.norm(array)
        if abs(norm - 1) > TOLERANCE:
            raise InputError(f"{name} is not normalised: its norm is {norm:.7g}, not 1")
        column: Array = array.reshape(-1, 1) / norm
        return column
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise InputError(f"{name} must be a vector or a square matrix, got shape {array.shape}")
    if abs(array.trace() - 1) > TOLERANCE:
        raise InputError(f"{name} is not normalised: its trace is {array.trace().real:.7g}, not 1")
    if np.abs(array - array.conj().T).max() > TOLERANCE:
        raise InputError(f"{name} is not Hermitian, so it is not a positive matrix")
    values, vectors = np.linalg.eigh(array)
    if values[0] < -TOLERANCE:
        raise InputError(f"{name} is not positive: it has the eigenvalue {values[0]:.4g}")
    kept = values > 16 * len(values) * np.finfo(float).eps * values[-1]
    factor: Array = vectors[:, kept] * np.sqrt(values[kept] / values[kept].sum())
    return factor


def as_numbers(value: State, complaint: str) -> Array:
    """Read an array of finite complex numbers, or raise the complaint."""
    try:
        array = np.asarray(value, dtype=complex)
    except (TypeError, ValueError):
        raise InputError(complaint) from None
    if not np.isfinite(array).all():
        raise InputError(complaint)
    return array
