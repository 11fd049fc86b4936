"""Exact rates on received words: closed forms, enumeration, the POVM and the circuits."""

from functools import partial, reduce
from itertools import combinations, product

import numpy as np
import pytest
from pgm_references import pgm_rates_by_pattern

import rmq
from rmq import ReedMuller, theory
from rmq.errors import InputError, SizeError
from rmq.strategies import STRATEGIES
from rmq.theory import error_patterns, with_errors
from rmq.theory.error_model import ErrorModel

ENUMERATIONS = {
    "hadamard": error_patterns.vote_rates,
    "hadamard-guess": partial(error_patterns.vote_rates, guesses=True),
    "pgm": pgm_rates_by_pattern,
    "optimal": error_patterns.optimal_rates,
    "elimination": error_patterns.elimination_rates,
}


def rates_by_pattern(code, queries, name):
    return ENUMERATIONS["hadamard" if code.r == 1 else name](code, queries)


@pytest.mark.parametrize(
    ("m", "k", "rates"),
    [
        (3, 1, [0.125, 0.0703125, 0.03125, 0.10421875]),
        (3, 2, [0.439453125, 0.125, 0.017578125, 0.3273642578]),
        (4, 2, [0.1151033212, 0.0657433844, 0.0340731710, 0.0805973681]),
        (4, 5, [0.9746334098, 0.2381442682, 0.0448134630, 0.5239844156]),
    ],
)
def test_reference_values(m, k, rates):
    levels = [{}, {"errors": 1}, {"errors": 2}, {"flip_probability": 0.05}]
    found = [rmq.success_probability(ReedMuller(2, m), k, **level) for level in levels]
    assert found == pytest.approx(rates, abs=1e-10)


def test_closed_forms_at_a_large_m():
    code, n, t = ReedMuller(2, 30), 2**30, 10**8
    u, log2_words = n - 2 * t, code.dimension - 1
    amplitudes = [
        u,
        (u**2 - n) / 2**0.5 + n**0.5,
        (u**3 - (3 * n - 2) * u) / 6**0.5 + (3 * n - 2) ** 0.5 * u,
    ]
    for row, amplitude in zip(
        rmq.success_table(code, [1, 2, 3], "pgm", errors=t).rows, amplitudes, strict=True
    ):
        assert row.log2_exact == pytest.approx(
            2 * np.log2(float(amplitude)) - 30 * row.queries - log2_words, abs=1e-8
        )
    assert rmq.success_probability(ReedMuller(1, 2000), 1, flip_probability=0.1) == pytest.approx(
        0.64
    )
    assert rmq.success_probability(ReedMuller(1, 3), 1, errors=4) == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "code",
    [ReedMuller(*size) for size in [(1, 3), (2, 2), (2, 3), (2, 4), (3, 3), (3, 4)]],
    ids=str,
)
def test_closed_forms_and_bounds_against_enumeration(code):
    damages = [ErrorModel(code.length, t) for t in range(1, code.length + 1)]
    damages += [ErrorModel(code.length, 0, p) for p in (0.03, 0.5, 0.8)]
    for name, k in product(theory.STRATEGIES, range(1, 6)):
        if name.startswith("hadamard") and (k > 2 or code.r > 2):
            continue
        rates = rates_by_pattern(code, k, name)
        assert rates[0] == pytest.approx(rmq.success_probability(code, k, name))
        for error_model in damages:
            share = error_model.average(rates) / rates[0]
            rate = STRATEGIES[name].success_with_errors(code, k, error_model)
            assert rate.value / rates[0] == pytest.approx(share, abs=1e-11)
            if code.r > 1 and name in ("pgm", "optimal"):
                assert (with_errors.fraction_bound(k, error_model) or 0) <= share + 1e-11


@pytest.mark.parametrize(("m", "k"), [(2, 4), (3, 2), (3, 3), (3, 4)])
def test_the_povm_on_received_states(m, k):
    code = ReedMuller(2, m)
    povm = rmq.pretty_good_measurement(theory.copies(code, k))
    for t in (1, 2):
        chances = []
        for flipped in combinations(range(code.length), t):
            signs = 1 - 2.0 * np.isin(range(code.length), flipped)
            chances.append(povm.probabilities(reduce(np.kron, [signs / code.length**0.5] * k))[0])
        assert rmq.success_probability(code, k, errors=t) == pytest.approx(np.mean(chances))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("r", "m", "name", "k"),
    [
        (1, 3, "hadamard", 4),
        (2, 3, "hadamard", 3),
        (2, 3, "hadamard-guess", 3),
        (2, 3, "elimination", 3),
        (2, 3, "elimination", 4),
        (2, 3, "pgm", 3),
        *[(2, 3, "optimal", k) for k in (2, 3, 4)],
        *[(2, 4, "optimal", k) for k in (4, 5)],
    ],
)
def test_each_pattern_against_the_circuit(r, m, name, k):
    code = ReedMuller(r, m, "octave")
    rates, messages = rates_by_pattern(code, k, name), code.random_messages(1, seed=1)
    if r == 2 and name not in ("pgm", "optimal"):  # these depend on the quadratic terms
        messages = [[0, 1, 0, 1, *terms] for terms in product((0, 1), repeat=3)]
    for pattern in (0b100, 0b1011010, 0b11001):
        flips = pattern * (1 + 512 * (m == 4)) % 2**code.length >> np.arange(code.length) & 1
        chances = [
            rmq.success_on_word(code, one, code.encode(one) ^ flips, name, k) for one in messages
        ]
        assert rates[flips @ 2 ** np.arange(code.length)] == pytest.approx(np.mean(chances))


def test_beyond_enumeration_there_is_a_bound_or_nothing(cli):
    code = ReedMuller(2, 8)
    (row,) = rmq.success_table(code, 9, "pgm", flip_probability=0.01).rows
    assert row.exact is None
    assert row.lower_bound == pytest.approx(0.98**18 * rmq.success_probability(code, 9))
    with pytest.raises(SizeError, match="no exact rate"):
        rmq.success_probability(code, 9, errors=1)
    shown = cli("success -r 2 -m 8 --queries 9 --errors 1 --strategy optimal,elimination").out
    assert "(bound)" in shown and "not known" in shown
    with pytest.raises(InputError, match="either"):
        rmq.success_table(code, 1, errors=1, flip_probability=0.1)
