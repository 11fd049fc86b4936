"""Random errors in few queries: the sieve, query noise, and the classical limit."""

import math

import numpy as np
import pytest
from helpers import Junk, Recording, damaged, is_plausible, outcome_probabilities, total_variation

import rmq
from rmq import Noise, ReedMuller, open_backend
from rmq.errors import InputError
from rmq.quantum.constant import constant_circuit
from rmq.strategies.bell import bell_circuit
from rmq.strategies.quadratic_fit import fit_quadratic, max_samples
from rmq.strategies.sieve import sieve_circuit


@pytest.mark.parametrize(
    ("r", "m", "p", "limit"), [(1, 16, 0.1, 32), (2, 12, 0.1, 149), (2, 16, 0.2, 493), (2, 3, 0, 7)]
)
def test_the_classical_limit(r, m, p, limit):
    assert round(rmq.theory.classical_query_limit(ReedMuller(r, m), p)) == limit
    assert rmq.theory.classical_query_limit(ReedMuller(r, m), 0.5) == math.inf


@pytest.mark.parametrize("r", [1, 2])
def test_damaged_words_in_fewer_queries_than_the_classical_limit(r):
    (row,) = rmq.query_table(ReedMuller(r, 11), 0.1, "sieve", words=15, seed=1).rows
    assert row.right.hits == 15 and row.queries < 0.8 * row.classical_limit


@pytest.mark.parametrize(("r", "m"), [(1, 1), (1, 3), (1, 4), (2, 2), (2, 3), (2, 4), (2, 6)])
def test_short_words_with_the_most_errors_that_the_code_corrects(r, m):
    code = ReedMuller(r, m)
    messages, words = damaged(code, 12, code.correctable)
    assert (rmq.decode(code, words, strategy="sieve", seed=1).messages == messages).all()


@pytest.mark.parametrize("strategy", ["sieve", "bell"])
def test_past_the_radius(strategy):
    result = rmq.run(ReedMuller(2, 8), errors=48, strategy=strategy, seed=1)
    assert (result.decoded == result.sent).all() and not result.corrected


@pytest.mark.parametrize(("r", "queries"), [(1, 1024 + 6), (2, 2 * 1024)])
def test_on_junk_it_stops_at_the_cap_and_says_so(r, queries):
    result = rmq.run(ReedMuller(r, 9), strategy="sieve", backend=Junk("random"), seed=1)
    assert (result.found, result.corrected, result.queries) == (False, False, queries)
    assert "found nothing" in str(result) and max_samples(9) == 1024


def test_the_command_says_when_nothing_was_found(cli):
    junk = rmq.bit_string(np.random.default_rng(1).integers(0, 2, 4096))
    result = cli(f"decode -r 1 --strategy sieve --seed 1 {junk}")
    assert result.status == 1 and "found nothing" in result.err


def test_given_shots_take_two_rounds():
    code, backend = ReedMuller(2, 7), Recording()
    messages, words = damaged(code, 2, 8)
    result = rmq.decode(code, words, backend=backend, strategy="sieve", shots=20, seed=1)
    assert (result.messages == messages).all()
    assert [len(requests) for requests in backend.rounds] == [2 * (4 * 7 + 8), 2 * 2]
    assert {shots for requests in backend.rounds for _, shots in requests} == {20}


def test_the_fit_finds_a_planted_matrix_and_no_other():
    rng, m = np.random.default_rng(1), 20
    upper = np.triu(rng.integers(0, 2, (m, m)), 1)
    directions, images = rng.integers(0, 2, (2, 400, m))
    powers = 1 << np.arange(m)

    def fit():
        pairs = zip((directions @ powers).tolist(), (images @ powers).tolist(), strict=True)
        return fit_quadratic(dict.fromkeys(pairs, 1), m)

    assert not fit().is_significant
    images[:40] = directions[:40] @ (upper + upper.T) % 2
    assert fit().is_significant and fit().support == 40
    assert fit().terms.factors() == list(map(tuple, np.argwhere(upper).tolist()))


def test_shots_that_share_one_diagonal_keep_their_own_circuit_and_chance():
    code = ReedMuller(2, 10)
    _, (word,) = damaged(code, 1, 100)
    oracle, directions = rmq.phase_oracle(word), [3, 5, 1000] * 100
    requests = [(sieve_circuit(oracle, d), 1) for d in directions]
    results = open_backend().run(requests, np.random.default_rng(1))
    for place in range(3):
        exact = outcome_probabilities(requests[place][0])
        hits = sum(exact.argmax() in counts for counts in results[place::3])
        assert is_plausible(hits, 100, exact.max())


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


def test_the_table_gives_all_strategies_the_same_words_and_notes_what_is_too_large():
    table = rmq.query_table([ReedMuller(2, 5), ReedMuller(2, 14)], 0.01, words=1, seed=1)
    assert [row.strategy for row in table.rows] == ["derivative", "bell", "sieve"] * 2
    assert [row.right is None for row in table.rows] == [False] * 4 + [True, False]
    assert "28 qubits" in table.rows[4].note and "not run" in str(table)
    with pytest.raises(InputError, match="first and second order"):
        rmq.query_table(ReedMuller(3, 5), 0.1, "sieve")
