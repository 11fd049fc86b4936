"""Decoding the counts of a circuit that the user ran elsewhere."""

from __future__ import annotations

import math
import os
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from rmq.checks import require_type, shot_count, suggests_arguments
from rmq.circuit_tools.bitmasks import pack_bits, unpack_integers
from rmq.circuit_tools.outcomes import Counts, total_shots
from rmq.codes import Polynomial, ReedMuller
from rmq.errors import InputError, SizeError
from rmq.experiments.decoding.certainty import Certainty, assess, unchecked, with_hidden_faults
from rmq.experiments.decoding.exact_rate import exact_success
from rmq.experiments.decoding.oracle_result import OracleResult
from rmq.experiments.decoding.transmission import Transmission, message_of
from rmq.experiments.rates import Rate
from rmq.files.counts.histogram import Histogram
from rmq.files.counts.objects import histogram_of
from rmq.files.counts.text import read_counts
from rmq.quantum import significance, votes
from rmq.quantum.protocol import Reading, Tactics
from rmq.strategies import defaults
from rmq.strategies.base import weight_of
from rmq.strategies.one_circuit import OneCircuit, outcomes_of_copies, polynomial_of
from rmq.strategies.table import one_circuit_for

# Probabilities are voted on as if they were so many shots. No verdict rests on that.
_NOMINAL_SHOTS = 10**12


@suggests_arguments
def decode_counts(
    code: ReedMuller,
    counts: Any,
    *,
    strategy: str | OneCircuit | None = None,
    queries: int = 1,
    sent: ArrayLike | Polynomial | None = None,
    reverse: bool = False,
    shots: int | None = None,
) -> OracleResult:
    """Decode the counts of a decoder's circuit that ran elsewhere, and say how sure the answer is.

    The circuit is that of :func:`rmq.decoder_circuit` or :func:`rmq.draw`. At first order it is
    Bernstein–Vazirani's. It cannot read the constant, whose bit in the message is 0.

    Args:
        code: The code that the circuit was made for.
        counts: A dict with binary, spaced, hexadecimal or integer keys; a list of outcomes; a
            ``BitArray``; the result of a Sampler or a backend; or the path of a file with JSON, a
            table of outcomes and counts, or one outcome a line.
        strategy: The circuit's one-circuit strategy; by default hadamard at first order, and pgm
            above.
        queries: The oracle calls in that circuit.
        sent: The message that was encoded, if it is known. It only scores the shots.
        reverse: Classical bit 0 is the leftmost of an outcome, and not the rightmost as in Qiskit.
        shots: The shots behind probabilities. Without them, such an answer is "not checked".

    Returns:
        An :class:`OracleResult`. With ``sent``, it has the ``sampled`` success rate beside the
        ``exact`` one.

    Raises:
        InputError: If the counts are damaged, or their outcomes do not have the circuit's width.

    Examples:
        >>> counts = {"101": 940, "100": 35, "001": 25}
        >>> result = decode_counts(ReedMuller(1, 3, "qiskit"), counts)
        >>> print(result.polynomial, result.corrected)
        x1 + x3 True
    """
    require_type("the code", code, ReedMuller)
    decoder = decoder_of_counts(code, strategy, queries)
    queries = int(queries)
    histogram = as_histogram(counts)
    width = decoder.outcome_bits(code, queries)
    if histogram.width not in (None, width):
        raise InputError(
            f"the outcomes have {histogram.width} bits, and the {decoder.name} circuit for {code} "
            f"measures {width}; check the code, `strategy=` and `queries=`, and measure no ancilla"
        )
    outcomes, has_shots = _as_counts(histogram, width, reverse, shot_count(shots))
    found = _reading(code, decoder, queries, outcomes)
    if has_shots:
        certainty = _assess_counts(code, decoder, found)
    else:
        certainty = unchecked(code, "not checked: probabilities need their number of `shots=`")
    total = total_shots(outcomes) if has_shots else 0
    result = OracleResult(
        code=code,
        message=code.without_constant(code.message_of_phase(found)),
        queries=total * queries,
        shots=total,
        constant_read=False,
        found=True,
        strategy=decoder.name,
        **with_hidden_faults(certainty, were_measured_both_ways=False)._asdict(),
    )
    return result if sent is None else _with_score(result, decoder, queries, outcomes, sent)


