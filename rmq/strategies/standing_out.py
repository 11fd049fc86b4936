"""When the sieve may stop sampling one circuit."""

import math

from scipy.special import bdtr

from rmq.circuit_tools.outcomes import Counts, total_shots
from rmq.strategies.quadratic_fit import FALSE_POSITIVE_PROBABILITY, log2_binomial

# So many equal shots lead, whatever their width.
UNANIMOUS_SHOTS = 6
# The probability that is accepted for the runner-up to be the likelier outcome after all.
_REVERSAL = 2.0 ** -(UNANIMOUS_SHOTS + 1)
_LOG2_ALPHA = math.log2(FALSE_POSITIVE_PROBABILITY)


def stands_out(
    counts: Counts,
    bits: int,
    shots: int | None = None,
    checked_bits: int = 0,
    log2_alpha: float = _LOG2_ALPHA,
) -> bool:
    """Tell whether the most frequent outcome leads, or has come more often than an outlier would.

    Args:
        counts: The outcomes that passed any check.
        bits: The bits in which they can differ.
        shots: All shots, if some failed the check.
        checked_bits: The further bits that had to have known values.
        log2_alpha: The logarithm of the accepted probability of a false positive.

    Returns:
        Whether that outcome can be taken.
    """
    first, second = _top_two(counts)
    # A fixed word's outliers are not uniform: their n-th moment is (2n − 1)!! times as large.
    log2_moment = sum(map(math.log2, range(1, 2 * first, 2)))
    log2_ways = log2_binomial(shots or total_shots(counts), first) + log2_moment
    log2_false_positive = log2_ways - bits * (first - 1) - checked_bits * first
    return (log2_false_positive <= log2_alpha and first >= 2 * second) or leads(counts)


def leads(counts: Counts) -> bool:
    """Whether the runner-up is hardly the likelier of the two, under a uniform prior."""
    first, second = _top_two(counts)
    return bool(bdtr(second, first + second + 1, 0.5) <= _REVERSAL * (1 + 1e-9))


def _top_two(counts: Counts) -> tuple[int, int]:
    first, second, *_ = *sorted(counts.values(), reverse=True), 0
    return first, second
