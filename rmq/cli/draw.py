"""``rmq draw``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
import typer

import rmq
from rmq.checks import one_of, whole_number
from rmq.cli import options as o
from rmq.cli.output import note, show
from rmq.codes import ReedMuller
from rmq.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIGURES = ("signs", "spectrum", "success", "confusion", "graph")
_MOST_SAMPLED_M = 4


def draw(
    r: o.Order,
    m: o.Variables,
    message: o.Message = None,
    strategy: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Any strategy of 'rmq run', or encoder, or constant."),
    ] = None,
    queries: Annotated[
        int | None,
        typer.Option(metavar="K", help="Oracle calls; for the success figure, the most."),
    ] = None,
    errors: o.Errors = 0,
    expand: Annotated[bool, typer.Option("--expand", help="Open the oracle into gates.")] = False,
    figure: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=f"Instead of a circuit: {', '.join(_FIGURES)}."),
    ] = None,
    shots: Annotated[
        int, typer.Option(metavar="N", help="For the figures spectrum and, up to m = 4, success.")
    ] = 1000,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help=".png .svg .pdf .txt .tex .qasm .qpy"),
    ] = None,
    convention: o.Convention = "textbook",
    seed: o.Seed = None,
) -> None:
    """Draw a circuit or a figure, or export a circuit.

    The message is all ones unless one is given.

    \b
    Examples:
      rmq draw -r 1 -m 3 0110 --expand
      rmq draw -r 2 -m 3 --strategy pgm -o pgm.svg
      rmq draw -r 2 -m 3 --strategy optimal --queries 2 -o optimal.qasm
      rmq draw -r 1 -m 4 --errors 3 --figure spectrum -o spectrum.png
    """
    code = ReedMuller(r, m, convention)
    if figure is None:
        calls = 1 if queries is None else queries
        diagram = rmq.draw(
            code, message, strategy=strategy, queries=calls, errors=errors, expand=expand, seed=seed
        )
        if output is None:
            show(diagram)
            return
        diagram.save(output)
    else:
        from rmq.plots.style import file_ending, offscreen_axes, save_figure

        one_of("figure", figure, _FIGURES)
        if output is None:
            raise InputError(
                "a figure needs a file; add -o with a name ending in .png, .svg or .pdf"
            )
        if strategy or expand:
            raise InputError(
                "--strategy and --expand are for circuits; leave them out with --figure"
            )
        file_ending(output)
        ax = offscreen_axes()
        _plot(figure, ax, code, message, queries, errors, shots, seed)
        save_figure(ax.figure, output)
    note(f"wrote {output}")


def _plot(
    figure: str,
    ax: "Axes",
    code: ReedMuller,
    message: str | None,
    queries: int | None,
    errors: int,
    shots: int,
    seed: int | None,
) -> None:
    from rmq import plots
    from rmq.plots.examples import example_message
    from rmq.plots.states import require_bars

    if figure == "success":
        most = whole_number("queries", code.m + 2 if queries is None else queries, 1, 10_000)
        sampled = shots if code.m <= _MOST_SAMPLED_M else None
        table = rmq.success_table(code, range(1, most + 1), shots=sampled, seed=seed)
        plots.plot_success(table, ax=ax)
    elif figure == "confusion":
        plots.plot_confusion(code, 1 if queries is None else queries, ax=ax)
    elif figure == "graph":
        plots.plot_graph(code, example_message(code, message), ax=ax)
    else:
        require_bars(code.m)
        sent = example_message(code, message)
        journey = rmq.run(code, sent, errors=errors, strategy="hadamard", shots=shots, seed=seed)
        word = np.asarray(journey.received)
        if figure == "signs":
            plots.plot_signs(word, journey.codeword, ax=ax)
        else:
            plots.plot_spectrum(word, journey.counts, ax=ax)
