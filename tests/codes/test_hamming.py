"""Hamming(7,4) and its alphabet."""

import itertools

import numpy as np
from helpers import strings

import rmq
from rmq import Hamming, ReedMuller
from rmq.codes.hamming import LETTERS


def test_hamming_corrects_every_single_error_and_is_rm_1_3_punctured():
    code, longer = Hamming(), ReedMuller(1, 3)
    messages = np.array(list(itertools.product([0, 1], repeat=4)))
    words = code.encode(messages)
    assert set(strings(code.extend(words))) == set(strings(longer.codewords()))
    received = words[:, None] ^ np.eye(8, 7, dtype=np.uint8)  # the last has no error
    assert (code.syndrome(received)[:, :7] == code.H.T).all()
    assert (code.decode(received) == messages[:, None]).all()
    by_circuits = rmq.decode(longer, code.extend(received, odd=True), seed=1).codewords
    assert (code.puncture(by_circuits) == words[:, None]).all()


def test_letters_keep_the_worksheet_patterns_and_are_all_different():
    known = {"A": "00010001", "D": "00010101", "L": "00011111", "M": "00100001", "X": "00101111"}
    assert LETTERS.items() >= (known | {"Y": "00111001", "Z": "00111010"}).items()
    alphabet = "".join(LETTERS)
    assert Hamming().text(Hamming().blocks(alphabet)) == alphabet
