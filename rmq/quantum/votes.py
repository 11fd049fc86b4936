"""Majority votes over shots, which go on until ``significance.py`` finds them clear."""

from __future__ import annotations

import math
from itertools import compress, repeat
from operator import eq
from typing import TYPE_CHECKING

import numpy as np
from qiskit import QuantumCircuit

from rmq.checks import MAX_SHOTS
from rmq.circuit_tools.bitmasks import pack_bits, unpack_integers
from rmq.circuit_tools.outcomes import Counts, total_shots
from rmq.codes.bits import Array, Bits
from rmq.quantum import significance
from rmq.quantum.pooling import added, parts_of
from rmq.quantum.protocol import Decoding, Tactics, sample
from rmq.renamed import old_names

# An unclear vote grows fourfold twice, up to this multiple of its first shots.
MAX_SHOT_GROWTH = 16


def ranked(counts: Counts) -> list[int]:
    """The outcomes, most frequent first and then smallest first."""
    return sorted(counts, key=lambda outcome: (-counts[outcome], outcome))


def leader(counts: Counts) -> int:
    """The most frequent outcome, and of several the smallest."""
    most = max(counts.values())
    return min(compress(counts, map(eq, counts.values(), repeat(most))))


def top_two(counts: Counts) -> tuple[int, int]:
    """The two highest counts."""
    first, second, *_ = *sorted(counts.values(), reverse=True), 0
    return first, second


def has_dominant_outcome(counts: Counts) -> bool:
    """Whether the most frequent outcome is about as frequent as the right one should be."""
    return max(counts.values()) >= significance.DOMINANT_FRACTION * total_shots(counts)


def winner(counts: Counts, width: int, noisy: bool) -> int:
    """The leader. Under noise, if that does not dominate, its disputed bits vote one by one."""
    if not noisy or has_dominant_outcome(counts):
        return leader(counts)
    disputed = disputed_bits(counts)
    return (leader(counts) & ~disputed) | (bitwise_leader(counts, width) & disputed)


def z_expectations(counts: Counts, width: int) -> Array:
    """⟨Z⟩ for each bit: the fraction of shots in which it is 0, less that in which it is 1."""
    # Unlike a matrix product, this makes no copy of the bits as wide integers.
    weights = np.fromiter(counts.values(), float, len(counts))
    ones = np.einsum("s,sb->b", weights, unpack_integers(list(counts), width))
    expectations: Array = 1 - 2 * ones / total_shots(counts)
    return expectations


def bitwise_leader(counts: Counts, width: int) -> int:
    """The outcome made of each bit's own majority."""
    return pack_bits(z_expectations(counts, width) < 0)


def unclear_bits(counts: Counts, outcome: int, width: int) -> int:
    """The bits of ``outcome`` that all shots leave unclear, or some placement does not confirm."""
    least = significance.min_clear_expectation(total_shots(counts))
    unclear = _weak_bits(counts, outcome, width, least, significance.CLEAR_LEAD)
    return unclear | unconfirmed_bits(counts, outcome, width)


def unconfirmed_bits(counts: Counts, outcome: int, width: int) -> int:
    """The bits of ``outcome`` for which some placement reads the other value, or a fair coin."""
    z_score = significance.CONFIRMING_Z_SCORE
    unconfirmed = 0
    for part in parts_of(counts):
        least = z_score / math.sqrt(total_shots(part))
        unconfirmed |= _weak_bits(part, outcome, width, least, z_score)
    return unconfirmed


def _weak_bits(counts: Counts, outcome: int, width: int, least: float, lead: float) -> int:
    """The bits that neither their own ⟨Z⟩ supports, nor the outcome's lead over all others."""
    signs = 1 - 2.0 * unpack_integers([outcome], width)[0]
    weak = pack_bits(z_expectations(counts, width) * signs < least)
    if outcome == leader(counts) and significance.is_clear_lead(counts[outcome], 0, lead):
        return weak & disputed_bits(counts, lead)
    return weak


