"""How sure an answer is, from measured bits alone. docs/explanations/certainty.md says why."""

from typing import NamedTuple

from rmq.bitmasks import set_bits
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Array
from rmq.experiments.rates import Rate
from rmq.quantum import votes
from rmq.quantum.constant import constant_votes
from rmq.quantum.protocol import Reading, Tactics

#: A proof is wrong at most once in 1,000. This share of that leaves room for the constant's own
#: test, and for a vote that was looked at several times as it grew.
_RISK = 1e-3 / 8
#: On ideal qubits, so many shots without a dissent leave no bit in doubt.
_UNANIMOUS_SHOTS = 8


class Certainty(NamedTuple):
    """What the evidence says of an answer."""

    agreement: Rate | None
    corrected: bool
    #: True for each message bit that was not read clearly.
    doubtful: Array
    verdict: str


def assess(code: ReedMuller, found: Polynomial | None, tactics: Tactics) -> Certainty:
    """Judge a strategy's answer."""
    if found is None:
        return unchecked(code, f"the decoder found nothing; {_causes(code, tactics.noisy)}")
    if not (isinstance(found, Reading) and tactics.checks and (found.outcomes or found.ballots)):
        return unchecked(code, "not checked: the decoder gave no evidence for its answer")
    linear = sum(term for term in found.terms if term.bit_count() == 1)
    constant = Rate(constant_votes(found.ballots, found)[0], sum(found.ballots.values()))
    agreement, needed = constant, 1 - 2.0 ** (-code.r - 1)
    if found.outcomes:
        agreement = Rate(found.outcomes.get(linear, 0), sum(found.outcomes.values()))
        needed = (1 - 2.0**-code.r) ** 2
    if agreement.trials == 1:
        return unchecked(code, "not checked: one shot always agrees with itself; take more shots")
    is_constant_clear = not found.ballots or _exceeds(constant, 0.5)
    if _exceeds(agreement, needed) and is_constant_clear:
        verdict = "corrected: no other codeword is as near to the word"
        return Certainty(agreement, True, code.basis.reached_from([]), verdict)
    fits = agreement.hits + constant.hits * bool(found.outcomes)
    shots = agreement.trials + constant.trials * bool(found.outcomes)
    unclear = set()
    if tactics.noisy or not fits == shots >= _UNANIMOUS_SHOTS:
        unclear = _unclear_terms(code, found, linear, is_constant_clear)
    doubtful = code.basis.reached_from(unclear)
    if doubtful.any():
        doubt = f"{doubtful.sum()} of {code.dimension} message bits are in doubt"
    else:
        doubt = "no bit is in doubt, but there is no proof"
    is_short = agreement.interval[0] > needed or agreement.hits == agreement.trials
    why = "more shots would tell" if is_short else _causes(code, tactics.noisy)
    return Certainty(agreement, False, doubtful, f"a best guess: {doubt}; {why}")


def unchecked(code: ReedMuller, verdict: str) -> Certainty:
    """Without evidence, every bit is in doubt."""
    return Certainty(None, False, ~code.basis.reached_from([]), verdict)


def _exceeds(rate: Rate, share: float) -> bool:
    """Whether the true rate is above ``share``, although this outcome was picked as the commonest.

    Up to 1/share outcomes can each have that chance, which is the worst case.
    """
    from scipy.special import bdtrc  # slow to import

    return bool(bdtrc(rate.hits - 1, rate.trials, share) <= _RISK * share)


def _unclear_terms(
    code: ReedMuller, found: Reading, linear: int, is_constant_clear: bool
) -> set[int]:
    monomials, unclear = code.basis.monomials, set(found.unclear)
    if found.outcomes:
        # A wrong term makes fair coins of all its qubits' bits, so one clear bit speaks for it.
        clear = ~votes.unclear_bits(found.outcomes, linear, code.m)
        unclear.update(mask for mask in monomials if mask and not mask & clear)
    elif not is_constant_clear:  # the votes fit neither the answer nor its complement
        return set(monomials)
    # Each term was read with the higher ones cancelled, and inherits their doubt.
    for degree in range(code.r, 0, -1):
        masks = [mask for mask in unclear if mask.bit_count() == degree]
        unclear.update(mask ^ 1 << qubit for mask in masks for qubit in set_bits(mask))
    return unclear if is_constant_clear else unclear | {0}


def _causes(code: ReedMuller, noisy: bool) -> str:
    higher = f"terms of a higher order, so try r = {code.r + 1}"
    if code.r == code.m:
        return "noise can explain that" if noisy else "try more shots, or another strategy"
    return f"the cause may be {'noise, ' * noisy}errors in the word, or {higher}"
