"""One message from the encoder to its score."""

import pytest
from helpers import CONVENTIONS, is_plausible

import rmq
from rmq import ReedMuller


def test_a_seed_repeats_a_run():
    first, again, other = (rmq.run(ReedMuller(1, 4), errors=2, seed=s).as_json() for s in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("r", "m", "strategy"), [(1, 1000, None), (2, 64, None), (2, 32, "bell"), (3, 13, None)]
)
def test_words_that_are_without_a_truth_table(r, m, strategy):
    code = ReedMuller(r, m)
    message = "1 + x1 + x2*x3*x13" if r == 3 else None
    result = rmq.run(code, message, strategy=strategy, shots=1 if r != 2 else None, seed=1)
    assert result.codeword is None and (result.decoded == result.sent).all()
    assert result.constant_queries == 1
    if r == 2:
        others = result.queries - 1
        assert 2 * (m + 2) + 1 <= others <= 2 * (m + 16) + 1 if strategy else others == 2 * m - 1


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize(
    ("strategy", "queries", "errors"),
    [("bell", 1, 1), ("derivative", 1, 1), ("pgm", 1, 0), ("optimal", 3, 0)],
)
def test_every_strategy_runs_in_every_convention(convention, strategy, queries, errors):
    code = ReedMuller(2, 4, convention)
    result = rmq.run(code, errors=errors, strategy=strategy, queries=queries, seed=3)
    assert result.corrected and (result.decoded == result.sent).all()


def test_the_sampled_rate_stands_beside_the_exact_one():
    result = rmq.run(ReedMuller(1, 5), errors=5, shots=5000, seed=1)
    assert result.exact == (1 - 10 / 32) ** 2
    assert is_plausible(*result.sampled, result.exact)


@pytest.mark.parametrize(
    ("r", "m", "strategy"),
    [(1, 4, "derivative"), (2, 5, "derivative"), (3, 6, "derivative"), (2, 5, "bell")],
)
def test_several_circuit_decoders_show_their_first_circuits_rate(r, m, strategy):
    result = rmq.run(ReedMuller(r, m), errors=3, strategy=strategy, shots=20_000, seed=1)
    assert result.exact < 0.7 and is_plausible(*result.sampled, result.exact)
