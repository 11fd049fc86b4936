"""The Walsh spectrum."""

import numpy as np
from scipy.linalg import hadamard

import rmq


def test_the_walsh_spectrum_against_the_hadamard_matrix():
    words = np.random.default_rng(1).integers(0, 2, (3, 64))
    assert (rmq.walsh_spectrum(words) == (1 - 2 * words) @ hadamard(64)).all()
