"""The pretty good measurement on k copies of a code's phase states, with no dense matrix.

A tuple X of k positions has the sum s(X) = φ(x₁) + … + φ(x_k), and n_s tuples have the sum s. The
measurement projects a state on the uniform superposition of each such set of tuples,
a_s = Σ_{s(X) = s} ψ(X) / √n_s, and applies H gates to s. What the projection loses is inconclusive.
"""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import ArrayLike

from rmq.checks import short_number, whole_number
from rmq.circuit_tools.bitmasks import mask_of, set_bits
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Array, Bits
from rmq.codes.transforms import parity, walsh_transform
from rmq.errors import InputError, SizeError
from rmq.quantum.povm.base import POVM
from rmq.quantum.povm.states import State, factor_of
from rmq.theory.features import features, unknown_monomials
from rmq.theory.states import feature_sums

MAX_QUBITS = 22
MAX_MESSAGE_BITS = 22
# For copies of a mixed state: the products of its eigenvectors, times the work on each.
_MAX_MIXED_WORK = 2**27


class CodePGM(POVM):
    """Element i names the polynomial in the qubits whose coefficients are the bits of i."""

    def __init__(self, code: ReedMuller, copies: int) -> None:
        self._code = code
        self._copies = whole_number("copies", copies, 1)
        require_povm_size(code, self._copies)
        self._monomials = unknown_monomials(code.r, code.m)
        self._states, self.dimension = 1 << len(self._monomials), code.length**self._copies
        self._sums = feature_sums(code, self._copies)
        self._tuples = np.bincount(self._sums, minlength=self._states)
        self.rank = int(np.count_nonzero(self._tuples))
        # 1/√n_s, and the H gates' factor. No amplitude reaches an s with no tuple.
        self._scale = np.where(self._tuples, (self._tuples.clip(1) * self._states) ** -0.5, 0)

    @cached_property
    def success_rate(self) -> float:
        # All states fare alike, so the uniform superposition stands for them.
        return float(self._probabilities(np.full(self._code.length, self._code.length**-0.5))[0])

    def element_of(self, message: ArrayLike | Polynomial) -> int:
        terms = self._code.phase_polynomial(message).terms
        return mask_of(index for index, mask in enumerate(self._monomials) if mask in terms)

    def is_optimal(self, tolerance: float = 1e-8) -> bool:
        # In the basis of sums, state f has the amplitudes ±√p_s, and element f the ±weights.
        is_reached = self._tuples > 0
        tuples = self._tuples[is_reached]
        amplitudes = np.sqrt(tuples / self.dimension)
        weights = self._scale[is_reached] * np.sqrt(tuples)
        # The sum over f cancels all off-diagonal entries, of Σ E_f and of Γ alike.
        adds_up_to_identity = np.allclose(self._states * weights**2, 1)
        gamma = (amplitudes @ weights) * amplitudes * weights
        with_slack = gamma + tolerance * np.abs(gamma).max()
        if not adds_up_to_identity or with_slack.min() <= 0:
            return False
        # Γ ≥ |ψ⟩⟨ψ| / M says that ⟨ψ|Γ⁻¹|ψ⟩ ≤ M, which is the same for every f.
        return bool((amplitudes**2 / with_slack).sum() <= self._states)

    def _message(self, index: int) -> Bits:
        polynomial = Polynomial.sum_of(self._monomials[bit] for bit in set_bits(index))
        return self._code.without_constant(self._code.message_of_phase(polynomial))

    def _probabilities(self, state: State) -> Array:
        probabilities = np.zeros(self._states)
        for weight, by_sum in self._mixture(factor_of(state, "the state")):
            probabilities += weight * np.abs(walsh_transform(by_sum * self._scale)) ** 2
        return probabilities

    def _mixture(self, factor: Array) -> Iterator[tuple[float, Array]]:
        """Pure states that add up to the state, each with its amplitudes added up by their s."""
        columns = factor.T if factor.imag.any() else factor.real.T
        if len(factor) == self.dimension:
            return ((1, self._added_up(column, self._sums)) for column in columns)
        if len(factor) == self._code.length:
            return self._tensor_power(columns)
        raise InputError(
            f"the state must be one copy on {self._code.m} qubits, or all copies on "
            f"{self._code.m * self._copies}, got one of size {len(factor)}"
        )

    def _tensor_power(self, columns: Array) -> Iterator[tuple[float, Array]]:
        """A product state's sums are a convolution, so its 2^(mk) amplitudes are not needed."""
        products = math.comb(len(columns) + self._copies - 1, self._copies)
        if products * max(self._states, 4096) > _MAX_MIXED_WORK:
            raise SizeError(
                f"{self._copies} copies of a mixed state of rank {len(columns)} are too much work; "
                "use fewer copies, or measure the pure states that it mixes"
            )
        spectra = [walsh_transform(self._added_up(column, self._features)) for column in columns]
        for chosen in combinations_with_replacement(range(len(columns)), self._copies):
            # The order of the copies does not change any sum.
            repeats = map(math.factorial, Counter(chosen).values())
            orders = math.factorial(self._copies) / math.prod(repeats)
            product = math.prod((spectra[index] for index in chosen[1:]), start=spectra[chosen[0]])
            yield orders, walsh_transform(product) / self._states

    @cached_property
    def _features(self) -> Array:
        return features(self._code.r, self._code.m)

    def _added_up(self, amplitudes: Array, sums: Array) -> Array:
        total = np.zeros(self._states, amplitudes.dtype)
        np.add.at(total, sums, amplitudes)
        return total

    def _owners(self) -> Array:
        return np.arange(self._states)

    def _vectors(self, indices: Array) -> Array:
        signs = 1.0 - 2 * parity(self._sums[:, None] & indices)
        vectors: Array = signs * self._scale[self._sums, None]
        return vectors

    def _projector(self) -> Array:
        projector: Array = (self._sums[:, None] == self._sums) / self._tuples[self._sums]
        return projector


def require_povm_size(code: ReedMuller, copies: int) -> None:
    """Refuse a code, or a number of copies, whose arrays would be too large."""
    qubits = max(code.m, 1) * copies
    if qubits > MAX_QUBITS or code.dimension > MAX_MESSAGE_BITS:
        raise SizeError(
            f"the POVM takes up to {MAX_QUBITS} qubits of copies and {MAX_MESSAGE_BITS} message "
            f"bits, and this case of {code} has {short_number(qubits)} and "
            f"{short_number(code.dimension)}; up to second order, `rmq.success_table` gives the "
            "exact rate without it"
        )
