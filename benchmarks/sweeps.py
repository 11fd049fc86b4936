"""Sweeps against the same loop written with komm, and across workers."""

import tempfile
from collections.abc import Iterator
from functools import partial

import komm
import numpy as np
from harness import Result, peak_megabytes, ratio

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


def speed(tiny: bool) -> Iterator[Result]:
    words, many = (16, 64) if tiny else (50_000, 20_000_000)
    what = f"Sweep of {words} {CODE} words on bsc: a loop with komm / rmq"
    yield ratio(
        what, partial(with_komm, words), partial(ours, words), repeats=1 if tiny else 3, at_least=10
    )
    what = f"Sweep of {many} {CODE} words: one worker / two"
    yield ratio(what, partial(ours, many), partial(ours, many, 2), repeats=1, at_least=1.6)


def memory(tiny: bool) -> Iterator[Result]:
    words = 16 if tiny else 500_000
    program = f"import rmq; rmq.sweep(rmq.{CODE!r}, 'reed', 'bsc', [0.1], max_words={{}})"
    long, short = (peak_megabytes(program.format(count)) for count in (10 * words, words))
    what = f"Memory of a sweep: {10 * words} words / {words}"
    yield Result(what, long / short, "×", f"{long:.0f} MB / {short:.0f} MB", at_most=1.1)


BENCHMARKS = [speed, memory]
