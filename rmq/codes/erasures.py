"""Erasures: positions whose bit is unknown. In an array of bits they are masked entries."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from rmq.codes.bits import Array, Bits
from rmq.codes.reed_muller import ReedMuller

#: Takes words of plain bits, and gives their messages and where it found one.
BitDecoder: TypeAlias = Callable[[Bits], tuple[Bits, Array]]


def bits_and_erasures(rows: Array, soft: bool = False) -> tuple[Bits, Array | None]:
    """The bits, with 0 at each erasure, and where those are. A ratio of 0 is an erasure."""
    if soft:
        bits, erased = (rows < 0).view(np.uint8), rows == 0
    elif isinstance(rows, np.ma.MaskedArray):
        bits, erased = rows.filled(0), np.ma.getmaskarray(rows)
    else:
        return rows, None
    return bits, erased if erased.any() else None


def decode_with_both_fills(
    code: ReedMuller, bits: Bits, erased: Array | None, decode: BitDecoder
) -> tuple[Bits, Array]:
    """Decode with the erasures all 0 and all 1, and keep the answer nearer to the known bits.

    One of the two fills is wrong in at most half of the s erasures. So a decoder of bits corrects
    e errors as well, whenever 2e + s is below the minimum distance.
    """
    if erased is None:
        return decode(bits)
    twice = np.flatnonzero(erased.any(axis=1))
    messages, found = decode(np.concatenate([bits, bits[twice] | erased[twice]]))
    again = np.arange(len(bits), len(messages))
    first, second = (
        np.where(
            found[rows],
            np.count_nonzero((code.encode(messages[rows]) != bits[twice]) & ~erased[twice], axis=1),
            code.length + 1,
        )
        for rows in (twice, again)
    )
    chosen = np.arange(len(bits))
    chosen[twice] = np.where(second < first, again, twice)
    return messages[chosen], found[chosen]
