"""Sampled rates and their intervals."""

import pytest

from rmq.experiments.rates import Rate


def test_intervals_at_the_ends():
    assert Rate(0, 100).interval == pytest.approx((0, 1 - 0.025**0.01))
    assert Rate(100, 100).interval == pytest.approx((0.025**0.01, 1))
