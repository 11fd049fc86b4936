"""Near maximum-likelihood decoding of any order: the best of many recursive decodings.

A word is (u | u + v) with u in RM(r, m−1) and v in RM(r−1, m−1). One pass decodes v, then u, down
to first order, and already corrects every pattern within the radius. Invertible affine maps of the
positions keep the code but change the pass's mistakes, so the likeliest of several answers wins.
"""

from collections.abc import Iterator

import numpy as np

from rmq.classical.hadamard import best_affine
from rmq.classical.reed import soft_xor
from rmq.codes import ReedMuller
from rmq.codes.bits import Array, Bits
from rmq.codes.gf2 import rank
from rmq.codes.transforms import mobius_transform, parity

PASSES = 48


def decode_hard(code: ReedMuller, words: Bits) -> Bits:
    """Decode bits as equally reliable values."""
    return decode_soft(code, 0.5 - words)


def decode_soft(code: ReedMuller, ratios: Array) -> Bits:
    """Keep trying permutations on the words whose answer is not yet proved the likeliest."""
    best = _decode_once(ratios, code.r)
    if 1 < code.r < code.m - 1:  # otherwise one pass is maximum likelihood
        open_rows = np.flatnonzero(~_proved_likeliest(ratios, best, code.minimum_distance))
        if len(open_rows):
            best[open_rows] = _improve(code, ratios[open_rows], best[open_rows])
    return mobius_transform(best).T[list(code.basis.monomials)]


def _improve(code: ReedMuller, ratios: Array, best: Bits) -> Bits:
    lowest_cost = np.vecdot(ratios, best)
    for order in _permutations(code.m):
        permuted = ratios.take(order, axis=1)
        candidate = _decode_once(permuted, code.r)
        cost = np.vecdot(permuted, candidate)
        better = np.flatnonzero(cost < lowest_cost)
        best[better[:, None], order] = candidate[better]
        lowest_cost[better] = cost[better]
    return best


def _decode_once(ratios: Array, r: int) -> Bits:
    length = ratios.shape[1]
    if length >> r <= 2 and r > 0:
        word: Bits = (ratios < 0).view(np.uint8)
        if length >> r == 2:  # one parity check: repair it at the weakest position
            word[np.arange(len(word)), np.abs(ratios).argmin(axis=1)] ^= word.sum(axis=1) % 2 == 1
        return word
    if r == 0:
        return np.repeat(ratios.sum(axis=1, keepdims=True) < 0, length, axis=1).view(np.uint8)
    if r == 1:
        linear, constant = best_affine(ratios)
        word = parity(linear[:, None] & np.arange(length)) ^ constant[:, None]
        return word
    left, right = ratios[:, : length // 2], ratios[:, length // 2 :]
    v = _decode_once(soft_xor(left, right), r - 1)
    u = _decode_once(left + right * (1 - 2 * v.view(np.int8)), r)
    return np.concatenate([u, u ^ v], axis=1)


def _proved_likeliest(ratios: Array, words: Bits, distance: int) -> Array:
    """A rival differs in ``distance`` places, so it must give up the weakest agreeing ones."""
    weights, disagree = np.abs(ratios), words != (ratios < 0)
    weakest = np.sort(np.where(disagree, np.inf, weights), axis=1)[:, :distance]
    given_up = np.arange(distance) < distance - disagree.sum(axis=1, keepdims=True)
    proved: Array = weights.sum(axis=1, where=disagree) <= weakest.sum(axis=1, where=given_up)
    return proved


def _permutations(m: int) -> Iterator[Array]:
    """Random affine maps, always the same, so that an answer depends on its word alone."""
    rng = np.random.default_rng(m)
    for _ in range(PASSES - 1):
        columns = [0] * m
        while rank(columns) < m:
            columns = rng.integers(0, 1 << m, m).tolist()
        order = rng.integers(0, 1 << m, 1)
        for column in columns:
            order = np.concatenate([order, order ^ column])
        yield order
