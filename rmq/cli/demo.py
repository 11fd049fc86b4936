"""``rmq demo``."""

from textwrap import wrap
from typing import TYPE_CHECKING, Annotated

import typer

import rmq
from rmq.cli import options as o
from rmq.cli.output import show, show_json
from rmq.codes import ReedMuller
from rmq.codes.display import aligned
from rmq.experiments.tables.success_table import SuccessTable
from rmq.strategies import defaults
from rmq.strategies.success import exact_rate_of

if TYPE_CHECKING:
    from rmq.experiments.decoding.run_result import RunResult

_SHOTS = 2000
_FLIP_PROBABILITY = 0.1
_KEPT = ("sent", "decoded", "errors", "strategy", "queries", "classical_limit")
_SHOWN = ("received", "errors", "sampled rate", "exact rate", "verdict")
_WORDS = (
    "A word of the code RM(r,m) is the table of a polynomial f of degree r in m bits. "
    "It becomes the state Σ (-1)^f(x) |x>, and H gates read its linear terms."
)
_SHOTS_MEASURE = "With errors, one run (a shot) is right only at some rate. Many shots measure it:"
_STRATEGIES_SHOWN = ("hadamard", "pgm", "optimal")
_TABLE = (
    "On RM(2,3), how often k queries in one shot name the word. The span is the fraction of the "
    "64 words that k queries can tell apart, and so the limit for any decoder."
)


def demo(
    seed: Annotated[int, typer.Option(metavar="N", help="Other errors and other shots.")] = 0,
    as_json: o.Json = False,
) -> int:
    """A tour of circuits, errors, queries and success rates.

    Everything is run on Aer as you watch.

    \b
    Examples:
      rmq demo
      rmq demo --seed 5
    """
    results = [
        rmq.run(ReedMuller(1, 3), "1110", errors=1, seed=seed),
        rmq.run(ReedMuller(2, 5), "1 + x2 + x1*x3 + x4*x5", errors=3, seed=seed),
    ]
    long_word = rmq.run(
        ReedMuller(2, 14), flip_probability=_FLIP_PROBABILITY, strategy="sieve", seed=seed
    )
    strategies = defaults.FOR_A_TABLE if as_json else _STRATEGIES_SHOWN
    table = rmq.success_table(ReedMuller(2, 3), [1, 2, 3], strategies, shots=_SHOTS, seed=seed)
    # More queries do nothing for the baselines.
    table.rows[:] = [
        row
        for row in table.rows
        if row.queries == 1 or exact_rate_of(row.strategy).improves_with_queries
    ]
    (_show_json if as_json else _show_tour)(results, long_word, table)
    return 0 if all(result.corrected for result in results) else 1


def _show_json(results: list["RunResult"], long_word: "RunResult", table: SuccessTable) -> None:
    runs = [result.as_json() for result in results]
    advantage = {key: value for key, value in long_word.as_json().items() if key in _KEPT}
    rows = [row.as_json() for row in table.rows]
    show_json({"runs": runs, "advantage": advantage, "success": rows})


def _show_tour(results: list["RunResult"], long_word: "RunResult", table: SuccessTable) -> None:
    show(*wrap(_WORDS, 80), rmq.draw(results[0].code, results[0].sent).text(80))
    show("", *wrap(_SHOTS_MEASURE, 80))
    for result in results:
        show(result.title(), *aligned(row for row in result.rows() if row[0] in _SHOWN))
    flipped = f"{_FLIP_PROBABILITY:.0%} of {long_word.code.length} bits flipped"
    cost = (row for row in long_word.rows() if row[0] in ("verdict", "queries"))
    show("", f"Queries that decoding costs, with {flipped}", long_word.title(), *aligned(cost))
    show("", *wrap(_TABLE, 80), *aligned(table.cells()))
