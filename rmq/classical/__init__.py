"""Classical decoders, on batches.

Each takes a code and a block of words of shape (count, length), as uint8 bits or as finite float
log-likelihood ratios. It returns polynomial coefficients of shape (dimension, count).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rmq.classical import hadamard, recursive, reed, syndrome
from rmq.codes import ReedMuller, packed
from rmq.codes.bits import Array, Bits, blocks

_FLOAT_BLOCK = 2**17


class Decoder(NamedTuple):
    """A decoder's functions, and how many values of a hard block suit it."""

    hard: Callable[[ReedMuller, Bits], Bits]
    soft: Callable[[ReedMuller, Array], Bits] | None = None
    check: Callable[[ReedMuller], None] | None = None
    hard_block: int = _FLOAT_BLOCK


DECODERS = {
    "reed": Decoder(reed.decode_hard, reed.decode_soft, hard_block=packed.BLOCK_BITS),
    "hadamard": Decoder(hadamard.decode_hard, hadamard.decode_soft, hadamard.check),
    "syndrome": Decoder(syndrome.decode, check=syndrome.check),
    "recursive": Decoder(recursive.decode_hard, recursive.decode_soft),
}


def decode_rows(code: ReedMuller, rows: Array, method: str, *, soft: bool) -> Bits:
    """The messages of checked rows, block by block. Without a soft form, the signs are decoded."""
    decoder = DECODERS[method]
    if decoder.check:
        decoder.check(code)
    basis = code.basis
    messages = np.empty((len(rows), code.dimension), np.uint8)
    for block in blocks(len(rows), code.length, _FLOAT_BLOCK if soft else decoder.hard_block):
        if not soft:
            coefficients = decoder.hard(code, rows[block])
        elif decoder.soft:
            coefficients = decoder.soft(code, _finite(rows[block]))
        else:
            coefficients = decoder.hard(code, (rows[block] < 0).view(np.uint8))
        messages[block] = basis.exchange(coefficients).T
    return messages


def _finite(ratios: Array) -> Array:
    """Scale each word below 1, and let an infinity outweigh all its finite values together.

    No decoder here depends on the scale, and sums can then neither overflow nor give NaN.
    """
    ratios = ratios.astype(np.float64)
    infinite = np.isinf(ratios)
    largest = np.abs(ratios).max(axis=1, keepdims=True, where=~infinite, initial=0)
    scaled: Array = np.ldexp(ratios, -np.frexp(largest)[1])
    return scaled.clip(-2 * ratios.shape[1], 2 * ratios.shape[1], out=scaled)
