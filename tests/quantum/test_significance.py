"""The thresholds follow from their risks, and ``corrected`` keeps its promise at the very edge."""

import numpy as np
import pytest
from helpers import outcome_probabilities
from scipy.stats import norm

import rmq
from rmq import ReedMuller
from rmq.experiments.decoding.certainty import assess
from rmq.quantum import constant, significance
from rmq.quantum.protocol import Tactics
from rmq.strategies import derivative


@pytest.mark.parametrize("risk", [0.1, 0.025, 1e-4, 1e-6, 1e-7])
def test_a_threshold_is_the_smallest_that_keeps_its_risk(risk):
    z = significance.z_score(risk)
    assert norm.sf(z) <= risk < norm.sf(z - 0.5)
    flips = significance.coin_flips(risk)
    assert 2.0**-flips <= risk < 2.0 ** (1 - flips)


@pytest.fixture(autouse=True)
def circuits_built_once(monkeypatch):
    """A test has one oracle, and building its circuits anew would take most of the time."""
    built = {}

    def once(build):
        def cached(oracle, *arguments):
            key = build, repr(arguments)
            if key not in built:
                built[key] = build(oracle, *arguments)
            return built[key]

        return cached

    monkeypatch.setattr(derivative, "derivative_circuit", once(derivative.derivative_circuit))
    monkeypatch.setattr(constant, "voting_circuit", once(constant.voting_circuit))


def count_corrected(code, word, shots, trials):
    """Run the default decoder on shots that are drawn from each circuit's own state vector."""
    oracle = rmq.phase_oracle(word)
    tactics = Tactics(shots or 256, adaptive=shots is None, checks=True)
    rng = np.random.default_rng(1)
    distributions = {}

    def counts_of(circuit, shots):
        if id(circuit) not in distributions:
            distributions[id(circuit)] = outcome_probabilities(circuit)
        drawn = rng.multinomial(shots, distributions[id(circuit)])
        return {outcome: int(count) for outcome, count in enumerate(drawn) if count}

    corrected = 0
    for _ in range(trials):
        decoding = derivative.Derivative().decode(code, oracle, tactics)
        try:
            requests = next(decoding)
            while True:
                requests = decoding.send([counts_of(*request) for request in requests])
        except StopIteration as finished:
            corrected += assess(code, finished.value, tactics).corrected
    return corrected


# Each word lies at half of the minimum distance from several codewords, so no answer is corrected.
TIES = [(ReedMuller(1, 3), "00010001"), (ReedMuller(2, 4), "0000000100000001")]


@pytest.mark.slow
@pytest.mark.parametrize("shots", [None, 64])
@pytest.mark.parametrize(("code", "word"), TIES, ids=["first order", "second order"])
def test_at_most_one_tie_in_a_thousand_is_called_corrected(code, word, shots):
    assert len(rmq.list_decode(code, word, method="exhaustive").messages) > 1
    assert count_corrected(code, word, shots, trials=3000) <= 3


def test_a_word_within_the_radius_is_corrected():
    assert count_corrected(ReedMuller(1, 3), "00000001", None, trials=100) == 100


def test_the_count_would_catch_a_laxer_test(monkeypatch):
    monkeypatch.setattr(significance, "_ALPHA", 0.1)
    assert count_corrected(*TIES[0], 64, trials=300) > 3
