"""Sweeps against the same loop written with komm, and across workers."""

import tempfile
from collections.abc import Iterator
from functools import partial

import komm
import numpy as np
from figures import Figure, Row
from harness import compare, peak_megabytes

import rmq

CODE, FLIP_PROBABILITY = rmq.ReedMuller(2, 8), 0.1


def ours(words: int, workers: int = 1) -> None:
    with tempfile.TemporaryDirectory() as folder:
        out = f"{folder}/sweep.csv"
        rmq.sweep(
            CODE, "reed", "bsc", [FLIP_PROBABILITY], max_words=words, out=out, workers=workers
        )


def with_komm(words: int) -> int:
    code, rng = komm.ReedMullerCode(CODE.r, CODE.m), np.random.default_rng(1)
    decoder, channel = komm.ReedDecoder(code), komm.BinarySymmetricChannel(FLIP_PROBABILITY)
    wrong = 0
    for done in range(0, words, 4096):
        sent = rng.integers(0, 2, (min(4096, words - done), code.dimension))
        wrong += (decoder.decode(channel.transmit(code.encode(sent))) != sent).any(axis=1).sum()
    return wrong


def speed(tiny: bool) -> Iterator[Row]:
    words, many = (16, 64) if tiny else (50_000, 20_000_000)
    works = {"a loop with komm": partial(with_komm, words), "rmq": partial(ours, words)}
    yield compare(f"{words:,} words", works, repeats=1 if tiny else 3, at_least=10)
    works = {"one worker": partial(ours, many), "two workers": partial(ours, many, 2)}
    yield compare(f"{many:,} words", works, repeats=1, at_least=1.6)


def memory(tiny: bool) -> Iterator[Row]:
    words = 16 if tiny else 500_000
    program = f"import rmq; rmq.sweep(rmq.{CODE!r}, 'reed', 'bsc', [0.1], max_words={{}})"
    long, short = (peak_megabytes(program.format(count)) for count in (10 * words, words))
    cells = {
        "task": "memory, for ten times the words",
        "A": Figure(long, "MB", f"{10 * words:,} words"),
        "B": Figure(short, "MB", f"{words:,} words"),
        "A / B": Figure(long / short, "×", at_most=1.1),
    }
    yield Row(cells)


BENCHMARKS = [speed, memory]
