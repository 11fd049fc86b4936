"""Reading and decoding a long file of shots."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from figures import Row
from harness import measure_process

# What the file is, its bits, the probability that each is flipped, and its lines.
FILES = [
    ("10 bits with 3 % flipped", 10, 0.03, "{1}\n"),
    ("20 bits with 10 % flipped, after a shot number", 20, 0.1, "{0},{1}\n"),
    ("32 bits, nearly all different", 32, 0.4, "{1}\n"),
]


def long_files(tiny: bool) -> Iterator[Row]:
    shots, rng = 100 if tiny else 10**6, np.random.default_rng(1)
    for what, m, p, line in FILES[: 1 if tiny else None]:
        bits = (rng.random((shots, m)) < p) ^ rng.integers(2, size=m)
        outcomes = (f"{number:0{m}b}" for number in (bits @ (1 << np.arange(m))).tolist())
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "shots")
            path.write_text("".join(line.format(*pair) for pair in enumerate(outcomes)))
            call = f"rmq.decode_counts(rmq.ReedMuller(1, {m}), {str(path)!r})"
            program = f"import rmq; assert {call}.shots == {shots}"
            task = f"{shots:,} outcomes of {what}"
            yield measure_process(task, program, most_seconds=5, most_megabytes=300)


BENCHMARKS = [long_files]
