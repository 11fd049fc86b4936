"""How sure an answer is, from measured bits alone. docs/explanations/certainty.md says why."""

from dataclasses import replace
from typing import NamedTuple, Self

from rmq.circuit_tools.bitmasks import set_bits
from rmq.circuit_tools.outcomes import total_shots
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Array
from rmq.experiments.rates import Rate
from rmq.quantum import significance, votes
from rmq.quantum.constant import constant_votes
from rmq.quantum.pooling import parts_of
from rmq.quantum.protocol import Reading, Tactics

# Sound placements differ in their noise too. This only chooses the wording of a best guess.
_MUCH_MORE = 2


class Certainty(NamedTuple):
    """What the counts say of an answer.

    Attributes:
        agreement: The shots that fit the answer.
        corrected: Whether they show that no other codeword is as near.
        doubtful: True for each message bit that was not read clearly.
        verdict: The same in words.
    """

    agreement: Rate | None
    corrected: bool
    doubtful: Array
    verdict: str


def assess(
    code: ReedMuller, found: Polynomial | None, tactics: Tactics, advice: str | None = None
) -> Certainty:
    """Judge a strategy's answer. A poor one gets the ``advice``, or else its usual causes."""
    if isinstance(found, Reading):
        advice = advice or found.advice
    advice = advice or _causes(code, tactics.noisy)
    if found is None:
        return unchecked(code, f"the decoder found nothing; {advice}")
    if not (isinstance(found, Reading) and tactics.checks and (found.outcomes or found.ballots)):
        return unchecked(code, "not checked: the decoder gave no evidence for its answer")
    return _by_the_counts(code, found, tactics.noisy, advice)


def placements_of(found: Polynomial | None) -> list[Reading]:
    """The answer with each placement's evidence alone; none unless all evidence has several."""
    if not isinstance(found, Reading):
        return []
    evidence = {"outcomes": found.outcomes, "ballots": found.ballots}
    parts = {name: parts_of(counts) for name, counts in evidence.items() if counts}
    placements = zip(*parts.values(), strict=False)
    return [replace(found, **dict(zip(parts, own, strict=True))) for own in placements]


class _Tests(NamedTuple):
    """How an answer fares in the tests of a verdict, on all shots or on those of one placement."""

    agreement: Rate
    threshold: float
    constant: Rate
    is_constant_clear: bool
    leads: bool

    @classmethod
    def of(cls, code: ReedMuller, found: Reading, noisy: bool) -> Self:
        constant = Rate(constant_votes(found.ballots, found)[0], total_shots(found.ballots))
        is_constant_clear = not found.ballots or significance.exceeds(*constant, 0.5)
        if not found.outcomes:
            return cls(constant, 1 - 2.0 ** (-code.r - 1), constant, is_constant_clear, leads=True)
        agreement = Rate(found.outcomes.get(found.expected_outcome, 0), total_shots(found.outcomes))
        # On ideal qubits, only one outcome can be over the threshold. A stuck readout makes two.
        leads = not noisy or _leads(agreement, found)
        return cls(
            agreement, significance.least_agreement(code.r), constant, is_constant_clear, leads
        )

    @property
    def are_passed(self) -> bool:
        is_near = significance.exceeds(*self.agreement, self.threshold)
        return is_near and self.is_constant_clear and self.leads

    @property
    def leans_to_the_constant(self) -> bool:
        """Whether the constant's votes, if there are any, are more than a fair coin's."""
        hits, trials = self.constant
        z_score = significance.CONFIRMING_Z_SCORE
        return hits == trials or significance.is_clear_lead(hits, trials - hits, z_score)


def _by_the_counts(code: ReedMuller, found: Reading, noisy: bool, advice: str) -> Certainty:
    pooled = _Tests.of(code, found, noisy)
    agreement = pooled.agreement
    if agreement.trials == 1:
        return unchecked(code, "not checked: one shot always agrees with itself; take more shots")
    # Each placement must pass alone, so that a sound one is enough to stop a wrong answer.
    alone = [_Tests.of(code, own, noisy) for own in placements_of(found)]
    all_pass = all(tests.are_passed for tests in [pooled, *alone])
    # Once placements have differed in an earlier round, a fault may have misled both in the last.
    differed_earlier = all_pass and bool(alone) and bool(found.unclear)
    if all_pass and not differed_earlier:
        verdict = "corrected: no other codeword is as near to the word"
        return Certainty(
            agreement, corrected=True, doubtful=code.basis.reached_from([]), verdict=verdict
        )
    unclear: set[int] = set()
    rates = [agreement, pooled.constant] if found.outcomes else [pooled.constant]
    if noisy or not _are_unanimous(rates):
        is_confirmed = all(tests.leans_to_the_constant for tests in alone)
        unclear = _unclear_terms(code, found, pooled.is_constant_clear and is_confirmed)
    if differed_earlier or placements_disagree(code, found):
        advice = "the placements disagree, as when a gate, a qubit or a readout is faulty"
    else:
        advice = _advice_on_a_near_miss(pooled, alone) or advice
    return _best_guess(code, agreement, unclear, advice)


