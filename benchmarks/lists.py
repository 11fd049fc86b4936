"""List decoding by circuits against exhaustive search, and the limits of that search."""

import time
from collections.abc import Iterator

from harness import Result, peak_megabytes

import rmq

RANDOM_WORD = """
import numpy as np, rmq
word = np.random.default_rng(1).integers(2, size=2**{m})
rmq.list_decode(rmq.ReedMuller({r}, {m}), word, method="exhaustive")
"""


def against_exhaustive_search(tiny: bool) -> Iterator[Result]:
    for code in (rmq.ReedMuller(2, 6), rmq.ReedMuller(1, 10)):
        count, radius = 1 if tiny else 200, 3 * code.length // 16
        words = rmq.flip_exactly(code.encode(code.random_messages(count, seed=1)), radius, seed=2)
        missed = wrong = listed = queries = 0
        for seed, word in enumerate(words):
            found = rmq.list_decode(code, word, radius, seed=seed)
            exact = rmq.list_decode(code, word, radius, method="exhaustive")
            ours, truth = set(found.polynomials), set(exact.polynomials)
            missed, wrong = missed + len(truth - ours), wrong + len(ours - truth)
            listed, queries = listed + len(truth), queries + found.queries
        what = f"{count} {code} words with {radius} errors, at that radius"
        yield Result(f"{what}: codewords missed", missed, "", f"of {listed}", at_most=0)
        yield Result("the same, listed wrongly", wrong, "", at_most=0)
        yield Result("the same, queries", queries / count, "", f"the word has {code.length} bits")


def exhaustive_search(tiny: bool) -> Iterator[Result]:
    for r, m in [(2, 4)] if tiny else [(2, 8), (1, 20)]:
        started = time.perf_counter()
        memory = peak_megabytes(RANDOM_WORD.format(r=r, m=m))
        what = f"nearest codewords of RM({r},{m}) to a random word, exhaustive, start-up included"
        yield Result(what, time.perf_counter() - started, "s", at_most=60)
        yield Result("the same, memory", memory, "MB", at_most=1024)


BENCHMARKS = [against_exhaustive_search, exhaustive_search]
