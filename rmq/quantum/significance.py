"""Is this vote clear? Every test that answers that, with the risk that each accepts.

The risks come first, and the thresholds follow from them. Only ``WRONGLY_CORRECTED`` and
``MISSING_FROM_A_LIST`` are promised to users. The others decide when to stop sampling and which
bits to doubt, and each holds for one look at one vote. docs/explanations/certainty.md has the idea.
"""

import math
from bisect import bisect_right
from functools import lru_cache
from statistics import NormalDist

import numpy as np
from scipy.special import bdtr, bdtrc, betaln, chdtrc

from rmq.codes.bits import Array

# An answer is called corrected, although another codeword is as near to the word.
WRONGLY_CORRECTED = 1e-3
# A codeword within the radius is not on the list.
MISSING_FROM_A_LIST = 1e-3
# Of two outcomes that are equally likely, one gets a clear lead.
_FALSE_LEAD = 1e-7
# A fair coin looks like a clear bit. This is per bit, and a message has thousands.
_FALSE_BIT = 1e-6
# A fair coin gives the same bit in all of a few shots, and is not doubted.
_FALSE_UNANIMITY = 5e-3
# A qubit that gives fair coins is taken to work, or to be inverted.
_FALSE_QUBIT = 1e-4
# Uniform outcomes seem to hold a signal, and get more shots in vain. Likewise for one bit.
_FALSE_SIGNAL = 1e-2
_FALSE_BIAS = 5e-2
# A placement whose bit is a fair coin seems to confirm what the other one read.
_FALSE_CONFIRMATION = 2.5e-2
# Outliers alone give the sieve, or Bell sampling, a fit or an outcome that it accepts.
_FALSE_FIT = 1e-3
# The same in any of the sieve's rows of one degree, or in one search of all rows of single copies.
FALSE_ROW = 5e-3
# The same where those rows have ample shots, and get no second try.
FALSE_LAST_ROW = 5e-4
# Some row of single copies that shows no signal gets a guess, which is in doubt all the same.
FALSE_GUESS = 0.5
# An outlier agrees with all samples of a fit. It takes two to mislead.
_OUTLIER_IN_A_FIT = 3e-3
# The sieve stops, although the runner-up is the likelier outcome, or the better fit.
_EARLY_STOP = 1e-2
_EARLY_FIT = 1e-1
# Some position of a word is never sampled, in a vote that counts each once.
_POSITION_UNSEEN = math.exp(-20)


def z_score(risk: float) -> float:
    """The z that a normal variable exceeds with this risk, rounded up to a multiple of 0.5."""
    return math.ceil(-2 * NormalDist().inv_cdf(risk)) / 2


def coin_flips(risk: float) -> int:
    """The fewest flips of a fair coin that all come up heads with no more than this risk."""
    return math.ceil(-math.log2(risk))


CLEAR_LEAD = z_score(_FALSE_LEAD)
CLEAR_Z_SCORE = z_score(_FALSE_BIT)
WORKING_Z_SCORE = z_score(_FALSE_QUBIT)
_BIASED_Z_SCORE = z_score(_FALSE_BIAS / 2)  # to either side
CONFIRMING_Z_SCORE = z_score(_FALSE_CONFIRMATION)
_FIT_LEAD = z_score(_EARLY_FIT)
_UNDOUBTED_SHOTS = coin_flips(_FALSE_UNANIMITY)
# So many equal shots lead: under a uniform prior, n of them count as n + 1 flips.
UNANIMOUS_SHOTS = coin_flips(_EARLY_STOP) - 1
# A verdict's share for one test. It leaves room for the constant's own test, and for a vote that
# was looked at three times as it grew.
_ALPHA = WRONGLY_CORRECTED / 8

# These are no risks, but assumptions about devices and words. They can only add doubt, or choose
# between ways to vote.
# A real readout favours one value a little, so a clear bit needs at least this |⟨Z⟩|.
_READOUT_BIAS = 0.1
# Recorded devices had qubits that were wrong in most shots. Their |⟨Z⟩| was mostly below this
# fraction of the median over all qubits.
_FRACTION_OF_MEDIAN = 0.5
# Within the radius the right outcome has a probability above 1/4. Far below that, the word is
# beyond repair or the qubits are noisy.
DOMINANT_FRACTION = 0.2


def exceeds(hits: int, trials: int, threshold: float) -> bool:
    """The test of a verdict: binomial, with Bonferroni's correction for 1/threshold outcomes."""
    return bool(bdtrc(hits - 1, trials, threshold) <= _ALPHA * threshold)


def least_agreement(r: int) -> float:
    """The fraction of the Hadamard decoder's shots that fit, at the radius of a code of order r."""
    return (1 - 2.0**-r) ** 2


def is_clear_lead(first: int, second: int, lead: float = CLEAR_LEAD) -> bool:
    """Whether one count clearly beats another, by ``lead`` standard deviations."""
    return first - second >= lead * math.sqrt(first + second)


