"""Each search for a noisy parity, against a planted one and against pure noise."""

from fractions import Fraction
from math import comb

import numpy as np
import pytest

from rmq.circuit_tools.bitmasks import mask_of
from rmq.quantum.significance import most_misfits
from rmq.strategies.noisy_parity import SEARCHES, Samples, spare_shots

ALL, TWO_TERMS, ELIMINATION, THREE_TERMS = SEARCHES


def planted(features, columns, shots, noise, seed=0, distance=0.5):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(0, 2, (shots, features + 1), np.uint8)
    matrix[:, 0] = 1
    bits = (matrix[:, list(columns)].sum(axis=1) + (rng.random(shots) < noise)) % 2
    return Samples(matrix, bits.astype(np.uint8), distance, 1e-4)


@pytest.mark.parametrize("constant", [[], [0]])
@pytest.mark.parametrize(
    ("search", "features", "columns", "noise"),
    [
        (ALL, 0, [], 0.35),
        (ALL, 12, [1, 2, 5, 7, 8, 12], 0.35),
        (TWO_TERMS, 100, [], 0.35),
        (TWO_TERMS, 100, [1], 0.35),
        (TWO_TERMS, 100, [37, 100], 0.35),
        (THREE_TERMS, 40, [1, 2, 3], 0.35),
        (THREE_TERMS, 40, [38, 39, 40], 0.35),
        (ELIMINATION, 300, range(1, 301, 2), 0),
        (ELIMINATION, 60, range(1, 61, 2), 0.04),
    ],
)
def test_it_finds_the_planted_parity(search, features, columns, noise, constant):
    columns = [*constant, *columns]
    assert search.find(planted(features, columns, 1000, noise)) == (mask_of(columns), 0)


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("shots", [1, 5, 12, 500])
def test_it_finds_nothing_in_noise(search, shots):
    assert not any(search.find(planted(10, [], shots, 0.5, seed)) for seed in range(10))


def test_above_second_order_a_correlation_is_not_enough():
    assert ALL.find(planted(6, [1, 2], 2000, 0.26, distance=0.5))
    assert ALL.find(planted(6, [1, 2], 2000, 0.26, distance=0.25)) is None


def test_a_rival_disputes_the_columns_in_which_it_differs():
    one, other = planted(8, [1, 2], 600, 0.05), planted(8, [1, 2, 5], 400, 0.05, seed=1)
    both = Samples(
        np.vstack([one.features, other.features]), np.hstack([one.bits, other.bits]), 0.5, 1e-4
    )
    assert ALL.find(both) == (0b110, 1 << 5)


def test_elimination_needs_every_column_to_be_fixed():
    samples = planted(5, [1], 200, 0)
    samples.features[:, 4] = samples.features[:, 3]
    assert ELIMINATION.find(samples) is None


@pytest.mark.parametrize("distance", [1 / 4, 1 / 8])
def test_the_spare_shots_are_enough_and_not_many_more(distance):
    spare = spare_shots(distance, 1e-4)
    assert ELIMINATION.find(planted(20, [3], 21 + spare, 0, distance=distance))
    assert not ELIMINATION.find(planted(20, [3], 21 + spare - 3, 0, distance=distance))


@pytest.mark.parametrize("shots", [3, 40, 200])
def test_the_most_misfits_by_the_binomial_sum(shots):
    def tail(misfits):
        return sum(
            Fraction(comb(shots, n) * 3 ** (shots - n), 4**shots) for n in range(misfits + 1)
        )

    most = most_misfits(shots, 1 / 4, 1e-3)
    assert tail(most) <= 1e-3 < tail(most + 1)
