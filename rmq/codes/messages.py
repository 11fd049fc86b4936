"""A Reed–Muller code's messages: as bits, as polynomials, and in each convention."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from rmq.checks import require_memory, whole_number
from rmq.circuit_tools.bitmasks import set_bits
from rmq.codes.bits import Bits, Seed, as_bits, require_length
from rmq.codes.channels import generator
from rmq.codes.conventions import MIRRORED, NEGATED, Basis, basis_of
from rmq.codes.parameters import Parameters
from rmq.codes.polynomial import Polynomial, looks_like_polynomial
from rmq.errors import InputError


class Messages(Parameters):
    """The part of :class:`rmq.ReedMuller` that needs no word of 2^m bits."""

    @property
    def basis(self) -> Basis:
        """The map between messages and coefficients."""
        self._require_messages()
        return basis_of(self.convention, self.r, self.m)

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
            >>> from rmq import ReedMuller
            >>> ReedMuller(1, 3).convert("0110", "komm").tolist()
            [0, 1, 1, 0]
        """
        target = Messages(self.r, self.m, convention).basis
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
            >>> from rmq import ReedMuller
            >>> print(ReedMuller(2, 3).polynomial("0110100"))
            x1 + x2 + x1*x2
        """
        if self.convention not in MIRRORED:
            return self.phase_polynomial(message)
        return self._mirror_image(self._sum_of_rows(self.message(message)))

    def message(self, message: ArrayLike | Polynomial) -> Bits:
        """Read one message.

        Args:
            message: Its bits, or a polynomial in the convention's own variables.

        Returns:
            Bits of shape (dimension,).

        Raises:
            InputError: If it is not one message of the code.

        Examples:
            >>> from rmq import ReedMuller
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
        return self._rows_of(self._mirror_image(message))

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

    def _sum_of_rows(self, bits: Bits) -> Polynomial:
        monomials = self.basis.monomials
        return Polynomial(frozenset(monomials[row] for row in np.flatnonzero(bits).tolist()))

    def _rows_of(self, polynomial: Polynomial) -> Bits:
        row_of = self.basis.row_of
        bits = np.zeros(self.dimension, np.uint8)
        bits[[row_of[term] for term in polynomial.terms]] = 1
        return bits

    def _mirror_image(self, polynomial: Polynomial) -> Polynomial:
        return Polynomial.sum_of(
            sum(1 << (self.m - 1 - q) for q in set_bits(term)) for term in polynomial.terms
        )


def _is_polynomial(message: object) -> bool:
    if isinstance(message, str):
        return looks_like_polynomial(message) or message.strip() in ("0", "1")
    return isinstance(message, Polynomial)


def _holds_polynomials(messages: Sequence[object]) -> bool:
    """The strings 0 and 1 alone are the bits of one message, as list("0110") gives them."""
    if not messages or not isinstance(messages[0], str | Polynomial):
        return False
    return any(map(_is_polynomial, messages)) and not all(one in ("0", "1") for one in messages)
