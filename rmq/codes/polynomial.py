"""Polynomials over GF(2) in variables that are bits."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rmq.checks import listed, require_memory, require_type, whole_number
from rmq.circuit_tools.bitmasks import set_bits
from rmq.codes.bits import Bits, as_bits, variable_count
from rmq.codes.transforms import mobius_transform
from rmq.errors import InputError

_MAX_PARSED_VARIABLE = 100_000
_FACTOR = r"x_?(\d{1,9})(?:(?:\^|\*\*)[1-9]\d*)?"
_PRODUCT = re.compile(rf"{_FACTOR}(?:\s*[*·]?\s*{_FACTOR})*")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉X⊕", "0123456789x+")


@dataclass(frozen=True, eq=False)
class Polynomial:
    """A polynomial over GF(2), which is the algebraic normal form of a Boolean function.

    Polynomials can be added with ``+``, compared, printed, and used as keys.

    Args:
        terms: A text such as ``"1 + x1*x2"``, or the masks of the monomials.

    Attributes:
        terms: The set of monomials. In each mask, bit i stands for the variable x(i+1).

    Raises:
        InputError: If the text or the masks cannot be read.

    Examples:
        >>> f = Polynomial.parse("x2 x1 + x2 + x1")
        >>> print(f, "has degree", f.degree)
        x1 + x2 + x1*x2 has degree 2
    """

    terms: frozenset[int] = frozenset()

    def __post_init__(self) -> None:
        terms: object = self.terms
        if isinstance(terms, str):
            object.__setattr__(self, "terms", self.parse(terms).terms)
        elif not isinstance(terms, frozenset):
            masks = frozenset(whole_number("a term's mask", term) for term in listed(terms))
            object.__setattr__(self, "terms", masks)

    @classmethod
    def sum_of(cls, monomials: Iterable[int]) -> Self:
        """The sum of monomials, given as masks, in which equal ones cancel. The mask 0 is 1."""
        terms: set[int] = set()
        for monomial in monomials:
            terms ^= {monomial}
        return cls(frozenset(terms))

    @classmethod
    def parse(cls, text: str, variables: int = _MAX_PARSED_VARIABLE) -> Self:
        """Read a polynomial such as ``1 + x1 + x1*x2``. ``x1 x2`` and brackets work too.

        Args:
            text: The polynomial, in the variables x1, x2 and so on.
            variables: The highest index that is allowed.

        Returns:
            The polynomial, multiplied out.

        Raises:
            InputError: If a term cannot be read, or a variable is out of range.
        """
        require_type("a polynomial's text", text, str)
        if "(" in text or ")" in text:
            return cls.sum_of(_multiplied_out(text.translate(_SUBSCRIPTS), variables))
        terms = [term.strip() for term in text.translate(_SUBSCRIPTS).split("+")]
        return cls.sum_of(_parse_term(term, variables) for term in terms if term != "0")

    @classmethod
    def from_word(cls, word: ArrayLike) -> Self:
        """Find the algebraic normal form of a truth table, with x(i+1) as bit i of the position.

        A code's convention may name its variables otherwise. For the polynomial that
        ``code.message`` and ``code.encode`` take, use :meth:`ReedMuller.polynomial_of_word`.

        Args:
            word: 2^m bits.

        Returns:
            The one polynomial with that truth table.

        Raises:
            InputError: If the word is not bits, or its length is no power of two.
        """
        return cls(frozenset(np.flatnonzero(mobius_transform(as_word(word))).tolist()))

    @property
    def degree(self) -> int:
        """The most variables in one term; 0 for both constants."""
        return max((term.bit_count() for term in self.terms), default=0)

    def word(self, m: int) -> Bits:
        """Write the truth table. This is the inverse of :meth:`from_word`.

        Args:
            m: The number of variables.

        Returns:
            2^m bits.

        Raises:
            InputError: If the polynomial has a variable beyond xm, or the table is too large.
        """
        m = whole_number("m", m, 0, _MAX_PARSED_VARIABLE)
        require_memory(1 << m, f"a word of 2^{m} bits", "use a smaller m")
        if max(self.terms, default=0) >> m:
            raise InputError(f"{self} has variables beyond x{m}; use a larger m")
        coefficients = np.zeros(1 << m, np.uint8)
        coefficients[list(self.terms)] = 1
        return mobius_transform(coefficients)

    def value_at(self, position: int) -> int:
        """The value, 0 or 1, at the input whose bit i is x(i+1). No truth table is written."""
        return sum(position & term == term for term in self.terms) % 2

    def derivative(self, directions: int) -> Self:
        """Differentiate along several variables in turn.

        Args:
            directions: The mask of those variables.

        Returns:
            The terms that have all of them, with those variables taken out.
        """
        kept = (term ^ directions for term in self.terms if term & directions == directions)
        return type(self)(frozenset(kept))

    def factors(self) -> list[tuple[int, ...]]:
        """List the terms, by rising degree and then lexicographically.

        Returns:
            Each term's variables, counted from 0. The constant is the empty tuple.
        """
        return sorted((tuple(set_bits(term)) for term in self.terms), key=lambda v: (len(v), v))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(self.terms)

    def __add__(self, other: Polynomial) -> Self:
        return type(self)(self.terms ^ other.terms)

    def __str__(self) -> str:
        terms = ("*".join(f"x{v + 1}" for v in variables) or "1" for variables in self.factors())
        return " + ".join(terms) or "0"

    def __repr__(self) -> str:
        return f"Polynomial.parse({str(self)!r})"

    def _repr_latex_(self) -> str:
        return "$" + re.sub(r"x(\d+)\*?", r"x_{\1}", str(self)) + "$"


def as_word(word: ArrayLike) -> Bits:
    """Check that ``word`` is one row of 2^m bits."""
    bits = as_bits(word)
    if bits.ndim != 1:
        raise InputError(f"expected one word, got an array of shape {bits.shape}")
    variable_count(len(bits))
    return bits


def looks_like_polynomial(text: str) -> bool:
    """Whether ``text`` starts as a polynomial does, rather than as bits."""
    return "+" in text or "⊕" in text or text.lstrip("( ")[:1] in ("x", "X")


def _parse_term(term: str, variables: int) -> int:
    if term == "1":
        return 0
    if not _PRODUCT.fullmatch(term):
        raise InputError(f"cannot read the term {term!r}; write a polynomial as 1 + x1 + x1*x2")
    indices = {int(index) for index in re.findall(_FACTOR, term)}
    if not 1 <= min(indices) <= max(indices) <= variables:
        raise InputError(f"variables run from x1 to x{variables}, got {term!r}")
    return sum(1 << (index - 1) for index in indices)


def _multiplied_out(text: str, variables: int) -> frozenset[int]:
    """Work out the innermost brackets, and leave each one's number, as in {3}, in its place."""
    inner: list[frozenset[int]] = []

    def total(terms: str) -> frozenset[int]:
        result = Polynomial()
        for term in terms.split("+"):
            plain = re.sub(r"\{\d+\}[\s*·]*", "", term).strip(" *·")
            if not plain and "{" in term:  # the term has brackets only
                plain = "1"
            product = Polynomial.parse(plain, variables)
            for factor in (inner[int(number)] for number in re.findall(r"\{(\d+)\}", term)):
                require_memory(1024 * len(factor) * len(product.terms), "this product", "expand it")
                product = Polynomial.sum_of(a | b for a in product.terms for b in factor)
            result += product
        return result.terms

    text = text.replace("{", "[")
    while found := re.search(r"\(([^()]*)\)", text):
        inner.append(total(found[1]))
        text = f"{text[: found.start()]}{{{len(inner) - 1}}}{text[found.end() :]}"
    if "(" in text or ")" in text:
        raise InputError("the brackets of this polynomial do not match")
    return total(text)