def is_unanimous(hits: int, trials: int) -> bool:
    """Whether all shots agree, and are enough to leave no bit in doubt on ideal qubits."""
    return hits == trials >= _UNDOUBTED_SHOTS


def min_clear_expectation(shots: int) -> float:
    """The |⟨Z⟩| from which a bit is clear."""
    return max(CLEAR_Z_SCORE / math.sqrt(shots), _READOUT_BIAS)


def min_clear_among(expectations: Array, shots: int) -> float:
    """The same for counts that were measured one way only, where a weak qubit may be wrong."""
    typical = float(np.median(np.abs(expectations)))
    return max(CLEAR_Z_SCORE / math.sqrt(shots), _FRACTION_OF_MEDIAN * typical)


def is_fair_coin(zeros: int, ones: int) -> bool:
    """Whether a vote on one bit shows no signal."""
    return abs(zeros - ones) < _BIASED_Z_SCORE * math.sqrt(zeros + ones)


def could_be_uniform(most: int, expectations: Array, shots: int) -> bool:
    """Whether uniform outcomes could well give a leader with ``most`` shots, and these ⟨Z⟩."""
    width = len(expectations)
    # A union bound over all outcomes. On a wide circuit, any outcome that comes twice stands out.
    capped = min(width, 200)
    of_leader = 2.0**capped * bdtrc(most - 1, shots, 2.0**-capped)
    of_bias = chdtrc(width, shots * np.square(expectations).sum())
    return bool(min(of_leader, of_bias) > _FALSE_SIGNAL)


def coupon_collector_shots(positions: int) -> int:
    """Enough shots to see every position."""
    return math.ceil(positions * (math.log(positions) - math.log(_POSITION_UNSEEN)))


def is_likelier(first: int, second: int) -> bool:
    """Whether the runner-up is hardly the likelier of two outcomes, under a uniform prior."""
    risk = 2.0 ** -(UNANIMOUS_SHOTS + 1)
    return bool(bdtr(second, first + second + 1, 0.5) <= risk * (1 + 1e-9))


def stands_out(
    first: int,
    second: int,
    *,
    shots: int,
    bits: int,
    checked_bits: int = 0,
    risk: float = _FALSE_FIT,
) -> bool:
    """Tell whether the most frequent outcome leads, or has come more often than an outlier would.

    Args:
        first: Its count.
        second: The runner-up's.
        shots: All shots, with any that failed a check.
        bits: The bits in which outcomes can differ.
        checked_bits: The further bits that had to have known values.
        risk: The accepted probability of taking an outlier.

    Returns:
        Whether that outcome can be taken.
    """
    # A fixed word's outliers are not uniform: their n-th moment is (2n − 1)!! times as large.
    log2_moment = sum(map(math.log2, range(1, 2 * first, 2)))
    log2_ways = _log2_binomial(shots, first) + log2_moment
    log2_false_positive = log2_ways - bits * (first - 1) - checked_bits * first
    is_no_outlier = log2_false_positive <= math.log2(risk) and first >= 2 * second
    return is_no_outlier or is_likelier(first, second)


def is_significant_fit(support: int, samples: int, m: int) -> bool:
    """Whether outliers could hardly agree so well, by a union bound over matrices and subsets."""
    log2_false_positive = m * (m - 1) / 2 + _log2_binomial(samples, support) - (m - 1) * support
    expected_outliers = math.ldexp(samples - support, -support)
    return log2_false_positive <= math.log2(_FALSE_FIT) and expected_outliers <= _OUTLIER_IN_A_FIT


def is_better_fit(support: int, runner_up: int) -> bool:
    """Whether one fit explains enough samples more than the next for sampling to stop."""
    return support - runner_up >= _FIT_LEAD * math.sqrt(support + runner_up)


def are_rivals(support: Array, own: float, samples: int) -> Array:
    """Which other rows of a matrix have about as much signed support as the answer's own."""
    # Two rows disagree on half of the samples, and each of those moves the lead by 2.
    margin = CLEAR_Z_SCORE * math.sqrt(2 * samples)
    rivals: Array = (support > own - margin) & (support > own / 2)
    return rivals


@lru_cache(maxsize=4096)
def most_misfits(shots: int, distance: float, risk: float) -> int:
    """The most misfits, or −1, that rule out a candidate at this distance from the truth."""
    return bisect_right(range(shots), risk, key=lambda misfits: bdtr(misfits, shots, distance)) - 1


def shots_to_show(probability: float, risk: float) -> int:
    """By Chernoff's bound, so many shots show an outcome at half of its probability or more."""
    return math.ceil(8 * math.log(1 / risk) / probability)


def may_be_as_likely(hits: int, trials: int, probability: float, risk: float) -> bool:
    """Whether a binomial test fails to show that an outcome is rarer than ``probability``."""
    return bool(bdtr(hits, trials, probability) > risk)


def _log2_binomial(n: int, k: int) -> float:
    return float(-(math.log(n + 1) + betaln(n - k + 1, k + 1)) / math.log(2))
