"""Elimination on many copies."""

import numpy as np
import pytest
from helpers import circuit_of, is_plausible

import rmq
from rmq import ReedMuller
from rmq.errors import InputError, SizeError
from rmq.theory.elimination import log2_bound


@pytest.mark.slow
@pytest.mark.parametrize(("m", "k"), [(2, 2), (2, 5), (3, 3), (3, 4)])
def test_the_enumerated_rate_of_elimination_is_the_mean_over_its_circuits(m, k):
    code = ReedMuller(2, m)
    messages = np.indices([2] * code.dimension).reshape(code.dimension, -1).T
    rates = [
        rmq.success_on_word(code, one, None, "elimination", k)
        for one in messages[: len(messages) // 2]
    ]
    exact = rmq.success_probability(code, k, "elimination")
    assert np.mean(rates) == pytest.approx(exact)
    assert 2 ** log2_bound(m, k) <= exact <= rmq.success_probability(code, k, "pgm")


@pytest.mark.slow
def test_elimination_samples():
    (row,) = rmq.success_table(ReedMuller(2, 3), 4, "elimination", shots=4000, seed=1).rows
    assert is_plausible(*row.sampled, row.exact)
    result = rmq.run(ReedMuller(2, 4), strategy="elimination", queries=5, seed=1)
    assert result.corrected and is_plausible(*result.sampled, result.exact)


def test_beyond_enumeration_a_bound_is_named_as_one():
    table = rmq.success_table(ReedMuller(2, 32), 40, "elimination")
    (row,) = table.rows
    assert row.exact is None and 0.99 < row.lower_bound < row.pgm < 1 and "(bound)" in str(table)
    assert rmq.theory.fewest_queries(ReedMuller(2, 32), 0.99, "elimination") == 40
    with pytest.raises(SizeError, match="bound"):
        rmq.success_probability(ReedMuller(2, 32), 40, "elimination")
    with pytest.raises(InputError, match="at least m = 3"):
        circuit_of(3, "elimination", 2)
