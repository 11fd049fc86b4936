"""Exact success rates of one shot on a word without errors.

A rate is the probability of finding the K non-constant coefficients, averaged over all M = 2^K.
Up to first order, H gates find them with certainty.
"""

import math
from typing import NamedTuple

from rmq.checks import probability, require_type, short_number, whole_number
from rmq.codes import ReedMuller
from rmq.errors import SizeError
from rmq.theory.partitions import MAX_MESSAGE_BITS
from rmq.theory.rank_walk import rank_walk_span, rank_walk_spectrum, require_walk_size
from rmq.theory.spectrum import Spectrum, walsh_span, walsh_spectrum_of_copies

MAX_QUERIES = 10**9
_WALSH_QUERIES_TO_SETTLE = 1024
_TRUSTED_BITS = 45


class Success(NamedTuple):
    """A success rate, or a lower bound on one.

    Attributes:
        log2: Its base-2 logarithm, which never underflows.
        is_bound: Whether it is only a lower bound.
        is_certain: Whether the rate is exactly 1.
    """

    log2: float
    is_bound: bool = False
    is_certain: bool = False

    @property
    def value(self) -> float:
        """The rate as a float, which is 1 only for certainty."""
        return 1.0 if self.is_certain else min(rate_from_log2(self.log2), math.nextafter(1, 0))

    @classmethod
    def of(cls, rate: float, *, is_bound: bool = False) -> "Success":
        """The rate, or the lower bound, that has this value from 0 to 1."""
        rate = probability("a success rate", rate)
        return cls(math.log2(rate) if rate else -math.inf, is_bound, is_certain=rate == 1)

    def __str__(self) -> str:
        text = format_rate(self.value, self.log2)
        return as_bound(text) if self.is_bound else text


CERTAIN = Success(0.0, is_certain=True)


def as_bound(rate_text: str) -> str:
    """Mark a formatted rate as a lower bound."""
    return f"{rate_text} (bound)" if rate_text.startswith(">") else f"≥ {rate_text} (bound)"


def format_rate(rate: float, log2_rate: float) -> str:
    """Write a rate, also where its float underflows or would round to 1.

    Returns:
        Six digits, or fewer where the exponent leaves no precision for them.

    Examples:
        >>> format_rate(0.125, -3), format_rate(0.0, -2000), format_rate(1 - 1e-9, 0)
        ('0.125', '8.70981e-603', '>0.999999')
    """
    if 0.9999995 <= rate < 1:
        return ">0.999999"
    if log2_rate > -1000 or log2_rate == -math.inf:
        return f"{rate:.6g}"
    exponent, fraction = divmod(log2_rate * math.log10(2), 1)
    digits = 6 if log2_rate > -1e7 else 2  # the exponent uses up the logarithm's precision
    return f"{10**fraction:.{digits}g}e{exponent:.0f}"


def pgm_success(code: ReedMuller, copies: int) -> Success:
    """The PGM's rate, (Σ_s √p_k(s))² / M."""
    if code.r <= 1:
        return CERTAIN
    return Success(_spectrum(code, copies).log2_pgm)


def optimal_success(code: ReedMuller, queries: int) -> Success:
    """The rate that no algorithm beats on codewords, |support of p_k| / M."""
    if code.r <= 1:
        return CERTAIN
    spectrum = _spectrum(code, queries)
    return Success(spectrum.log2_optimum, is_certain=spectrum.is_full)


def vote_success(code: ReedMuller, copies: int, *, guesses: bool = False) -> Success | None:
    """The rate of H gates and a vote, with the higher terms taken to be 0 or else guessed."""
    if code.r <= 1:
        return CERTAIN
    if guesses and copies > 1 and code.r > 2:
        return None
    if code.dimension.bit_length() > 1000:
        raise SizeError(f"even the logarithm of the rate on {code} overflows; use a smaller code")
    blind_guess = float(code.m + 1 - code.dimension)
    if not guesses:
        return Success(blind_guess)
    # The higher monomials tell all positions apart, but for the m + 1 of weight 0 or 1. A vote
    # changes nothing, because a quadratic word's possible outcomes are equally likely.
    return Success(blind_guess + math.log2(code.length + code.m * (code.m + 1)) - 2 * code.m)


def queries_to_settle(code: ReedMuller) -> int:
    """The queries beyond which none of these rates changes as a float."""
    return code.m + 64 if code.r == 2 else _WALSH_QUERIES_TO_SETTLE


def span_dimension(code: ReedMuller, queries: int) -> int:
    """Give the dimension of the space that k copies of the code's phase states span.

    Args:
        code: The code, whose convention plays no part.
        queries: The number k of copies.

    Returns:
        The dimension, as an exact integer.

    Raises:
        SizeError: If it cannot be computed at this size.

    Examples:
        >>> [span_dimension(ReedMuller(2, m), 2) for m in (2, 3, 4)]
        [7, 29, 121]
    """
    require_type("the code", code, ReedMuller)
    queries = whole_number("queries", queries, 1, MAX_QUERIES)
    if code.r <= 1:
        return 1 << (code.dimension - 1)
    if code.r == 2:
        return rank_walk_span(code.m, queries)
    return walsh_span(code.r, code.m, _walsh_queries(code, queries))


def hadamard_success(code: ReedMuller, errors: int) -> float:
    """Give the probability that Fourier sampling reads the linear part of a first-order word.

    Args:
        code: The code, of which only the length N matters.
        errors: The number t of flipped bits.

    Returns:
        (1 − 2t/N)², for one shot.

    Raises:
        InputError: If there are more errors than bits.

    Examples:
        >>> hadamard_success(ReedMuller(1, 3), 1)
        0.5625
    """
    require_type("the code", code, ReedMuller)
    errors = whole_number("the number of errors", errors, 0, code.length)
    return ((code.length - 2 * errors) / code.length) ** 2


def rate_from_log2(log2_rate: float) -> float:
    """Dropping the last, noisy bits lets a rate such as 29/64 come out exactly."""
    mantissa, exponent = math.frexp(2**log2_rate)
    return math.ldexp(round(mantissa * 2**_TRUSTED_BITS), exponent - _TRUSTED_BITS)


def require_exact_size(code: ReedMuller, queries: int) -> None:
    """Refuse a case for which the distribution of the sums cannot be computed."""
    if code.r == 2:
        require_walk_size(code.m, queries)
    if code.r > 2 and code.dimension > MAX_MESSAGE_BITS:
        raise SizeError(
            f"above second order, exact rates need at most {MAX_MESSAGE_BITS} message bits, "
            f"and {code} has {short_number(code.dimension)}; "
            "RM(3,4) and RM(4,4) work, and so does r <= 2 at any m"
        )


def _spectrum(code: ReedMuller, queries: int) -> Spectrum:
    if code.r == 2:
        return rank_walk_spectrum(code.m, queries)
    return walsh_spectrum_of_copies(code.r, code.m, _walsh_queries(code, queries))


def _walsh_queries(code: ReedMuller, queries: int) -> int:
    """Check the size, and stop counting where more queries no longer change a float."""
    require_exact_size(code, queries)
    return min(queries, _WALSH_QUERIES_TO_SETTLE)
