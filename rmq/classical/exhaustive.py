"""Every codeword within a radius, by the algorithm of Fourquet and Tavernier.

The quadratic part Q is chosen one variable at a time. With Q fixed on the first i variables, split
the word by the values of the others. No codeword can correlate better with the word than the sum of
those parts' largest Walsh coefficients, so a Q whose sum is too small is dropped.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rmq.codes import ReedMuller
from rmq.codes.bits import Array, Bits, blocks
from rmq.codes.transforms import walsh_transform
from rmq.errors import SizeError

MAX_M = {0: 20, 1: 20, 2: 8}
MAX_LISTED = 2**20
_SUMS_AT_A_TIME = 2**22


class _Partial(NamedTuple):
    """Choices of Q on the first i variables.

    Attributes:
        rows: For each choice and each of those variables, the mask of its earlier partners.
        spectra: For each choice and each value of the other variables, the Walsh spectrum.
    """

    rows: Array
    spectra: Array


def nearby_codewords(code: ReedMuller, word: Bits, radius: int | None) -> tuple[Bits, Array]:
    """The messages within a radius or else the nearest ones, in any order, and their distances."""
    signs = 1 - 2 * word.astype(np.int16)
    if code.r == 2:
        search = _Search(signs)
        least = search.best_correlation() if radius is None else code.length - 2 * radius
        parts = search.choices(code.m, least)
    else:
        spectrum = walsh_transform(signs.astype(float))[: code.length if code.r else 1]
        least = int(np.abs(spectrum).max()) if radius is None else code.length - 2 * radius
        parts = iter([_Partial(np.zeros((1, 0), int), spectrum.astype(int).reshape(1, 1, -1))])
    messages = [np.zeros((0, code.dimension), np.uint8)]
    distances = [np.zeros(0, int)]
    for rows, spectra in parts:
        correlations = np.stack([spectra[:, 0], -spectra[:, 0]])
        constants, choices, linear = np.nonzero(correlations >= least)
        if sum(map(len, distances)) + len(choices) > MAX_LISTED:
            raise SizeError(
                f"the list has over {MAX_LISTED:,} codewords; ask for fewer errors with `radius=`"
            )
        messages.append(_messages(code, constants, linear, rows[choices]))
        distances.append((code.length - correlations[constants, choices, linear].astype(int)) // 2)
    return np.concatenate(messages), np.concatenate(distances)


class _Search:
    """A depth-first search, in blocks, for the quadratic parts whose bound reaches ``_least``."""

    def __init__(self, signs: Array) -> None:
        self._root = _Partial(np.zeros((1, 0), int), signs.reshape(1, -1, 1))
        self._m = len(signs).bit_length() - 1
        self._least = 0

    def best_correlation(self) -> int:
        """With one variable left the bound is reached, and each better find prunes the rest."""
        best = 0
        for _, spectra in self.choices(self._m - 1, 0):
            best = max(best, int(np.abs(spectra).max(axis=2).sum(axis=1).max()))
            self._least = best + 1
        return best

    def choices(self, variables: int, least: int) -> Iterator[_Partial]:
        self._least = least
        return self._below(self._root, variables)

    def _below(self, partial: _Partial, variables: int) -> Iterator[_Partial]:
        count, parts, size = partial.spectra.shape
        if size == 1 << variables:
            yield partial
            return
        for block in blocks(count, parts * size * size // 2, _SUMS_AT_A_TIME):
            children = self._add_variable(partial.rows[block], partial.spectra[block])
            if len(children.rows):
                yield from self._below(children, variables)

    def _add_variable(self, rows: Array, spectra: Array) -> _Partial:
        """Multiplying the next variable by a linear function shifts the spectrum where it is 1."""
        count, _, size = spectra.shape
        low, high = np.moveaxis(spectra.reshape(count, -1, 2, size), 2, 0)
        shifts = np.arange(size)[:, None] ^ np.arange(size)
        sums = np.abs(high).take(shifts, axis=2)
        sums += np.abs(low)[..., None]
        bounds = sums.max(axis=2).sum(axis=1)
        parents, partners = np.nonzero(bounds >= self._least)
        shifted = np.take_along_axis(high[parents], shifts[partners][:, None], axis=2)
        children = np.concatenate([low[parents] + shifted, low[parents] - shifted], axis=2)
        return _Partial(np.column_stack([rows[parents], partners]), children)


def _messages(code: ReedMuller, constants: Array, linear: Array, rows: Array) -> Bits:
    coefficients = np.empty((code.dimension, len(constants)), np.uint8)
    for index, mask in enumerate(code.basis.monomials):
        if mask.bit_count() == 2:
            coefficients[index] = (rows[:, mask.bit_length() - 1] & mask) != 0
        else:
            coefficients[index] = (linear & mask) != 0 if mask else constants
    return code.basis.exchange(coefficients).T
