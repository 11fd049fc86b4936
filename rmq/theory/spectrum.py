"""The eigenvalues of the average k-copy state, in classes of equal value.

φ(x) lists the K non-constant monomials at x. The eigenvalues are p_k(s), the probability that
φ(x₁) + … + φ(x_k) = s for uniform x_i.
"""

import math
from typing import NamedTuple

import numpy as np

from rmq.codes.bits import Array
from rmq.theory.partitions import MAX_MESSAGE_BITS, codewords_by_weight, sum_classes


class Spectrum(NamedTuple):
    """For each class of s, as base-2 logarithms: its total p_k, and its fraction of all 2^K."""

    log2_mass: Array
    log2_fraction: Array

    @property
    def log2_pgm(self) -> float:
        """(Σ_s √p_k(s))² / M."""
        return min(0.0, 2 * float(np.logaddexp2.reduce((self.log2_mass + self.log2_fraction) / 2)))

    @property
    def log2_optimum(self) -> float:
        """|support of p_k| / M."""
        if self.is_full:
            return 0.0
        return min(
            0.0, float(np.logaddexp2.reduce(self.log2_fraction[np.isfinite(self.log2_mass)]))
        )

    @property
    def is_full(self) -> bool:
        """Whether every s can be reached."""
        return bool(np.isfinite(self.log2_mass).all())


def walsh_spectrum_of_copies(r: int, m: int, k: int) -> Spectrum:
    """The spectrum for any order."""
    sizes = sum_classes(r, m).sizes.tolist()
    mass = [
        math.log2(n * size) - m * k if n else -math.inf
        for size, n in zip(sizes, _count_tuples(r, m, k), strict=True)
    ]
    return Spectrum(np.array(mass), np.log2(np.array(sizes) / sum(sizes)))


def walsh_span(r: int, m: int, k: int) -> int:
    """The size of the support of p_k."""
    return int(sum_classes(r, m).sizes[reachable_classes(r, m, k)].sum())


def reachable_classes(r: int, m: int, k: int) -> Array:
    """For each class of sums, whether some k positions add up to its members."""
    # Any sum is one of at most K features, and position 0 adds nothing to it.
    return np.array([count > 0 for count in _count_tuples(r, m, min(k, MAX_MESSAGE_BITS))])


def excess_over_uniform(r: int, m: int, k: int) -> Array:
    """M·p_k(s) − 1 on each class of sums. It keeps its digits however near p_k is to 1/M."""
    _, weights = codewords_by_weight(r, m)
    mean_signs = 1 - 2 * weights / (1 << m)
    excess: Array = sum_classes(r, m).krawtchouk[:, 1:] @ mean_signs[1:] ** k
    return np.where(reachable_classes(r, m, k), excess, -1.0)


def _count_tuples(r: int, m: int, k: int) -> list[int]:
    """For each class of sums, how many k-tuples add up to one member, as exact integers."""
    labels, weights = codewords_by_weight(r, m)
    powers = [((1 << m) - 2 * weight) ** k for weight in weights.tolist()]
    rows = sum_classes(r, m).krawtchouk.tolist()
    return [sum(map(int.__mul__, row, powers)) // len(labels) for row in rows]
