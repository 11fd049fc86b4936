"""The options that several commands share."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Argument, Option

from rmq.errors import InputError

if TYPE_CHECKING:
    from rmq.backends import Backend

T = TypeVar("T")
_MAX_RANGE = 10_000

Order = Annotated[int, Option("-r", metavar="R", help="The order: the highest degree.")]
Variables = Annotated[int, Option("-m", metavar="M", help="The variables, or qubits.")]
Convention = Annotated[str, Option(metavar="NAME", help="textbook, komm, octave or plotkin.")]
Message = Annotated[
    str | None, Argument(metavar="MESSAGE", help="Bits, or a polynomial: 'x1 + x1*x2'.")
]
Errors = Annotated[int, Option(metavar="T", help="Flip this many random bits of the word.")]
Queries = Annotated[int, Option(metavar="K", help="Oracle calls, for one-circuit strategies.")]
Seed = Annotated[int | None, Option(metavar="N", help="Make the random choices repeatable.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document.")]
Input = Annotated[
    str | None,
    Option("--input", "-i", metavar="FILE", help="Text, CSV, JSON or .npy; - is standard input."),
]
Output = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="Write here, whole or not at all.")
]
Shots = Annotated[
    int | None, Option(metavar="N", help="Shots for each circuit; else the decoder chooses.")
]
BackendName = Annotated[
    str, Option("--backend", metavar="NAME", help="aer, stim, fake:NAME, ibm or ibm:NAME.")
]
GateNoise = Annotated[float, Option(metavar="P", help="Depolarise after each gate (aer, stim).")]
ReadoutError = Annotated[float, Option(metavar="P", help="Flip each measured bit (aer, stim).")]
Instance = Annotated[str | None, Option(metavar="NAME", help="The IBM instance to use.")]
Yes = Annotated[bool, Option("--yes", "-y", help="Submit to IBM without asking.")]
DryRun = Annotated[bool, Option("--dry-run", help="Show the IBM job, and submit nothing.")]
NoWait = Annotated[bool, Option("--no-wait", help="Submit to IBM and return; see 'rmq jobs'.")]


def hardware_options(
    instance: str | None, yes: bool, dry_run: bool, no_wait: bool
) -> dict[str, Any]:
    """The IBM options that were given."""
    given = {"instance": instance, "yes": yes, "dry_run": dry_run}
    return {name: value for name, value in given.items() if value} | (
        {"wait": False} if no_wait else {}
    )


def backend_from(
    name: str, gate_noise: float, readout_error: float, hardware: dict[str, Any]
) -> "Backend":
    """Open the backend that the options describe."""
    from rmq.backends import Noise, open_backend

    if not name.startswith("ibm"):
        hardware = {key: value for key, value in hardware.items() if key != "yes"}
        if hardware:
            raise InputError("--instance, --dry-run and --no-wait need --backend ibm or ibm:NAME")
    return open_backend(name, noise=Noise(gate=gate_noise, readout=readout_error), **hardware)


def number_list(option: str, text: str, kind: Callable[[str], T]) -> list[T]:
    """Read ``1,2,5`` or ``1..6``, or a mix of the two."""
    values: list[T] = []
    for part in text.split(","):
        try:
            if ends := re.fullmatch(r"\s*(-?\d+)\.\.(-?\d+)\s*", part):
                span = range(int(ends[1]), int(ends[2]) + 1)
                if not 0 < span.stop - span.start <= _MAX_RANGE:
                    raise ValueError
                values += (kind(str(value)) for value in span)
            else:
                values.append(kind(part))
        except ValueError:
            raise InputError(
                f"{option} takes numbers such as 1,2,5 or a rising range of up to {_MAX_RANGE} "
                f"such as 1..6, got {part!r}"
            ) from None
    return values
