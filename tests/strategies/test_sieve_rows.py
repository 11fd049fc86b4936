"""The sieve above second order."""

from itertools import combinations

import pytest

import rmq
from rmq import ReedMuller
from rmq.strategies.sieve_rows import _rows


@pytest.mark.parametrize("degree", [3, 4, 5])
@pytest.mark.parametrize("m", [5, 6, 9])
def test_every_monomial_is_in_a_row(degree, m):
    rows = list(map(set, _rows(degree, m)))
    assert all(any(row <= set(term) for row in rows) for term in combinations(range(m), degree))


@pytest.mark.slow
@pytest.mark.parametrize("shots", [None, 64])
@pytest.mark.parametrize(("r", "m", "errors"), [(3, 3, 0), (3, 8, 7), (4, 8, 2), (5, 6, 0)])
def test_random_errors(r, m, errors, shots):
    assert rmq.run(ReedMuller(r, m), errors=errors, strategy="sieve", shots=shots, seed=1).corrected


def test_it_spends_far_fewer_queries_than_the_derivative_decoder():
    noisy = rmq.open_backend("stim", noise=rmq.Noise(query=0.05))
    result = rmq.run(ReedMuller(3, 16), strategy="sieve", backend=noisy, seed=1)
    assert result.corrected and result.queries < 2400


def test_pure_noise_gives_nothing():
    noisy = rmq.open_backend("stim", noise=rmq.Noise(query=0.5))
    assert not rmq.run(ReedMuller(3, 10), strategy="sieve", backend=noisy, shots=8, seed=1).found
