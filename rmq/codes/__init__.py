"""Boolean polynomials, Reed–Muller and Hamming codes, conventions and channels."""

from rmq.codes.bits import bit_string
from rmq.codes.channels import (
    add_gaussian_noise,
    erase_independently,
    flip_exactly,
    flip_independently,
)
from rmq.codes.hamming import Hamming
from rmq.codes.polynomial import Polynomial
from rmq.codes.reed_muller import ReedMuller

__all__ = [
    "Hamming",
    "Polynomial",
    "ReedMuller",
    "add_gaussian_noise",
    "bit_string",
    "erase_independently",
    "flip_exactly",
    "flip_independently",
]
