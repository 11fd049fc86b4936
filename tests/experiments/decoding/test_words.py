"""The one contract that all methods of `decode` keep."""

import numpy as np
import pytest
from helpers import CONVENTIONS, random_words
from hypothesis import given
from hypothesis import strategies as st

import rmq
from rmq import ReedMuller
from rmq.errors import InputError, SizeError
from rmq.experiments.decoding.words import METHODS


def suits(method, r, m):
    code = ReedMuller(r, m)
    limits = {"hadamard": r <= 1, "syndrome": code.length - code.dimension <= 16, "quantum": m <= 5}
    return limits.get(method, True)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@given(data=st.data(), convention=st.sampled_from(CONVENTIONS), soft=st.booleans())
def test_round_trip_within_the_radius(method, data, convention, soft):
    sizes = [(r, m) for m in range(9) for r in range(m + 1) if suits(method, r, m)]
    code = ReedMuller(*data.draw(st.sampled_from(sizes)), convention)
    errors = data.draw(st.integers(0, code.correctable))
    messages, words = random_words(code, 2, errors, data.draw(st.integers(0, 999)))
    result = rmq.decode(code, 1 - 2.0 * words if soft else words, method, soft, seed=1)
    assert result.messages.dtype == np.uint8
    assert (result.messages == messages).all() and (result.codewords == code.encode(messages)).all()
    assert (result.errors == errors).all() and result.corrected.all()


@pytest.mark.parametrize("method", METHODS)
def test_results_take_the_batch_shape_and_admit_a_guess(method):
    code = ReedMuller(1, 3)
    for shape in [(), (0,), (2, 3)]:
        result = rmq.decode(code, np.zeros((*shape, 8)), method)
        assert result.messages.shape == (*shape, 4) and result.codewords.shape == (*shape, 8)
        assert result.errors.shape == result.corrected.shape == shape
    word = np.array([1, 1, 0, 0, 0, 0, 0, 0], np.uint8)
    result = rmq.decode(code, word, method, seed=1)
    distance = (result.codewords != word).sum()
    word[:] = 0  # the result must not depend on the caller's array
    assert result.errors == distance >= 2 and not result.corrected


@pytest.mark.parametrize("method", METHODS)
def test_infinite_and_huge_ratios_are_valid(method):
    code = ReedMuller(1, 4)
    messages, words = random_words(code, 4, 0)
    for strength in (np.inf, 1e308, 1e-308):
        ratios = (1 - 2.0 * words) * strength
        ratios[:, :3] *= -1
        assert (rmq.decode(code, ratios, method, soft=True, seed=1).messages == messages).all()
    with pytest.raises(InputError, match="NaN"):
        rmq.decode(code, ratios * np.nan, method, soft=True)


def test_methods_refuse_what_they_cannot_do():
    with pytest.raises(InputError, match="first order only"):
        rmq.decode(ReedMuller(2, 3), "00000000", "hadamard")
    with pytest.raises(SizeError, match="check bits"):
        rmq.decode(ReedMuller(1, 6), "0" * 64, "syndrome")
    with pytest.raises(InputError, match="runs no circuits"):
        rmq.decode(ReedMuller(1, 1), "00", "reed", backend="ibm")
    with pytest.raises(InputError, match="soft=True"):
        rmq.decode(ReedMuller(1, 1), [1, -1], "reed")


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@given(data=st.data(), form=st.sampled_from(["ratios", "text", "masked"]))
def test_errors_and_erasures_within_the_distance(method, data, form):
    sizes = [(r, m) for m in range(1, 8) for r in range(m) if suits(method, r, m)]
    code = ReedMuller(*data.draw(st.sampled_from(sizes)))
    errors = data.draw(st.integers(0, code.correctable))
    erasures = code.minimum_distance - 1 - 2 * errors
    order = np.array(data.draw(st.permutations(range(code.length))))
    (message,), (word,) = random_words(code, 1, 0, data.draw(st.integers(0, 999)))
    masked = np.ma.masked_array(
        word ^ (order < errors), (errors <= order) & (order < errors + erasures)
    )
    received = {"ratios": (2.5 - 5.0 * masked).filled(0), "text": rmq.bit_string(masked)}.get(
        form, masked
    )
    result = rmq.decode(code, received, method, form == "ratios", seed=1)
    assert (result.messages == message).all() and result.corrected
    assert (result.errors, result.erasures) == (errors, erasures)


@pytest.mark.parametrize("method", METHODS)
def test_corrected_counts_erasures(method):
    ratios = [[0, 0, 0, -1, -1, -1, -1, -1], [0] * 8, [0, 0, 0, 0, 2, 2, 2, 2]]
    result = rmq.decode(ReedMuller(1, 3), ratios, method, soft=True, seed=1)
    assert result.codewords[0].all() and result.corrected.tolist() == [True, False, False]
    assert result.errors.tolist() == [0, 0, 0] and result.erasures.tolist() == [3, 8, 4]
