"""Classical decoders, on batches.

Each takes a code and a block of words of shape (count, length), as uint8 bits or as finite float
log-likelihood ratios. It returns polynomial coefficients of shape (dimension, count).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rmq.classical import ensemble, hadamard, recursive, reed, syndrome
from rmq.codes import ReedMuller, packed
from rmq.codes.bits import Array, Bits, blocks
from rmq.codes.erasures import bits_and_erasures, decode_with_both_fills

_FLOAT_BLOCK = 2**17
_LONG_ROW = 2048


class Decoder(NamedTuple):
    """A classical decoder.

    Attributes:
        hard: Decodes a block of bits.
        soft: Decodes a block of log-likelihood ratios. Without it, their signs are decoded.
        check: Refuses a code that the decoder cannot take.
        hard_block: How many bits at a time suit ``hard``.
    """

    hard: Callable[[ReedMuller, Bits], Bits]
    soft: Callable[[ReedMuller, Array], Bits] | None = None
    check: Callable[[ReedMuller], None] | None = None
    hard_block: int = _FLOAT_BLOCK


DECODERS = {
    "reed": Decoder(reed.decode_hard, reed.decode_soft, hard_block=packed.BLOCK_BITS),
    "hadamard": Decoder(hadamard.decode_hard, hadamard.decode_soft, hadamard.check),
    "syndrome": Decoder(syndrome.decode, check=syndrome.check),
    "recursive": Decoder(recursive.decode_hard, recursive.decode_soft),
    "ensemble": Decoder(ensemble.decode_hard, ensemble.decode_soft),
}


def decode_rows(code: ReedMuller, rows: Array, method: str, *, soft: bool) -> Bits:
    """Decode a batch of words, block by block.

    Args:
        code: The code of the words.
        rows: An array of shape (count, length), which is not checked.
        method: A key of ``DECODERS``.
        soft: Whether the rows are log-likelihood ratios.

    Returns:
        The messages, of shape (count, dimension).

    Raises:
        InputError: If the method cannot take this code.
    """
    decoder = DECODERS[method]
    if decoder.check:
        decoder.check(code)
    basis = code.basis

    def from_bits(bits: Bits) -> tuple[Bits, Array]:
        return basis.exchange(decoder.hard(code, bits)).T, np.ones(len(bits), bool)

    is_plain = not soft and not isinstance(rows, np.ma.MaskedArray)
    messages = np.empty((len(rows), code.dimension), np.uint8)
    for block in blocks(len(rows), code.length, decoder.hard_block if is_plain else _FLOAT_BLOCK):
        part = rows[block]
        if is_plain:
            _transpose(basis.exchange(decoder.hard(code, part)), out=messages[block])
        elif decoder.soft:
            ratios = _finite(part) if soft else np.ma.filled(0.5 - part, 0)
            _transpose(basis.exchange(decoder.soft(code, ratios)), out=messages[block])
        else:
            bits, erased = bits_and_erasures(part, soft)
            messages[block], _ = decode_with_both_fills(code, bits, erased, from_bits)
    return messages


def _transpose(rows: Bits, *, out: Bits) -> None:
    """Write the rows into the columns of ``out``. NumPy's own copy is slow on long rows."""
    if rows.shape[1] < _LONG_ROW:
        out[:] = rows.T
        return
    for index, row in enumerate(rows):
        out[:, index] = row


def _finite(ratios: Array) -> Array:
    """Scale each word below 1, and let an infinity outweigh all its finite values together."""
    # No decoder here depends on the scale, and sums can then neither overflow nor give NaN.
    ratios = ratios.astype(np.float64)
    infinite = np.isinf(ratios)
    largest = np.abs(ratios).max(axis=1, keepdims=True, where=~infinite, initial=0)
    scaled: Array = np.ldexp(ratios, -np.frexp(largest)[1])
    return scaled.clip(-2 * ratios.shape[1], 2 * ratios.shape[1], out=scaled)
