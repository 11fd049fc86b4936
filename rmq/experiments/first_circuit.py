"""How often the first circuit of a several-circuit decoder is right: sampled, and exact.

This is scoring, after the decoder has answered. ``errors`` is the pattern of flipped bits, if any.
"""

import numpy as np

from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits
from rmq.codes.gf2 import apply_linear_map
from rmq.codes.transforms import walsh_spectrum
from rmq.experiments.rates import Rate
from rmq.quantum.protocol import Counts


def derivative_rates(
    code: ReedMuller, sent: Polynomial, errors: Bits | None, counts: Counts
) -> tuple[Rate, float]:
    """The derivative along the lowest r − 1 qubits is a first-order word with its own errors."""
    shifts = 1 << (code.r - 1)
    right = sum(sent.derivative(shifts - 1).terms)
    wrong = 0 if errors is None else np.mean(errors.reshape(-1, shifts).sum(axis=1) % 2)
    return Rate(counts.get(right, 0), sum(counts.values())), float((1 - 2 * wrong) ** 2)


def bell_rates(
    code: ReedMuller, sent: Polynomial, errors: Bits | None, counts: Counts
) -> tuple[Rate, float]:
    """A sample is right if it is some d with Q·d. That has the chance Σ W⁴ of the errors."""
    columns = [sum(sent.derivative(1 << qubit).terms) for qubit in range(code.m)]
    hits = sum(
        count
        for outcome, count in counts.items()
        if apply_linear_map(columns, outcome >> code.m) == outcome % code.length
    )
    exact = 1.0 if errors is None else float((walsh_spectrum(errors) ** 4).sum())
    return Rate(hits, sum(counts.values())), exact


FIRST_CIRCUIT_RATES = {"derivative": derivative_rates, "bell": bell_rates}