def disputed_bits(counts: Counts, lead: float = significance.CLEAR_LEAD) -> int:
    """The bits in which the leader differs from any outcome that it does not clearly beat."""
    first = leader(counts)
    too_close = {
        count
        for count in set(counts.values())
        if not significance.is_clear_lead(counts[first], count, lead)
    }
    disputed = 0
    for outcome, count in counts.items():
        if count in too_close:
            disputed |= outcome ^ first
    return disputed


def looks_like_noise(counts: Counts, width: int) -> bool:
    """Whether uniform outcomes could well give such a leader, and such a bias of the bits."""
    expectations = z_expectations(counts, width)
    return significance.could_be_uniform(max(counts.values()), expectations, total_shots(counts))


def _gains_nothing(counts: Counts, width: int, wanted: int) -> bool:
    """More shots do not help a vote that has no signal, nor one whose bits are clear one by one."""
    if not has_dominant_outcome(counts):
        is_weak = np.abs(z_expectations(counts, width)) < significance.min_clear_expectation(
            total_shots(counts)
        )
        if not pack_bits(is_weak) & wanted:
            return True
    return looks_like_noise(counts, width)


def sample_until_clear(circuit: QuantumCircuit, wanted: int, tactics: Tactics) -> Decoding[Counts]:
    """Sample until no bit in the mask ``wanted`` is disputed, or the shots run out."""
    counts = yield from sample(circuit, tactics.shots)
    max_shots = MAX_SHOT_GROWTH * tactics.shots if tactics.adaptive else 0
    while (shots := total_shots(counts)) < max_shots and disputed_bits(counts) & wanted:
        if tactics.noisy and _gains_nothing(counts, circuit.num_clbits, wanted):
            break
        counts = added(counts, (yield from sample(circuit, 3 * shots)))
    return counts


def majority_of_positions(
    circuit: QuantumCircuit, first: Counts, tactics: Tactics, flipped: Bits | None = None
) -> Decoding[int]:
    """Decide one bit by a majority of the word's positions.

    Knowing the positions lets each count once, so that even a majority of one is found, in about
    n ln n shots for n positions rather than n².

    Args:
        circuit: Bit 0 of its outcome is a vote, and the other bits are the position that cast it.
        first: The counts of that circuit so far.
        tactics: Whether more shots may be taken.
        flipped: A 1 for each position whose vote is to be negated.

    Yields:
        Requests for more shots of the circuit.

    Returns:
        The bit.
    """
    positions = 1 << (circuit.num_clbits - 1)
    max_shots = 0
    if tactics.adaptive:
        max_shots = MAX_SHOT_GROWTH * tactics.shots
        if not tactics.noisy:  # under noise, seeing each position once would settle nothing
            max_shots = max(max_shots, significance.coupon_collector_shots(positions))
    tally = np.zeros((2, positions), np.int64)
    counts = first
    while True:
        sampled, votes = np.divmod(list(counts), 2)
        if flipped is not None:
            votes ^= flipped[sampled]
        tally[votes, sampled] += list(counts.values())
        zeros, ones = tally.sum(axis=1).tolist()
        if significance.is_clear_lead(max(zeros, ones), min(zeros, ones)):
            return int(ones > zeros)
        seen = tally[:, tally.any(axis=0)]
        lead = float(((seen[1] - seen[0]) / seen.sum(axis=0)).sum())
        unseen = positions - seen.shape[1]
        is_noiseless = not seen.all(axis=0).any()
        is_decided = is_noiseless and (abs(lead) > unseen or not unseen)
        shots = zeros + ones
        is_hopeless = tactics.noisy and significance.is_fair_coin(zeros, ones)
        if is_decided or is_hopeless or shots >= max_shots:
            return int(lead > 0)
        counts = yield from sample(circuit, min(3 * shots, max_shots - shots, MAX_SHOTS))


if not TYPE_CHECKING:
    __getattr__ = old_names(__name__)
