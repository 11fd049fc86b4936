"""What every POVM offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from rmq.checks import MAX_SHOTS, listed, require_memory, whole_number
from rmq.codes import Polynomial
from rmq.codes.bits import Array, Seed
from rmq.codes.channels import generator
from rmq.quantum.povm.naimark import naimark_circuit, require_dilatable
from rmq.quantum.povm.states import State
from rmq.system.long_work import announcing

T = TypeVar("T")
_ROUNDING_IN_BITS = 1e-8


class POVM(ABC):
    """A generalised measurement. Get one from :func:`rmq.pretty_good_measurement`.

    It has an element for each state of its ensemble. Where those states do not span the space, an
    inconclusive element follows, so that all add up to the identity. ``len(povm)`` counts both.

    Attributes:
        name: What it measures, in a few words.
        rank: The dimension of the states' span.
    """

    name: str
    rank: int
    _states: int

    @property
    @abstractmethod
    def dimension(self) -> int:
        """The size of the states, all copies together."""

    @property
    def has_inconclusive(self) -> bool:
        """Whether a last element covers the space that the states do not reach."""
        return self.rank < self.dimension

    @property
    def elements(self) -> Sequence[Operator]:
        """One operator for each state, then any inconclusive one. Each is built on access."""
        return _OnAccess(len(self), self._element)

    @property
    def messages(self) -> Sequence[Any]:
        """What each element names, which is None for the inconclusive one.

        For a code that is a message's bits, with the constant 0 since no state shows it. For a
        list of states it is the state's index.
        """
        return _OnAccess(len(self), lambda i: self._message(i) if i < self._states else None)

    @property
    @abstractmethod
    def success_rate(self) -> float:
        """Σ p_i Tr(ρ_i E_i), the probability of naming a state that is drawn from the ensemble."""

    @property
    @abstractmethod
    def mutual_information(self) -> float:
        """The bits that the outcome tells about a state that is drawn from the ensemble."""

    @property
    @abstractmethod
    def holevo_bound(self) -> float:
        """S(ρ) − Σ p_i S(ρ_i) in bits, which no measurement's mutual information exceeds."""

    def confusion_matrix(self, states: int | Iterable[int] | None = None) -> Array:
        """Give the probability of each outcome on each of the ensemble's states.

        Args:
            states: The indices of the states whose rows are wanted; by default all.

        Returns:
            A row for each state and a column for each element, any inconclusive one included.
            Each row adds up to 1.

        Raises:
            SizeError: If so many rows would not fit in memory.
        """
        chosen: Sequence[int] = range(self._states)
        if states is not None:
            last = self._states - 1
            chosen = [whole_number("the index of a state", i, 0, last) for i in listed(states)]
        advice = (
            "ask for some rows, as in confusion_matrix([0]); a code's rows differ only in order"
        )
        require_memory(8 * len(chosen) * len(self), "the confusion matrix", advice)
        matrix = np.empty((len(chosen), len(self)))
        for index, conclusive in enumerate(self._confusion_rows(chosen)):
            matrix[index] = self._with_inconclusive(conclusive)
        return matrix

    @abstractmethod
    def element_of(self, message: ArrayLike | Polynomial) -> int:
        """Find the element that names a message. This is the inverse of :attr:`messages`.

        Args:
            message: For a code, bits or a polynomial, whose constant plays no part. For a list of
                states, an index.

        Returns:
            The element's index.

        Raises:
            InputError: If no element names it.
        """

    def probabilities(self, state: State) -> Array:
        """Compute the distribution of outcomes on a state.

        Args:
            state: A circuit that prepares it from all zeros, a ``Statevector``, a
                ``DensityMatrix``, a vector or a matrix. For a code it is either one copy, which
                is then taken as often as needed, or all copies, the first on the lowest qubits.

        Returns:
            The probability of each element.

        Raises:
            InputError: If this is no state, or has another size.
            SizeError: If all copies have over 22 qubits, or if several copies of a mixed state of
                high rank meet a code of over 16 message bits. :meth:`sample` takes those.
        """
        return self._with_inconclusive(self._probabilities(state))

    def sample(self, state: State, shots: int, seed: Seed = None) -> dict[int, int]:
        """Measure a simulated state. The shots come from the POVM, and from no gates.

        Args:
            state: As for :meth:`probabilities`.
            shots: How often to measure it.
            seed: A number, or a NumPy generator to draw from.

        Returns:
            How often each element came, by its index. Those that never came are left out.

        Raises:
            InputError: If this is no state, or has another size.
        """
        shots = whole_number("shots", shots, 1, MAX_SHOTS)
        rng = generator(seed)
        outcomes = []
        with announcing("fewer shots are faster"):
            for conclusive, repeats in self._parts_to_sample(state, shots, rng):
                cumulative = np.cumsum(conclusive)
                # Past the last sum lies the inconclusive element, if there is one.
                total = max(cumulative[-1], 1) if self.has_inconclusive else cumulative[-1]
                outcomes.append(cumulative.searchsorted(total * rng.random(repeats), "right"))
        elements, counts = np.unique(np.concatenate(outcomes), return_counts=True)
        return dict(zip(elements.tolist(), counts.tolist(), strict=True))

    @abstractmethod
    def is_optimal(self, tolerance: float = 1e-8) -> bool:
        """Test whether no measurement names the ensemble's states more often.

        That holds exactly if Γ = Σ p_i ρ_i E_i is Hermitian and Γ ≥ p_i ρ_i for every i.

        Args:
            tolerance: The slack in both conditions, relative to the norm of Γ.

        Returns:
            Whether the measurement is optimal.
        """

    def circuit(self) -> QuantumCircuit:
        """Build a Naimark dilation, which is one dense gate.

        For a code, :func:`rmq.decoder_circuit` has far shorter circuits on one and two copies.

        Returns:
            A circuit that takes the state on its lowest qubits. Outcome i, as an integer, is
            element i.

        Raises:
            SizeError: If the elements' ranks add up to more than 2048.
        """
        self._require_dense("a dilation's input")
        owners = self._owners()
        require_dilatable(len(owners) + self.dimension - self.rank)
        return naimark_circuit(self._vectors(np.arange(len(owners))), owners, self.rank)

    def __len__(self) -> int:
        return self._states + 1 if self.has_inconclusive else self._states

    def __repr__(self) -> str:
        return f"<POVM: {len(self)} elements of size {self._size_text()}, span {self.rank}>"

    def _within_bounds(self, information: float) -> float:
        """Rounding must not take the mutual information below 0, or past Holevo's bound."""
        if information > self.holevo_bound + _ROUNDING_IN_BITS:  # no rounding, so it stays in sight
            return information
        return min(max(information, 0.0), self.holevo_bound)

    def _size_text(self) -> str:
        return str(self.dimension)

    def _require_dense(self, what: str) -> None:  # noqa: B027
        """Refuse to write out something of the states' size, if that is too large."""

    def _with_inconclusive(self, conclusive: Array) -> Array:
        if not self.has_inconclusive:
            return conclusive
        return np.append(conclusive, max(0, 1 - conclusive.sum()))

    def _parts_to_sample(
        self, state: State, shots: int, rng: np.random.Generator
    ) -> Iterator[tuple[Array, int]]:
        """The conclusive probabilities of each part of a mixture, with the shots that it drew."""
        yield self._probabilities(state), shots

    def _element(self, index: int) -> Operator:
        self._require_dense("an element")
        require_memory(16 * self.dimension**2, "one element", "use probabilities(state) instead")
        if index == self._states:
            return Operator(np.eye(self.dimension) - self._projector())
        vectors = self._vectors(np.flatnonzero(self._owners() == index))
        return Operator(vectors @ vectors.conj().T)

    @abstractmethod
    def _message(self, index: int) -> Any:
        """What a conclusive element names."""

    @abstractmethod
    def _probabilities(self, state: State) -> Array:
        """The probability of each conclusive element."""

    @abstractmethod
    def _confusion_rows(self, states: Sequence[int]) -> Iterator[Array]:
        """The same on some of the ensemble's own states."""

    @abstractmethod
    def _owners(self) -> Array:
        """The element of each vector μ. An element is the sum of |μ⟩⟨μ| over its vectors."""

    @abstractmethod
    def _vectors(self, indices: Array) -> Array:
        """Some of those vectors, as columns."""

    @abstractmethod
    def _projector(self) -> Array:
        """The projector on the states' span."""


def entropy(probabilities: Array) -> float:
    """Shannon's entropy of a distribution, in bits."""
    positive = probabilities[probabilities > 0]
    return max(0.0, float(-positive @ np.log2(positive)))


class _OnAccess(Sequence[T]):
    """A sequence whose items are built when they are asked for."""

    def __init__(self, length: int, build: Callable[[int], T]) -> None:
        self._indices = range(length)
        self._build = build

    def __len__(self) -> int:
        return len(self._indices)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[T]: ...
    def __getitem__(self, index: int | slice) -> T | Sequence[T]:
        chosen = self._indices[index]
        return list(map(self._build, chosen)) if isinstance(chosen, range) else self._build(chosen)

    def __repr__(self) -> str:
        return f"<{len(self)} items, each built on access>"
