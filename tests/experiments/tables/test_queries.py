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


@pytest.mark.slow
def test_hadamard_and_bell_beat_the_classical_bound_as_the_manual_says():
    first = rmq.run(ReedMuller(1, 16), flip_probability=0.05, shots=9, seed=0)
    noisy = rmq.open_backend("stim", noise=rmq.Noise(query=0.01))
    second = rmq.run(ReedMuller(2, 32), strategy="bell", backend=noisy, shots=90, seed=0)
    assert first.came_back and (first.queries, round(first.classical_limit)) == (18, 24)
    assert second.came_back and (second.queries, round(second.classical_limit)) == (360, 575)
