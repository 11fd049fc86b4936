"""Reed–Muller codes and their conventions, against definitions and other packages."""

import itertools
import math
from collections import Counter

import komm
import numpy as np
import pytest
from helpers import CONVENTIONS, strings
from hypothesis import given
from hypothesis import strategies as st
from reedmuller.reedmuller import ReedMuller as PeerCode

import rmq
from rmq import Hamming, Polynomial, ReedMuller, bit_string
from rmq.errors import InputError, SizeError

SIZES = [(r, m) for m in range(8) for r in range(m + 1)]


def plotkin_matrix(r, m):
    if r == 0:
        return np.ones((1, 2**m), int)
    if r == m:
        return np.eye(2**m, dtype=int)
    top, bottom = plotkin_matrix(r, m - 1), plotkin_matrix(r - 1, m - 1)
    return np.block([[top, top], [0 * bottom, bottom]])


def product_matrix(variables, r):
    subsets = (s for d in range(r + 1) for s in itertools.combinations(range(len(variables)), d))
    return np.array([variables[list(subset)].prod(axis=0) for subset in subsets])


@pytest.mark.parametrize(("r", "m"), SIZES)
def test_generator_matrices_follow_their_definitions(r, m):
    position_bits = np.arange(2**m) >> np.arange(m)[:, None] & 1
    expected = {
        "textbook": product_matrix(1 - position_bits[::-1], r),
        "octave": product_matrix(position_bits, r),
        "plotkin": plotkin_matrix(r, m),
    }
    if r < m:
        expected["komm"] = komm.ReedMullerCode(r, m).generator_matrix
    for convention, matrix in expected.items():
        ours = ReedMuller(r, m, convention).generator_matrix
        assert ours.dtype == np.uint8
        np.testing.assert_array_equal(ours, matrix)


@pytest.mark.parametrize(("r", "m"), [(1, 3), (2, 4), (2, 5), (3, 5)])
def test_encoding_and_partitions_match_the_peer_packages(r, m):
    messages = ReedMuller(r, m).random_messages(8, seed=1)
    theirs = [PeerCode(r, m).encode(message.tolist()) for message in messages]
    assert ReedMuller(r, m).encode(messages).tolist() == theirs
    code, peer = ReedMuller(r, m, "komm"), komm.ReedMullerCode(r, m)
    np.testing.assert_array_equal(code.encode(messages), peer.encode(messages))
    assert [p.tolist() for p in code.reed_partitions()] == [
        p.tolist() for p in peer.reed_partitions()
    ]


@given(
    st.sampled_from(SIZES),
    st.sampled_from(CONVENTIONS),
    st.sampled_from(CONVENTIONS),
    st.integers(0),
)
def test_conversion_and_polynomials_keep_the_word(size, source, target, seed):
    code = ReedMuller(*size, source)
    messages = code.random_messages(6, seed=seed).reshape(2, 3, -1)
    words = code.encode(messages)
    assert (ReedMuller(*size, target).encode(code.convert(messages, target)) == words).all()
    assert not code.syndrome(words).any()
    message = messages[0, 0]
    assert (code.message(code.polynomial(message)) == message).all()
    assert Polynomial.parse(str(code.polynomial(message))) == code.polynomial(message)
    assert Polynomial.from_word(words[0, 0]) == code.phase_polynomial(message)


def test_check_matrix_is_not_the_generator_matrix():
    code = ReedMuller(1, 4)
    assert code.check_matrix.shape == (11, 16)
    assert not (code.generator_matrix @ code.check_matrix.T % 2).any()
    assert len(set(strings(code.dual().codewords()))) == 2**11
    assert ReedMuller(3, 3).check_matrix.shape == (0, 8)


def test_huge_codes_allocate_nothing():
    code = ReedMuller(np.int64(1), np.int64(64))
    assert (code.length, code.dimension, code.correctable) == (2**64, 65, 2**62 - 1)
    for work in (lambda: code.generator_matrix, lambda: code.encode([0] * 65), code.codewords):
        with pytest.raises(SizeError):
            work()


