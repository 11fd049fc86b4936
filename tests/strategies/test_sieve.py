"""The sieve: random errors in few queries."""

import numpy as np
import pytest
from helpers import Nonsense, Recording, random_words

import rmq
from rmq import ReedMuller
from rmq.strategies.quadratic_fit import fit_quadratic, max_samples


@pytest.mark.parametrize("r", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_received_words_in_fewer_queries_than_the_classical_limit(r):
    (row,) = rmq.query_table(ReedMuller(r, 11), 0.1, "sieve", words=15, seed=1).rows
    assert row.right.hits == 15 and row.queries < 0.8 * row.classical_limit


@pytest.mark.slow
@pytest.mark.parametrize(("r", "m"), [(1, 1), (1, 3), (1, 4), (2, 2), (2, 3), (2, 4), (2, 6)])
def test_short_words_with_the_most_errors_that_the_code_corrects(r, m):
    code = ReedMuller(r, m)
    messages, words = random_words(code, 12, code.correctable)
    assert (rmq.decode(code, words, strategy="sieve", seed=1).messages == messages).all()


@pytest.mark.parametrize("strategy", ["sieve", "bell"])
def test_past_the_radius(strategy):
    result = rmq.run(ReedMuller(2, 8), errors=48, strategy=strategy, seed=1)
    assert (result.decoded == result.sent).all() and not result.corrected


@pytest.mark.parametrize(
    ("r", "queries"), [(1, 1024 + 6), pytest.param(2, 2 * 1024, marks=pytest.mark.slow)]
)
def test_on_random_counts_it_stops_at_the_cap_and_says_so(r, queries):
    result = rmq.run(ReedMuller(r, 9), strategy="sieve", backend=Nonsense("random"), seed=1)
    assert (result.found, result.corrected, result.queries) == (False, False, queries)
    assert "found nothing" in str(result) and max_samples(9) == 1024


def test_the_command_says_when_nothing_was_found(cli):
    junk = rmq.bit_string(np.random.default_rng(1).integers(0, 2, 4096))
    result = cli(f"decode -r 1 --strategy sieve --seed 1 {junk}")
    assert result.status == 1 and "found nothing" in result.err


def test_given_shots_take_two_rounds():
    code, backend = ReedMuller(2, 7), Recording()
    messages, words = random_words(code, 2, 8)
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
