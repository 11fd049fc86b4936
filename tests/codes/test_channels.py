"""The noisy channels."""

import math

import numpy as np
import pytest
from helpers import is_plausible

import rmq


def test_channels_are_seeded_and_have_the_right_statistics():
    zeros = np.zeros((4000, 16), np.uint8)
    exact = rmq.flip_exactly(zeros, 3, seed=1)
    assert (exact.sum(axis=1) == 3).all() and not zeros.any()
    assert (exact == rmq.flip_exactly(zeros, 3, seed=1)).all()
    assert all(is_plausible(int(hits), 4000, 3 / 16) for hits in exact.sum(axis=0))
    assert is_plausible(int(rmq.flip_independently(zeros, 0.1, seed=1).sum()), zeros.size, 0.1)
    ratios = rmq.add_gaussian_noise(1 - zeros, 0, rate=1, seed=1)
    assert is_plausible(int((ratios > 0).sum()), zeros.size, math.erfc(1) / 2)
    assert ratios.var() == pytest.approx(-2 * ratios.mean(), rel=0.03)  # true likelihood ratios
