"""List decoding by circuits against exhaustive search, and the limits of that search."""

from collections.abc import Iterator

from figures import Figure, Row
from harness import map_on_all_cores, measure_process

import rmq

RANDOM_WORD = """
import numpy as np, rmq
word = np.random.default_rng(1).integers(2, size=2**{m})
rmq.list_decode(rmq.ReedMuller({r}, {m}), word, method="exhaustive")
"""


def against_exhaustive_search(tiny: bool) -> list[Row]:
    codes = rmq.ReedMuller(2, 6), rmq.ReedMuller(1, 10)
    return map_on_all_cores(check_lists, [(code, 1 if tiny else 200) for code in codes])


def check_lists(code: rmq.ReedMuller, count: int) -> Row:
    radius = 3 * code.length // 16
    words = rmq.flip_exactly(code.encode(code.random_messages(count, seed=1)), radius, seed=2)
    missed = wrong = listed = queries = 0
    for seed, word in enumerate(words):
        found = rmq.list_decode(code, word, radius, seed=seed)
        exact = rmq.list_decode(code, word, radius, method="exhaustive")
        ours, truth = set(found.polynomials), set(exact.polynomials)
        missed += len(truth - ours)
        wrong += len(ours - truth)
        listed += len(truth)
        queries += found.queries
    cells = {
        "words": f"{count} of {code}, with {radius} errors in {code.length:,} bits",
        "codewords missed": Figure(missed, out_of=listed, at_most=0),
        "listed wrongly": Figure(wrong, at_most=0),
        "queries a word": Figure(queries / count),
    }
    return Row(cells)


def exhaustive_search(tiny: bool) -> Iterator[Row]:
    for r, m in [(2, 4)] if tiny else [(2, 8), (1, 20)]:
        task = f"exhaustive search for the RM({r},{m}) codewords nearest to a random word"
        program = RANDOM_WORD.format(r=r, m=m)
        yield measure_process(task, program, most_seconds=60, most_megabytes=1024)


BENCHMARKS = [against_exhaustive_search, exhaustive_search]
