"""Weighing each qubit by a circuit whose bits should all be 0. It is placed as the others are."""

import math
from collections.abc import Sequence

import numpy as np

from rmq.bitmasks import pack_bits
from rmq.codes.bits import Array
from rmq.counts import Counts
from rmq.quantum import votes
from rmq.quantum.protocol import Reading

#: Below this many standard deviations, a qubit is not taken to work at all.
_MIN_WEIGHT = 4


def with_inversions_undone(counts: Counts, reference: Counts, width: int) -> Counts:
    """The counts with those bits turned over that the reference finds to be read upside down."""
    inverted = pack_bits(_z_scores(reference, width) <= -_MIN_WEIGHT)
    return {outcome ^ inverted: count for outcome, count in counts.items()}


def symmetric_estimate(rows: Sequence[Counts], reference: Counts) -> Reading:
    """The quadratic terms: row i gives Q_ij on qubit j, and row j gives it again on qubit i."""
    leans = np.array([_z_scores(row, len(rows)) for row in rows])
    weights = _z_scores(reference, len(rows))
    # Where most qubits are faint, the shots are too few to call any of them dead.
    is_faint = np.median(np.abs(weights)) < 3 * _MIN_WEIGHT
    weights[np.abs(weights) < _MIN_WEIGHT] = _MIN_WEIGHT - 1 if is_faint else 0
    halves = leans * weights
    scores = (halves + halves.T) / np.hypot.outer(weights, weights).clip(1)
    terms, unclear = (
        frozenset(1 << i | 1 << j for i, j in np.argwhere(np.triu(where, 1)).tolist())
        for where in (scores < 0, np.abs(scores) < votes.CLEAR_Z_SCORE)
    )
    return Reading(terms, unclear=unclear)


def _z_scores(counts: Counts, width: int) -> Array:
    """How far each bit leans to 0, in standard deviations of a fair coin."""
    leans: Array = votes.z_expectations(counts, width) * math.sqrt(sum(counts.values()))
    return leans
