"""The pretty good measurement of any ensemble of states."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike
from qiskit import QuantumCircuit
from qiskit.quantum_info import DensityMatrix, Operator, Statevector

from rmq.checks import require_memory
from rmq.codes.bits import Array
from rmq.errors import InputError
from rmq.quantum.naimark import naimark_circuit

State: TypeAlias = Statevector | DensityMatrix | ArrayLike

# How far from 1 a norm, a trace or the priors' sum may be: single precision passes.
TOLERANCE = 1e-6
# Directions whose amplitude is below this fraction of the largest count as outside the span.
RELATIVE_CUTOFF = 1e-9


class POVM:
    """A measurement with elements E_i = Σ |μ⟩⟨μ|, kept as the vectors μ of each element.

    Get one from :func:`pretty_good_measurement`.
    """

    def __init__(self, weighted: Array, owners: Array) -> None:
        """Column j of ``weighted`` belongs to state ``owners[j]``, and p_i ρ_i = Σ |col⟩⟨col|."""
        left, singular, right = np.linalg.svd(weighted, full_matrices=False)
        kept = singular > RELATIVE_CUTOFF * singular[0]
        self._weighted, self._owners, self._span = weighted, owners, left[:, kept]
        self._vectors: Array = self._span @ right[kept]  # ρ^(−1/2) times each column
        self._states = int(owners[-1]) + 1

    @property
    def dimension(self) -> int:
        """The size of the states."""
        return len(self._vectors)

    @property
    def rank(self) -> int:
        """The dimension of the states' span."""
        return int(self._span.shape[1])

    @property
    def has_inconclusive(self) -> bool:
        """Whether a last element covers the space that the states do not reach."""
        return self.rank < self.dimension

    @property
    def elements(self) -> Sequence[Operator]:
        """One operator for each state, then any inconclusive one. Each is built on access."""
        return _Elements(self)

    @cached_property
    def success_rate(self) -> float:
        """Σ p_i Tr(ρ_i E_i), the probability of naming a state that is drawn from the ensemble."""
        return float(sum(np.linalg.norm(v.conj().T @ w) ** 2 for w, v in self._by_state()))

    def probabilities(self, state: State) -> Array:
        """Compute the distribution of outcomes on a state.

        Args:
            state: A ``Statevector``, a ``DensityMatrix``, a vector or a matrix.

        Returns:
            The probability of each element.

        Raises:
            InputError: If this is no state, or has another size.
        """
        factor = _factor(state, "the state")
        if len(factor) != self.dimension:
            raise InputError(f"the state must have size {self.dimension}, got {len(factor)}")
        squares = (np.abs(factor.conj().T @ self._vectors) ** 2).sum(axis=0)
        result = np.bincount(self._owners, squares)
        return np.append(result, max(0, 1 - result.sum())) if self.has_inconclusive else result

    def is_optimal(self, tolerance: float = 1e-8) -> bool:
        """Test whether no measurement names the ensemble's states more often.

        That holds exactly if Γ = Σ p_i ρ_i E_i is Hermitian and Γ ≥ p_i ρ_i for every i.

        Args:
            tolerance: The slack in both conditions, relative to the norm of Γ.

        Returns:
            Whether the measurement is optimal.
        """
        pairs = [(self._span.conj().T @ w, self._span.conj().T @ v) for w, v in self._by_state()]
        gamma = np.hstack([w @ (w.conj().T @ v) for w, v in pairs])
        gamma = gamma @ np.hstack([v for _, v in pairs]).conj().T
        slack = tolerance * np.linalg.norm(gamma, 2)
        values, basis = np.linalg.eigh(gamma)
        if np.abs(gamma - gamma.conj().T).max() > slack or values[0] + slack <= 0:
            return False
        whiten = (basis / np.sqrt(values + slack)).conj().T
        return all(np.linalg.norm(whiten @ w, 2) <= 1 for w, _ in pairs)

    def circuit(self) -> QuantumCircuit:
        """Build a Naimark dilation.

        Returns:
            A circuit that takes the state on its lowest qubits. Outcome i, as an integer, is
            element i.

        Raises:
            SizeError: If the elements' ranks add up to more than 2048.
        """
        return naimark_circuit(self._vectors, self._owners, self.rank)

    def __len__(self) -> int:
        return self._states + self.has_inconclusive

    def __repr__(self) -> str:
        return f"<POVM: {len(self)} elements of size {self.dimension}, span {self.rank}>"

    def _by_state(self) -> Iterable[tuple[Array, Array]]:
        starts = np.flatnonzero(np.diff(self._owners)) + 1
        return zip(np.hsplit(self._weighted, starts), np.hsplit(self._vectors, starts), strict=True)

    def _element(self, index: int) -> Operator:
        require_memory(16 * self.dimension**2, "one element", "use probabilities(state) instead")
        if index == self._states:
            return Operator(np.eye(self.dimension) - self._span @ self._span.conj().T)
        vectors = self._vectors[:, self._owners == index]
        return Operator(vectors @ vectors.conj().T)


