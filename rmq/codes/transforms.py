"""The two transforms of a truth table: Möbius (to its polynomial) and Walsh (to its spectrum)."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rmq.codes.bits import Array, Bits, as_bits, variable_count

# Five variables a pass make each butterfly a 32 × 32 product, which BLAS does fastest.
FASTEST_RADIX = 5


def mobius_transform(words: Bits) -> Bits:
    """Swap truth tables and polynomial coefficients along the last axis. It is its own inverse.

    Returns:
        An array whose entry ``mask`` is the coefficient of the product of the bits in ``mask``.

    Examples:
        >>> mobius_transform(np.array([0, 1, 1, 1], np.uint8)).tolist()  # a OR b = a + b + ab
        [0, 1, 1, 1]
    """
    result = np.array(words, order="C")
    for variable in range(words.shape[-1].bit_length() - 1):
        pairs = result.reshape(-1, 2, 1 << variable)
        pairs[:, 1] ^= pairs[:, 0]
    return result


def walsh_transform(values: Array, radix: int = FASTEST_RADIX) -> Array:
    """Apply the Walsh–Hadamard transform along the last axis, ``radix`` variables a pass.

    Radix 1 is the textbook fast transform, and radix m the product with the whole Hadamard matrix.

    Returns:
        W(s) = Σ_x (−1)^(s·x) values[x].

    Examples:
        >>> walsh_transform(np.array([1, 1, -1, -1, -1, -1, 1, 1])).tolist()
        [0, 0, 0, 0, 0, 0, 8, 0]
    """
    m = values.shape[-1].bit_length() - 1
    result = values
    for done in range(0, m, radix):
        matrix = _hadamard_matrix(1 << min(radix, m - done), values.dtype)
        if done == 0:
            result = result.reshape(-1, len(matrix)) @ matrix
        else:
            result = matrix @ result.reshape(-1, len(matrix), 1 << done)
    return result.reshape(values.shape)


def walsh_spectrum(word: ArrayLike) -> Array:
    """Compute a Boolean function's Walsh spectrum, which is its correlation with each linear one.

    H gates on the phase state give the outcome s with probability (W(s)/N)².

    Args:
        word: A truth table of N = 2^m bits, or a batch of them.

    Returns:
        The integers W(s) = Σ_x (−1)^(f(x) + s·x), in the shape of the words.

    Raises:
        InputError: If a word is not bits, or its length is no power of two.

    Examples:
        >>> walsh_spectrum("00100100").tolist()
        [4, 0, 0, 4, 0, -4, 4, 0]
    """
    bits = as_bits(word)
    variable_count(bits.shape[-1])
    return walsh_transform(1.0 - 2.0 * bits).astype(np.int64)


def walsh_amplitudes(words: Bits) -> Array:
    """The amplitudes that H gates make of a word's phase state. Their squares add up to 1."""
    spectrum: Array = walsh_transform(1.0 - 2.0 * words) / words.shape[-1]
    return spectrum


def parity(values: Array) -> Bits:
    """The parity of the ones in each integer."""
    return (np.bitwise_count(values) & 1).astype(np.uint8, copy=False)


@cache
def _hadamard_matrix(size: int, dtype: np.dtype[Any]) -> Array:
    index = np.arange(size)
    return np.where(parity(index[:, None] & index), -1, 1).astype(dtype)
