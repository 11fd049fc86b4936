"""The sieve's queries above second order."""

from collections.abc import Iterator
from functools import partial

from figures import Figure, Row
from harness import map_on_all_cores, seconds
from queries import LEAST_RIGHT, Case, count_queries

import rmq

CASES = [
    Case(3, 16, 50, flips=0.05, least_right=LEAST_RIGHT),
    Case(3, 18, 4, query_noise=0.05),
    Case(3, 20, 4, query_noise=0.05),
    Case(3, 40, 20, query_noise=0.05, beats_the_bound=True, least_right=LEAST_RIGHT),
    Case(4, 16, 3, query_noise=0.02),
]


def against_the_classical_bound(tiny: bool) -> list[Row]:
    return map_on_all_cores(count_queries, [(case, tiny) for case in CASES])


def time_on_stim(tiny: bool) -> Iterator[Row]:
    code, noise = rmq.ReedMuller(3, 12 if tiny else 40), rmq.Noise(query=0.05)
    backend = rmq.open_backend("stim", noise=noise)
    (taken,) = seconds(partial(rmq.run, code, strategy="sieve", backend=backend, seed=1), repeats=1)
    task = f"one {code} word, query noise 0.05"
    yield Row({"task": task, "time": Figure(taken, "s", at_most=60)})


BENCHMARKS = [against_the_classical_bound, time_on_stim]
