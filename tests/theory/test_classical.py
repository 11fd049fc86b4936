"""The classical bounds."""

import math
from itertools import combinations

import numpy as np
import pytest

import rmq
from rmq import ReedMuller, theory


@pytest.mark.parametrize(
    ("r", "m", "p", "limit"), [(1, 16, 0.1, 32), (2, 12, 0.1, 149), (2, 16, 0.2, 493), (2, 3, 0, 7)]
)
def test_the_classical_limit(r, m, p, limit):
    assert round(rmq.theory.classical_query_limit(ReedMuller(r, m), p)) == limit
    assert rmq.theory.classical_query_limit(ReedMuller(r, m), 0.5) == math.inf


def test_the_classical_rate_against_the_best_guess_from_two_bits():
    code = ReedMuller(2, 3, "octave")
    words = code.codewords()[:64, [1, 2]]  # those with f(0) = 0
    for t in range(9):
        patterns = np.array([np.isin([1, 2], one) for one in combinations(range(8), t)])
        seen = (words[:, None] ^ patterns) @ [1, 2]
        best = sum((seen == value).mean(axis=1).max() for value in range(4)) / 64
        assert theory.classical_success_limit(code, 2, errors=t) == pytest.approx(best)
    assert theory.classical_success_limit(code, 3, flip_probability=0.1) == pytest.approx(
        1.8**3 / 64
    )
