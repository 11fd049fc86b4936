"""Conventions: invertible maps between a message and its word's polynomial coefficients.

Inside rmq a monomial is a mask over the bits of the position, so that bit q is qubit q. A
convention says which monomial goes with each message bit, and which additions turn message bits
into coefficients. In all of them, the same additions turn them back.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np

from rmq.circuit_tools.bitmasks import set_bits
from rmq.codes.bits import Array, Bits


@dataclass(frozen=True)
class Basis:
    """The map between messages and coefficients, for one convention and one code.

    Attributes:
        monomials: The monomial of each message bit, as a mask of qubits.
        row_of: The index of each monomial in that list.
        additions: Pairs of target and source rows, which are added in turn.
    """

    monomials: tuple[int, ...]
    row_of: dict[int, int]
    additions: tuple[tuple[Any, Any], ...]

    def exchange(self, rows: Bits) -> Bits:
        """Turn messages into coefficients, or coefficients into messages, in place.

        Args:
            rows: Bits of shape (dimension, count).

        Returns:
            The same array.
        """
        for targets, sources in self.additions:
            rows[targets] ^= rows[sources]
        return rows

    def reached_from(self, monomials: Iterable[int]) -> Array:
        """True for each message bit that depends on a coefficient of these monomials' masks."""
        rows = np.zeros(len(self.monomials), bool)
        rows[[self.row_of[mask] for mask in monomials]] = True
        for targets, sources in self.additions:
            rows[targets] |= rows[sources]
        return rows


def monomials_by_degree(variables: Sequence[int], degrees: Iterable[int]) -> list[int]:
    """The monomials of each degree in turn, lexicographically in the order of ``variables``."""
    masks = [1 << variable for variable in variables]
    return [sum(factors) for degree in degrees for factors in combinations(masks, degree)]


def _textbook(r: int, m: int) -> Basis:
    # Its variables are the position's bits negated, and (1 + y)g = g + yg.
    monomials = monomials_by_degree(range(m)[::-1], range(r + 1))
    return _basis(monomials, lambda mask, q: (mask ^ (1 << q), mask))


def _wikipedia(r: int, m: int) -> Basis:
    return _basis(monomials_by_degree(range(m)[::-1], range(r + 1)))


def _komm(r: int, m: int) -> Basis:
    return _basis(monomials_by_degree(range(m), range(r, -1, -1)))


def _octave(r: int, m: int) -> Basis:
    return _basis(monomials_by_degree(range(m), range(r + 1)))


def _plotkin(r: int, m: int) -> Basis:
    # Where the recursion ends in an identity matrix, the message is a truth table in the low
    # variables. These additions are its Möbius transform.
    def addition(mask: int, q: int) -> tuple[int, int] | None:
        in_identity_block = q + 1 + (mask >> (q + 1)).bit_count() <= r
        return (mask, mask ^ (1 << q)) if in_identity_block else None

    return _basis(sorted(monomials_by_degree(range(m), range(r + 1))), addition)


CONVENTIONS = {
    "textbook": _textbook,
    "komm": _komm,
    "octave": _octave,
    "qiskit": _octave,
    "plotkin": _plotkin,
    "wikipedia": _wikipedia,
}
# The conventions whose x1 is the highest qubit.
MIRRORED = ("textbook", "wikipedia")
# The conventions whose variables are the qubits negated.
NEGATED = ("textbook",)


@lru_cache(maxsize=32)
def basis_of(convention: str, r: int, m: int) -> Basis:
    """The basis of RM(r, m) in a convention."""
    return CONVENTIONS[convention](r, m)


def _basis(
    monomials: list[int], addition: Callable[[int, int], tuple[int, int] | None] | None = None
) -> Basis:
    """``addition(mask, q)`` names the (target, source) monomials for a mask that has variable q."""
    row_of = {mask: row for row, mask in enumerate(monomials)}
    by_variable = defaultdict(list)
    if addition:
        for mask in monomials:
            for q in set_bits(mask):
                if pair := addition(mask, q):
                    by_variable[q].append((row_of[pair[0]], row_of[pair[1]]))
    # Plain integers index several times faster than arrays of one element.
    additions = tuple(
        pairs[0] if len(pairs) == 1 else tuple(np.array(pairs).T) for pairs in by_variable.values()
    )
    return Basis(tuple(monomials), row_of, additions)
