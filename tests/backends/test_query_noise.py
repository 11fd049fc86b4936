"""Fresh flips in every query."""

import numpy as np
import pytest
from helpers import is_plausible, outcome_probabilities, random_words, total_variation

import rmq
from rmq import Noise, ReedMuller, open_backend
from rmq.quantum.constant import constant_circuit
from rmq.strategies.bell import bell_circuit
from rmq.strategies.sieve import sieve_circuit


def test_shots_that_share_one_diagonal_keep_their_own_circuit_and_chance():
    code = ReedMuller(2, 10)
    _, (word,) = random_words(code, 1, 100)
    oracle, directions = rmq.phase_oracle(word), [3, 5, 1000] * 100
    requests = [(sieve_circuit(oracle, d), 1) for d in directions]
    results = open_backend().run(requests, np.random.default_rng(1))
    for place in range(3):
        exact = outcome_probabilities(requests[place][0])
        hits = sum(exact.argmax() in counts for counts in results[place::3])
        assert is_plausible(hits, 100, exact.max())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["aer", "stim"])
@pytest.mark.parametrize(
    "build",
    [
        lambda first, second: sieve_circuit(first, 0b11),
        lambda first, second: bell_circuit(first),
        lambda first, second: constant_circuit(second),
    ],
)
def test_query_noise_against_really_drawing_fresh_flips(name, build):
    """Every pattern of flips in every query, each with its probability."""
    p, words = 0.15, ["0001", "0110"]
    circuit = build(*map(rmq.phase_oracle, words))
    places = [place for place, gate in enumerate(circuit.data) if "oracle" in gate.name]
    expected = 0
    for flips in np.ndindex((2,) * 4 * len(places)):
        fresh = circuit.copy()
        for place, own in zip(places, np.reshape(flips, (-1, 4)), strict=True):
            is_controlled = circuit.data[place].name != "oracle"
            oracle = rmq.phase_oracle(own ^ np.array(list(words[is_controlled]), int))
            gate = oracle.controlled() if is_controlled else oracle
            fresh.data[place] = fresh.data[place].replace(operation=gate)
        weight = p ** sum(flips) * (1 - p) ** (len(flips) - sum(flips))
        expected = expected + weight * outcome_probabilities(fresh)
    backend = open_backend(name, noise=Noise(query=p))
    (counts,) = backend.run([(circuit, 30_000)], np.random.default_rng(1))
    assert total_variation(counts, dict(enumerate(expected))) < 0.015


@pytest.mark.parametrize("name", ["aer", "stim"])
def test_query_noise_reaches_the_classical_query_and_joins_gate_noise(name):
    circuit = rmq.quantum.constant.voting_circuit(
        rmq.phase_oracle("00"), rmq.quantum.protocol.Tactics(1, False, clean=True)
    )
    backend = open_backend(name, noise=Noise(query=0.2, readout=0.1, gate=0.3))
    (counts,) = backend.run([(circuit, 20_000)], np.random.default_rng(1))
    assert is_plausible(counts[1], 20_000, 0.2 * 0.9 + 0.8 * 0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "m", "strategy"),
    [
        ("stim", 100, "sieve"),
        ("aer", 32, "sieve"),
        ("stim", 40, "bell"),
        ("stim", 40, "derivative"),
    ],
)
def test_wide_words_under_query_noise(name, m, strategy):
    backend = open_backend(name, noise=Noise(query=0.1))
    result = rmq.run(ReedMuller(2, m), strategy=strategy, backend=backend, seed=1)
    assert result.corrected
    assert strategy != "sieve" or result.queries < 0.3 * result.classical_limit
