"""The PGM's exact rate with flips, exact errors and query noise, on any number of copies."""

from itertools import product

import numpy as np
import pytest
from pgm_references import pgm_rate_by_matrices, pgm_rate_in_decimals, pgm_rates_by_pattern

import rmq
from rmq import ReedMuller, success_probability
from rmq.errors import SizeError
from rmq.theory import classical_success_limit
from rmq.theory.error_model import ErrorModel
from rmq.theory.noisy_pgm import noisy_pgm_success


@pytest.mark.slow
@pytest.mark.parametrize(
    ("m", "k", "noise", "rate"),
    [
        (3, 4, {"flip_probability": 0.02}, 0.8417446556),
        (3, 4, {"query_noise": 0.02}, 0.7355943640),
        (4, 3, {"query_noise": 0.02}, 0.4154669895),
        (5, 6, {"flip_probability": 0.02}, 0.6814889763),
        (5, 6, {"query_noise": 0.02}, 0.6056140035),
        (5, 6, {"errors": 1}, 0.4384166734),
        (5, 6, {"errors": 2}, 0.1861300044),
        (6, 7, {"flip_probability": 0.02}, 0.6065556797),
    ],
)
def test_reference_values(m, k, noise, rate):
    assert success_probability(ReedMuller(2, m), k, **noise) == pytest.approx(rate, abs=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize(("r", "m"), [(2, 2), (2, 3), (2, 4), (3, 3), (3, 4), (4, 4)])
def test_against_every_pattern_of_errors(r, m):
    code = ReedMuller(r, m)
    models = [ErrorModel(code.length, t) for t in (1, 2, 3, code.length // 2, code.length - 1)]
    models += [ErrorModel(code.length, 0, p) for p in (0.02, 0.5, 1)]
    for k, model in product((1, 4, 9, 60), models):
        expected = model.average(pgm_rates_by_pattern(code, k))
        assert noisy_pgm_success(code, k, model).value == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(("r", "m", "k"), [(2, 2, 1), (2, 2, 4), (2, 3, 1), (2, 3, 2), (3, 3, 2)])
def test_against_dense_matrices(r, m, k):
    code = ReedMuller(r, m)
    for word, p in product([{}, {"errors": 1}, {"flip_probability": 0.1}], (0, 0.07, 0.5, 1)):
        errors = np.bitwise_count(np.arange(1 << code.length))
        patterns = ErrorModel(code.length, **word).pattern_probabilities()[errors]
        expected = pgm_rate_by_matrices(code, k, patterns, p)
        assert success_probability(code, k, query_noise=p, **word) == pytest.approx(expected)


@pytest.mark.parametrize(("k", "errors"), [(8, 2), (100, 1), (101, 2), (100, 3), (300, 4)])
def test_tiny_rates_keep_their_digits(k, errors):
    code = ReedMuller(2, 3)
    expected = pgm_rate_in_decimals(code, k, errors)
    assert success_probability(code, k, errors=errors) == pytest.approx(expected, 1e-8, 0)


@pytest.mark.slow
@pytest.mark.parametrize("m", [5, 6])
def test_against_the_closed_forms_for_few_copies(m):
    code = ReedMuller(2, m)
    for k, word in product((1, 2, 3), [{"errors": 3}, {"errors": 20}, {"flip_probability": 0.2}]):
        found = noisy_pgm_success(code, k, ErrorModel(code.length, **word))
        assert found.value == pytest.approx(success_probability(code, k, **word), 1e-9, 0)


def test_the_best_number_of_copies_and_where_the_rate_sinks_to():
    code = ReedMuller(2, 5)
    rates = [success_probability(code, k, flip_probability=0.02) for k in range(1, 20)]
    assert np.argmax(rates) + 1 == 6 and rates[5:] == sorted(rates[5:], reverse=True)
    assert success_probability(code, 10**9, flip_probability=0.02) == pytest.approx(0.98**32)
    assert success_probability(code, 40, errors=1) == pytest.approx((1 - 2 / 32) ** 80)
    assert success_probability(code, 10**9, query_noise=0.02) == 0


def test_past_22_message_bits_one_copy_is_exact_and_more_have_a_bound():
    code = ReedMuller(2, 7)
    one, two = rmq.success_table(code, [1, 2], "pgm", query_noise=0.02).rows
    assert one.exact == pytest.approx(success_probability(code, 1, flip_probability=0.02), 1e-9, 0)
    assert two.exact is None
    assert two.lower_bound == pytest.approx(0.96**4 * success_probability(code, 2), 1e-9, 0)
    with pytest.raises(SizeError, match="with query noise, no exact rate"):
        success_probability(code, 2, query_noise=0.02)


@pytest.mark.parametrize(("m", "k"), [(1, 3), (1, 6), (2, 4), (2, 5), (3, 4)])
def test_the_vote_with_query_noise_against_all_outcomes(m, k):
    n, intact = 2**m, (1 - 2 * 0.2) ** 2
    chances = np.eye(n)[0] * intact + (1 - intact) / n
    expected = 0
    for outcomes in product(range(n), repeat=k):
        counts = np.bincount(outcomes, minlength=n)
        winners = counts == counts.max()
        expected += chances[list(outcomes)].prod() * winners[0] / winners.sum()
    assert success_probability(ReedMuller(1, m), k, query_noise=0.2) == pytest.approx(expected)


@pytest.mark.parametrize(("fits", "too_large"), [((3, 128), (3, 129)), ((64, 3), (65, 3))])
def test_both_sides_of_the_limits_of_the_vote(fits, too_large):
    m, k = fits
    assert 2**m * success_probability(ReedMuller(1, m), k, query_noise=0.5) == pytest.approx(1)
    with pytest.raises(SizeError, match="no exact rate"):
        success_probability(ReedMuller(1, too_large[0]), too_large[1], query_noise=0.5)


def test_classical_queries_can_outvote_query_noise_but_not_the_words_flips():
    code = ReedMuller(2, 2)
    assert classical_success_limit(code, 6, flip_probability=0.4) == pytest.approx(1.2**4 / 8)
    assert classical_success_limit(code, 6, query_noise=0.4) == pytest.approx(1.2**6 / 8)
