"""Linear algebra over GF(2), on arrays of bits and on Python integers as vectors."""

from collections.abc import Iterable

import numpy as np

from rmq.codes.bits import Bits, set_bits


def multiply(rows: Bits, matrix: Bits) -> Bits:
    """rows · matrix. The sums may overflow a byte, which keeps their parity."""
    return ((rows @ matrix) & 1).astype(np.uint8, copy=False)


def fit_linear_map(pairs: Iterable[tuple[int, int]], m: int) -> list[int] | None:
    """The images of the m unit vectors, from the first independent (vector, image) pairs.

    None if the vectors do not span the space.

    >>> fit_linear_map([(0b11, 0b01), (0b10, 0b11)], 2)
    [2, 3]
    """
    pivots: dict[int, tuple[int, int]] = {}
    for vector, image in pairs:
        while (top := vector.bit_length() - 1) in pivots:
            vector, image = vector ^ pivots[top][0], image ^ pivots[top][1]
        if vector:
            pivots[top] = vector, image
        if len(pivots) == m:
            break
    if len(pivots) < m:
        return None
    columns: list[int] = []
    for top in range(m):
        vector, image = pivots[top]
        columns.append(image ^ apply_linear_map(columns, vector ^ (1 << top)))
    return columns


def apply_linear_map(columns: list[int], vector: int) -> int:
    """The sum of the columns that ``vector`` selects."""
    image = 0
    for place in set_bits(vector):
        image ^= columns[place]
    return image
