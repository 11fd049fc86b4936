"""The sieve's queries on random errors, counted in the circuits that ran."""

from collections.abc import Iterator
from functools import partial

from harness import Result, ratio

import rmq

# r, m, the flip probability, the query noise, the words, the most queries, the least fraction
# right.
CASES = [
    (1, 16, 0.1, 0, 200, 16, 0.98),
    (2, 12, 0.1, 0, 200, 105, 0.98),
    (2, 16, 0.1, 0, 100, 125, 0.98),
    (2, 16, 0.2, 0, 50, 380, 0.98),
    (2, 64, 0, 0.1, 100, 400, 0.98),
    (2, 100, 0, 0.1, 20, None, None),
    (2, 8, 0.1, 0, 200, None, None),
    (2, 8, 0.25, 0, 100, None, 0.5),
]


def against_the_classical_limit(tiny: bool) -> Iterator[Result]:
    for r, m, flips, noise, words, most, least in CASES:
        code = rmq.ReedMuller(r, 4 if tiny else m)
        backend = rmq.open_backend("stim", noise=rmq.Noise(query=noise)) if noise else "aer"
        table = rmq.query_table(
            code, flips, "sieve", words=1 if tiny else words, backend=backend, seed=1
        )
        (row,) = table.rows
        name = f"{code}, {f'query noise {noise}' if noise else f'{flips:.0%} flipped'}"
        limit = f"classical lower bound {row.classical_limit:.0f}"
        yield Result(f"{name}: queries", row.queries, "", limit, at_most=most)
        yield Result(
            f"{name}: fraction right",
            row.right.value,
            "",
            f"{row.right:.2f}, {row.right.trials} words",
            at_least=least,
        )


def against_derivative(tiny: bool) -> Iterator[Result]:
    code, words = rmq.ReedMuller(2, 6 if tiny else 16), 1 if tiny else 10
    tables = {}

    def decode(strategy: str) -> None:
        tables[strategy] = rmq.query_table(code, 0.1, strategy, words=words, seed=1)

    what = f"{words} {code} words, 10% flipped, time on aer: sieve / derivative"
    yield ratio(what, partial(decode, "sieve"), partial(decode, "derivative"), repeats=1, at_most=2)
    yield Result(
        f"{code}, 10% flipped: queries of derivative", tables["derivative"].rows[0].queries, ""
    )


BENCHMARKS = [against_the_classical_limit, against_derivative]
