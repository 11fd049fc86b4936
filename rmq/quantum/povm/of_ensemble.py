"""The pretty good measurement of any list of states, by one singular value decomposition."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from rmq.checks import require_memory, whole_number
from rmq.codes import Polynomial
from rmq.codes.bits import Array
from rmq.errors import InputError
from rmq.quantum.povm.base import POVM
from rmq.quantum.povm.states import TOLERANCE, State, as_numbers, factor_of

# Directions whose amplitude is below this fraction of the largest count as outside the span.
RELATIVE_CUTOFF = 1e-9


class EnsemblePGM(POVM):
    """The elements are kept as vectors, and their matrices are built on access."""

    def __init__(self, states: Iterable[State], priors: ArrayLike | None) -> None:
        factors = _factors(states)
        self._states = len(factors)
        self.dimension = len(factors[0])
        self._owner = np.repeat(np.arange(len(factors)), [factor.shape[1] for factor in factors])
        require_memory(64 * len(self._owner) * self.dimension, "this ensemble", "use fewer states")
        # p_i ρ_i is the sum of |column⟩⟨column| over the columns of state i.
        weighted = np.hstack(factors) * np.sqrt(_priors(priors, len(factors)))[self._owner]
        self._weighted = weighted if weighted.imag.any() else weighted.real
        left, singular, right = np.linalg.svd(self._weighted, full_matrices=False)
        kept = singular > RELATIVE_CUTOFF * singular[0]
        self._span = left[:, kept]
        self.rank = int(kept.sum())
        self._columns: Array = self._span @ right[kept]  # ρ^(−1/2) times each weighted column

    @cached_property
    def success_rate(self) -> float:
        return float(sum(np.linalg.norm(v.conj().T @ w) ** 2 for w, v in self._by_state()))

    def element_of(self, message: ArrayLike | Polynomial) -> int:
        return whole_number("the index of a state", message, 0, self._states - 1)

    def is_optimal(self, tolerance: float = 1e-8) -> bool:
        pairs = [(self._span.conj().T @ w, self._span.conj().T @ v) for w, v in self._by_state()]
        gamma = np.hstack([w @ (w.conj().T @ v) for w, v in pairs])
        gamma = gamma @ np.hstack([v for _, v in pairs]).conj().T
        slack = tolerance * np.linalg.norm(gamma, 2)
        values, basis = np.linalg.eigh(gamma)
        if np.abs(gamma - gamma.conj().T).max() > slack or values[0] + slack <= 0:
            return False
        whiten = (basis / np.sqrt(values + slack)).conj().T
        return all(np.linalg.norm(whiten @ w, 2) <= 1 for w, _ in pairs)

    def _message(self, index: int) -> int:
        return index

    def _probabilities(self, state: State) -> Array:
        factor = factor_of(state, "the state")
        if len(factor) != self.dimension:
            raise InputError(
                f"the state must have size {self.dimension}, got {len(factor)}; only the "
                "measurement of a code, pretty_good_measurement(code, copies=k), takes one copy"
            )
        squares = (np.abs(factor.conj().T @ self._columns) ** 2).sum(axis=0)
        return np.bincount(self._owner, squares)

    def _owners(self) -> Array:
        return self._owner

    def _vectors(self, indices: Array) -> Array:
        return self._columns[:, indices]

    def _projector(self) -> Array:
        projector: Array = self._span @ self._span.conj().T
        return projector

    def _by_state(self) -> Iterable[tuple[Array, Array]]:
        """Each state's weighted columns, and its element's vectors."""
        starts = np.flatnonzero(np.diff(self._owner)) + 1
        return zip(np.hsplit(self._weighted, starts), np.hsplit(self._columns, starts), strict=True)


def _factors(states: Iterable[State]) -> list[Array]:
    factors = [factor_of(state, f"state {index}") for index, state in enumerate(states)]
    if not factors:
        raise InputError("the ensemble is empty; give at least one state")
    for index, factor in enumerate(factors):
        if len(factor) != len(factors[0]):
            raise InputError(
                f"all states must have the same size: state 0 has {len(factors[0])} "
                f"and state {index} has {len(factor)}"
            )
    return factors


def _priors(priors: ArrayLike | None, count: int) -> Array:
    if priors is None:
        return np.full(count, 1 / count)
    values = as_numbers(priors, "the priors must be a list of finite numbers")
    if values.shape != (count,):
        raise InputError(f"expected {count} priors, one for each state, got {values.size}")
    if values.imag.any() or values.real.min() < 0:
        raise InputError("the priors must be real and not negative")
    total = values.real.sum()
    if abs(total - 1) > TOLERANCE:
        raise InputError(f"the priors must add up to 1, got a sum of {total:.7g}")
    normalised: Array = values.real / total
    return normalised
