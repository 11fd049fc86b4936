"""H gates alone: all that first order needs, and the two baselines above it."""

import math

from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits
from rmq.strategies.exact_rates import HadamardGuessRate, HadamardRate
from rmq.strategies.one_circuit import OneCircuit


class Hadamard(HadamardRate, OneCircuit):
    """Reads the linear terms, and answers that there are no higher ones."""

    lowest_order = math.inf

    def chance(
        self, code: ReedMuller, sent: Polynomial, flips: Bits | None, queries: int
    ) -> float | None:
        if flips is None or not flips.any():
            return float(sent.degree <= 1)
        return super().chance(code, sent, flips, queries)


class HadamardGuess(HadamardGuessRate, OneCircuit):
    """Reads the linear terms, and guesses each higher one by measuring a qubit in |+⟩."""

    lowest_order = math.inf

    def outcome_bits(self, code: ReedMuller, queries: int) -> int:
        return queries * code.m + max(code.dimension - 1 - code.m, 0)
