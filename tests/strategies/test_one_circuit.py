"""The one-circuit strategies: formulas against states against shots."""

from collections import Counter

import numpy as np
import pytest
from helpers import CONVENTIONS, is_plausible, outcome_probabilities, random_words
from qiskit.circuit import Gate

import rmq
from rmq import ReedMuller, theory
from rmq.errors import InputError, SizeError


def dense_success(code, message, word, strategy, queries):
    circuit = rmq.decoder_circuit(code, rmq.phase_oracle(word), strategy, queries)
    wanted = code.without_constant(message)
    return sum(
        p
        for outcome, p in enumerate(outcome_probabilities(circuit))
        if p > 1e-12 and (rmq.read_outcome(code, outcome, strategy, queries) == wanted).all()
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("r", "m", "strategy", "k"),
    [
        *[(2, 3, strategy, k) for strategy in ("pgm", "optimal") for k in (1, 2, 3)],
        *[(2, 4, "pgm", 1), (2, 4, "pgm", 2), (3, 3, "pgm", 1), (3, 3, "optimal", 2)],
        *[(1, 3, "pgm", 2), (1, 3, "optimal", 1), (0, 2, "pgm", 1)],
    ],
)
def test_formula_against_quantum_info_against_shots(r, m, strategy, k):
    code = ReedMuller(r, m, CONVENTIONS[(m + k) % 4])
    exact = rmq.success_probability(code, k, strategy)
    (message,), (word,) = random_words(code, 1, 0)
    assert dense_success(code, message, word, strategy, k) == pytest.approx(exact)
    (row,) = rmq.success_table(code, k, strategy, shots=3000, seed=1).rows
    assert is_plausible(*row.sampled, exact)


def test_the_baselines_word_by_word():
    code = ReedMuller(2, 3)
    messages = np.indices([2] * 7).reshape(7, -1).T[:64]
    expected = {"hadamard": {1: 8, 0: 56}, "hadamard-guess": {1 / 8: 8, 1 / 32: 48, 0: 8}}
    for strategy, average in [("hadamard", 1 / 8), ("hadamard-guess", 5 / 128)]:
        rates = [round(rmq.success_on_word(code, m, None, strategy), 12) for m in messages]
        assert Counter(rates) == expected[strategy]
        assert rmq.success_probability(code, 1, strategy) == average


@pytest.mark.parametrize(("r", "k"), [(2, 3), (3, 1)])
def test_the_guessing_formula_beyond_the_papers_case(r, k):
    code = ReedMuller(r, 3, "octave")
    higher = np.indices([2] * (code.dimension - 4)).reshape(code.dimension - 4, -1).T
    rates = [rmq.success_on_word(code, [0, 1, 0, 1, *h], None, "hadamard-guess", k) for h in higher]
    assert np.mean(rates) == pytest.approx(rmq.success_probability(code, k, "hadamard-guess"))


@pytest.mark.slow
@pytest.mark.parametrize("strategy", theory.STRATEGIES)
@pytest.mark.parametrize(("r", "k"), [(1, 1), (1, 3), (2, 1), (2, 2)])
def test_exact_success_with_errors(strategy, r, k):
    code = ReedMuller(r, 3)
    result = rmq.run(code, "x1 + x3", errors=1, strategy=strategy, queries=k, shots=4000, seed=2)
    assert result.exact == pytest.approx(
        dense_success(code, result.sent, result.received, strategy, k)
    )
    assert is_plausible(*result.sampled, result.exact)


@pytest.mark.parametrize("strategy", theory.STRATEGIES)
@pytest.mark.parametrize("k", [1, 2, 3])
def test_an_opaque_oracle_appears_exactly_k_times(strategy, k):
    circuit = rmq.decoder_circuit(ReedMuller(2, 3), Gate("opaque", 3, []), strategy, k)
    assert circuit.count_ops()["opaque"] == k


@pytest.mark.parametrize(
    ("m", "strategy", "k"),
    [
        (4, "pgm", 3),
        (6, "optimal", 2),
        (500, "pgm", 1),
        (65, "optimal", 65),
        (65, "elimination", 65),
    ],
)
def test_circuits_too_large_name_the_strategy_that_scales(m, strategy, k):
    with pytest.raises(SizeError, match="bell"):
        rmq.decoder_circuit(ReedMuller(2, m), Gate("opaque", m, []), strategy, k)


def test_bad_oracles_and_outcomes():
    code = ReedMuller(1, 3)
    with pytest.raises(InputError, match="3 qubits, got 2"):
        rmq.decoder_circuit(code, rmq.phase_oracle("0110"))
    with pytest.raises(InputError, match="must be a gate"):
        rmq.decoder_circuit(code, "01100110")
    with pytest.raises(InputError, match="3 bits"):
        rmq.read_outcome(code, "0110")