def decoder_of_counts(
    code: ReedMuller, strategy: str | OneCircuit | None, queries: int
) -> OneCircuit:
    """The strategy whose circuit gave the counts."""
    if code.r == 0:
        raise InputError("at order 0 there is only the constant, which counts do not hold")
    return one_circuit_for(code, strategy or defaults.for_counts(code), queries)


def as_histogram(counts: Any) -> Histogram:
    """Counts from an object or a file."""
    if isinstance(counts, Histogram):
        return counts
    return read_counts(counts) if isinstance(counts, str | os.PathLike) else histogram_of(counts)


def _as_counts(
    histogram: Histogram, width: int, reverse: bool, shots: int | None
) -> tuple[Counts, bool]:
    """Whole counts by integer outcome, and whether they are real shots."""
    weights = histogram.weights(width, reverse)
    total = math.fsum(weights.values())
    if histogram.has_shots and shots not in (None, total):
        raise InputError(f"the counts add up to {total:.0f}, and `shots={shots}` says otherwise")
    scale = 1 if histogram.has_shots else (shots or _NOMINAL_SHOTS) / total
    rounded = {outcome: round(weight * scale) for outcome, weight in weights.items()}
    counts = {outcome: count for outcome, count in rounded.items() if count}
    if not counts:
        raise InputError(f"these probabilities cannot come from `shots={shots}`")
    return counts, histogram.has_shots or shots is not None


def _reading(code: ReedMuller, decoder: OneCircuit, queries: int, counts: Counts) -> Reading:
    """The answer, with the evidence that the circuit gives for it."""
    answers = decoder.answers(code, counts, queries)
    width = code.dimension - 1
    is_vote = decoder.is_vote(code)
    answer = votes.winner(answers, width, noisy=is_vote)
    unclear = votes.unclear_bits(answers, answer, width)
    found = polynomial_of(code, answer)
    if not is_vote or decoder.outcome_bits(code, queries) > queries * code.m:
        return Reading(found.terms, unclear=polynomial_of(code, unclear).terms)
    of_copies: Counter[int] = Counter()
    for outcome, count in counts.items():
        for of_copy in outcomes_of_copies(code, outcome, queries):
            of_copies[of_copy] += count
    weak = _weak_bits(of_copies, answer, code.m)
    return Reading(found.terms, of_copies, unclear=polynomial_of(code, weak).terms)


def _weak_bits(counts: Counts, answer: int, width: int) -> int:
    """These counts were not measured both ways, so a bit's ⟨Z⟩ must also near the median."""
    signs = 1 - 2.0 * unpack_integers([answer], width)[0]
    support = votes.z_expectations(counts, width) * signs
    return pack_bits(support < significance.min_clear_among(support, total_shots(counts)))


def _assess_counts(code: ReedMuller, decoder: OneCircuit, found: Reading) -> Certainty:
    agreement = None
    doubtful = code.basis.reached_from(found.unclear)
    reason = f"the counts of {decoder.name} cannot show how near the word is to a codeword"
    if found.outcomes:
        certainty = assess(code, found, Tactics(1, adaptive=False, noisy=True, checks=True))
        if certainty.agreement is None or (certainty.corrected and not found.unclear):
            return certainty
        agreement, doubtful = certainty.agreement, doubtful | certainty.doubtful
        reason = "the counts do not rule out another codeword"
    # The bit that stands for the constant was not read at all.
    doubtful[code.message_of_phase(Polynomial(frozenset({0}))).argmax()] = False
    doubt = f"no bit is in doubt, but {reason}"
    if doubtful.any():
        doubt = (
            f"{doubtful.sum()} of {code.dimension} message bits are in doubt; the cause may be "
            "noise, errors in the word, or too few shots or queries"
        )
    return Certainty(
        agreement, corrected=False, doubtful=doubtful, verdict=f"a best guess: {doubt}"
    )


def _with_score(
    result: OracleResult,
    decoder: OneCircuit,
    queries: int,
    counts: Counts,
    sent: ArrayLike | Polynomial,
) -> OracleResult:
    code = result.code
    word = Transmission(code, message_of(code, sent))
    hits = weight_of(decoder.judge(code, code.phase_polynomial(word.sent), queries), counts)
    sampled = Rate(hits, result.shots) if result.shots else None
    result = replace(result, sent=word.sent, sampled=sampled)
    with suppress(SizeError):
        return replace(result, exact=exact_success(word, decoder, queries))
    return result
