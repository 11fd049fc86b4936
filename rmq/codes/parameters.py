"""The sizes of a Reed–Muller code, and the limits on what is built from it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from rmq.checks import one_of, require_memory, short_number, whole_number
from rmq.codes.conventions import CONVENTIONS
from rmq.errors import InputError, SizeError

MAX_M = 100_000
MAX_WORD_M = 26
MAX_DIMENSION = 2**20


@dataclass(frozen=True)
class Parameters:
    """The part of :class:`rmq.ReedMuller` that follows from r and m alone.

    Attributes:
        r: The order.
        m: The number of variables.
        convention: The name of the convention.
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

    def require_words(self) -> None:
        """Raise a ``SizeError`` if m is over 26, where a word is too long to hold in memory."""
        if self.m > MAX_WORD_M:
            raise SizeError(
                f"a word of {self} has 2^{self.m} bits, too many for memory; words are written "
                f"out up to m = {MAX_WORD_M}, and `rmq.run` handles longer ones without errors"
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
