"""The eigenvalues of the average k-copy state, in classes of equal value.

φ(x) lists the K non-constant monomials at x. The eigenvalues are p_k(s), the probability that
φ(x₁) + … + φ(x_k) = s for uniform x_i.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rmq.codes.bits import Array
from rmq.codes.conventions import monomials_by_degree
from rmq.codes.transforms import walsh_transform

MAX_WALSH_K = 22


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


def unknown_monomials(r: int, m: int) -> list[int]:
    """The K non-constant monomials in the order of φ: the m linear ones come first."""
    return monomials_by_degree(range(m), range(1, r + 1))


def features(r: int, m: int) -> Array:
    """φ(x) for each position x, as a K-bit integer."""
    positions = np.arange(1 << m)
    phi = np.zeros(1 << m, np.int64)
    for index, mask in enumerate(unknown_monomials(r, m)):
        phi[positions & mask == mask] |= 1 << index
    return phi


def walsh_spectrum_of_copies(r: int, m: int, k: int) -> Spectrum:
    """The spectrum for any order."""
    sizes, tuples = _count_tuples(r, m, k)
    mass = [
        math.log2(n * size) - m * k if n else -math.inf
        for size, n in zip(sizes, tuples, strict=True)
    ]
    return Spectrum(np.array(mass), np.log2(np.array(sizes) / sum(sizes)))


def walsh_span(r: int, m: int, k: int) -> int:
    """The size of the support of p_k."""
    return sum(size for size, n in zip(*_count_tuples(r, m, k), strict=True) if n)


def _count_tuples(r: int, m: int, k: int) -> tuple[list[int], list[int]]:
    """Each class's size, and how many k-tuples add up to one of its members, as exact integers."""
    values, signatures, sizes = _classes(r, m)
    powers = [value**k for value in values]
    states = sum(sizes)
    return sizes, [sum(map(int.__mul__, row, powers)) // states for row in signatures]


@lru_cache(maxsize=8)
def _classes(r: int, m: int) -> tuple[list[int], list[list[int]], list[int]]:
    """Group the sums s into classes that have the same p_k for every k.

    The first transform takes few values, so each value's indicator is transformed back once.
    Raising the values to the power k then needs no array of big integers.

    Returns:
        Those values, each class's coefficients on their powers, and each class's size.
    """
    one_step = np.zeros(1 << len(unknown_monomials(r, m)))
    np.add.at(one_step, features(r, m), 1)
    transform = walsh_transform(one_step)
    values = np.unique(transform)
    columns = [walsh_transform((transform == value) * 1.0).astype(np.int32) for value in values]
    signatures, sizes = np.unique(np.stack(columns, axis=1), axis=0, return_counts=True)
    return values.astype(int).tolist(), signatures.tolist(), sizes.tolist()
