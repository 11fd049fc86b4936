"""Noisy channels. Each takes words of shape (..., length) and leaves them as they were."""

from __future__ import annotations

import math
import numbers

import numpy as np
from numpy.typing import ArrayLike

from rmq.checks import probability, seed_value, whole_number
from rmq.codes.bits import Array, Bits, Seed, as_bits, blocks
from rmq.errors import InputError

_BLOCK = 2**17
MAX_DECIBELS = 100


def generator(seed: Seed) -> np.random.Generator:
    """A random generator from a seed, or the generator that was given."""
    if isinstance(seed, np.random.Generator):
        return seed
    return np.random.default_rng(seed_value(seed))


def flips_in_turn(first: float, second: float) -> float:
    """The flip probability of two binary symmetric channels in a row."""
    return first + second - 2 * first * second


def flip_exactly(words: ArrayLike, errors: int, *, seed: Seed = None) -> Bits:
    """Flip ``errors`` different positions of each word, chosen uniformly.

    Args:
        words: Bits of shape (..., length).
        errors: How many bits of each word to flip.
        seed: A number, or a NumPy generator to draw from.

    Returns:
        The received words, as a new array of the same shape.

    Raises:
        InputError: If the words are not bits, or are shorter than ``errors``.

    Examples:
        >>> int(flip_exactly("00000000", 3, seed=1).sum())
        3
    """
    received, rows = _copy(words)
    errors = whole_number("the number of errors", errors, 0, rows.shape[1])
    rng = generator(seed)
    if not errors:
        return received
    for block in blocks(len(rows), rows.shape[1], _BLOCK):
        part = rows[block]
        positions = rng.random(part.shape).argpartition(errors - 1)[:, :errors]
        part[np.arange(len(part))[:, None], positions] ^= 1
    return received


def flip_independently(words: ArrayLike, p: float, *, seed: Seed = None) -> Bits:
    """Flip each bit with probability ``p``: the binary symmetric channel.

    Args:
        words: Bits of shape (..., length).
        p: The flip probability, from 0 to 1.
        seed: A number, or a NumPy generator to draw from.

    Returns:
        The received words, as a new array of the same shape.

    Raises:
        InputError: If the words are not bits, or ``p`` is no probability.

    Examples:
        >>> flip_independently("0110", 1).tolist()
        [1, 0, 0, 1]
    """
    received, rows = _copy(words)
    p = probability("the flip probability", p)
    rng = generator(seed)
    for block in blocks(len(rows), rows.shape[1], _BLOCK):
        rows[block] ^= rng.random(rows[block].shape) < p
    return received


def erase_independently(words: ArrayLike, p: float, *, seed: Seed = None) -> Bits:
    """Erase each bit with probability ``p``: the binary erasure channel.

    Args:
        words: Bits of shape (..., length).
        p: The erasure probability, from 0 to 1.
        seed: A number, or a NumPy generator to draw from.

    Returns:
        A NumPy masked array whose masked entries are the erasures. :func:`rmq.decode` takes it.

    Raises:
        InputError: If the words are not bits, or ``p`` is no probability.

    Examples:
        >>> int(erase_independently("0110", 1).mask.sum())
        4
    """
    received, _ = _copy(words)
    p = probability("the erasure probability", p)
    erased = flip_independently(np.zeros_like(received), p, seed=seed).view(bool)
    received[erased] = 0
    return np.ma.masked_array(received, erased)


def add_gaussian_noise(
    words: ArrayLike, ebn0_db: float, *, rate: float, seed: Seed = None
) -> Array:
    """Send bits as ±1 through additive white Gaussian noise of variance 1 / (2 · rate · Eb/N0).

    Args:
        words: Bits of shape (..., length).
        ebn0_db: Eb/N0, the energy of a message bit over the noise density, in decibels.
        rate: The code's dimension over its length.
        seed: A number, or a NumPy generator to draw from.

    Returns:
        A log-likelihood ratio for each bit, positive for 0. Decode them with ``soft=True``.

    Raises:
        InputError: If the words are not bits, or Eb/N0 or the rate is out of range.

    Examples:
        >>> (add_gaussian_noise("0110", 20, rate=0.5, seed=1) < 0).tolist()
        [False, True, True, False]
    """
    bits = as_bits(words)
    if not isinstance(ebn0_db, numbers.Real) or not abs(float(ebn0_db)) <= MAX_DECIBELS:
        raise InputError(f"Eb/N0 must be from -{MAX_DECIBELS} to {MAX_DECIBELS} dB, got {ebn0_db}")
    if probability("rate", rate) == 0:
        raise InputError("rate must be above 0: it is the code's dimension over its length")
    variance = 1 / (2 * rate * 10 ** (ebn0_db / 10))
    ratios = generator(seed).normal(1, math.sqrt(variance), bits.shape)
    ratios *= 2 / variance
    ratios *= 1 - 2 * bits.view(np.int8)
    return ratios


def _copy(words: ArrayLike) -> tuple[Bits, Bits]:
    """A copy of the words, and a view of that copy as rows."""
    received = np.array(as_bits(words), order="C")
    if received.shape[-1] == 0:
        raise InputError("a word needs at least one bit")
    return received, received.reshape(-1, received.shape[-1])
