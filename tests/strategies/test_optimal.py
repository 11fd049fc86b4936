"""The query-optimal decoder."""

import pytest
from helpers import circuit_of, is_plausible, random_words

import rmq
from rmq import ReedMuller
from rmq.backends.aer import exact_distribution
from rmq.quantum.optimal_tables import optimal_by_tables


@pytest.mark.parametrize(("m", "k"), [(2, 3), (2, 4), (3, 3), (3, 4), (4, 5), (4, 8)])
def test_optimal_gives_the_outcome_of_the_tables_with_certainty(m, k):
    code = ReedMuller(2, m)
    for word in random_words(code, 3, 0)[1]:
        oracle = rmq.phase_oracle(word)
        circuit = circuit_of(m, "optimal", k, oracle)
        assert circuit.count_ops()["oracle"] == k
        assert exact_distribution(circuit) == pytest.approx(
            exact_distribution(optimal_by_tables(code, oracle, k))
        )


@pytest.mark.slow
@pytest.mark.parametrize(("r", "m", "k"), [(2, 4, 3), (2, 4, 5), (2, 5, 5), (3, 4, 7)])
def test_the_larger_optimal_circuits(r, m, k):
    code = ReedMuller(r, m)
    result = rmq.run(code, strategy="optimal", queries=k, shots=500, seed=1)
    assert result.corrected
    assert is_plausible(*result.sampled, rmq.success_probability(code, k, "optimal"))
