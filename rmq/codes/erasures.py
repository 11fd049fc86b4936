"""Erasures: positions whose bit is unknown. In an array of bits they are masked entries."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from rmq.codes.bits import Array, Bits
from rmq.codes.reed_muller import ReedMuller

# Takes words of plain bits, and gives their messages and where it found one.
BitDecoder: TypeAlias = Callable[[Bits], tuple[Bits, Array]]


def bits_and_erasures(rows: Array, soft: bool = False) -> tuple[Bits, Array | None]:
    """The bits, with 0 at each erasure, and where those are. A ratio of 0 is an erasure."""
    if soft:
        bits = (rows < 0).view(np.uint8)
        erased = rows == 0
    elif isinstance(rows, np.ma.MaskedArray):
        bits = rows.filled(0)
        erased = np.ma.getmaskarray(rows)
    else:
        return rows, None
    return bits, erased if erased.any() else None


def decode_with_both_fills(
    code: ReedMuller, bits: Bits, erased: Array | None, decode: BitDecoder
) -> tuple[Bits, Array]:
    """Decode with the erasures all 0 and all 1, and keep the answer nearer to the known bits.

    One of the two fills is wrong in at most half of the s erasures. So a decoder of bits corrects
    e errors as well, whenever 2e + s is below the minimum distance.

    Returns:
        The message of each word, and whether the decoder found one.
    """
    if erased is None:
        return decode(bits)
    with_erasures = np.flatnonzero(erased.any(axis=1))
    known, unknown = bits[with_erasures], erased[with_erasures]
    messages, found = decode(np.concatenate([bits, known | unknown]))
    filled_with_ones = np.arange(len(bits), len(messages))

    def distances(rows: Array) -> Array:
        errors = np.count_nonzero((code.encode(messages[rows]) != known) & ~unknown, axis=1)
        return np.where(found[rows], errors, code.length + 1)

    ones_are_nearer = distances(filled_with_ones) < distances(with_erasures)
    chosen = np.arange(len(bits))
    chosen[with_erasures] = np.where(ones_are_nearer, filled_with_ones, with_erasures)
    return messages[chosen], found[chosen]
