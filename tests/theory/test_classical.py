"""The classical bounds."""

import json
import math
from itertools import combinations

import numpy as np
import pytest
from scipy.stats import entropy, hypergeom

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


@pytest.mark.parametrize(("r", "m", "t", "bound"), [(1, 3, 1, 7), (2, 4, 1, 15), (2, 12, 200, 110)])
def test_the_bound_with_exactly_t_errors(r, m, t, bound):
    assert theory.classical_query_limit(ReedMuller(r, m), errors=t) == bound


def bound_query_by_query(code, t):
    told = 0
    for q in range(code.length):
        met = np.arange(max(0, q - code.length + t), min(q, t) + 1)
        wrong = (t - met) / (code.length - q)
        told += 1 - hypergeom.pmf(met, code.length, t, q) @ entropy([wrong, 1 - wrong], base=2)
        if told >= code.dimension - 1e-9:
            return q + 1
    return math.inf


@pytest.mark.parametrize("code", [ReedMuller(r, m) for m in (2, 4) for r in range(m + 1)], ids=str)
def test_that_bound_against_a_sum_over_the_queries(code):
    for t in range(code.length + 1):
        bound = theory.classical_query_limit(code, errors=t)
        assert bound == bound_query_by_query(code, t)
        # Reading the whole word corrects these, so no true bound is higher.
        assert t > code.correctable or bound <= code.length


def test_that_bound_nears_shannons_figure_on_long_words():
    code = ReedMuller(2, 100)
    exact = theory.classical_query_limit(code, errors=code.length // 10)
    assert exact == math.ceil(theory.classical_query_limit(code, 0.1))


@pytest.mark.parametrize(
    ("options", "bound"),
    [
        ("--errors 1", 7),
        ("--errors 3", None),
        ("--flip-probability 0.2", None),
        ("--flip-probability 0.2 --query-noise 0.1", None),
        ("--query-noise 0.5", None),
        # Fresh flips can be outvoted, so here more than N queries do help.
        ("--query-noise 0.2", 14),
        ("--errors 1 --query-noise 0.2", 14),
        ("--errors 1 --query-noise 0.01", 7),
        ("--flip-probability 0.1 --query-noise 0.125", 14),
    ],
)
def test_a_run_on_eight_bits_gives_a_bound_or_says_that_there_is_none(cli, options, bound):
    line = f"run -r 1 -m 3 0110 --shots 8 --seed 1 {options}"
    limit = json.loads(cli(f"{line} --json").out)["classical_limit"]
    assert (limit and round(limit)) == bound
    assert (f"bound is {bound}" if bound else "no classical decoder is reliable") in cli(line).out


def test_a_table_and_its_plot_say_where_no_classical_decoder_is_reliable():
    table = rmq.query_table([ReedMuller(2, 4), ReedMuller(2, 5)], 0.1, "bell", words=1, seed=1)
    assert [row.as_json()["classical_limit"] for row in table.rows] == [
        None,
        pytest.approx(30.13, 1e-3),
    ]
    assert "none reliable" in table.rows[0].cells()
    labels = rmq.plots.plot_queries(table).get_legend_handles_labels()[1]
    assert any(label.endswith("reliable at m = 4") for label in labels)


@pytest.mark.parametrize(("p", "bound"), [(0.00124, 8), (0.00126, math.inf)])
def test_a_code_that_corrects_nothing_is_reliable_where_errors_are_rare(p, bound):
    (row,) = rmq.query_table(ReedMuller(3, 3), p, "sieve", words=1, seed=1).rows
    assert row.classical_limit == bound
