"""One contract for all methods, then what each promises beyond it."""

import itertools
import zlib

import komm
import numpy as np
import pytest
from helpers import CONVENTIONS, damaged
from hypothesis import given
from hypothesis import strategies as st
from reedmuller.reedmuller import ReedMuller as PeerCode

import rmq
from rmq import ReedMuller
from rmq.errors import InputError, SizeError
from rmq.experiments.decoding.words import METHODS
from rmq.experiments.tables.operations import count_operations


def suits(method, r, m):
    code = ReedMuller(r, m)
    limits = {"hadamard": r <= 1, "syndrome": code.length - code.dimension <= 16, "quantum": m <= 5}
    return limits.get(method, True)


@pytest.mark.parametrize("method", METHODS)
@given(data=st.data(), convention=st.sampled_from(CONVENTIONS), soft=st.booleans())
def test_round_trip_within_the_radius(method, data, convention, soft):
    sizes = [(r, m) for m in range(9) for r in range(m + 1) if suits(method, r, m)]
    code = ReedMuller(*data.draw(st.sampled_from(sizes)), convention)
    errors = data.draw(st.integers(0, code.correctable))
    messages, words = damaged(code, 2, errors, data.draw(st.integers(0, 999)))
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
    messages, words = damaged(code, 4, 0)
    for strength in (np.inf, 1e308, 1e-308):
        ratios = (1 - 2.0 * words) * strength
        ratios[:, :3] *= -1
        assert (rmq.decode(code, ratios, method, soft=True, seed=1).messages == messages).all()
    with pytest.raises(InputError, match="NaN"):
        rmq.decode(code, ratios * np.nan, method, soft=True)


def test_finite_values_still_decide_beside_an_infinite_one():
    result = rmq.decode(ReedMuller(1, 2), [np.inf, -0.3, -0.2, 0.1], "hadamard", soft=True)
    assert result.codewords.tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize(("r", "m"), [(0, 3), (1, 2), (1, 5), (2, 5), (2, 7), (3, 8)])
def test_reed_equals_komm_on_any_input(r, m):
    code, peer = ReedMuller(r, m, "komm"), komm.ReedMullerCode(r, m)
    ratios = np.random.default_rng(1).normal(size=(50, code.length))
    bits = (ratios < 0).astype(np.uint8)
    assert (rmq.decode(code, bits, "reed").messages == komm.ReedDecoder(peer).decode(bits)).all()
    theirs = komm.ReedDecoder(peer, "soft").decode(ratios)
    assert (rmq.decode(code, ratios, "reed", soft=True).messages == theirs).all()


def test_reed_equals_the_reedmuller_package():
    code = ReedMuller(2, 5)
    _, words = damaged(code, 10, 3)
    theirs = [PeerCode(2, 5).decode(word.tolist()) for word in words]
    assert rmq.decode(code, words, "reed").messages.tolist() == theirs


@pytest.mark.parametrize(
    ("method", "r", "m", "soft"),
    [
        *[("hadamard", 1, 6, soft) for soft in (False, True)],
        *[("syndrome", r, m, False) for r, m in [(1, 4), (2, 4), (0, 3)]],
        *[("recursive", r, m, True) for r, m in [(1, 5), (2, 3), (2, 4)]],
        *[("ensemble", r, m, True) for r, m in [(1, 5), (2, 3)]],
    ],
)
def test_maximum_likelihood_against_trying_every_codeword(method, r, m, soft):
    code = ReedMuller(r, m)
    ratios = np.random.default_rng(2).normal(size=(200, code.length))
    ratios = ratios if soft else np.sign(ratios)
    answers = rmq.decode(code, ratios if soft else ratios < 0, method, soft).codewords
    np.testing.assert_allclose(
        (ratios * answers).sum(axis=1), (ratios @ code.codewords().T).min(axis=1)
    )


