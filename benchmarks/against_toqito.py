"""The PGM's success on two copies, beside toqito's. It needs the extra of that name."""

from collections.abc import Iterator

import numpy as np
from figures import Row
from harness import ratio_row, seconds
from toqito.measurements import pretty_good_measurement as toqito_pgm

import rmq
from rmq.theory.rank_walk import rank_walk_spectrum


def two_copies(tiny: bool) -> Iterator[Row]:
    code = rmq.ReedMuller(2, 3 if tiny else 4)
    states, expected = rmq.theory.copies(code, 2), rmq.success_probability(code, 2)

    def theirs() -> None:
        pairs = zip(states, toqito_pgm(list(states)), strict=True)
        assert np.isclose(np.mean([state @ element @ state for state, element in pairs]), expected)

    def exact() -> None:
        rank_walk_spectrum.cache_clear()
        rmq.success_probability(code, 2)

    def general() -> None:
        assert np.isclose(rmq.pretty_good_measurement(states).success_rate, expected)

    task = f"the PGM on two copies of {code}"
    their_time, exact_time, general_time = seconds(theirs, exact, general, repeats=1 if tiny else 3)
    times = {"toqito": their_time, "`success_probability`": exact_time}
    yield ratio_row(task, times, at_least=10_000)
    times = {"toqito": their_time, "`pretty_good_measurement` of the states": general_time}
    yield ratio_row(task, times, key="general PGM", at_least=20)


BENCHMARKS = [two_copies]
