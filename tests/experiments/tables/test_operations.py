"""The operation counts of the Hadamard transform."""

import pytest

from rmq.experiments.tables.operations import count_operations


@pytest.mark.parametrize("m", [1, 4, 7])
def test_operation_counts(m):
    assert count_operations(m) == (2**m * (2**m - 1), m * 2**m, m)
