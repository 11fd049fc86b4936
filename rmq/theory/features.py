"""The values φ(x) of a code's K non-constant monomials at a position x."""

import numpy as np

from rmq.codes.bits import Array
from rmq.codes.conventions import monomials_by_degree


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