class _Elements(Sequence[Operator]):
    def __init__(self, povm: POVM) -> None:
        self._povm = povm

    def __len__(self) -> int:
        return len(self._povm)

    @overload
    def __getitem__(self, index: int) -> Operator: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Operator]: ...
    def __getitem__(self, index: int | slice) -> Operator | Sequence[Operator]:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return [self._povm._element(i) for i in chosen]
        return self._povm._element(chosen)


def pretty_good_measurement(states: Iterable[State], priors: ArrayLike | None = None) -> POVM:
    """Build the pretty good measurement (PGM), also called the square-root measurement.

    Its elements are E_i = ρ^(−1/2) p_i ρ_i ρ^(−1/2), where ρ = Σ p_i ρ_i.

    Args:
        states: The ρ_i, pure or mixed: ``Statevector``, ``DensityMatrix``, vectors or matrices.
        priors: The probability p_i that each is sent; by default equal.

    Returns:
        A :class:`POVM` with an element for each state.

    Raises:
        InputError: If a state or the priors are not normalised, or the sizes differ.

    Examples:
        >>> trine = [[np.cos(a), np.sin(a)] for a in (0, 2 * np.pi / 3, 4 * np.pi / 3)]
        >>> povm = pretty_good_measurement(trine)
        >>> (6 * povm.probabilities(trine[0])).round(9).tolist(), povm.is_optimal()
        ([4.0, 1.0, 1.0], True)
    """
    if isinstance(states, Statevector | DensityMatrix) or not isinstance(states, Iterable):
        raise InputError(f"states must be a list of states, got one {type(states).__name__}")
    factors = [_factor(state, f"state {index}") for index, state in enumerate(states)]
    if not factors:
        raise InputError("the ensemble is empty; give at least one state")
    for index, factor in enumerate(factors):
        if len(factor) != len(factors[0]):
            raise InputError(
                f"all states must have the same size: state 0 has {len(factors[0])} "
                f"and state {index} has {len(factor)}"
            )
    owners = np.repeat(np.arange(len(factors)), [factor.shape[1] for factor in factors])
    require_memory(64 * len(owners) * len(factors[0]), "this ensemble", "use fewer states")
    weighted = np.hstack(factors) * np.sqrt(_priors(priors, len(factors)))[owners]
    return POVM(weighted if weighted.imag.any() else weighted.real, owners)


def _factor(state: State, name: str) -> Array:
    """A matrix B with ρ = B·B† and as few columns as ρ has rank."""
    array = _numbers(state, f"{name} must be a vector or a square matrix of finite numbers")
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


def _priors(priors: ArrayLike | None, count: int) -> Array:
    if priors is None:
        return np.full(count, 1 / count)
    values = _numbers(priors, "the priors must be a list of finite numbers")
    if values.shape != (count,):
        raise InputError(f"expected {count} priors, one for each state, got {values.size}")
    if values.imag.any() or values.real.min() < 0:
        raise InputError("the priors must be real and not negative")
    if abs((total := values.real.sum()) - 1) > TOLERANCE:
        raise InputError(f"the priors must add up to 1, got a sum of {total:.7g}")
    normalised: Array = values.real / total
    return normalised


def _numbers(value: State, complaint: str) -> Array:
    try:
        array = np.asarray(value, dtype=complex)
    except (TypeError, ValueError):
        raise InputError(complaint) from None
    if not np.isfinite(array).all():
        raise InputError(complaint)
    return array
