"""Hamming(7,4) and its alphabet, with the matrices of O. Knill's Math 21b worksheet."""

import string

import numpy as np
from numpy.typing import ArrayLike

from rmq.codes.bits import Bits, as_bits, bit_string, require_length
from rmq.codes.gf2 import multiply
from rmq.errors import InputError

_SECOND_BLOCKS = [block for block in range(16) if block % 4]
_PATTERNS = [f"{first:04b}{second:04b}" for first in (1, 2) for second in _SECOND_BLOCKS]
_PATTERNS += [f"0011{second:04b}" for second in _SECOND_BLOCKS[6:]]

# The worksheet gives '!', '.' and ',' the patterns of 'Y', 'Z' and '?'. Here each has its own.
LETTERS = dict(zip(string.ascii_uppercase + "?!.,", _PATTERNS, strict=True)) | {" ": "00000000"}


class Hamming:
    """The Hamming(7,4) code: a word is M·message, and its syndrome H·word names the flipped bit.

    >>> code = Hamming()
    >>> code.text(code.decode(code.encode(code.blocks("Hi!")) ^ [0, 0, 1, 0, 0, 0, 0]))
    'HI!'
    """

    length, dimension, minimum_distance, correctable = 7, 4, 3, 1
    M = as_bits(["1011", "1101", "1110", "1000", "0100", "0010", "0001"])
    H = as_bits(["1001011", "0101101", "0011110"])
    M.flags.writeable = H.flags.writeable = False

    #: Where each bit stands in a word of RM(1,3): its column of H, read as a number.
    positions = np.array([1, 2, 4]) @ H

    def encode(self, messages: ArrayLike) -> Bits:
        """Three check bits, then the four message bits."""
        return multiply(_rows(messages, 4, "message"), self.M.T)

    def syndrome(self, words: ArrayLike) -> Bits:
        """H·word: zero for a codeword, else the column of H at the flipped bit."""
        return multiply(_rows(words, 7, "word"), self.H.T)

    def correct(self, words: ArrayLike) -> Bits:
        """The nearest codewords."""
        flipped = (self.syndrome(words)[..., None] == self.H).all(axis=-2)
        codewords: Bits = as_bits(words) ^ flipped
        return codewords

    def decode(self, words: ArrayLike) -> Bits:
        """The messages of the nearest codewords."""
        return self.correct(words)[..., 3:]

    def extend(self, words: ArrayLike, *, odd: bool = False) -> Bits:
        """Put back the position that RM(1,3) has more, as a parity bit at position 0.

        Even parity turns codewords into codewords. With ``odd``, any word with at most one error
        lands at distance exactly 1 from the right word of RM(1,3), which can then be decoded.
        """
        bits = _rows(words, 7, "word")
        extended = np.empty((*bits.shape[:-1], 8), np.uint8)
        extended[..., self.positions] = bits
        extended[..., 0] = (bits.sum(axis=-1) + odd) % 2
        return extended

    def puncture(self, words: ArrayLike) -> Bits:
        """Remove position 0 from words of RM(1,3): the inverse of :meth:`extend`."""
        return _rows(words, 8, "extended word")[..., self.positions]

    def blocks(self, text: str) -> Bits:
        """Two messages for each letter of ``text``."""
        if not text:
            raise InputError("the text is empty; give some letters, such as HELLO")
        for letter in text:
            if letter.upper() not in LETTERS:
                raise InputError(
                    f"{letter!r} is not in the alphabet; use A to Z, a space, and ? ! . ,"
                )
        return as_bits("".join(LETTERS[letter.upper()] for letter in text)).reshape(-1, 4)

    def text(self, messages: ArrayLike) -> str:
        """The letters of pairs of messages, with '_' for a pattern that is no letter."""
        bits = _rows(messages, 4, "message")
        if bits.size % 8:
            raise InputError(f"a letter takes two messages, got {bits.size // 4} in all")
        letter_of = {pattern: letter for letter, pattern in LETTERS.items()}
        return "".join(letter_of.get(bit_string(pair), "_") for pair in bits.reshape(-1, 8))


def _rows(value: ArrayLike, length: int, what: str) -> Bits:
    bits = as_bits(value, what)
    require_length(bits, length, f"a Hamming {what}")
    return bits
