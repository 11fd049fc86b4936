"""Recursive decodings under permutations, until the best answer has come several times.

Most words need a handful of passes and a few need hundreds, so each word gets its own number. The
passes run on 16-bit integers, several to a word at once. Their sums are exact, and a word is only
ever stopped at fixed counts of passes, so its answer does not depend on the rest of the batch.
"""

from itertools import pairwise

import numpy as np

from rmq.classical.plotkin_pass import coefficients_of, decode_once, first_pass, permutations
from rmq.codes import ReedMuller
from rmq.codes.bits import Array, Bits, blocks

# After this many passes, a word is finished if its best answer has come this often. Among the
# first few passes a wrong answer recurs more easily.
CHECKPOINTS = {
    4: 4,
    7: 4,
    11: 4,
    17: 4,
    26: 4,
    40: 3,
    60: 3,
    90: 3,
    135: 3,
    200: 3,
    300: 3,
    450: 2,
    680: 2,
    1024: 0,
}
# The values in one pass. More would no longer fit the processor's cache.
_PASS_VALUES = 2**19
# Ratios are cut off at this multiple of their median size, and then need this many levels.
_CLIP, _MIN_LEVELS = 4, 63


def decode_hard(code: ReedMuller, words: Bits) -> Bits:
    """Decode bits as equally reliable values."""
    return decode_soft(code, 0.5 - words)


def decode_soft(code: ReedMuller, ratios: Array) -> Bits:
    """Search further for the words whose first answer is not proved the likeliest."""
    best, unproved = first_pass(code, ratios)
    if len(unproved):
        exact, first = ratios[unproved], best[unproved]
        found = _search(code, _as_integers(code, exact), first.copy())
        is_better = np.vecdot(exact, found) < np.vecdot(exact, first)  # rounding may have misled
        best[unproved[is_better]] = found[is_better]
    return coefficients_of(code, best)


def _search(code: ReedMuller, ratios: Array, best: Bits) -> Bits:
    highest = (ratios * (1 - 2 * best.view(np.int8))).sum(axis=1, dtype=np.int64)
    seen = np.ones(len(best), int)
    rows = np.arange(len(best))
    for start, stop in pairwise([1, *CHECKPOINTS]):
        columns = ratios[rows].T.copy()
        for part in blocks(stop - start, columns.size, _PASS_VALUES):
            orders = permutations(code.m, start - 1 + part.start, start - 1 + part.stop)
            owners, words, agreement = _best_of_passes(columns, orders, code.r, highest[rows])
            owners = rows[owners]
            # Backwards, so that of several new best words the earliest is written last.
            is_new = np.flatnonzero(agreement > highest[owners])[::-1]
            best[owners[is_new]], seen[owners[is_new]] = words[is_new], 0
            highest[owners] = agreement
            np.add.at(seen, owners, (words == best[owners]).all(axis=1))
        rows = rows[seen[rows] < CHECKPOINTS[stop]]
        if not len(rows):
            break
    return best


def _best_of_passes(
    columns: Array, orders: Array, r: int, highest: Array
) -> tuple[Array, Bits, Array]:
    """The answers that are at least as good as any so far: whose they are, each, and how good."""
    length, passes = orders.shape
    permuted = columns.take(orders, axis=0).reshape(length, -1)
    signs = decode_once(permuted, r)
    permuted *= signs
    # Sums of few entries still fit the narrow type, which is several times faster.
    partial = permuted.reshape(-1, 1 << (r + 1), permuted.shape[1]).sum(
        axis=0, dtype=permuted.dtype
    )
    agreement = partial.sum(axis=0, dtype=np.int64).reshape(passes, -1)
    which, owners = np.nonzero(agreement == np.maximum(agreement.max(axis=0), highest))
    words = np.empty((len(owners), length), np.uint8)
    chosen = signs.take(which * columns.shape[1] + owners, axis=1) < 0
    words[np.arange(len(owners)), orders[:, which]] = chosen
    return owners, words, agreement[which, owners]


def _as_integers(code: ReedMuller, ratios: Array) -> Array:
    """Round each word on its own scale, so finely that no sum in a pass overflows."""
    growth = code.m - code.r + 1
    kind = np.int16 if np.iinfo(np.int16).max >> growth >= _MIN_LEVELS else np.int32
    levels = np.iinfo(kind).max >> growth
    sizes = np.sort(np.abs(ratios), axis=1)
    median = sizes[np.arange(len(sizes)), (code.length + (sizes == 0).sum(axis=1)) // 2]
    limit = np.minimum(_CLIP * median, sizes[:, -1])[:, None]
    rounded: Array = np.rint(ratios.clip(-limit, limit) / limit * levels).astype(kind)
    return rounded
