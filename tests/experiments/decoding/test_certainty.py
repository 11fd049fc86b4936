"""Answers that say how sure they are."""

import json

import numpy as np
import pytest
from helpers import QUERIES, Nonsense, Recording, built, is_plausible, random_words
from qiskit.circuit.library import DiagonalGate

import rmq
from rmq import ReedMuller
from rmq.codes.conventions import CONVENTIONS
from rmq.quantum.significance import exceeds
from rmq.strategies import STRATEGIES


@pytest.mark.parametrize(
    ("r", "oracle"),
    [
        (1, built(4, ("cz", 0, 1), ("cz", 2, 3))),
        (2, built(6, ("ccz", 0, 1, 2), ("ccz", 3, 4, 5), ("ccz", 0, 3, 4))),
        (2, built(3, ("ccz", 0, 1, 2))),  # a tie, with an agreement of exactly 9/16
        (2, rmq.phase_oracle(np.random.default_rng(1).integers(0, 2, 256))),
    ],
)
def test_too_low_an_order_does_not_look_sure(r, oracle):
    result = rmq.decode_oracle(ReedMuller(r, oracle.num_qubits, "octave"), oracle, seed=1)
    assert not result.corrected and result.doubtful[1:].any()
    assert "a best guess" in str(result) and f"try r = {r + 1}" in str(result)


def test_a_long_chain_is_all_in_doubt():
    chain = built(40, ("cz", range(39), range(1, 40)))
    assert rmq.decode_oracle(ReedMuller(1, 40), chain, backend="stim", seed=1).doubtful.all()


def test_doubt_stays_with_the_qubits_that_cause_it():
    oracle = built(5, ("cz", 0, 1), ("z", 3))
    result = rmq.decode_oracle(ReedMuller(1, 5, "octave"), oracle, seed=1)
    assert result.as_json()["doubtful"] == [0, 1, 2] and result.message[3:].tolist() == [0, 1, 0]
    assert "in doubt      1, x1, x2" in str(result)


def test_one_shot_and_a_bare_polynomial_are_not_checked():
    class Bare(type(STRATEGIES["derivative"])):
        def decode(self, *arguments):
            return rmq.Polynomial((yield from super().decode(*arguments)).terms)

    for options in ({"shots": 1}, {"strategy": Bare()}):
        result = rmq.decode_oracle(ReedMuller(2, 3, "komm"), built(3, ("cz", 0, 2)), **options)
        assert str(result.polynomial) == "x1*x3" and "not checked" in str(result)
        assert (result.agreement, result.corrected, result.doubtful.all()) == (None, False, True)


@pytest.mark.slow
@pytest.mark.parametrize("name", STRATEGIES)
def test_every_strategy_is_judged_without_a_further_query(name):
    code = ReedMuller(1 if name.startswith("hadamard") else 2, 3)
    (message,), (word,) = random_words(code, 1, 0)
    options = {"strategy": name, "queries": QUERIES.get(name, 1), "seed": 1}
    result = rmq.decode_oracle(code, rmq.phase_oracle(word), **options)
    assert (result.message == message).all() and not result.doubtful.any()
    assert result.agreement.value == 1 and result.corrected == (name != "sieve")
    assert result.queries == rmq.decode(code, word, **options).queries
    assert rmq.decode_oracle(code, rmq.phase_oracle(word), shots=128, **options).corrected
    junk = rmq.decode_oracle(code, rmq.phase_oracle(word), backend=Nonsense("random"), **options)
    assert not junk.corrected and junk.doubtful.any()
    json.dumps(junk.as_json())


@pytest.mark.parametrize(("r", "m", "errors"), [(0, 5, 6), (1, 6, 7), (2, 7, 7), (3, 7, 2)])
def test_the_agreement_is_that_of_theory(r, m, errors):
    code = ReedMuller(r, m)
    (message,), (word,) = random_words(code, 1, errors)
    result = rmq.decode_oracle(code, DiagonalGate(1 - 2.0 * word), shots=2000, seed=1)
    share = errors / code.length
    assert is_plausible(*result.agreement, (1 - 2 * share) ** 2 if r else 1 - share)
    assert result.corrected and (result.message == message).all()


def test_a_word_at_the_radius_is_never_corrected():
    code = ReedMuller(1, 4)
    for seed in range(20):
        word = random_words(code, 1, 4, seed)[1][0]
        assert not rmq.decode_oracle(code, rmq.phase_oracle(word), seed=seed).corrected


@pytest.mark.parametrize("shots", [8, 40, 256])
def test_a_four_way_tie_passes_less_than_once_in_a_thousand(shots):
    tops = np.random.default_rng(1).multinomial(shots, [0.25] * 4, 10**5).max(axis=1)
    passing = [hits for hits in range(shots + 1) if exceeds(hits, shots, 0.25)]
    assert passing and np.isin(tops, passing).mean() < 3e-4


def test_an_error_at_position_0_of_a_wide_noisy_oracle_is_not_the_constant():
    oracle = built(14, ("x", range(13)), ("mcx", list(range(13)), 13), ("x", range(13)))
    backend = rmq.open_backend(noise=rmq.Noise(query=0.01))
    result = rmq.decode_oracle(ReedMuller(1, 13), oracle, backend=backend, shots=32, seed=1)
    assert result.corrected and not result.message.any()


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_doubt_reaches_the_message_bits_that_a_term_changes(convention):
    code = ReedMuller(3, 4, convention)
    for mask in code.basis.monomials:
        changed = code.message_of_phase(rmq.Polynomial.sum_of([mask]))
        assert (code.basis.reached_from([mask]) == changed).all()


def test_bits_vote_one_by_one_where_no_outcome_repeats():
    code, secret = ReedMuller(1, 90, "octave"), list(range(0, 90, 3))
    backend = rmq.open_backend("stim", noise=rmq.Noise(readout=0.2))
    result = rmq.decode_oracle(
        code, built(91, ("cx", secret, 90), ("x", 90)), backend=backend, seed=1
    )
    assert np.flatnonzero(result.message).tolist() == [0, *(q + 1 for q in secret)]
    assert not result.doubtful.any() and not result.corrected and "noise" in result.verdict
    words = random_words(ReedMuller(1, 12), 2, 0)
    backend = rmq.open_backend("stim", noise=rmq.Noise(readout=0.35))
    decoded = rmq.decode(ReedMuller(1, 12), words[1], backend=backend, shots=200, seed=1).codewords
    assert (decoded ^ decoded[:, :1] == words[1] ^ words[1][:, :1]).all()


@pytest.mark.slow
def test_wrong_bits_on_a_snapshot_are_in_doubt():
    code, secret = ReedMuller(1, 69, "octave"), np.arange(69) % 2 == 0
    oracle = built(70, ("cx", np.flatnonzero(secret).tolist(), 69))
    result = rmq.decode_oracle(code, oracle, backend="fake:brisbane", seed=1)
    assert not ((result.message != [0, *secret]) & ~result.doubtful).any()
    assert "Pauli" in str(result) and "Pauli" in result.as_json()["approximation"]


def test_the_evidence_is_in_the_rounds_that_ran_anyway():
    backend = Recording()
    rmq.decode_oracle(ReedMuller(2, 5), built(5, ("cz", 0, 3)), backend=backend)
    assert [len(requests) for requests in backend.rounds] == [4, 2]
