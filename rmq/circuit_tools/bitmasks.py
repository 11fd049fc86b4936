"""Sets of qubits, variables and outcome bits as Python integers of any width."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

_BITS_AT_A_TIME = 2**22


def set_bits(mask: int) -> Iterator[int]:
    """List the ones of a bit mask.

    Args:
        mask: An integer that is not negative.

    Yields:
        The index of each one, lowest first.

    Examples:
        >>> list(set_bits(0b1010))
        [1, 3]
    """
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def mask_of(indices: Iterable[int]) -> int:
    """The mask with a one at each of these distinct indices: the inverse of :func:`set_bits`."""
    return sum(1 << index for index in indices)


def select_bits(values: list[int], indices: list[int]) -> list[int]:
    """For each integer, the one whose bit i is its bit ``indices[i]``."""
    width = max(max(values, default=0).bit_length(), max(indices) + 1)
    if indices == list(range(width)):
        return values
    selected: list[int] = []
    step = max(1, _BITS_AT_A_TIME // width)
    for start in range(0, len(values), step):
        bits = unpack_integers(values[start : start + step], width)[:, indices]
        rows = np.packbits(bits, axis=1, bitorder="little")
        data, size = rows.tobytes(), rows.shape[1]
        selected += (
            int.from_bytes(data[n : n + size], "little") for n in range(0, len(data), size)
        )
    return selected


def pack_bits(bits: NDArray[Any]) -> int:
    """The integer whose bit i is ``bits[i]``."""
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")


def unpack_integers(values: list[int], width: int) -> NDArray[np.uint8]:
    """One row of ``width`` bits for each integer, lowest bit first."""
    if width < 64:  # far faster
        size = 8
        data = np.array(values, "<u8").view(np.uint8)
    else:
        size = width // 8 + 1
        data = np.frombuffer(b"".join(value.to_bytes(size, "little") for value in values), np.uint8)
    return np.unpackbits(data.reshape(-1, size), axis=1, count=width, bitorder="little")