@pytest.mark.parametrize(("r", "m"), [s for s in SIZES if ReedMuller(*s).dimension <= 16])
def test_weights_match_enumeration(r, m):
    code = ReedMuller(r, m)
    assert code.weight_distribution() == Counter(code.codewords().sum(axis=1).tolist())


@pytest.mark.slow
def test_weights_of_larger_codes():
    assert list(ReedMuller(2, 4).weight_distribution().values()) == [1, 140, 448, 870, 448, 140, 1]
    for r, m in [(2, 7), (3, 6), (4, 7), (5, 7)]:
        peer = komm.ReedMullerCode(r, m).codeword_weight_distribution()
        assert ReedMuller(r, m).weight_distribution() == {w: n for w, n in enumerate(peer) if n}
    assert ReedMuller(6, 6).weight_distribution() == {w: math.comb(64, w) for w in range(65)}
    with pytest.raises(SizeError, match="closed forms"):
        ReedMuller(3, 7).weight_distribution()


def test_the_plotkin_example():
    code = ReedMuller(1, 3, "plotkin")
    assert strings(code.generator_matrix) == ["10101010", "01010101", "00110011", "00001111"]
    assert strings(code.codewords()) == [
        *("00000000", "00001111", "00110011", "00111100", "01010101", "01011010", "01100110"),
        *("01101001", "10101010", "10100101", "10011001", "10010110", "11111111", "11110000"),
        *("11001100", "11000011"),
    ]
    assert code.dual() == code
    syndromes = ["1000", "0100", "1010", "0110", "1001", "0101", "1011", "0111"]
    assert strings(code.syndrome(np.eye(8))) == syndromes
    assert bit_string(code.syndrome("11010101")) == "1000"
    assert bit_string(rmq.decode(code, "11010101", "syndrome").codewords) == "01010101"


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda: ReedMuller(4, 3), "cannot exceed m"),
        (lambda: ReedMuller(1.0, 3), "whole number"),
        (lambda: ReedMuller(1, 3, "matlab"), "choose from"),
        (lambda: ReedMuller(1, 3).encode("011"), "4 bits, got 3"),
        (lambda: ReedMuller(1, 3).encode("01a0"), "'a' at position 2"),
        (lambda: ReedMuller(1, 3).encode([0, 1, 256, 0]), "got 256"),
        (lambda: ReedMuller(1, 3).encode([0, 1, 0.5, 0]), "got 0.5"),
        (lambda: ReedMuller(1, 3).encode(["0110", "01"]), "same length"),
        (lambda: ReedMuller(1, 3).encode(110), "must be bits"),
        (lambda: ReedMuller(1, 3).message("x1*x2"), "degree up to 1"),
        (lambda: ReedMuller(1, 3).message("x4"), "x1 to x3"),
        (lambda: Polynomial.parse("x0"), "from x1"),
        (lambda: Polynomial.parse("x1 +"), "cannot read"),
        (lambda: rmq.flip_exactly("0110", 5), "0 to 4"),
        (lambda: rmq.flip_independently("0110", 1.5), "probability"),
        (lambda: rmq.flip_exactly("0110", 1, seed=-1), "seed"),
        (lambda: Hamming().blocks("é"), "alphabet"),
    ],
)
def test_bad_input_names_its_cause(work, cause):
    with pytest.raises(InputError, match=cause):
        work()


def test_the_example_on_wikipedia():
    code = ReedMuller(2, 4, "wikipedia")
    assert bit_string(code.encode("11010010101")) == "1101111000010010"
    assert bit_string(ReedMuller(1, 3, "wikipedia").encode("x1")) == "00001111"
    assert rmq.message_oracle(code, "x1*x2 + x3").definition.count_ops() == {"z": 1, "cz": 1}


@pytest.mark.parametrize("convention", ["textbook", "wikipedia", "komm", "plotkin"])
def test_from_a_word_to_its_polynomial_and_back(convention):
    code = ReedMuller(2, 2, convention)
    assert bit_string(code.encode(code.polynomial_of_word("0101"))) == "0101"