def _advice_on_a_near_miss(pooled: _Tests, alone: list[_Tests]) -> str | None:
    """What is lacking, where the shots fit the answer well enough."""
    is_unanimous = pooled.agreement.hits == pooled.agreement.trials
    is_near = all(tests.agreement.interval[0] > tests.threshold for tests in [pooled, *alone])
    if not (is_unanimous or is_near):
        return None
    if not (is_unanimous or pooled.leads):
        return "another outcome is about as frequent, as when a readout is stuck"
    if not pooled.leans_to_the_constant:
        return "the constant's circuit does not confirm the answer"
    return "more shots would tell"


def placements_disagree(code: ReedMuller, found: Polynomial | None) -> bool:
    """Whether one placement's shots clearly fit the answer far more often than another's."""
    placements = [_Tests.of(code, own, noisy=True) for own in placements_of(found)]
    for rates in ([one.agreement for one in placements], [one.constant for one in placements]):
        intervals = [rate.interval for rate in rates if rate.trials]
        if not intervals:
            continue
        lows, highs = zip(*intervals, strict=True)
        if max(lows) > _MUCH_MORE * min(highs):
            return True
    return False


def unchecked(code: ReedMuller, verdict: str) -> Certainty:
    """Without evidence, every bit is in doubt."""
    return Certainty(
        agreement=None, corrected=False, doubtful=~code.basis.reached_from([]), verdict=verdict
    )


def ended_in_noise(code: ReedMuller, found: Polynomial | None, tactics: Tactics) -> bool:
    """Whether a vote of the last round had no signal, so that it was given no more shots."""
    if not (isinstance(found, Reading) and tactics.noisy and tactics.adaptive):
        return False
    if found.outcomes and votes.looks_like_noise(found.outcomes, code.m):
        return True
    constant = constant_votes(found.ballots, found)
    return bool(found.ballots) and significance.is_fair_coin(constant[0], constant[1])


def with_remark(certainty: Certainty, remark: str) -> Certainty:
    """The verdict with one more sentence."""
    return certainty._replace(verdict=f"{certainty.verdict}. {remark}")


def _best_guess(code: ReedMuller, agreement: Rate, unclear: set[int], advice: str) -> Certainty:
    doubtful = code.basis.reached_from(unclear)
    if doubtful.any():
        doubt = f"{doubtful.sum()} of {code.dimension} message bits are in doubt"
    else:
        doubt = "no bit is in doubt, but the counts do not rule out another codeword"
    return Certainty(
        agreement, corrected=False, doubtful=doubtful, verdict=f"a best guess: {doubt}; {advice}"
    )


def _leads(agreement: Rate, found: Reading) -> bool:
    """A binomial test of the answer's outcome against the most frequent other one."""
    own = found.expected_outcome
    runner_up = max((n for outcome, n in found.outcomes.items() if outcome != own), default=0)
    return significance.exceeds(agreement.hits, agreement.hits + runner_up, 0.5)


def _are_unanimous(rates: list[Rate]) -> bool:
    hits = sum(rate.hits for rate in rates)
    return significance.is_unanimous(hits, sum(rate.trials for rate in rates))


def _unclear_terms(code: ReedMuller, found: Reading, is_constant_clear: bool) -> set[int]:
    monomials = code.basis.monomials
    unclear = set(found.unclear)
    if found.outcomes:
        # A wrong term makes fair coins of all its qubits' bits, so one clear bit speaks for it.
        clear = ~votes.unclear_bits(found.outcomes, found.expected_outcome, code.m)
        unclear.update(mask for mask in monomials if mask and not mask & clear)
    elif not is_constant_clear:  # the votes fit neither the answer nor its complement
        return set(monomials)
    unclear = _with_factors(unclear, code.r)
    return unclear if is_constant_clear else unclear | {0}


def _with_factors(terms: set[int], max_degree: int) -> set[int]:
    """Each term was read with the higher ones cancelled, and inherits their doubt."""
    terms = set(terms)
    for degree in range(max_degree, 0, -1):
        masks = [mask for mask in terms if mask.bit_count() == degree]
        terms.update(mask ^ (1 << qubit) for mask in masks for qubit in set_bits(mask))
    return terms


def _causes(code: ReedMuller, noisy: bool) -> str:
    if code.r == code.m:
        return "noise can explain that" if noisy else "try more shots, or another strategy"
    causes = "noise, errors in the word" if noisy else "errors in the word"
    return f"the cause may be {causes}, or terms of a higher order, so try r = {code.r + 1}"
