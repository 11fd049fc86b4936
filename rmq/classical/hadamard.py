"""Maximum-likelihood decoding of first order by the fast Hadamard transform.

The largest Walsh coefficient's index is the linear part, and its sign is the constant.
"""

import numpy as np

from rmq.codes import ReedMuller
from rmq.codes.bits import Array, Bits
from rmq.codes.transforms import walsh_transform
from rmq.errors import InputError

_EXACT_IN_FLOAT32 = 2**24


def check(code: ReedMuller) -> None:
    """Refuse higher orders."""
    if code.r > 1:
        raise InputError(
            f"the hadamard method decodes first order only, got {code}; use `method='reed'`"
        )


def decode_hard(code: ReedMuller, words: Bits) -> Bits:
    """The codewords nearest in Hamming distance."""
    exact_type = np.float32 if code.length <= _EXACT_IN_FLOAT32 else np.float64
    return decode_soft(code, np.subtract(0.5, words, dtype=exact_type))


def decode_soft(code: ReedMuller, ratios: Array) -> Bits:
    """The likeliest codewords."""
    if code.r == 0:
        return np.array([ratios.sum(axis=1) < 0], np.uint8)
    linear, constant = best_affine(ratios)
    coefficients: Bits = (linear & np.array(code.basis.monomials)[:, None] != 0).astype(np.uint8)
    coefficients[code.basis.row_of[0]] = constant
    return coefficients


def best_affine(ratios: Array) -> tuple[Array, Array]:
    """For each row, the mask s and the bit c of the likeliest word s·x + c."""
    spectrum = walsh_transform(ratios)
    linear = np.abs(spectrum).argmax(axis=1)
    return linear, spectrum[np.arange(len(spectrum)), linear] < 0