@pytest.mark.parametrize("method", ["reed", "syndrome", "recursive"])
def test_every_pattern_of_three_errors_in_rm_2_5(method):
    code = ReedMuller(2, 5)
    message = code.random_messages(seed=1)
    patterns = np.eye(32, dtype=np.uint8)[list(itertools.combinations(range(32), 3))].sum(axis=1)
    assert (rmq.decode(code, code.encode(message) ^ patterns, method).messages == message).all()


def test_one_very_long_word_and_a_batch_of_many_blocks():
    for code, count in [(ReedMuller(2, 20), 1), (ReedMuller(2, 10), 5000)]:
        messages, words = damaged(code, count, code.correctable)
        result = rmq.decode(code, words, "reed")
        assert (result.messages == messages).all() and (result.errors == code.correctable).all()


def test_methods_refuse_what_they_cannot_do():
    with pytest.raises(InputError, match="first order only"):
        rmq.decode(ReedMuller(2, 3), "00000000", "hadamard")
    with pytest.raises(SizeError, match="check bits"):
        rmq.decode(ReedMuller(1, 6), "0" * 64, "syndrome")
    with pytest.raises(InputError, match="runs no circuits"):
        rmq.decode(ReedMuller(1, 1), "00", "reed", backend="ibm")
    with pytest.raises(InputError, match="soft=True"):
        rmq.decode(ReedMuller(1, 1), [1, -1], "reed")


@pytest.mark.parametrize("m", [1, 4, 7])
def test_operation_counts(m):
    assert count_operations(m) == (2**m * (2**m - 1), m * 2**m, m)


@pytest.mark.parametrize("method", METHODS)
@given(data=st.data(), form=st.sampled_from(["ratios", "text", "masked"]))
def test_errors_and_erasures_within_the_distance(method, data, form):
    sizes = [(r, m) for m in range(1, 8) for r in range(m) if suits(method, r, m)]
    code = ReedMuller(*data.draw(st.sampled_from(sizes)))
    errors = data.draw(st.integers(0, code.correctable))
    erasures = code.minimum_distance - 1 - 2 * errors
    order = np.array(data.draw(st.permutations(range(code.length))))
    (message,), (word,) = damaged(code, 1, 0, data.draw(st.integers(0, 999)))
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


def test_recursive_gives_the_answers_that_stored_sweeps_resume_with():
    """The digests were taken with the released version."""
    digests = []
    for r, m in [(2, 6), (3, 8)]:
        code = ReedMuller(r, m)
        ratios = np.sin(np.arange(200 * code.length) ** 2.0).reshape(200, -1) + 0.3
        for words, soft in [(ratios, True), (ratios < 0, False)]:
            digests.append(
                zlib.crc32(rmq.decode(code, words, "recursive", soft).messages.tobytes())
            )
    assert digests == [924804100, 1572781806, 655975674, 3482784402]


def test_ensemble_is_near_maximum_likelihood_and_answers_each_word_alone():
    code = ReedMuller(3, 8)
    messages, words = damaged(code, 600, 0)
    ratios = rmq.add_gaussian_noise(words, 1, rate=code.dimension / code.length, seed=1)
    answers = rmq.decode(code, ratios, "ensemble", soft=True).messages
    wrong = (answers != messages).any(axis=1)
    assert (
        wrong.mean()
        < 0.05
        < (rmq.decode(code, ratios, "recursive", True).messages != messages).any(axis=1).mean()
    )
    for row in [*np.flatnonzero(wrong)[:6], 0, 599]:
        assert (rmq.decode(code, ratios[row], "ensemble", soft=True).messages == answers[row]).all()


def test_ensemble_keeps_small_values_beside_huge_ones():
    code = ReedMuller(2, 6)
    messages, words = damaged(code, 300, 0)
    ratios = rmq.add_gaussian_noise(words, 2, rate=code.dimension / code.length, seed=1)
    ratios[:, :2] = (1 - 2.0 * words[:, :2]) * [np.inf, 1e12]
    wrong = [
        (rmq.decode(code, ratios, m, True).messages != messages).any(axis=1).sum()
        for m in ("ensemble", "recursive")
    ]
    assert wrong[0] <= wrong[1] + 2
