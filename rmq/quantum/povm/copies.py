"""Measuring k copies of one state with a code's PGM, without their 2^(mk) amplitudes.

The amplitudes of a product state, added up by their sum s, are a convolution. Its Walsh transform
is the product of the copies' *overlaps* ⟨ψ_g|ψ⟩ with each phase state g.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import lru_cache, reduce
from itertools import combinations_with_replacement

import numpy as np

from rmq.codes.bits import Array, blocks
from rmq.codes.transforms import walsh_transform
from rmq.errors import SizeError
from rmq.system import progress
from rmq.system.long_work import announcing

# Work is counted in the entries of the arrays over all phase states that are measured.
_MAX_WORK = 2**30
_SECONDS_AN_ENTRY = 6e-8
_ENTRIES_FOR_A_CALL = 1024
_ENTRIES_KEPT = 2**24
_ENTRIES_IN_A_BLOCK = 2**18


class Copies:
    """Copies of a state, which is the mixture of its eigenvectors.

    Args:
        factor: The eigenvectors as columns, each times the root of its probability.
        copies: How many are measured together.
        features: φ(x) for each position x.
        scale: The measurement's weight 1/√(M·p_s) for each sum s.
    """

    def __init__(self, factor: Array, copies: int, features: Array, scale: Array) -> None:
        norms = np.linalg.norm(factor, axis=0)
        self._weights = norms**2 / (norms**2).sum()
        self._copies = copies
        self._scale = scale
        self._rank = len(norms)

        @lru_cache(maxsize=_ENTRIES_KEPT // len(scale))
        def overlaps(eigenvector: int) -> Array:
            amplitudes = factor[:, eigenvector] / (norms[eigenvector] * math.sqrt(len(factor)))
            return walsh_transform(added_up(amplitudes, features, len(scale)))

        self._overlaps = overlaps
        # The order of the copies changes no sum, so only multisets of eigenvectors differ.
        products = math.comb(self._rank + copies - 1, self._rank - 1)
        work_by_products = products * _work_for_a_product(len(scale))
        self._has_few_products = work_by_products <= len(scale) ** 2
        self._work = work_by_products if self._has_few_products else len(scale) ** 2

    def probabilities(self) -> Array:
        """The exact probability of each conclusive element."""
        if self._rank == 1:
            return self._of_product({0: self._copies})
        if self._work > _MAX_WORK:
            raise SizeError(
                f"the exact outcomes of {self._copies} copies of a mixed state of rank "
                f"{self._rank} are too much work; sample(state, shots) has no such limit"
            )
        with announcing("sample(state, shots) with few shots is faster"):
            progress.expect(self._work * _SECONDS_AN_ENTRY)
            return self._by_products() if self._has_few_products else self._by_pairs()

    def parts_to_sample(self, shots: int, rng: np.random.Generator) -> Iterator[tuple[Array, int]]:
        """Distributions with their shots. Where it saves work, each copy draws an eigenvector."""
        work_a_shot = _work_for_a_product(len(self._scale))
        if self._rank == 1 or self._work <= min(shots * work_a_shot, _MAX_WORK):
            yield self.probabilities(), shots
            return
        for block in blocks(shots, self._rank, _ENTRIES_IN_A_BLOCK):
            drawn = rng.multinomial(self._copies, self._weights, block.stop - block.start)
            products, repeats = np.unique(drawn, axis=0, return_counts=True)
            if block.start == 0:
                work = len(products) * work_a_shot * shots / len(drawn)
                progress.expect(work * _SECONDS_AN_ENTRY)
            for counts, repeat in zip(products, repeats.tolist(), strict=True):
                chosen = {int(index): int(counts[index]) for index in np.flatnonzero(counts)}
                yield self._of_product(chosen), repeat

    def _of_product(self, chosen: Mapping[int, int]) -> Array:
        """The outcomes where each eigenvector stands on so many copies."""
        powers = (_power(self._overlaps(index), count) for index, count in chosen.items())
        probabilities: Array = np.abs(self._amplitudes(reduce(np.multiply, powers))) ** 2
        return probabilities

    def _amplitudes(self, overlaps: Array) -> Array:
        """From a product state's overlaps to the amplitude of each outcome."""
        by_sum = walsh_transform(overlaps) / len(self._scale)
        by_sum *= self._scale
        return walsh_transform(by_sum)

    def _by_products(self) -> Array:
        total = np.zeros(len(self._scale))
        for multiset in combinations_with_replacement(range(self._rank), self._copies):
            chosen = Counter(multiset)
            log_multinomial = math.lgamma(self._copies + 1) + sum(
                count * math.log(self._weights[index]) - math.lgamma(count + 1)
                for index, count in chosen.items()
            )
            total += math.exp(log_multinomial) * self._of_product(chosen)
        return total

    def _by_pairs(self) -> Array:
        """Work on the entries ⟨ψ_g|ρ|ψ_h⟩^k, whose number does not grow with k."""
        states = np.arange(len(self._scale))
        overlaps = np.array([self._overlaps(index) for index in range(self._rank)])
        weighted = self._weights[:, None] * overlaps.conj()
        # The amplitude of outcome f has the coefficient c[f + g] on the overlap with g.
        coefficients = walsh_transform(self._scale) / len(states)
        total = np.zeros(len(states))
        for block in blocks(len(states), len(states), _ENTRIES_IN_A_BLOCK):
            rows = self._amplitudes(_power(overlaps[:, block].T @ weighted, self._copies))
            total += (coefficients[states[block, None] ^ states] * rows.real).sum(axis=0)
        return total.clip(0)


def added_up(amplitudes: Array, sums: Array, size: int) -> Array:
    """For each sum s, the total of the amplitudes that have it."""
    total = np.zeros(size, amplitudes.dtype)
    np.add.at(total, sums, amplitudes)
    return total


def seconds_for_a_product(states: int) -> float:
    """The rough time to measure one pure product state, on a code with so many phase states."""
    return _work_for_a_product(states) * _SECONDS_AN_ENTRY


def _work_for_a_product(states: int) -> int:
    return max(states, _ENTRIES_FOR_A_CALL)


def _power(values: Array, exponent: int) -> Array:
    """By repeated squaring, since NumPy's power is slow on negative numbers."""
    if exponent == 1:
        return values
    result = _power(values * values, exponent // 2)
    return result * values if exponent % 2 else result
