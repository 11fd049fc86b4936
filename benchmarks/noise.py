"""Noisy runs of RM(2,m) codewords on Aer: no size may be far slower than the largest, or worse."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from harness import Result, seconds
from scipy.stats import fisher_exact

import rmq

WORDS = 10
# Each is Python, so that a fresh process can time it with its start-up.
BACKENDS = {
    "gate noise 0.001": "rmq.open_backend(noise=rmq.Noise(gate=0.001))",
    "gate noise 0.02": "rmq.open_backend(noise=rmq.Noise(gate=0.02))",
    "a NoiseModel": "rmq.Noise(gate=0.005, readout=0.02).aer_model()",
}


def whole_process(backend: str, m: int) -> None:
    program = f"import rmq; rmq.run(rmq.ReedMuller(2, {m}), backend={backend}, seed=1)"
    subprocess.run([sys.executable, "-c", program], check=True)


def every_size(tiny: bool) -> Iterator[Result]:
    sizes, words = ([4, 6], 1) if tiny else (list(range(4, 17)), WORDS)
    for name, backend in list(BACKENDS.items())[: 1 if tiny else None]:
        times = seconds(*(partial(whole_process, backend, m) for m in sizes), repeats=1)
        slowest = max(times)
        detail = f"m = {sizes[times.index(slowest)]}: {slowest:.2g} s / {times[-1]:.2g} s"
        what = f"{name}: slowest m from 4 to 16 / m = 16, start-up included"
        yield Result(what, slowest / times[-1], "×", detail, at_most=3)

        run = partial(rmq.run, backend=eval(backend))
        right = [
            sum(run(rmq.ReedMuller(2, m), seed=seed).corrected for seed in range(words))
            for m in sizes
        ]
        table = [[hits, words - hits] for hits in (min(right), right[-1])]
        p_value = fisher_exact(table, alternative="less").pvalue
        detail = f"right of {words}: {', '.join(map(str, right))}"
        what = "the same: Fisher's p-value that the worst m is as often right as m = 16"
        yield Result(what, p_value, "", detail, at_least=0.05 / len(sizes))


def success_table(tiny: bool) -> Iterator[Result]:
    options = "-r 2 -m 2 --shots 10" if tiny else "-r 2 -m 4 --queries 1..5 --shots 1000"
    command = [sys.executable, "-m", "rmq", "success", *options.split()]
    (taken,) = seconds(partial(subprocess.run, command, check=True, capture_output=True), repeats=1)
    yield Result(f"rmq success {options}", taken, "s")


BENCHMARKS = [every_size, success_table]
