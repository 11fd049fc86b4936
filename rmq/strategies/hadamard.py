"""H gates alone: all that first order needs, and the two baselines above it."""

from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits
from rmq.strategies.one_circuit import OneCircuit


class _Baseline(OneCircuit):
    def is_vote(self, code: ReedMuller) -> bool:
        return True

    def lowest_degree_that_matters(self, code: ReedMuller) -> int:
        return 2  # a linear term only shifts the outcomes of H gates, and the right one too


class Hadamard(_Baseline):
    """Reads the linear terms, and answers that there are no higher ones."""

    name = "hadamard"

    def chance(
        self, code: ReedMuller, sent: Polynomial, flips: Bits | None, queries: int
    ) -> float | None:
        if flips is None or not flips.any():
            return float(sent.degree <= 1)
        return super().chance(code, sent, flips, queries)


class HadamardGuess(_Baseline):
    """Reads the linear terms, and guesses each higher one by measuring a qubit in |+⟩."""

    name = "hadamard-guess"

    def outcome_bits(self, code: ReedMuller, queries: int) -> int:
        return queries * code.m + max(code.dimension - 1 - code.m, 0)
