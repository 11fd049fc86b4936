"""Syndrome decoding: look up the lightest error pattern that has the word's syndrome."""

from functools import lru_cache

import numpy as np

from rmq.checks import short_number
from rmq.classical.plotkin_pass import coefficients_of
from rmq.codes import ReedMuller
from rmq.codes.bits import Array, Bits
from rmq.errors import SizeError

MAX_REDUNDANCY = 22
MAX_M = 14


def check(code: ReedMuller) -> None:
    """Refuse codes whose table would be too large."""
    redundancy = code.length - code.dimension
    if redundancy > MAX_REDUNDANCY or code.m > MAX_M:
        raise SizeError(
            f"a syndrome table takes up to {MAX_REDUNDANCY} check bits and m = {MAX_M}, and "
            f"{code} has {short_number(redundancy)} check bits; use `method='reed'`"
        )


def decode(code: ReedMuller, words: Bits) -> Bits:
    """The codewords nearest in Hamming distance."""
    columns, last_flip = _coset_leaders(code)
    syndromes = np.bitwise_xor.reduce(words * columns, axis=1)
    codewords = words.copy()
    while len(rows := np.flatnonzero(syndromes)):
        positions = last_flip[syndromes[rows]]
        codewords[rows, positions] ^= 1
        syndromes[rows] ^= columns[positions]
    return coefficients_of(code, codewords)


@lru_cache(maxsize=4)
def _coset_leaders(code: ReedMuller) -> tuple[Array, Array]:
    """Find the coset leaders by a breadth-first search.

    Returns:
        The syndrome of each position, and for each syndrome one position of its coset leader.
        Flipping that position leads to a syndrome whose leader is lighter by one.
    """
    checks = code.check_matrix
    columns = ((1 << np.arange(len(checks))) @ checks).astype(np.int32)
    last_flip = np.full(1 << len(checks), -1, np.int16)
    last_flip[0] = 0
    frontier = np.zeros(1, np.int32)
    missing = len(last_flip) - 1
    while missing:
        reached = []
        for position, column in enumerate(columns):
            neighbours = frontier ^ column
            reached.append(neighbours[last_flip[neighbours] < 0])
            last_flip[reached[-1]] = position
            missing -= len(reached[-1])
            if not missing:
                break
        frontier = np.concatenate(reached)
    return columns, last_flip
