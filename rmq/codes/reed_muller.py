"""The Reed–Muller code RM(r, m)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from rmq.checks import one_of, require_memory, short_number, whole_number
from rmq.circuit_tools.bitmasks import set_bits
from rmq.codes import packed, weights
from rmq.codes.bits import Array, Bits, Seed, as_bits, bit_string, blocks, require_length
from rmq.codes.channels import generator
from rmq.codes.conventions import CONVENTIONS, MIRRORED, NEGATED, Basis, basis_of
from rmq.codes.display import html_table
from rmq.codes.gf2 import multiply
from rmq.codes.polynomial import Polynomial, as_word, looks_like_polynomial
from rmq.errors import InputError, SizeError

MAX_M = 100_000
MAX_WORD_M = 26
MAX_DIMENSION = 2**20
MAX_LISTED_DIMENSION = 24


@dataclass(frozen=True)
class ReedMuller:
    """The Reed–Muller code RM(r, m): the truth tables of polynomials of degree ≤ r in m bits.

    It has length N = 2^m, dimension C(m,0) + … + C(m,r), and minimum distance 2^(m − r). A message
    lists the coefficients of a polynomial f, and so is its algebraic normal form. Nothing of size
    2^m is allocated until it is asked for.

    Args:
        r: The order, which is the highest degree of a term.
        m: The number of variables, and so of qubits.
        convention: Which message gives which word: qiskit, in which x1 is qubit 0; or textbook,
            wikipedia, komm, octave or plotkin.

    Attributes:
        r: The order.
        m: The number of variables.
        convention: The name of the convention.

    Raises:
        InputError: If r is not from 0 to m, or the convention is unknown.

    Examples:
        >>> code = ReedMuller(1, 3)
        >>> code.length, code.dimension, code.minimum_distance, code.correctable
        (8, 4, 4, 1)
        >>> code.encode("0110").tolist()
        [0, 0, 1, 1, 1, 1, 0, 0]
    """

    r: int
    m: int
    convention: str = "textbook"

    def __post_init__(self) -> None:
        # Stored as Python integers: NumPy's would overflow in 2^m.
        object.__setattr__(self, "m", whole_number("m", self.m, 0, MAX_M))
        object.__setattr__(self, "r", whole_number("the order r", self.r))
        if self.r > self.m:
            raise InputError(
                f"the order r cannot exceed m: got r = {self.r} and m = {self.m}; "
                f"use r from 0 to {self.m}"
            )
        one_of("convention", self.convention, CONVENTIONS)

    def __str__(self) -> str:
        return f"RM({self.r},{self.m})"

    @property
    def length(self) -> int:
        """N = 2^m, the bits in a word."""
        return 1 << self.m

    @cached_property
    def dimension(self) -> int:
        """The bits in a message, which number C(m,0) + … + C(m,r)."""
        total = binomial = 1
        for i in range(self.r):
            binomial = binomial * (self.m - i) // (i + 1)
            total += binomial
        return total

    @property
    def minimum_distance(self) -> int:
        """2^(m − r), the fewest positions in which two codewords differ."""
        return 1 << (self.m - self.r)

    @property
    def correctable(self) -> int:
        """The unique-decoding radius, which is the most errors that can always be corrected."""
        return (self.minimum_distance - 1) // 2

    @property
    def basis(self) -> Basis:
        """The map between messages and coefficients."""
        self._require_messages()
        return basis_of(self.convention, self.r, self.m)

    @property
    def generator_matrix(self) -> Bits:
        """G, of shape (dimension, length), whose row i is the codeword of message bit i."""
        self._require_matrix(self.dimension, "generator matrix")
        return self.encode(np.eye(self.dimension, dtype=np.uint8))

    @property
    def check_matrix(self) -> Bits:
        """H, with G·Hᵀ = 0. It generates the dual code, and has no rows for r = m."""
        self._require_matrix(self.length - self.dimension, "check matrix")
        if self.r == self.m:
            return np.zeros((0, self.length), np.uint8)
        return self.dual().generator_matrix

    def dual(self) -> ReedMuller:
        """Give the dual code.

        Returns:
            RM(m − r − 1, m), in the same convention.

        Raises:
            InputError: If r = m, where the dual holds only the zero word.
        """
        if self.r == self.m:
            raise InputError(f"the dual of {self} holds only the zero word; duals need r < m")
        return ReedMuller(self.m - self.r - 1, self.m, self.convention)

    def encode(self, messages: ArrayLike | Polynomial) -> Bits:
        """Turn messages into codewords.

        Args:
            messages: Bits of shape (..., dimension), a polynomial, or a list of polynomials.

        Returns:
            Bits of shape (..., length).

        Raises:
            InputError: If a message does not belong to the code.
            SizeError: If the words would not fit in memory.
        """
        self.require_words()
        bits = self.check_messages(messages)
        rows = bits.reshape(-1, self.dimension)
        require_memory(len(rows) * self.length, f"{len(rows)} words", "encode fewer at a time")
        words = np.empty((len(rows), self.length), np.uint8)
        for block in blocks(len(rows), self.length, packed.BLOCK_BITS):
            words[block] = packed.unpack(self.encode_packed(rows[block]), self.length)
        return words.reshape(*bits.shape[:-1], self.length)

    def encode_packed(self, messages: Bits) -> Array:
        """Encode into words that are packed 64 bits to an integer, as rmq's decoders use them.

        Args:
            messages: A uint8 array of shape (count, dimension), which is not checked.

        Returns:
            A table as :mod:`rmq.codes.packed` describes it.
        """
        coefficients = self.basis.exchange(messages.T.copy())
        return packed.evaluate(self.basis.monomials, coefficients, self.m)

    def syndrome(self, words: ArrayLike) -> Bits:
        """Compute word · Hᵀ, which is zero exactly for codewords.

        Args:
            words: Bits of shape (..., length).

        Returns:
            Bits of shape (..., length − dimension).

        Raises:
            InputError: If a word has another length.
        """
        bits = as_bits(words)
        require_length(bits, self.length, f"a word of {self}")
        return multiply(bits, self.check_matrix.T)

    def codewords(self) -> Bits:
        """List all codewords.

        Returns:
            Bits of shape (2^dimension, length). Row i encodes i in binary, the first message bit
            highest.

        Raises:
            SizeError: If the dimension is over 24, or the list would not fit in memory.
        """
        if self.dimension > MAX_LISTED_DIMENSION:
            raise SizeError(
                f"{self} has too many words to list: its dimension is "
                f"{short_number(self.dimension)}, and the limit is {MAX_LISTED_DIMENSION}"
            )
        self._require_matrix(1 << self.dimension, "list of words")
        return self.encode(
            np.indices((2,) * self.dimension, np.uint8).reshape(self.dimension, -1).T
        )

    def weight_distribution(self) -> dict[int, int]:
        """Count the codewords of each weight, by closed forms.

        Returns:
            The exact count for each weight that occurs, by rising weight.

        Raises:
            SizeError: If no closed form covers the code. They cover r ≤ 2 and r ≥ m − 3.

        Examples:
            >>> ReedMuller(1, 3).weight_distribution()
            {0: 1, 4: 14, 8: 1}
        """
        return weights.weight_distribution(self.r, self.m)

    def reed_partitions(self) -> list[Array]:
        """List the check sums of Reed's majority-logic decoder.

        Returns:
            For each message bit's monomial, an array whose rows are disjoint sets of positions. The
            sum over each set is one vote.

        Raises:
            SizeError: If they would not fit in memory.
        """
        self._require_matrix(8 * self.dimension, "Reed partitions")
        positions = np.arange(self.length)
        return [
            positions[positions & mask == 0][:, None] + positions[positions & ~mask == 0]
            for mask in self.basis.monomials
        ]

    def random_messages(self, count: int | None = None, *, seed: Seed = None) -> Bits:
        """Draw uniformly random messages.

        Args:
            count: How many. By default one, without a batch axis.
            seed: A number, or a NumPy generator to draw from.

        Returns:
            Bits of shape (count, dimension), or (dimension,).

        Raises:
            SizeError: If they would not fit in memory.
        """
        self._require_messages()
        rows = 1 if count is None else whole_number("count", count)
        require_memory(rows * self.dimension, f"{rows} messages", "draw fewer at a time")
        messages = generator(seed).integers(0, 2, (rows, self.dimension), np.uint8)
        return messages[0] if count is None else messages

    def convert(self, messages: ArrayLike, convention: str) -> Bits:
        """Rewrite messages for another convention.

        Args:
            messages: Messages of this code, as :meth:`encode` takes them.
            convention: The other convention.

        Returns:
            The messages that give the same codewords there.

        Raises:
            InputError: If a message does not belong to the code, or the convention is unknown.

        Examples:
            >>> ReedMuller(1, 3).convert("0110", "komm").tolist()
            [0, 1, 1, 0]
        """
        target = ReedMuller(self.r, self.m, convention).basis
        bits = self.check_messages(messages)
        coefficients = self.basis.exchange(bits.reshape(-1, self.dimension).T.copy())
        order = [self.basis.row_of[mask] for mask in target.monomials]
        return target.exchange(coefficients[order]).T.reshape(bits.shape)

    def polynomial(self, message: ArrayLike) -> Polynomial:
        """Write a message as a polynomial in the convention's own variables.

        For m = 3, x1 is the word 11110000 in ``textbook``, 00001111 in ``wikipedia``, and else
        01010101.

        Args:
            message: One message.

        Returns:
            Its polynomial.

        Raises:
            InputError: If the message does not belong to the code.

        Examples:
            >>> print(ReedMuller(2, 3).polynomial("0110100"))
            x1 + x2 + x1*x2
        """
        if self.convention not in MIRRORED:
            return self.phase_polynomial(message)
        return self._mirrored(self._sum_of_rows(self.message(message)))

    def message(self, message: ArrayLike | Polynomial) -> Bits:
        """Read one message.

        Args:
            message: Its bits, or a polynomial in the convention's own variables.

        Returns:
            Bits of shape (dimension,).

        Raises:
            InputError: If it is not one message of the code.

        Examples:
            >>> ReedMuller(2, 3).message("x1 + x2 + x1*x2").tolist()
            [0, 1, 1, 0, 1, 0, 0]
        """
        if isinstance(message, str) and _is_polynomial(message):
            message = Polynomial.parse(message, self.m)
        if not isinstance(message, Polynomial):
            bits = self.check_messages(message)
            if bits.ndim != 1:
                raise InputError(f"expected one message, got an array of shape {bits.shape}")
            return bits
        if not self.holds(message):
            raise InputError(
                f"{message} is not in {self}, which has degree up to {self.r} in x1 to x{self.m}"
            )
        if self.convention not in MIRRORED:
            return self.message_of_phase(message)
        return self._rows_of(self._mirrored(message))

    def polynomial_of_word(self, word: ArrayLike) -> Polynomial:
        """Find the polynomial of a codeword.

        Args:
            word: A codeword, without errors.

        Returns:
            Its polynomial, in the convention's own variables.

        Raises:
            InputError: If the word is not in the code.

        Examples:
            >>> print(ReedMuller(2, 2).polynomial_of_word("0101"))
            1 + x2
        """
        bits = as_word(word)
        require_length(bits, self.length, f"a word of {self}")
        if not self.holds(phase := Polynomial.from_word(bits)):
            raise InputError(
                f"this word has degree {phase.degree}, so it is not in {self}; decode it"
            )
        return self.polynomial(self.message_of_phase(phase))

    def variable_on(self, qubit: int) -> tuple[int, bool]:
        """The i of the convention's variable xi that a qubit holds, and whether it is negated."""
        index = self.m - qubit if self.convention in MIRRORED else qubit + 1
        return index, self.convention in NEGATED

    def holds(self, polynomial: Polynomial) -> bool:
        """Whether a polynomial has degree at most r, and no variable beyond xm."""
        return polynomial.degree <= self.r and not max(polynomial.terms, default=0) >> self.m

    def phase_polynomial(self, message: ArrayLike | Polynomial) -> Polynomial:
        """Write a message as the polynomial in the qubits that its oracle applies.

        Args:
            message: Bits, or a polynomial in the convention's own variables.

        Returns:
            The polynomial in which x(q+1) is qubit q, whatever the convention.

        Raises:
            InputError: If the message does not belong to the code.
        """
        return self._sum_of_rows(self.basis.exchange(self.message(message).copy()))

    def message_of_phase(self, polynomial: Polynomial) -> Bits:
        """The inverse of :meth:`phase_polynomial`, for a polynomial that the code holds."""
        return self.basis.exchange(self._rows_of(polynomial))

    def without_constant(self, messages: ArrayLike) -> Bits:
        """Choose between a message and that of its codeword's complement.

        The two have the same phase state, so no measurement of that state tells them apart.

        Args:
            messages: Messages, as :meth:`encode` takes them.

        Returns:
            For each, the one of the two whose constant bit is 0.

        Raises:
            InputError: If a message does not belong to the code.
        """
        bits = self.check_messages(messages)
        ones = self.message_of_phase(Polynomial(frozenset({0})))
        result: Bits = bits ^ (bits[..., [ones.argmax()]] * ones)
        return result

    def check_messages(self, messages: ArrayLike | Polynomial) -> Bits:
        """Read any number of messages.

        Args:
            messages: Messages, as :meth:`encode` takes them.

        Returns:
            A uint8 array of shape (..., dimension).

        Raises:
            InputError: If a message does not belong to the code.
        """
        if isinstance(messages, Polynomial) or _is_polynomial(messages):
            return self.message(messages)
        if isinstance(messages, list | tuple) and _holds_polynomials(messages):
            return np.array([self.message(message) for message in messages])
        bits = as_bits(messages, "message")

        require_length(bits, self.dimension, f"a message of {self}")
        return bits

    def require_words(self) -> None:
        """Raise a ``SizeError`` if m is over 26, where a word is too long to hold in memory."""
        if self.m > MAX_WORD_M:
            raise SizeError(
                f"a word of {self} has 2^{self.m} bits, too many for memory; words are written "
                f"out up to m = {MAX_WORD_M}, and `rmq.run` handles longer ones without errors"
            )

    def facts(self) -> dict[str, str]:
        """The name of each of the code's parameters, and its value as text."""
        return {
            "convention": self.convention,
            "length": short_number(self.length),
            "dimension": short_number(self.dimension),
            "minimum distance": short_number(self.minimum_distance),
            "correctable errors": short_number(self.correctable),
            "qubits": str(self.m),
        }

    def labelled_rows(self) -> list[tuple[str, str]]:
        """Each row of the generator matrix, as its polynomial and its bits."""
        units = np.eye(self.dimension, dtype=np.uint8)
        return [(str(self.polynomial(unit)), bit_string(self.encode(unit))) for unit in units]

    def _repr_html_(self) -> str:
        table = html_table(self.facts().items(), caption=str(self))
        if self.m <= 5:
            table += html_table(self.labelled_rows(), caption="generator matrix")
        return table

    def _sum_of_rows(self, bits: Bits) -> Polynomial:
        monomials = self.basis.monomials
        return Polynomial(frozenset(monomials[row] for row in np.flatnonzero(bits).tolist()))

    def _rows_of(self, polynomial: Polynomial) -> Bits:
        row_of = self.basis.row_of
        bits = np.zeros(self.dimension, np.uint8)
        bits[[row_of[term] for term in polynomial.terms]] = 1
        return bits

    def _mirrored(self, polynomial: Polynomial) -> Polynomial:
        return Polynomial.sum_of(
            sum(1 << (self.m - 1 - q) for q in set_bits(term)) for term in polynomial.terms
        )

    def _require_messages(self) -> None:
        if self.dimension > MAX_DIMENSION:
            raise SizeError(
                f"a message of {self} has {short_number(self.dimension)} bits, over the limit of "
                f"{MAX_DIMENSION}; use a smaller r or m"
            )

    def _require_matrix(self, rows: int, what: str) -> None:
        self.require_words()
        require_memory(rows * self.length, f"the {what} of {self}", "use a smaller code")


def _is_polynomial(message: object) -> bool:
    if isinstance(message, str):
        return looks_like_polynomial(message) or message.strip() in ("0", "1")
    return isinstance(message, Polynomial)


def _holds_polynomials(messages: Sequence[object]) -> bool:
    """The strings 0 and 1 alone are the bits of one message, as list("0110") gives them."""
    if not messages or not isinstance(messages[0], str | Polynomial):
        return False
    return any(map(_is_polynomial, messages)) and not all(one in ("0", "1") for one in messages)
