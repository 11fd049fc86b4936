"""``rmq demo``."""

from textwrap import wrap
from typing import Annotated

import typer

from rmq.cli import options as o
from rmq.cli.output import show, show_json
from rmq.codes import ReedMuller
from rmq.codes.display import aligned

_SHOTS, _FLIPS = 2000, 0.1
_KEPT = ("sent", "decoded", "errors", "strategy", "queries", "classical_limit")
_SHOWN = ("received", "errors", "sampled rate", "exact rate", "verdict")
_WORDS = (
    "A word of the code RM(r,m) is the table of a polynomial f of degree r in m bits. "
    "It becomes the state Σ (-1)^f(x) |x>, and H gates read its linear terms."
)
_SHOTS_MEASURE = "With errors, one run (a shot) is right only at some rate. Many shots measure it:"
_TABLE = (
    "On RM(2,3), how often k queries in one shot name the word. The span is the share of the 64 "
    "words that k queries can tell apart, and so the limit for any decoder."
)


def demo(
    seed: Annotated[int, typer.Option(metavar="N", help="Other errors and other shots.")] = 0,
    as_json: o.Json = False,
) -> int:
    """A tour: a circuit, damaged words, queries and success rates.

    Everything is run on Aer as you watch.

    \b
    Examples:
      rmq demo
      rmq demo --seed 5
    """
    from rmq import draw, run, success_table

    first_order, second_order = ReedMuller(1, 3), ReedMuller(2, 3)
    results = [
        run(first_order, "1110", errors=1, seed=seed),
        run(ReedMuller(2, 5), "1 + x2 + x1*x3 + x4*x5", errors=3, seed=seed),
    ]
    long_word = run(ReedMuller(2, 14), flip_probability=_FLIPS, strategy="sieve", seed=seed)
    table = success_table(second_order, [1, 2, 3], shots=_SHOTS, seed=seed)
    # More queries do nothing for the two baselines.
    table.rows[:] = [
        row for row in table.rows if row.queries == 1 or "hadamard" not in row.strategy
    ]
    if as_json:
        rows = [row.as_json() for row in table.rows]
        runs = [result.as_json() for result in results]
        advantage = {key: value for key, value in long_word.as_json().items() if key in _KEPT}
        show_json({"runs": runs, "advantage": advantage, "success": rows})
    else:
        show(*wrap(_WORDS, 80), draw(first_order, "1110").text(80))
        show("", *wrap(_SHOTS_MEASURE, 80))
        for result in results:
            show(result.title(), *aligned(row for row in result.rows() if row[0] in _SHOWN))
        error_model = f"{_FLIPS:.0%} of {long_word.code.length} bits flipped"
        cost = (row for row in long_word.rows() if row[0] in ("verdict", "queries"))
        show(
            "",
            f"Queries that decoding costs, with {error_model}",
            long_word.title(),
            *aligned(cost),
        )
        cells = [line for line in table.cells() if line[0] != "hadamard-guess"]
        show("", *wrap(_TABLE, 80), *aligned(cells))
    return int(not all(result.corrected for result in results))
