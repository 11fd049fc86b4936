"""What snapshots of IBM's devices can decode. Every figure is simulated."""

from collections.abc import Iterator
from functools import partial
from itertools import count

from harness import Result, seconds

import rmq

SNAPSHOTS = ("torino", "fez", "boston")
WORDS = 3


def decodes(m: int, backend: object, seed: int = 1) -> bool:
    return rmq.run(rmq.ReedMuller(2, m), backend=backend, seed=seed).corrected


def largest_words(tiny: bool) -> Iterator[Result]:
    for name in SNAPSHOTS[: 1 if tiny else None]:
        backend, largest = rmq.open_backend(f"fake:{name}"), 0
        for m in [8] if tiny else count(8, 2):
            if not all(decodes(m, backend, seed) for seed in range(1 if tiny else WORDS)):
                break
            largest = m
        what = f"fake:{name}, simulated: largest even m for {WORDS} of {WORDS} clean RM(2,m) words"
        yield Result(what, largest, "")


def times(tiny: bool) -> Iterator[Result]:
    def must_decode(m: int, name: str) -> None:
        assert decodes(m, f"fake:{name}")

    for m, name in [(8, "fez")] if tiny else [(14, "fez"), (22, "boston")]:
        (taken,) = seconds(partial(must_decode, m, name), repeats=1)
        yield Result(
            f"fake:{name}, simulated: time for a clean RM(2,{m}) word", taken, "s", at_most=15
        )


def small_circuits(tiny: bool) -> Iterator[Result]:
    code, shots = rmq.ReedMuller(2, 3), 1 if tiny else 4000
    for name in SNAPSHOTS[: 1 if tiny else None]:
        for strategy, queries, least in [("optimal", 3, 0.55), ("pgm", 2, 0.15)]:
            table = rmq.success_table(
                code, queries, strategy, shots=shots, backend=f"fake:{name}", seed=1
            )
            (row,) = table.rows
            what = f"fake:{name}, simulated: success of {strategy} on {code}, {queries} queries"
            detail = f"{row.sampled:.3f}; ideal {row.exact:.3g}; {row.footprint}"
            yield Result(
                what, row.sampled.value, "", detail, at_least=least if name == "fez" else None
            )


BENCHMARKS = [largest_words, times, small_circuits]
