"""Weighing each qubit by a reference circuit with the same layout, which should read all zeros."""

import math
from collections.abc import Sequence

import numpy as np

from rmq.circuit_tools.bitmasks import mask_of, pack_bits
from rmq.circuit_tools.outcomes import Counts, total_shots
from rmq.codes.bits import Array
from rmq.quantum import votes
from rmq.quantum.pooling import parts_of
from rmq.quantum.protocol import Reading
from rmq.quantum.significance import CLEAR_Z_SCORE, WORKING_Z_SCORE


def with_inversions_undone(counts: Counts, reference: Counts, width: int) -> Counts:
    """The counts with each bit flipped back whose readout the reference finds to be inverted."""
    inverted = pack_bits(_z_scores(reference, width) <= -WORKING_Z_SCORE)
    return {outcome ^ inverted: count for outcome, count in counts.items()}


def symmetric_estimate(rows: Sequence[Counts], reference: Counts) -> Reading:
    """The quadratic terms: row i gives Q_ij on qubit j, and row j gives it again on qubit i."""
    placements = list(zip(*map(parts_of, [reference, *rows]), strict=False))
    placements = placements or [(reference, *rows)]
    evidence = [_weighted_votes(own_rows, zeros) for zeros, *own_rows in placements]
    sums, variances = np.array(evidence).swapaxes(0, 1)
    scores = sums.sum(axis=0) / np.sqrt(variances.sum(axis=0).clip(1))
    own_scores = sums / np.sqrt(variances.clip(1))
    is_contradicted = (own_scores * np.sign(scores) <= -WORKING_Z_SCORE).any(axis=0)
    is_unclear = (np.abs(scores) < CLEAR_Z_SCORE) | is_contradicted
    return Reading(_products(scores < 0), unclear=_products(is_unclear))


def _weighted_votes(rows: Sequence[Counts], reference: Counts) -> tuple[Array, Array]:
    """On one placement, each product's weighted sum of z-scores, and the variance of that."""
    m = len(rows)
    weights = _z_scores(reference, m)
    # Where most qubits have a low signal, the shots are too few to call any of them dead.
    has_low_signal = np.median(np.abs(weights)) < 3 * WORKING_Z_SCORE
    weights[np.abs(weights) < WORKING_Z_SCORE] = WORKING_Z_SCORE - 1 if has_low_signal else 0
    weighted = np.array([_z_scores(row, m) for row in rows]) * weights
    return weighted + weighted.T, np.add.outer(weights**2, weights**2)


def _products(matrix: Array) -> frozenset[int]:
    """The monomials that the true entries of a symmetric matrix stand for."""
    return frozenset(map(mask_of, np.argwhere(np.triu(matrix, 1)).tolist()))


def _z_scores(counts: Counts, width: int) -> Array:
    """Each bit's excess of zeros, in standard deviations of a fair coin."""
    scores: Array = votes.z_expectations(counts, width) * math.sqrt(total_shots(counts))
    return scores
