"""Tables of queries."""

import pytest

import rmq
from rmq import ReedMuller
from rmq.errors import InputError


def test_the_table_gives_all_strategies_the_same_words_and_notes_what_is_too_large():
    table = rmq.query_table([ReedMuller(2, 5), ReedMuller(2, 14)], 0.01, words=1, seed=1)
    assert [row.strategy for row in table.rows] == ["derivative", "bell", "sieve"] * 2
    assert [row.right is None for row in table.rows] == [False] * 4 + [True, False]
    assert "28 qubits" in table.rows[4].note and "not run" in str(table)
    with pytest.raises(InputError, match="from first order on"):
        rmq.query_table(ReedMuller(0, 5), 0.1, "sieve")
