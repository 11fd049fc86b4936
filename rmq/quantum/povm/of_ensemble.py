"""The pretty good measurement of any list of states, by one singular value decomposition."""

from collections.abc import Iterable, Iterator, Sequence, Sized
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from rmq.checks import MAX_ARRAY_BYTES, counted, short_number, whole_number
from rmq.codes import Polynomial
from rmq.codes.bits import Array
from rmq.errors import InputError, SizeError
from rmq.quantum.povm.base import POVM, entropy
from rmq.quantum.povm.states import State, factor_of, rank_of
from rmq.system import progress
from rmq.system.long_work import announcing
from rmq.theory.given_states import TOLERANCE, as_numbers

# Directions whose amplitude is below this fraction of the largest count as outside the span.
RELATIVE_CUTOFF = 1e-9
_BYTES_AN_ENTRY = 64
# Of a singular value decomposition, whose operations are its entries times its shorter side.
_SECONDS_AN_OPERATION = 6e-10


class EnsemblePGM(POVM):
    """The elements are kept as vectors, and their matrices are built on access."""

    def __init__(self, states: Iterable[State], priors: ArrayLike | None) -> None:
        if isinstance(states, Sized) and len(states):
            _priors(priors, len(states))  # a mistake in them should not wait for the work
        with announcing("fewer or smaller states are faster"):
            self._factors = _factors(states)
            self._states = len(self._factors)
            self._priors = _priors(priors, self._states)
            ranks = [factor.shape[1] for factor in self._factors]
            self._owner = np.repeat(np.arange(self._states), ranks)
            # p_i ρ_i is the sum of |column⟩⟨column| over the columns of state i.
            self._weighted = np.hstack(self._factors) * np.sqrt(self._priors)[self._owner]
            progress.expect(
                _seconds(self._weighted.size * min(self._weighted.shape), self._weighted)
            )
            left, singular, right = np.linalg.svd(self._weighted, full_matrices=False)
        self.name = f"PGM of {counted(self._states, 'state')}"
        self._starts = np.cumsum(ranks)[:-1]
        self._eigenvalues = singular**2
        kept = singular > RELATIVE_CUTOFF * singular[0]
        self._span = left[:, kept]
        self.rank = int(kept.sum())
        self._columns: Array = self._span @ right[kept]  # ρ^(−1/2) times each weighted column

    @property
    def dimension(self) -> int:
        return len(self._weighted)

    @cached_property
    def success_rate(self) -> float:
        return float(sum(np.linalg.norm(v.conj().T @ w) ** 2 for w, v in self._by_state()))

    @cached_property
    def mutual_information(self) -> float:
        outcomes = np.zeros(len(self))
        given_the_state = 0.0
        rows = map(self._with_inconclusive, self._confusion_rows(range(self._states)))
        for prior, row in zip(self._priors, rows, strict=True):
            outcomes += prior * row
            given_the_state += float(prior) * entropy(row)
        return self._within_bounds(entropy(outcomes) - given_the_state)

    @cached_property
    def holevo_bound(self) -> float:
        # A factor's columns are orthogonal, so their squared norms are its state's eigenvalues.
        of_each = [entropy(np.linalg.norm(factor, axis=0) ** 2) for factor in self._factors]
        return max(entropy(self._eigenvalues) - float(self._priors @ of_each), 0.0)

    def element_of(self, message: ArrayLike | Polynomial) -> int:
        return whole_number("the index of a state", message, 0, self._states - 1)

    def is_optimal(self, tolerance: float = 1e-8) -> bool:
        with announcing("fewer or smaller states are faster"):
            progress.expect(_seconds(self.rank * self._weighted.size, self._weighted))
        in_span = (self._span.conj().T @ matrix for matrix in (self._weighted, self._columns))
        pairs = list(zip(*(np.hsplit(matrix, self._starts) for matrix in in_span), strict=True))
        gamma = np.hstack([w @ (w.conj().T @ v) for w, v in pairs])
        gamma = gamma @ np.hstack([v for _, v in pairs]).conj().T
        slack = tolerance * np.linalg.norm(gamma, 2)
        values, basis = np.linalg.eigh(gamma)
        if np.abs(gamma - gamma.conj().T).max() > slack or values[0] + slack <= 0:
            return False
        whiten = (basis / np.sqrt(values + slack)).conj().T
        whitened = np.hsplit(whiten @ np.hstack([w for w, _ in pairs]), self._starts)
        return all(np.linalg.norm(w, 2) <= 1 for w in whitened)

    def _message(self, index: int) -> int:
        return index

    def _probabilities(self, state: State) -> Array:
        return self._outcomes_of(factor_of(state, "the state", self._check_size))

    def _confusion_rows(self, states: Sequence[int]) -> Iterator[Array]:
        with announcing("fewer states, or states of lower rank, are faster"):
            rank = sum(self._factors[index].shape[1] for index in states)
            progress.expect(_seconds(rank * self._columns.size / 10, self._columns))
        return (self._outcomes_of(self._factors[index]) for index in states)

    def _outcomes_of(self, factor: Array) -> Array:
        squares = (np.abs(factor.conj().T @ self._columns) ** 2).sum(axis=0)
        return np.bincount(self._owner, squares)

    def _check_size(self, size: int) -> None:
        if size != self.dimension:
            raise InputError(
                f"the state must have size {self.dimension}, got {short_number(size)}; only the "
                "measurement of a code, pretty_good_measurement(code, copies=k), takes one copy"
            )

    def _owners(self) -> Array:
        return self._owner

    def _vectors(self, indices: Array) -> Array:
        return self._columns[:, indices]

    def _projector(self) -> Array:
        projector: Array = self._span @ self._span.conj().T
        return projector

    def _by_state(self) -> Iterable[tuple[Array, Array]]:
        """Each state's weighted columns, and its element's vectors."""
        starts = self._starts
        return zip(np.hsplit(self._weighted, starts), np.hsplit(self._columns, starts), strict=True)


