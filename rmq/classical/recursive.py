"""The best of 48 recursive decodings. That is near maximum likelihood up to length 128.

Stored sweeps resume with this method, so its answers must stay as they are.
"""

import numpy as np

from rmq.classical.plotkin_pass import coefficients_of, decode_once, first_pass, permutations
from rmq.codes import ReedMuller
from rmq.codes.bits import Array, Bits

PASSES = 48


def decode_hard(code: ReedMuller, words: Bits) -> Bits:
    """Decode bits as equally reliable values."""
    return decode_soft(code, 0.5 - words)


def decode_soft(code: ReedMuller, ratios: Array) -> Bits:
    """Keep trying permutations on the words whose answer is not yet proved the likeliest."""
    best, unproved = first_pass(code, ratios)
    if len(unproved):
        best[unproved] = _improve(code, ratios[unproved], best[unproved])
    return coefficients_of(code, best)


def _improve(code: ReedMuller, ratios: Array, best: Bits) -> Bits:
    columns = ratios.T.copy()
    highest = np.vecdot(ratios, 1.0 - 2 * best)
    for index in range(PASSES - 1):
        order = permutations(code.m, index, index + 1)[:, 0]
        permuted = columns[order]
        signs = decode_once(permuted, code.r)
        agreement = np.einsum("ij,ij->j", permuted, signs)
        better = np.flatnonzero(agreement > highest)
        best[better[:, None], order] = signs[:, better].T < 0
        highest[better] = agreement[better]
    return best
