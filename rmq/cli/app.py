"""The table of commands."""

from typing import Annotated

import typer

import rmq
from rmq.cli import circuits, costs, demo, draw, hamming, info, jobs, sweeps, words

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.callback(invoke_without_command=True)
def options(
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Decode Reed-Muller codes with quantum circuits.

    RM(r,m) has order r, m qubits and words of 2^m bits. The exit status is 0, or 1 where an answer
    is only a best guess, or 2 for bad input.

    \b
    Examples:
      rmq demo
      rmq encode -r 1 -m 3 --errors 1 0110 | rmq decode -r 1 --input -
    """
    if version:
        print(f"rmq {rmq.__version__}")
        raise typer.Exit


for command in (
    demo.demo,
    info.info,
    words.encode,
    words.decode,
    circuits.run,
    circuits.success,
    costs.queries,
    costs.resources,
    draw.draw,
    sweeps.sweep,
    sweeps.plot,
    hamming.hamming,
):
    app.command()(command)
app.add_typer(jobs.app, name="jobs")
