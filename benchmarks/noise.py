"""Noisy runs of RM(2,m) codewords on Aer: no size may be far slower than the largest, or worse."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from figures import Figure, Row
from harness import map_on_all_cores, seconds
from scipy.stats import fisher_exact

import rmq

WORDS = 10
# Each is Python, so that a fresh process can time it with its start-up.
BACKENDS = {
    "gate noise 0.001": "rmq.open_backend(noise=rmq.Noise(gate=0.001))",
    "gate noise 0.02": "rmq.open_backend(noise=rmq.Noise(gate=0.02))",
    "a `NoiseModel`": "rmq.Noise(gate=0.005, readout=0.02).aer_model()",
}


def whole_process(backend: str, m: int) -> None:
    program = f"import rmq; rmq.run(rmq.ReedMuller(2, {m}), backend={backend}, seed=1)"
    subprocess.run([sys.executable, "-c", program], check=True)


def count_right(backend: str, m: int, words: int) -> int:
    run = partial(rmq.run, rmq.ReedMuller(2, m), backend=eval(backend))
    return sum(run(seed=seed).corrected for seed in range(words))


def every_size(tiny: bool) -> Iterator[Row]:
    sizes, words = ([4, 6], 1) if tiny else (list(range(4, 17)), WORDS)
    for name, backend in list(BACKENDS.items())[: 1 if tiny else None]:
        times = seconds(*(partial(whole_process, backend, m) for m in sizes), repeats=1)
        slowest = max(times)
        right = map_on_all_cores(count_right, [(backend, m, words) for m in sizes])
        table = [[hits, words - hits] for hits in (min(right), right[-1])]
        p_value = fisher_exact(table, alternative="less").pvalue
        cells = {
            "noise": name,
            "slowest size": Figure(slowest, "s", f"m = {sizes[times.index(slowest)]}"),
            "over m = 16": Figure(slowest / times[-1], "×", at_most=3),
            "right at the worst size": Figure(min(right), out_of=words),
            "right at m = 16": Figure(right[-1], out_of=words),
            "p-value": Figure(p_value, at_least=0.05 / len(sizes)),
        }
        yield Row(cells)


def success_table(tiny: bool) -> Iterator[Row]:
    options = "-r 2 -m 2 --shots 10" if tiny else "-r 2 -m 4 --queries 1..5 --shots 1000"
    command = [sys.executable, "-m", "rmq", "success", *options.split()]
    (taken,) = seconds(partial(subprocess.run, command, check=True, capture_output=True), repeats=1)
    yield Row({"whole process": f"`rmq success {options}`", "time": Figure(taken, "s")})


BENCHMARKS = [every_size, success_table]
