"""The pretty good measurement on k copies of a code's phase states, with no dense matrix.

A tuple X of k positions has the sum s(X) = φ(x₁) + … + φ(x_k), and n_s tuples have the sum s. The
measurement projects a state on the uniform superposition of each such set of tuples,
a_s = Σ_{s(X) = s} ψ(X) / √n_s, and applies H gates to s. What the projection loses is inconclusive.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from rmq.checks import short_number, whole_number
from rmq.circuit_tools.bitmasks import mask_of, set_bits
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Array, Bits
from rmq.codes.transforms import parity, walsh_transform
from rmq.errors import InputError, SizeError
from rmq.quantum.povm.base import POVM, entropy
from rmq.quantum.povm.copies import Copies, added_up
from rmq.quantum.povm.states import State, factor_of
from rmq.system import progress
from rmq.system.long_work import announcing
from rmq.theory.features import features, unknown_monomials
from rmq.theory.partitions import MAX_MESSAGE_BITS, sum_classes
from rmq.theory.spectrum import excess_over_uniform
from rmq.theory.states import feature_sums
from rmq.theory.success import MAX_QUERIES

# For one copy, and for whatever has an entry for each basis state of all copies.
MAX_QUBITS = 22


class CodePGM(POVM):
    """Element i names the polynomial in the qubits whose coefficients are the bits of i."""

    def __init__(self, code: ReedMuller, copies: int) -> None:
        self._code = code
        self._copies = whole_number("copies", copies, 1, MAX_QUERIES)
        _require_size(code)
        self.name = f"{code}, PGM on " + ("1 copy" if copies == 1 else f"{copies} copies")
        self._qubits = code.m * self._copies
        self._monomials = unknown_monomials(code.r, code.m)
        self._states = 1 << len(self._monomials)
        relative = 1 + excess_over_uniform(code.r, code.m, self._copies)
        classes = sum_classes(code.r, code.m)
        self.rank = int(classes.sizes[relative > 0].sum())
        self._sum_probabilities: Array = (relative / self._states)[classes.labels]
        # 1/√(M·p_s), where p_s = n_s / N^k. No amplitude reaches an s with no tuple.
        self._scale: Array = (np.where(relative > 0, relative, np.inf) ** -0.5)[classes.labels]

    @property
    def dimension(self) -> int:
        return 1 << self._qubits

    @property
    def has_inconclusive(self) -> bool:
        return self.rank.bit_length() <= self._qubits

    @cached_property
    def success_rate(self) -> float:
        return float(self._outcomes_of_state_0[0])

    @cached_property
    def mutual_information(self) -> float:
        # Every state has the same outcomes but for a shift, so all are equally likely in the end.
        return self._within_bounds(len(self._monomials) - entropy(self._outcomes_of_state_0))

    @cached_property
    def holevo_bound(self) -> float:
        return entropy(self._sum_probabilities)  # the eigenvalues of the average state

    def element_of(self, message: ArrayLike | Polynomial) -> int:
        terms = self._code.phase_polynomial(message).terms
        return mask_of(index for index, mask in enumerate(self._monomials) if mask in terms)

    def is_optimal(self, tolerance: float = 1e-8) -> bool:
        # In the basis of sums, state f has the amplitudes ±√p_s, and element f the ±weights.
        is_reached = self._sum_probabilities > 0
        amplitudes = np.sqrt(self._sum_probabilities[is_reached])
        weights = self._scale[is_reached] * amplitudes
        # The sum over f cancels all off-diagonal entries, of Σ E_f and of Γ alike.
        adds_up_to_identity = np.allclose(self._states * weights**2, 1)
        gamma = (amplitudes @ weights) * amplitudes * weights
        with_slack = gamma + tolerance * np.abs(gamma).max()
        if not adds_up_to_identity or with_slack.min() <= 0:
            return False
        # Γ ≥ |ψ⟩⟨ψ| / M says that ⟨ψ|Γ⁻¹|ψ⟩ ≤ M, which is the same for every f.
        return bool((amplitudes**2 / with_slack).sum() <= self._states)

    def _size_text(self) -> str:
        return str(self.dimension) if self._qubits <= MAX_QUBITS else f"2^{self._qubits}"

    def _message(self, index: int) -> Bits:
        polynomial = Polynomial.sum_of(self._monomials[bit] for bit in set_bits(index))
        return self._code.without_constant(self._code.message_of_phase(polynomial))

    @cached_property
    def _outcomes_of_state_0(self) -> Array:
        return self._probabilities(np.full(self._code.length, self._code.length**-0.5))

    def _confusion_rows(self, states: Sequence[int]) -> Iterator[Array]:
        outcomes = np.arange(self._states)
        return (self._outcomes_of_state_0[outcomes ^ state] for state in states)

    def _probabilities(self, state: State) -> Array:
        factor = factor_of(state, "the state", self._check_size)
        if len(factor) == self._code.length:
            return self._copies_of(factor).probabilities()
        return self._probabilities_on_all_copies(factor)

    def _parts_to_sample(
        self, state: State, shots: int, rng: np.random.Generator
    ) -> Iterator[tuple[Array, int]]:
        factor = factor_of(state, "the state", self._check_size)
        if len(factor) == self._code.length:
            yield from self._copies_of(factor).parts_to_sample(shots, rng)
        else:
            yield self._probabilities_on_all_copies(factor), shots

    def _check_size(self, size: int) -> None:
        if size == self._code.length:
            return
        if size.bit_count() != 1 or size.bit_length() - 1 != self._qubits:
            raise InputError(
                f"the state must be one copy on {self._code.m} qubits, or all copies on "
                f"{self._qubits}, got one of size {short_number(size)}"
            )
        self._require_dense("a state given on all copies")

    def _require_dense(self, what: str) -> None:
        if self._qubits > MAX_QUBITS:
            raise SizeError(
                f"{what} may have up to {MAX_QUBITS} qubits, and {self._copies} copies of "
                f"{self._code} have {self._qubits}; probabilities and sample also take one copy, "
                "and then have no such limit"
            )

    def _copies_of(self, factor: Array) -> Copies:
        return Copies(factor, self._copies, self._features, self._scale)

    def _probabilities_on_all_copies(self, factor: Array) -> Array:
        probabilities = np.zeros(self._states)
        with announcing("a state of lower rank is faster"):
            for done, column in enumerate(factor.T, 1):
                by_sum = added_up(column, self._sums, self._states)
                probabilities += np.abs(walsh_transform(by_sum * self._scale)) ** 2
                progress.report(done / factor.shape[1])
        return probabilities / self.dimension

    @cached_property
    def _features(self) -> Array:
        return features(self._code.r, self._code.m)

    @cached_property
    def _sums(self) -> Array:
        return feature_sums(self._code, self._copies)

    def _owners(self) -> Array:
        return np.arange(self._states)

    def _vectors(self, indices: Array) -> Array:
        signs = 1.0 - 2 * parity(self._sums[:, None] & indices)
        vectors: Array = signs * self._scale[self._sums, None] / np.sqrt(self.dimension)
        return vectors

    def _projector(self) -> Array:
        tuples = self._sum_probabilities[self._sums] * self.dimension
        projector: Array = (self._sums[:, None] == self._sums) / tuples
        return projector


def _require_size(code: ReedMuller) -> None:
    if code.dimension > MAX_MESSAGE_BITS or code.m > MAX_QUBITS:
        raise SizeError(
            f"the POVM takes up to {MAX_MESSAGE_BITS} message bits and m = {MAX_QUBITS}, and "
            f"{code} has {short_number(code.dimension)} message bits; up to second order, "
            "`rmq.success_table` gives the exact rate without it"
        )
