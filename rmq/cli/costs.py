"""``rmq queries`` and ``rmq resources``."""

from collections.abc import Callable
from typing import Annotated

import typer

import rmq
from rmq.cli import options as o
from rmq.cli.output import note, note_approximation, require_output, save_picture, show_json
from rmq.cli.progress import GrowingTable, Progress
from rmq.codes import ReedMuller
from rmq.codes.display import Table
from rmq.errors import InputError

Strategies = Annotated[
    str | None,
    typer.Option("--strategy", metavar="NAME,...", help="By default, all that suit but separable."),
]
_QUERY_COLUMNS = (9, 10, 17)
_RESOURCE_COLUMNS = (14, 9, 6, 7, 8, 6, 18, 12)


def queries(
    r: o.Order,
    m: o.Sizes,
    flip_probability: o.FlipProbability = 0.0,
    query_noise: o.QueryNoise = 0.0,
    noise_scale: o.NoiseScale = 1.0,
    words: Annotated[int, typer.Option(metavar="N", help="Random words for each row.")] = 20,
    strategies: Strategies = None,
    backend: Annotated[str, typer.Option(metavar="NAME", help="aer, stim or fake:NAME.")] = "aer",
    output: o.Picture = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Count queries, beside the classical lower bound.

    \b
    Examples:
      rmq queries -r 2 -m 6,8,10 --flip-probability 0.1 --words 5 -o queries.png
      rmq queries -r 2 -m 32 --query-noise 0.1 --words 2 --strategy sieve --backend stim
    """
    codes = [ReedMuller(r, size) for size in o.number_list("-m", m, int)]
    require_output(output)
    runner = o.BackendOptions(backend, noise_scale=noise_scale).open(query_noise)
    with Progress("words", "fewer --words, or --strategy sieve alone, is faster") as progress:
        watch = _watcher(progress, _QUERY_COLUMNS, as_json)
        names = o.names(strategies)
        table = rmq.query_table(
            codes, flip_probability, names, words=words, backend=runner, seed=seed, watch=watch
        )
    if as_json:
        show_json([row.as_json() for row in table.rows])
    note_approximation([table])
    for row in table.rows:
        if row.note:
            note(f"{row.strategy} on {row.code} was not run: {row.note}")
    save_picture(output, "plot_queries", table)


def resources(
    r: o.Order,
    m: o.Variables,
    strategies: Strategies = None,
    queries: Annotated[
        int | None, typer.Option(metavar="K", help="For the one-circuit strategies.")
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Run the arithmetic on random basis states.")
    ] = False,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> int:
    """Count the qubits and gates of each strategy.

    \b
    Examples:
      rmq resources -r 2 -m 16 --check
      rmq resources -r 2 -m 8 --strategy elimination --queries 10
    """
    with Progress("circuits", "--strategy NAME builds just one") as progress:
        watch = _watcher(progress, _RESOURCE_COLUMNS, as_json)
        code = ReedMuller(r, m)
        names = o.names(strategies)
        table = rmq.resource_table(
            code, names, queries=queries, check=check, seed=seed, watch=watch
        )
    if as_json:
        show_json([row.as_json() for row in table.rows])
    for row in table.rows:
        if row.note:
            note(f"{row.strategy} was not built: {row.note}")
    checks = [row.check for row in table.rows if row.check]
    if check and not checks:
        raise InputError(
            "--check found nothing to run; it is for pgm on two "
            "copies, optimal and elimination at second order"
        )
    return int(not all(result.passed for result in checks))


def _watcher(
    progress: Progress, columns: tuple[int, ...], as_json: bool
) -> Callable[[Table, float], None]:
    printer = GrowingTable(progress, columns)

    def watch(table: Table, _: float) -> None:
        if not as_json:
            printer.show(table.title(), table.cells())

    return watch
