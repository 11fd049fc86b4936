"""Decoding the counts of a circuit that the user ran elsewhere."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from rmq.checks import require_type, shot_count, suggests_arguments
from rmq.circuit_tools.bitmasks import pack_bits, unpack_integers
from rmq.circuit_tools.outcomes import Counts, total_shots
from rmq.codes import Polynomial, ReedMuller
from rmq.errors import InputError, SizeError
from rmq.experiments.decoding import counts_input
from rmq.experiments.decoding.certainty import (
    Certainty,
    assess,
    placements_disagree,
    unchecked,
    with_remark,
)
from rmq.experiments.decoding.counts_input import Measured, Request
from rmq.experiments.decoding.exact_rate import exact_success
from rmq.experiments.decoding.oracle_result import OracleResult
from rmq.experiments.decoding.transmission import Transmission, message_of
from rmq.experiments.rates import Rate
from rmq.files.counts.histogram import Histogram
from rmq.files.counts.runs import naming_the_run, read_runs
from rmq.quantum import significance, votes
from rmq.quantum.pooling import parts_of, pool
from rmq.quantum.protocol import Reading, Tactics
from rmq.strategies import defaults
from rmq.strategies.base import weight_of
from rmq.strategies.one_circuit import OneCircuit, counts_of_copies, polynomial_of
from rmq.strategies.table import one_circuit_for
from rmq.theory.success import optimal_success

_ONE_RUN = "A fault of a device can give the same counts; a run on other qubits would tell"
_COPIES = "The runs have the very same counts; if they are copies, nothing was confirmed"
_RUNS_DISAGREE = "the runs disagree, as when a gate, a qubit or a readout is faulty"


@suggests_arguments
def decode_counts(
    code: ReedMuller,
    counts: Any,
    *,
    strategy: str | OneCircuit | None = None,
    queries: int = 1,
    sent: ArrayLike | Polynomial | None = None,
    bits: Iterable[int] | None = None,
    reverse: bool = False,
    shots: int | None = None,
) -> OracleResult:
    """Decode the counts of a decoder's circuit that ran elsewhere, and say how sure the answer is.

    The circuit is that of :func:`rmq.decoder_circuit` or :func:`rmq.draw`. At first order it is
    Bernstein–Vazirani's. It cannot read the constant, whose bit in the message is 0.

    Args:
        code: The code that the circuit was made for.
        counts: A dict from outcomes to counts or probabilities; a list or an array of shots; a
            pandas Series or DataFrame; a ``BitArray``; a result of Qiskit, IBM or Braket; or the
            path of a file with one of these. An outcome is a bit string, a number or a row of bits.
            A list of these is several runs of the circuit, best on different qubits. The answer is
            then ``corrected`` only if each run alone shows that.
        strategy: The circuit's one-circuit strategy; by default hadamard at first order, and pgm
            above.
        queries: The oracle calls in that circuit.
        sent: The message that was encoded, if it is known. It never changes the answer. It scores
            the shots, and a rate that the circuit cannot reach makes the verdict "not checked".
        bits: The measured bits that are the circuit's, its lowest first; by default all.
        reverse: Bit 0 is the leftmost of a bit string, and not the rightmost as in Qiskit. A row of
            bits starts with bit 0, and is refused with this.
        shots: The shots behind each run's probabilities. Without them, such an answer is "not
            checked". They also choose between two readings of one input.

    Returns:
        An :class:`OracleResult`. With ``sent``, it has the ``sampled`` success rate beside the
        ``exact`` one. Its ``reading`` says how the counts were read. Where they have two readings,
        the verdict names both, and the answer is not ``corrected``.

    Raises:
        InputError: If the counts are damaged, or their outcomes do not have the circuit's width.

    Examples:
        >>> counts = {"101": 940, "100": 35, "001": 25}
        >>> result = decode_counts(ReedMuller(1, 3, "qiskit"), counts)
        >>> print(result.polynomial, result.corrected)
        x1 + x3 True
    """
    require_type("the code", code, ReedMuller)
    decoder_of_counts(code, strategy, queries)  # a mistake here should not wait for a large file
    return decode_readings(
        code,
        read_runs(counts),
        strategy=strategy,
        queries=queries,
        sent=sent,
        bits=bits,
        reverse=reverse,
        shots=shots,
    )


def decode_readings(
    code: ReedMuller,
    runs: list[list[Histogram]],
    *,
    strategy: str | OneCircuit | None,
    queries: int,
    sent: ArrayLike | Polynomial | None,
    bits: Iterable[int] | None,
    reverse: bool,
    shots: int | None,
) -> OracleResult:
    """As :func:`decode_counts`, given each way to read each run."""
    decoder = decoder_of_counts(code, strategy, queries)
    queries = int(queries)
    request = Request(
        width=decoder.outcome_bits(code, queries),
        circuit=f"the {decoder.name} circuit for {code}",
        bits=counts_input.checked_bits(bits),
        reverse=reverse,
        shots=shot_count(shots),
    )
    measured: list[Measured] = []
    doubts = []
    for number, readings in enumerate(runs, 1):
        with naming_the_run(number, len(runs)):
            fitting = counts_input.fitting_readings(readings, request)
        measured.append(fitting[0])
        if doubt := _doubt_about_the_input(fitting, request):
            doubts.append(doubt if len(runs) == 1 else f"in run {number}, {doubt}")
    counts = pool([run.counts for run in measured])
    total = sum(run.shots for run in measured) if all(run.shots for run in measured) else 0
    found = _answer(code, decoder, queries, counts, [run.unlisted for run in measured])
    if doubts:
        certainty = unchecked(code, f"not checked: {doubts[0]}")
    else:
        certainty = _certainty(code, decoder, found, counts, request)
    result = OracleResult(
        code=code,
        message=code.without_constant(code.message_of_phase(found)),
        queries=total * queries,
        shots=total,
        constant_read=False,
        found=True,
        strategy=decoder.name,
        placements=len(runs),
        **certainty._asdict(),
    )
    if sent is not None:
        result = _with_score(result, decoder, queries, counts, sent)
    circuit = f"{decoder.name} with {'1 query' if queries == 1 else f'{queries} queries'}"
    if strategy is None:
        circuit += ", assumed since no `strategy=` was given"
    if contradiction := _contradiction(result, decoder, queries, counts):
        circuit += "; the counts contradict that"
        result = replace(result, **unchecked(code, f"not checked: {contradiction}")._asdict())
    reading = {
        "form": _for_each_run([counts_input.describe_shots(run) for run in measured]),
        "bits": _for_each_run(
            [counts_input.describe_bits(run.histogram, request) for run in measured]
        ),
        "circuit": circuit,
    }
    return replace(result, reading=reading)


def decoder_of_counts(
    code: ReedMuller, strategy: str | OneCircuit | None, queries: int
) -> OneCircuit:
    """The strategy whose circuit gave the counts."""
    if code.r == 0:
        raise InputError("at order 0 there is only the constant, which counts do not hold")
    return one_circuit_for(code, strategy or defaults.for_counts(code), queries)


def _for_each_run(texts: list[str]) -> str:
    if len(set(texts)) == 1:
        return texts[0] if len(texts) == 1 else f"in each run, {texts[0]}"
    return "; ".join(f"in run {number}, {text}" for number, text in enumerate(texts, 1))


def _answer(
    code: ReedMuller, decoder: OneCircuit, queries: int, counts: Counts, unlisted: list[int]
) -> Reading:
    """The answer, with the evidence that the circuit gives for it."""
    width = code.dimension - 1
    is_vote = decoder.is_vote(code)
    has_no_guesses = is_vote and decoder.outcome_bits(code, queries) == queries * code.m
    is_one_copy = has_no_guesses and queries == 1  # whose outcomes need no second look
    answers = counts if is_one_copy else decoder.answers(code, counts, queries)
    answer = votes.winner(answers, width, noisy=is_vote)
    found = polynomial_of(code, answer)
    if not has_no_guesses:
        unclear = votes.unclear_bits(answers, answer, width)
        return Reading(found.terms, unclear=polynomial_of(code, unclear).terms)
    of_copies = counts if is_one_copy else counts_of_copies(code, counts, queries)
    if any(unlisted):  # at worst, all those shots had every bit the other way
        opposite = answer ^ (code.length - 1)
        runs = zip(parts_of(of_copies) or [of_copies], unlisted, strict=True)
        of_copies = pool(
            [own | {opposite: own.get(opposite, 0) + queries * shots} for own, shots in runs]
        )
    weak = _weak_bits(of_copies, answer, code.m)
    return Reading(found.terms, of_copies, unclear=polynomial_of(code, weak).terms)


def _doubt_about_the_input(fitting: list[Measured], request: Request) -> str | None:
    """Why no verdict can rest on a run, given the ways to read it that fit the circuit."""
    measured, *others = fitting
    histogram = measured.histogram
    if rivals := [other for other in others if other.counts != measured.counts]:
        return counts_input.describe_rivals([measured, *rivals], request)
    if histogram.doubt and request.bits is None:
        choices = counts_input.choice_of_registers(histogram)
        return f"{histogram.doubt}; choose the bits, as with {choices}"
    if histogram.is_mitigated:
        return "mitigated values are no counts of shots"
    return None if measured.shots else "probabilities need their number of `shots=`"


def _certainty(
    code: ReedMuller, decoder: OneCircuit, found: Reading, counts: Counts, request: Request
) -> Certainty:
    certainty = _assess_counts(code, decoder, found)
    if not certainty.corrected and request.bits is None and found.outcomes:
        coin = counts_input.lone_fair_coin(counts, request.width)
        if coin is not None and not placements_disagree(code, found):
            others = counts_input.all_but(coin, request.width)
            hint = f"Bit {coin} is a fair coin; if it is the oracle's target, choose {others}"
            certainty = with_remark(certainty, hint)
    runs = parts_of(counts)
    if not runs:
        return with_remark(certainty, _ONE_RUN)
    if len(counts) > 1 and all(run == runs[0] for run in runs):
        return with_remark(certainty, _COPIES)
    return certainty


def _contradiction(
    result: OracleResult, decoder: OneCircuit, queries: int, counts: Counts
) -> str | None:
    """Why the counts cannot be this circuit's: an outcome is more frequent than it can make any."""
    code, shots = result.code, result.shots
    if not shots:
        return None
    limits = []
    if result.sampled and result.exact is not None:
        limits.append(("the sent message", result.sampled.hits, result.exact))
    # Where all codewords fare alike, no outcome on any word is likelier than the optimum.
    if not decoder.is_vote(code) and decoder.lowest_degree_that_matters(code) > code.r:
        with suppress(SizeError):
            most = max(counts.values())
            limits.append(("one outcome", most, optimal_success(code, queries).value))
    for what, hits, limit in limits:
        # Noise brings a rate towards that of a blind guess, which may be the higher.
        limit = max(limit, 2.0 ** -min(code.dimension - 1, 1000))
        if significance.exceeds(hits, shots, limit):
            return (
                f"the counts contradict the circuit: {what} has {hits / shots:.3g} of the "
                f"shots, where {decoder.name} with these queries gives up to {limit:.3g}; check "
                "`strategy=` and `queries=`"
            )
    return None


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
        cause = "the cause may be noise, errors in the word, or too few shots or queries"
        if placements_disagree(code, found):
            cause = _RUNS_DISAGREE
        doubt = f"{doubtful.sum()} of {code.dimension} message bits are in doubt; {cause}"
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
