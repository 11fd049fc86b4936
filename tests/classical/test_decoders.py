"""What each classical decoder promises, against other packages and brute force."""

import itertools
import zlib

import komm
import numpy as np
import pytest
from helpers import random_words
from reedmuller.reedmuller import ReedMuller as PeerCode

import rmq
from rmq import ReedMuller
from rmq.classical import _LONG_ROW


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
    _, words = random_words(code, 10, 3)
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
        messages, words = random_words(code, count, code.correctable)
        result = rmq.decode(code, words, "reed")
        assert (result.messages == messages).all() and (result.errors == code.correctable).all()


@pytest.mark.parametrize("count", [_LONG_ROW - 1, _LONG_ROW])
@pytest.mark.parametrize("soft", [False, True])
def test_batches_on_both_sides_of_the_faster_transposition(count, soft):
    code = ReedMuller(2, 5)
    messages, words = random_words(code, count, code.correctable)
    received = 1 - 2.0 * words if soft else words
    assert (rmq.decode(code, received, "reed", soft=soft).messages == messages).all()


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
    messages, words = random_words(code, 600, 0)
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
    messages, words = random_words(code, 300, 0)
    ratios = rmq.add_gaussian_noise(words, 2, rate=code.dimension / code.length, seed=1)
    ratios[:, :2] = (1 - 2.0 * words[:, :2]) * [np.inf, 1e12]
    wrong = [
        (rmq.decode(code, ratios, m, True).messages != messages).any(axis=1).sum()
        for m in ("ensemble", "recursive")
    ]
    assert wrong[0] <= wrong[1] + 2
