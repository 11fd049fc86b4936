"""One recursive decoding of many words, and the permutations that make such passes differ.

A word is (u | u + v) with u in RM(r, m−1) and v in RM(r−1, m−1). A pass decodes v, then u, down to
first order, and corrects every pattern within the radius. Invertible affine maps of the positions
keep the code but change the pass's mistakes.

Words are columns here, so that every step is one long loop for NumPy. Ratios may be floats or
integers, and answers are signs of the same type: +1 for the bit 0.
"""

from functools import lru_cache

import numpy as np

from rmq.classical.hadamard import best_affine
from rmq.classical.reed import soft_xor
from rmq.codes import ReedMuller
from rmq.codes.bits import Array, Bits
from rmq.codes.gf2 import rank
from rmq.codes.transforms import mobius_transform, parity

_FEW_VALUES = 2048


def decode_once(ratios: Array, r: int) -> Array:
    """One pass over ratios of shape (length, count)."""
    signs = np.empty_like(ratios)
    _decode(ratios, r, signs)
    return signs


def first_pass(code: ReedMuller, ratios: Array) -> tuple[Bits, Array]:
    """Each row's word after one pass, and the rows where a likelier one may still exist."""
    words = np.ascontiguousarray(decode_once(ratios.T.copy(), code.r).T < 0).view(np.uint8)
    if code.r <= 1 or code.r >= code.m - 1:  # one pass is maximum likelihood
        return words, np.empty(0, int)
    return words, np.flatnonzero(~_proved_likeliest(ratios, words, code.minimum_distance))


def coefficients_of(code: ReedMuller, words: Bits) -> Bits:
    """The polynomials of codewords, in the shape that a decoder returns."""
    return mobius_transform(words).T[list(code.basis.monomials)]


def permutations(m: int, start: int, stop: int) -> Array:
    """Some of a fixed list of random affine maps, as columns of positions."""
    maps = _affine_maps(m, 1 << max(6, (stop - 1).bit_length()))[start:stop]
    orders = maps[None, :, -1]
    for column in maps.T[:-1]:
        orders = np.concatenate([orders, orders ^ column])
    return orders


def _decode(ratios: Array, r: int, signs: Array) -> None:
    length = len(ratios)
    if r == 0:
        signs[:] = _signs(ratios.sum(axis=0))
    elif length >> r <= 2:
        signs[:] = _signs(ratios)
        if length >> r == 2:  # one parity check: repair it at the weakest position
            weights = np.abs(ratios)
            weakest = _first_index(weights, weights.min(axis=0))
            signs.reshape(-1)[_flat(weakest)] *= signs.prod(axis=0, dtype=signs.dtype)
    elif r == 1:
        _best_affine(ratios, signs)
    else:
        left, right = ratios[: length // 2], ratios[length // 2 :]
        u, v = signs[: length // 2], signs[length // 2 :]
        _decode(soft_xor(left, right), r - 1, v)
        combined = right * v
        combined += left
        _decode(combined, r, u)
        v *= u


def _best_affine(ratios: Array, signs: Array) -> None:
    length = len(ratios)
    if ratios.size <= _FEW_VALUES:  # fewer calls, each of them slower
        linear, constant = best_affine(ratios.T.astype(np.float64))
        signs[:] = 1 - 2 * (parity(np.arange(length)[:, None] & linear) ^ constant).view(np.int8)
        return
    spectrum = ratios
    buffers = (np.empty_like(ratios), np.empty_like(ratios))
    for step in range(length.bit_length() - 1):
        pairs, out = (
            array.reshape(length >> (step + 1), 2, -1) for array in (spectrum, buffers[step % 2])
        )
        np.add(pairs[:, 0], pairs[:, 1], out=out[:, 0])
        np.subtract(pairs[:, 0], pairs[:, 1], out=out[:, 1])
        spectrum = buffers[step % 2]
    weights = np.abs(spectrum)
    linear = _first_index(weights, weights.max(axis=0))
    signs[0] = _signs(spectrum.take(_flat(linear)))
    for bit in range(length.bit_length() - 1):
        factor = 1 - 2 * (linear >> bit & 1).astype(signs.dtype)
        np.multiply(signs[: 1 << bit], factor, out=signs[1 << bit : 2 << bit])


def _first_index(values: Array, wanted: Array) -> Array:
    """Where each column first has its wanted value. NumPy's argmax down columns is far slower."""
    last = len(values) - 1
    from_the_end = np.arange(last, -1, -1, dtype=np.min_scalar_type(last))[:, None]
    indices: Array = last - ((values == wanted).view(np.uint8) * from_the_end).max(axis=0)
    return indices


def _flat(indices: Array) -> Array:
    return indices.astype(np.intp) * len(indices) + np.arange(len(indices))


def _signs(values: Array) -> Array:
    signs: Array = 1 - 2 * (values < 0).view(np.int8)
    return signs


def _proved_likeliest(ratios: Array, words: Bits, distance: int) -> Array:
    """Another codeword differs in ``distance`` positions, at best in the weakest agreeing ones."""
    weights = np.abs(ratios)
    disagree = words != (ratios < 0)
    weakest = np.sort(np.where(disagree, np.inf, weights), axis=1)[:, :distance]
    given_up = np.arange(distance) < distance - disagree.sum(axis=1, keepdims=True)
    proved: Array = weights.sum(axis=1, where=disagree) <= weakest.sum(axis=1, where=given_up)
    return proved


@lru_cache(maxsize=32)
def _affine_maps(m: int, count: int) -> Array:
    """Each row is m columns and a shift. They are fixed, so that answers are too."""
    rng = np.random.default_rng(m)
    maps = []
    for _ in range(count):
        columns = [0] * m
        while rank(columns) < m:
            columns = rng.integers(0, 1 << m, m).tolist()
        maps.append([*columns, *rng.integers(0, 1 << m, 1)])
    return np.array(maps)
