"""Three strategies as they were when job records had format 1, so that those keep their answers."""

import random

from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from rmq.circuit_tools.bitmasks import set_bits
from rmq.circuit_tools.outcomes import Counts
from rmq.codes import ReedMuller
from rmq.codes.gf2 import apply_linear_map, fit_linear_map
from rmq.quantum.dense_pgm import dense_pgm
from rmq.quantum.optimal_tables import optimal_by_tables
from rmq.quantum.votes import ranked
from rmq.strategies.bell import Bell
from rmq.strategies.optimal import Optimal
from rmq.strategies.pgm import Pgm, one_copy
from rmq.strategies.quadratic_fit import Fit, terms_of_matrix

_FITS = 200


class _DensePgm(Pgm):
    success = Pgm.success  # other gates, and the same measurement
    lowest_order = 2
    lowest_degree_that_matters = Pgm.lowest_degree_that_matters

    def measurement(self, code: ReedMuller, oracle: Gate, queries: int) -> QuantumCircuit:
        return one_copy(code, oracle) if queries == 1 else dense_pgm(code, oracle, queries)


class _OptimalByTables(Optimal):
    success = Optimal.success
    lowest_order = 2
    lowest_degree_that_matters = Optimal.lowest_degree_that_matters

    def measurement(self, code: ReedMuller, oracle: Gate, queries: int) -> QuantumCircuit:
        return optimal_by_tables(code, oracle, queries)


class _BellByTrials(Bell):
    def fit(self, counts: Counts, m: int) -> Fit:
        return Fit(terms_of_matrix(_first_fit(counts, m) or []), 0)


FORMAT_1_STRATEGIES = {one.name: one for one in (_DensePgm(), _OptimalByTables(), _BellByTrials())}


def _first_fit(counts: Counts, m: int) -> list[int] | None:
    """Fit the most frequent samples first, then random subsets, in an order fixed by the counts.

    Returns:
        The alternating matrix that explains the most samples, or None if they do not span.
    """
    samples = {divmod(outcome, 1 << m): counts[outcome] for outcome in ranked(counts)}
    order = list(samples)
    shuffler = random.Random(0)
    best, best_score = None, -1
    for _ in range(_FITS):
        columns = fit_linear_map(order, m)
        if columns is None:
            return None
        score = 0
        if _is_alternating(columns):
            score = sum(
                n for (d, image), n in samples.items() if apply_linear_map(columns, d) == image
            )
        if score > best_score:
            best, best_score = columns, score
        if 2 * best_score > sum(counts.values()):
            break
        shuffler.shuffle(order)
    return best


def _is_alternating(columns: list[int]) -> bool:
    return all(
        j != i and columns[j] >> i & 1 for i, column in enumerate(columns) for j in set_bits(column)
    )
