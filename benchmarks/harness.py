"""Measuring time and memory, and sharing untimed work among the cores."""

import gc
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from typing import TypeVar

from environment import count_cores
from figures import Figure, Row
from loky import ProcessPoolExecutor

T = TypeVar("T")


def seconds(*works: Callable[[], object], repeats: int = 5, budget: float = 60) -> list[float]:
    """The best time of each piece of work. They take turns, so that they share any disturbance."""
    best = [float("inf")] * len(works)
    deadline = time.perf_counter() + budget
    for turn in range(repeats):
        for place, work in enumerate(works):
            # A full collection takes 0.1 s, and would fall on whichever side tips the count.
            gc.collect()
            # Quick work is repeated within a turn, so that both sides run with warm caches.
            turn_ends = time.perf_counter() + (0.05 if repeats > 1 else 0)
            while True:
                started = time.perf_counter()
                work()
                best[place] = min(best[place], time.perf_counter() - started)
                if time.perf_counter() > turn_ends:
                    break
        if turn and time.perf_counter() > deadline:
            break
    return best


def ratio_row(
    task: str,
    times: dict[str, float],
    *,
    key: str = "",
    at_least: float | None = None,
    at_most: float | None = None,
) -> Row:
    """The first of two named times over the second."""
    first, second = (Figure(taken, "s", name) for name, taken in times.items())
    ratio = Figure(first.value / second.value, "×", at_least=at_least, at_most=at_most)
    return Row({"task": task, "A": first, "B": second, "A / B": ratio}, key)


def compare(
    task: str,
    works: dict[str, Callable[[], object]],
    *,
    repeats: int,
    key: str = "",
    at_least: float | None = None,
    at_most: float | None = None,
) -> Row:
    """Time two named pieces of work against each other."""
    times = dict(zip(works, seconds(*works.values(), repeats=repeats), strict=True))
    return ratio_row(task, times, key=key, at_least=at_least, at_most=at_most)


def peak_megabytes(program: str) -> float:
    """The most memory that a fresh Python holds while it runs ``program``. Linux only."""
    # Unlike getrusage, this high-water mark does not inherit the parent's.
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    command = [sys.executable, "-c", f"{program}\n{report}"]
    return int(subprocess.check_output(command).split()[-1]) / 1024


def measure_process(
    task: str, program: str, *, most_seconds: float | None, most_megabytes: float
) -> Row:
    """The time and memory of a fresh Python that runs ``program``."""
    started = time.perf_counter()
    memory = Figure(peak_megabytes(program), "MB", at_most=most_megabytes)
    taken = Figure(time.perf_counter() - started, "s", at_most=most_seconds)
    return Row({"whole process": task, "time": taken, "memory": memory})


def map_on_all_cores(work: Callable[..., T], cases: Iterable[tuple]) -> list[T]:
    """``work(*case)`` for each case. Only for seeded counts, which a busy core cannot change."""
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with ProcessPoolExecutor(count_cores(), env=one_thread) as pool:
        return list(pool.map(work, *zip(*cases, strict=True)))