def _factors(states: Iterable[State]) -> list[Array]:
    """Each state's factor. An ensemble that is too large is refused as soon as that is sure."""
    count = len(states) if isinstance(states, Sized) else 0
    factors: list[Array] = []
    total_rank = 0

    def check_size(size: int) -> None:
        if factors and size != len(factors[0]):
            raise InputError(
                f"all states must have the same size: state 0 has {len(factors[0])} "
                f"and state {len(factors)} has {short_number(size)}"
            )
        _require_room(total_rank + max(count - len(factors), 1), size)

    for index, state in enumerate(states):
        factors.append(factor_of(state, f"state {index}", check_size))
        total_rank += factors[-1].shape[1]
        if index == 0 and isinstance(states, Sequence | np.ndarray):
            _require_room_for_ranks(states, len(factors[0]))
        if count:
            progress.report((index + 1) / count)
    if not factors:
        raise InputError("the ensemble is empty; give at least one state")
    _require_room(total_rank, len(factors[0]))
    return factors


def _require_room_for_ranks(states: Sequence[State] | Array, size: int) -> None:
    """Count ranks, which is far quicker than factoring, until it is sure whether they fit."""
    least = len(states)
    most = len(states) * size
    for index, state in enumerate(states):
        if _BYTES_AN_ENTRY * most * size <= MAX_ARRAY_BYTES:
            return
        rank = rank_of(state, f"state {index}")
        least += rank - 1
        most -= size - rank
        _require_room(least, size)


def _require_room(total_rank: int, size: int) -> None:
    most_rank = MAX_ARRAY_BYTES // (_BYTES_AN_ENTRY * size)
    if total_rank > most_rank:
        raise SizeError(
            f"this ensemble would not fit in memory: the ranks of states of size "
            f"{short_number(size)} may add up to {most_rank}, and these have at least "
            f"{total_rank}; use fewer states. For noisy copies from second order on, "
            "`rmq.success_probability` has the rate of the code's own PGM"
        )


def _seconds(operations: float, matrix: Array) -> float:
    return operations * _SECONDS_AN_OPERATION * (3 if np.iscomplexobj(matrix) else 1)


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
