"""``rmq run`` and ``rmq success``."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import Annotated

import typer

import rmq
from rmq.cli import options as o
from rmq.cli.output import (
    note,
    note_approximation,
    report,
    require_picture,
    save_picture,
    show,
    show_json,
)
from rmq.cli.progress import GrowingTable, Progress
from rmq.codes import ReedMuller
from rmq.errors import InputError
from rmq.experiments.options import DecodingOptions
from rmq.experiments.tables.success import success_table
from rmq.experiments.tables.success_rows import SuccessTable
from rmq.strategies import defaults
from rmq.strategies.success import exact_rate_of, fewest_queries

_MAX_DEFAULT_QUERIES = 8


@o.with_shared_options
def run(
    r: o.Order,
    m: o.VariablesOrFromWord = None,
    message: o.Message = None,
    received: o.Received = None,
    errors: o.Errors = 0,
    flip_probability: o.FlipProbability = 0.0,
    flip: o.Flip = None,
    convention: o.Convention = "textbook",
    query_noise: o.QueryNoise = 0.0,
    as_json: o.Json = False,
    *,
    options: DecodingOptions,
    where: o.BackendOptions,
) -> int:
    """Follow one message through a quantum decoder.

    The message is random unless one is given.

    \b
    Examples:
      rmq run -r 1 -m 3 0110 --errors 1
      rmq run -r 2 -m 10 --flip-probability 0.05 --strategy sieve
      rmq run -r 1 --received 10111100
      rmq run -r 2 -m 32 --strategy bell
      rmq run -r 2 -m 3 --strategy pgm --queries 2
      rmq run -r 1 -m 4 --gate-noise 0.01 --readout-error 0.02
    """
    code = o.code_for(r, m, convention, message, received)
    runner = where.open(query_noise)
    with Progress("circuits", backend=runner):
        result = rmq.run(
            code,
            message,
            errors=errors,
            flip_probability=flip_probability,
            flip=o.positions(flip),
            received=received,
            **vars(replace(options, backend=runner)),
        )
    return report(result, as_json, result.corrected)


@o.with_shared_options
def success(
    r: o.Order,
    m: o.Variables,
    queries: Annotated[
        str | None, typer.Option(metavar="K,...", help="A number, a list 1,2,5 or a range 1..6.")
    ] = None,
    errors: Annotated[
        str | None, typer.Option(metavar="T,...", help="Errors in each word, such as 0..3.")
    ] = None,
    flip_probability: Annotated[
        str | None, typer.Option(metavar="P,...", help="Or flip each bit with this probability.")
    ] = None,
    target: Annotated[
        float | None,
        typer.Option(metavar="P", help="Find the fewest queries that reach this rate."),
    ] = None,
    strategy: Annotated[
        str | None,
        typer.Option(
            metavar="NAME,...",
            help="One-circuit strategies, such as elimination. By default hadamard, "
            "hadamard-guess, pgm and optimal; but pgm for --json and --target.",
        ),
    ] = None,
    shots: Annotated[
        int | None, typer.Option(metavar="N", help="Also run this many shots on random messages.")
    ] = None,
    output: o.Picture = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
    *,
    where: o.BackendOptions,
) -> None:
    """Exact success rates, sampled ones, and the limit.

    A rate is the probability that one shot finds all but the constant of a random word.
    No algorithm with k queries beats the limit.

    \b
    Examples:
      rmq success -r 2 -m 3 --queries 1..6
      rmq success -r 2 -m 3 --queries 2 --strategy pgm --shots 4000
      rmq success -r 2 -m 3 --queries 1..3 --strategy pgm --errors 0..3 -o errors.png
      rmq success -r 2 -m 1000 --queries 1000 --json
      rmq success -r 2 -m 64 --target 0.99
    """
    code = ReedMuller(r, m)
    require_picture(output)
    if target is None:
        queries = queries or _default_queries(code, o.names(strategy) or [])
        counts = o.number_list("--queries", queries, int)
    elif queries is None:
        o.refuse_unused("with --target", errors=errors, flip_probability=flip_probability)
        strategy = strategy or defaults.FOR_A_RATE
        counts = [fewest_queries(code, target, strategy)]
    else:
        raise InputError("--target finds the queries, so give one of --target and --queries")
    tabulate = partial(
        success_table,
        code,
        counts,
        o.names(strategy) or (defaults.FOR_A_RATE if as_json else defaults.FOR_A_TABLE),
        errors=o.number_list("--errors", errors or "0", int),
        flip_probability=o.number_list("--flip-probability", flip_probability or "0", float),
    )
    printer = None
    if shots is None:
        table = _exact_table(tabulate, where)
    else:
        table, printer = _sampled_table(partial(tabulate, shots=shots, seed=seed), where, as_json)
    report_success(table, as_json, as_list=".." in f"{queries}{errors}", printer=printer)
    if target is not None and not as_json:
        show(f"The fewest queries that reach {target:g}: {counts[0]}")
    save_picture(output, "plot_success", table)


def report_success(
    table: SuccessTable,
    as_json: bool,
    *,
    as_list: bool = False,
    printer: GrowingTable | None = None,
) -> None:
    """Print a table. In JSON, one row alone is an object."""
    note_approximation([table])
    if as_json:
        rows = [row.as_json() for row in table.rows]
        show_json(rows if as_list or len(rows) > 1 else rows[0])
        return
    (printer or GrowingTable(Progress(""))).show(table.title(), table.cells())
    explained = set()
    for row in table.rows:
        if row.note and row.strategy not in explained:
            explained.add(row.strategy)
            note(f"{row.strategy} at k = {row.queries} was not run: {row.note}")


def _default_queries(code: ReedMuller, strategies: list[str]) -> str:
    first = max((exact_rate_of(name).min_queries(code) for name in strategies), default=1)
    return f"{first}..{first + min(code.m, _MAX_DEFAULT_QUERIES - 1)}"


def _exact_table(tabulate: Callable[..., SuccessTable], where: o.BackendOptions) -> SuccessTable:
    if where != o.BackendOptions(yes=where.yes):
        raise InputError("exact rates run no circuits; add --shots N to use a backend or noise")
    with Progress("rates", "fewer values of --queries are faster"):
        return tabulate()


def _sampled_table(
    tabulate: Callable[..., SuccessTable], where: o.BackendOptions, as_json: bool
) -> tuple[SuccessTable, GrowingTable]:
    """The table, and the printer that has shown its first rows."""
    backend = where.open()
    with Progress("circuits", backend=backend) as progress:
        printer = GrowingTable(progress)
        watch = None if as_json else partial(_show_finished_rows, printer)
        return tabulate(backend=backend, watch=watch), printer


def _show_finished_rows(printer: GrowingTable, table: SuccessTable, _: float) -> None:
    finished = list(takewhile(lambda row: row.sampled or row.note, table.rows))
    if any(row.sampled for row in finished):  # only then are the columns known
        printer.show(table.title(), table.cells(), len(finished))
