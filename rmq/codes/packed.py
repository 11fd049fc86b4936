"""Batches of words with up to 64 positions to an integer, so that one operation handles 64 bits.

A table has shape (lanes, words): position x of a word is bit x % 64 of lane x // 64. Words shorter
than 64 bits use the smallest integer type that holds them.
"""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np

from rmq.codes.bits import Array, Bits

LANE_VARIABLES = 6
BLOCK_BITS = 2**21


def pack(words: Bits) -> Array:
    """Turn words of shape (count, 2^m) into a table."""
    count, length = words.shape
    data = np.packbits(words, axis=1 if length < 8 else None, bitorder="little")
    return np.ascontiguousarray(data.view(_lane_type(length)).reshape(count, -1).T)


def unpack(table: Array, length: int) -> Bits:
    """Turn a table back into words."""
    data = np.ascontiguousarray(table.T).view(np.uint8)
    return np.unpackbits(data, bitorder="little").reshape(len(data), -1)[:, :length]


def evaluate(monomials: Iterable[int], coefficients: Bits, m: int) -> Array:
    """The table of the polynomials that have row i of ``coefficients`` on monomial i."""
    lane_variables = min(m, LANE_VARIABLES)
    table = np.zeros((1 << (m - lane_variables), coefficients.shape[1]), _lane_type(1 << m))
    for monomial, row in zip(monomials, coefficients, strict=True):
        lane = table[monomial >> LANE_VARIABLES]
        lane ^= row * _positions(monomial % 64, monomial % 64, lane_variables)
    for variable in range(m - lane_variables):
        pairs = table.reshape(-1, 2, table.shape[1] << variable)
        pairs[:, 1] ^= pairs[:, 0]
    return table


def differentiate(table: Array, variable: int) -> Array:
    """f(x) + f(x + e), valid where bit ``variable`` of x is 0. Take high variables first."""
    if variable < LANE_VARIABLES:
        result: Array = table >> (1 << variable)
        result ^= table
        return result
    pairs = table.reshape(-1, 2, table.shape[1] << (variable - LANE_VARIABLES))
    result = pairs[:, 0] ^ pairs[:, 1]
    return result.reshape(-1, table.shape[1])


def count_ones(table: Array, differentiated: int, m: int) -> Array:
    """Each word's weight over the positions still valid after the derivatives in this mask."""
    if differentiated % 64:
        table = table & _positions(differentiated % 64, 0, min(m, LANE_VARIABLES))
    counts = np.bitwise_count(table)
    weights: Array = counts[0] if len(counts) == 1 else counts.sum(axis=0, dtype=np.uint32)
    return weights


@cache
def _lane_type(length: int) -> np.dtype[Any]:
    return np.dtype(f"<u{min(max(length, 8), 64) // 8}")


@cache
def _positions(mask: int, value: int, m: int) -> Array:
    """The lane that is 1 at each x with ``x & mask == value``."""
    return np.array(sum(1 << x for x in range(1 << m) if x & mask == value), _lane_type(1 << m))
