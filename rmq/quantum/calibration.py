"""Weighing each qubit by a circuit whose bits should all be 0. It is placed as the others are."""

import math
from collections.abc import Sequence

import numpy as np
from qiskit import QuantumCircuit

from rmq.codes.bits import Array, mask_of
from rmq.quantum import votes
from rmq.quantum.protocol import Counts, Reading

#: Below this many standard deviations, a qubit is not taken to work at all.
_LEAST_WEIGHT = 4


def without(circuit: QuantumCircuit, name: str) -> QuantumCircuit:
    """The circuit without its gates of this name, those inside boxes aside."""
    rest = circuit.copy_empty_like()
    for gate in circuit.data:
        if gate.name != name:
            rest._append(gate)
    return rest


def upright(counts: Counts, reference: Counts, width: int) -> Counts:
    """The counts with those bits turned over that the reference finds to be read upside down."""
    inverted = mask_of(_leans(reference, width) <= -_LEAST_WEIGHT)
    return {outcome ^ inverted: count for outcome, count in counts.items()}


def from_both_halves(rows: Sequence[Counts], reference: Counts) -> Reading:
    """The quadratic terms: row i gives Q_ij on qubit j, and row j gives it again on qubit i."""
    leans = np.array([_leans(row, len(rows)) for row in rows])
    weights = _leans(reference, len(rows))
    # Where most qubits are faint, the shots are too few to call any of them dead.
    is_faint = np.median(np.abs(weights)) < 3 * _LEAST_WEIGHT
    weights[np.abs(weights) < _LEAST_WEIGHT] = _LEAST_WEIGHT - 1 if is_faint else 0
    halves = leans * weights
    scores = (halves + halves.T) / np.hypot.outer(weights, weights).clip(1)
    terms, unclear = (
        frozenset(1 << i | 1 << j for i, j in np.argwhere(np.triu(where, 1)).tolist())
        for where in (scores < 0, np.abs(scores) < votes.CLEAR_LEAN)
    )
    return Reading(terms, unclear=unclear)


def _leans(counts: Counts, width: int) -> Array:
    """How far each bit leans to 0, in standard deviations of a fair coin."""
    leans: Array = votes.contrasts(counts, width) * math.sqrt(sum(counts.values()))
    return leans
