"""Linear algebra over GF(2), on arrays of bits and on Python integers as vectors."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from rmq.circuit_tools.bitmasks import set_bits
from rmq.codes.bits import Bits


def multiply(rows: Bits, matrix: Bits) -> Bits:
    """Rows · matrix. The sums may overflow a byte, which keeps their parity."""
    return ((rows @ matrix) & 1).astype(np.uint8, copy=False)


def fit_linear_map(pairs: Iterable[tuple[int, int]], m: int) -> list[int] | None:
    """Solve for a linear map on m bits from the first independent (vector, image) pairs.

    Returns:
        The images of the m unit vectors, or None if the vectors do not span the space.

    Examples:
        >>> fit_linear_map([(0b11, 0b01), (0b10, 0b11)], 2)
        [2, 3]
    """
    pivots = _echelon(pairs, m)
    if len(pivots) < m:
        return None
    columns: list[int] = []
    for top in range(m):
        vector, image = pivots[top]
        columns.append(image ^ apply_linear_map(columns, vector ^ (1 << top)))
    return columns


def rank(vectors: Sequence[int]) -> int:
    """The dimension of the space that the vectors span."""
    return len(_echelon(((vector, 0) for vector in vectors), len(vectors)))


def _echelon(pairs: Iterable[tuple[int, int]], max_rank: int) -> dict[int, tuple[int, int]]:
    """Up to ``max_rank`` independent sums of the pairs, by the highest bit of their vector."""
    pivots: dict[int, tuple[int, int]] = {}
    for vector, image in pairs:
        while (top := vector.bit_length() - 1) in pivots:
            vector, image = vector ^ pivots[top][0], image ^ pivots[top][1]
        if vector:
            pivots[top] = vector, image
        if len(pivots) == max_rank:
            break
    return pivots


def apply_linear_map(columns: list[int], vector: int) -> int:
    """The sum of the columns that ``vector`` selects."""
    image = 0
    for index in set_bits(vector):
        image ^= columns[index]
    return image


class Shear(NamedTuple):
    """x[target] += x[source], if bit ``control`` of some other vector r has the value ``when``."""

    control: int
    when: int
    target: int
    source: int


def first_one_shears(width: int, pivot: int) -> list[Shear]:
    """Add x[j] to x[pivot] for each later j up to the first 1 that r has from ``pivot`` on.

    Returns:
        The shears of the nested sum x[p] + r̄[p]·(x[p+1] + r̄[p+1]·(…)), which needs no ancillas.
    """
    ladder = [Shear(j, 0, j, j + 1) for j in reversed(range(pivot, width - 1))]
    return ladder + ladder[-2::-1]


def aligning_shears(width: int, pivot: int) -> list[Shear]:
    """One step of Gaussian elimination: a change of basis that makes r the unit vector ``pivot``.

    Returns:
        Shears that leave the earlier unit vectors as they are. If r is 0 from ``pivot`` on, there
        is no such change, but the map is invertible all the same.
    """
    clearing = [Shear(j, 1, j, pivot) for j in range(width) if j != pivot]
    return first_one_shears(width, pivot) + clearing
