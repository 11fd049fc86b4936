"""The sieve's queries above second order."""

import time
from collections.abc import Iterator

from harness import Result
from queries import counted_queries

import rmq

# As in the group queries.
CASES = [
    (3, 16, 0.05, 0, 50, 2400, 0.98),
    (3, 18, 0, 0.05, 4, None, None),
    (3, 20, 0, 0.05, 4, None, None),
    (3, 40, 0, 0.05, 20, 9500, 0.98),
    (4, 16, 0, 0.02, 3, None, None),
]


def against_the_classical_bound(tiny: bool) -> Iterator[Result]:
    return counted_queries(CASES, tiny)


def time_on_stim(tiny: bool) -> Iterator[Result]:
    code, noise = rmq.ReedMuller(3, 12 if tiny else 40), rmq.Noise(query=0.05)
    started = time.perf_counter()
    rmq.run(code, strategy="sieve", backend=rmq.open_backend("stim", noise=noise), seed=1)
    yield Result(f"{code}, query noise 0.05: time", time.perf_counter() - started, "s", at_most=60)


BENCHMARKS = [against_the_classical_bound, time_on_stim]
