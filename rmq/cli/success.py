"""``rmq success``."""

from collections.abc import Callable
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Annotated

import typer

from rmq.checks import one_of
from rmq.cli import options as o
from rmq.cli.output import (
    note,
    note_approximation,
    require_output,
    save_picture,
    show,
    show_json,
)
from rmq.cli.progress import GrowingTable, Progress
from rmq.codes import ReedMuller
from rmq.errors import InputError
from rmq.experiments.tables.success import success_table
from rmq.experiments.tables.success_rows import NOISES
from rmq.experiments.tables.success_table import TABLE_ENDINGS, SuccessTable
from rmq.strategies import defaults
from rmq.strategies.success import exact_rate_of, fewest_queries
from rmq.system.endings import PICTURE_ENDINGS

_MAX_DEFAULT_QUERIES = 8


@o.with_shared_options
def success(
    r: o.Order,
    m: o.Sizes,
    queries: Annotated[
        str | None, typer.Option(metavar="K,...", help="A number, a list 1,2,5 or a range 1..6.")
    ] = None,
    errors: Annotated[
        str | None, typer.Option(metavar="T,...", help="Errors in each word, such as 0..3.")
    ] = None,
    flip_probability: Annotated[
        str | None, typer.Option(metavar="P,...", help="Or flip each bit with this probability.")
    ] = None,
    query_noise: Annotated[
        str | None, typer.Option(metavar="P,...", help="Fresh flips in every query.")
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
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Draw it too (.png, .svg, .pdf), or save the table (.csv, .tex). Can be repeated.",
        ),
    ] = None,
    x_axis: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="queries, m, errors, flip-probability or query-noise; else what varies most.",
        ),
    ] = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
    *,
    where: o.BackendOptions,
) -> None:
    """Exact success rates, sampled ones, and the limit.

    A rate is the probability that one shot finds all but the constant of a random word.
    On codewords, no algorithm with k queries beats the limit.

    \b
    Examples:
      rmq success -r 2 -m 3 --queries 1..6
      rmq success -r 2 -m 3 --queries 2 --strategy pgm --shots 4000
      rmq success -r 2 -m 3 --queries 1..3 --strategy pgm --errors 0..3 -o errors.png
      rmq success -r 2 -m 3..5 --strategy pgm --query-noise 0.02 -o pgm.pdf -o pgm.csv
      rmq success -r 2 -m 1000 --queries 1000 --json
      rmq success -r 2 -m 64 --target 0.99
    """
    codes = [ReedMuller(r, size) for size in o.number_list("-m", m, int)]
    for path in output or []:
        require_output(path, (*PICTURE_ENDINGS, *TABLE_ENDINGS))
    if all(path.suffix.lower() in TABLE_ENDINGS for path in output or []):
        o.refuse_unused("without a picture", x_axis=x_axis)
    axis = x_axis and one_of("axis", x_axis.replace("-", "_"), ("queries", "m", *NOISES))
    if target is None:
        queries = queries or _default_queries(codes, o.names(strategy) or [])
        counts = dict.fromkeys(codes, o.number_list("--queries", queries, int))
    elif queries is None:
        noise = {"errors": errors, "flip_probability": flip_probability, "query_noise": query_noise}
        o.refuse_unused("with --target", **noise)
        strategy = strategy or defaults.FOR_A_RATE
        counts = {code: [fewest_queries(code, target, strategy)] for code in codes}
    else:
        raise InputError("--target finds the queries, so give one of --target and --queries")
    tabulate = partial(
        success_table,
        codes,
        counts,
        o.names(strategy) or (defaults.FOR_A_RATE if as_json else defaults.FOR_A_TABLE),
        errors=o.number_list("--errors", errors or "0", int),
        flip_probability=o.number_list("--flip-probability", flip_probability or "0", float),
        query_noise=o.number_list("--query-noise", query_noise or "0", float),
    )
    printer = None
    if shots is None:
        table = _exact_table(tabulate, where)
    else:
        table, printer = _sampled_table(partial(tabulate, shots=shots, seed=seed), where, as_json)
    report_success(table, as_json, as_list=".." in f"{m}{queries}{errors}", printer=printer)
    if target is not None and not as_json:
        fewest = ", ".join(str(k) for (k,) in counts.values())
        show(f"The fewest queries that reach {target:g}: {fewest}")
    for path in output or []:
        _save(table, path, axis)


def _save(table: SuccessTable, path: Path, axis: str | None) -> None:
    if path.suffix.lower() in TABLE_ENDINGS:
        table.save(path)
        note(f"wrote {path}")
    else:
        save_picture(path, "plot_success", table, x=axis)


def report_success(
    table: SuccessTable,
    as_json: bool,
    *,
    as_list: bool = False,
    printer: GrowingTable | None = None,
) -> None:
    """Print a table. In JSON, one row alone is an object."""
    note_approximation([table])
    for remark in table.remarks:
        note(remark)
    if as_json:
        rows = [row.as_json() for row in table.rows]
        show_json(rows if as_list or len(rows) > 1 else rows[0])
        return
    (printer or GrowingTable(Progress(""))).show(table.title(), table.cells())
    explained = set()
    for row in table.rows:
        if row.note and (row.code, row.strategy) not in explained:
            explained.add((row.code, row.strategy))
            note(f"{row.strategy} at k = {row.queries} on {row.code} was not run: {row.note}")


def _default_queries(codes: list[ReedMuller], strategies: list[str]) -> str:
    """From the fewest that all strategies take on some code, to a little past those of any."""
    rates = list(map(exact_rate_of, strategies))
    firsts = {code: max((rate.min_queries(code) for rate in rates), default=1) for code in codes}
    last = max(first + min(code.m, _MAX_DEFAULT_QUERIES - 1) for code, first in firsts.items())
    return f"{min(firsts.values())}..{last}"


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
