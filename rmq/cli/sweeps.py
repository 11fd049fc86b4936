"""``rmq sweep`` and ``rmq plot``."""

from dataclasses import asdict
from itertools import product
from pathlib import Path
from typing import Annotated

import typer

import rmq
from rmq.circuit_tools.backend_names import scaled_name
from rmq.cli import options as o
from rmq.cli.output import (
    note_approximation,
    require_no_overwrite,
    require_output,
    save_picture,
    show_json,
)
from rmq.cli.progress import GrowingTable, Progress
from rmq.codes import ReedMuller
from rmq.sweeps.batches import Total


def sweep(
    r: Annotated[str, typer.Option("-r", metavar="R,...", help="One order or several.")],
    m: Annotated[str, typer.Option("-m", metavar="M,...", help="Each goes with each order.")],
    channel: Annotated[str, typer.Option(metavar="NAME", help="flips, bsc, bec or awgn.")],
    points: Annotated[
        str, typer.Option(metavar="P,...", help="Flips, probabilities or dB, such as 0..4:0.5.")
    ],
    out: Annotated[
        Path,
        typer.Option("--out", "--output", "-o", metavar="FILE", help="The CSV file to add to."),
    ],
    method: Annotated[
        str, typer.Option(metavar="NAME,...", help="Any methods of 'rmq decode'.")
    ] = "quantum",
    strategy: Annotated[
        str | None, typer.Option(metavar="NAME,...", help="For quantum; derivative by default.")
    ] = None,
    max_words: Annotated[
        int, typer.Option(metavar="N", help="Stop a point at this many words.")
    ] = 100_000,
    max_errors: Annotated[
        int | None, typer.Option(metavar="E", help="Or once this many were wrong.")
    ] = None,
    vary: Annotated[
        str, typer.Option(metavar="NAME", help="What the points are: channel, gate-noise or shots.")
    ] = "channel",
    level: Annotated[
        float | None,
        typer.Option(metavar="P", help="The channel's level, while another value varies."),
    ] = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Use local processes.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use a Dask cluster.")
    ] = None,
    convention: o.Convention = "textbook",
    backend: Annotated[str, typer.Option(metavar="NAME", help="aer, stim or fake:NAME.")] = "aer",
    shots: o.Shots = None,
    gate_noise: o.GateNoise = 0.0,
    noise_scale: o.NoiseScale = 1.0,
    readout_error: o.ReadoutError = 0.0,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Count errors over a channel. Run it again to resume.

    \b
    Examples:
      rmq sweep -r 2 -m 6 --method reed,recursive --channel awgn --points 0..4 \\
          --max-words 5000 --max-errors 100 --out awgn.csv
      rmq sweep -r 1 -m 4 --method quantum --channel flips --level 3 \\
          --vary shots --points 1,4,16,64 --max-words 100 --out shots.csv
    """
    orders = o.number_list("-r", r, int)
    sizes = o.number_list("-m", m, int)
    advice = "--max-errors or fewer --max-words"
    if not (workers or scheduler):
        advice += ", or --workers N,"
    with Progress("sweep", f"{advice} is faster") as progress:
        printer = GrowingTable(
            progress, (8, 22 if strategy else 9, 5, len(str(max_words)), len(str(max_words)))
        )
        totals = rmq.sweep(
            [ReedMuller(*pair, convention) for pair in product(orders, sizes)],
            o.names(method) or [],
            channel,
            o.number_list("--points", points, float),
            max_words=max_words,
            max_errors=max_errors,
            out=out,
            seed=seed,
            strategy=o.names(strategy),
            vary=vary,
            level=level,
            backend=scaled_name(backend, noise_scale),
            shots=shots,
            gate_noise=gate_noise,
            readout_error=readout_error,
            workers=workers,
            scheduler=scheduler,
            watch=None if as_json else lambda totals: printer.show("", _cells(totals)),
        )
    note_approximation(totals)
    if as_json:
        rows = [asdict(total) for total in totals]
        show_json([row.pop("setting") | row for row in rows])
        return
    printer.show("", _cells(totals))


def plot(
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help="From 'rmq sweep'.")],
    output: Annotated[
        Path, typer.Option("--output", "--out", "-o", metavar="FILE", help=".png, .svg or .pdf")
    ],
) -> None:
    """Plot the word error rates of sweeps.

    Files merge, and a batch that is in several counts once.

    \b
    Examples:
      rmq plot awgn.csv -o awgn.png
    """
    require_output(output)
    require_no_overwrite(output, *files)
    save_picture(output, "plot_sweep", rmq.read_sweeps(*files))


def _cells(totals: list[Total]) -> list[list[str]]:
    lines = [["code", "method", "point", "words", "wrong", "word error rate [95 %]"]]
    for total in totals:
        setting, rate = total.setting, total.word_error_rate
        lines.append(
            [
                str(setting.code),
                setting.decoder,
                f"{setting.point:g}",
                str(total.words),
                str(total.word_errors),
                f"{rate:.3g}",
            ]
        )
    return lines
