"""Timing, and the shape of a result."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple


class Result(NamedTuple):
    """One figure, beside the target it is held to."""

    what: str
    value: float
    unit: str
    detail: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def is_met(self) -> bool:
        return (
            (self.at_least or 0)
            <= self.value
            <= (float("inf") if self.at_most is None else self.at_most)
        )

    @property
    def target(self) -> str:
        if self.at_least:
            return f"≥ {self.at_least:g}"
        return "" if self.at_most is None else f"≤ {self.at_most:.4g}"


def seconds(*works: Callable[[], object], repeats: int = 5, budget: float = 6) -> list[float]:
    """The best time of each piece of work. They take turns, so that they share any disturbance."""
    best = [float("inf")] * len(works)
    deadline = time.perf_counter() + budget
    for turn in range(repeats):
        for place, work in enumerate(works):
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


def ratio(
    what: str,
    above: Callable[[], object],
    below: Callable[[], object],
    *,
    repeats: int,
    at_least: float | None = None,
    at_most: float | None = None,
) -> Result:
    """The time of ``above`` over the time of ``below``."""
    first, second = seconds(above, below, repeats=repeats)
    detail = " / ".join(f"{t:.4g} s" if t >= 10 else f"{t * 1e3:.4g} ms" for t in (first, second))
    return Result(what, first / second, "×", detail, at_least, at_most)


def peak_megabytes(program: str) -> float:
    """The most memory that a fresh Python holds while it runs ``program``. Linux only."""
    # Unlike getrusage, this high-water mark does not inherit the parent's.
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    command = [sys.executable, "-c", f"{program}\n{report}"]
    return int(subprocess.check_output(command).split()[-1]) / 1024


def print_table(results: Iterable[Result], tiny: bool = False) -> int:
    """Print each result as a row of Markdown as it comes, and return 1 if a target is missed."""
    print("| figure | measured | from | target |\n|---|---|---|---|")
    missed = False
    for result in results:
        is_missed = not (tiny or result.is_met)
        missed |= is_missed
        figure = result.value if result.value % 1 == 0 else float(f"{result.value:.3g}")
        value = f"{figure:g} {result.unit}".strip()
        target = "" if tiny else result.target + ", missed" * is_missed
        print(f"| {result.what} | {value} | {result.detail} | {target} |", flush=True)
    return int(missed)
