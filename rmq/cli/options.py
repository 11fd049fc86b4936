"""The options that several commands share."""

import inspect
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Argument, Option

from rmq.cli.flags import flag_of
from rmq.codes import ReedMuller
from rmq.codes.bits import variable_count
from rmq.codes.polynomial import as_word
from rmq.errors import InputError
from rmq.experiments.options import DecodingOptions

if TYPE_CHECKING:
    from rmq.backends import Backend

T = TypeVar("T")
_MAX_RANGE = 10_000
_RANGE = re.compile(r"(-?\d*\.?\d+)\.\.(-?\d*\.?\d+)(?::(\d*\.?\d+))?")

Order = Annotated[int, Option("-r", metavar="R", help="The order: the highest degree.")]
Variables = Annotated[int, Option("-m", metavar="M", help="The variables, or qubits.")]
Sizes = Annotated[str, Option("-m", metavar="M,...", help="One size or several, as in 3..6.")]
Convention = Annotated[
    str, Option(metavar="NAME", help="textbook, qiskit, wikipedia, komm, octave or plotkin.")
]
Message = Annotated[
    str | None, Argument(metavar="MESSAGE", help="Bits, or a polynomial: 'x1 + x1*x2'.")
]

Received = Annotated[
    str | None, Option(metavar="WORD", help="A received word; the message is then optional.")
]
VariablesOrFromWord = Annotated[
    int | None, Option("-m", metavar="M", help="The variables, or qubits; --received implies them.")
]

Errors = Annotated[int, Option(metavar="T", help="Flip this many random bits of the word.")]
FlipProbability = Annotated[float, Option(metavar="P", help="Flip each bit with this probability.")]
Flip = Annotated[str | None, Option(metavar="X,...", help="Flip these positions, counted from 0.")]
Hex = Annotated[bool, Option("--hex", help="Words are hexadecimal; messages stay bits.")]
Decimal = Annotated[bool, Option("--decimal", help="Words are whole numbers, which needs -m.")]
Columns = Annotated[
    str | None, Option(metavar="C,...", help="The input's columns, by name or from 1, as in 2..9.")
]
Reverse = Annotated[
    bool,
    Option(
        "--reverse",
        help="Position 0 is a word's last bit, as in Sage; in counts, bit 0 is the leftmost.",
    ),
]
StrategyName = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="The quantum decoder, such as hadamard, hadamard-guess, derivative, sieve, bell, "
        "separable, pgm, optimal or elimination. By default hadamard at first order; above it "
        "derivative, but bell or separable for a state, and pgm for counts. 'rmq decode' takes "
        "derivative for all words.",
    ),
]
Queries = Annotated[int, Option(metavar="K", help="Oracle calls, for one-circuit strategies.")]
Seed = Annotated[int | None, Option(metavar="N", help="Make the random options repeatable.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document.")]
Input = Annotated[
    str | None,
    Option(
        "--input", "-i", metavar="FILE", help="Text, CSV, JSON, .npy or .mat; - is standard input."
    ),
]
Output = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="Write here, whole or not at all.")
]
Picture = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="Draw it too: .png, .svg or .pdf.")
]
Shots = Annotated[
    int | None,
    Option(
        metavar="N",
        help="Shots for each circuit; else the decoder chooses. For counts, the shots behind them.",
    ),
]
BackendName = Annotated[str, Option(metavar="NAME", help="aer, stim, fake:NAME, ibm or ibm:NAME.")]
GateNoise = Annotated[float, Option(metavar="P", help="Depolarise after each gate (aer, stim).")]
ReadoutError = Annotated[float, Option(metavar="P", help="Flip each measured bit (aer, stim).")]
QueryNoise = Annotated[float, Option(metavar="P", help="Fresh flips in every query (aer, stim).")]
NoiseScale = Annotated[
    float, Option(metavar="X", help="Multiply a snapshot's error rates, say by 5.")
]
Instance = Annotated[str | None, Option(metavar="NAME", help="The IBM instance; else a free one.")]
Yes = Annotated[bool, Option("--yes", "-y", help="Submit to IBM without asking.")]
DryRun = Annotated[
    bool, Option("--dry-run", help="Show the job's cost and a forecast, and submit nothing.")
]
NoWait = Annotated[bool, Option("--no-wait", help="Submit to IBM and return; see 'rmq jobs'.")]


@dataclass
class BackendOptions:
    """Where circuits run. :func:`with_shared_options` makes each field an option."""

    backend: BackendName = "aer"
    gate_noise: GateNoise = 0.0
    readout_error: ReadoutError = 0.0
    noise_scale: NoiseScale = 1.0
    instance: Instance = None
    yes: Yes = False
    dry_run: DryRun = False
    no_wait: NoWait = False
    no_decoupling: Annotated[bool, Option("--no-decoupling", help="No idle pulses (ibm).")] = False
    twirling: Annotated[bool, Option("--twirling", help="Twirl gates and readout (ibm).")] = False
    qubits: Annotated[str | None, Option(metavar="Q,...", help="A device's qubits to use.")] = None

    def open(self, query_noise: float = 0.0) -> "Backend":
        """The backend that the options describe."""
        from rmq.backends import BACKENDS, Noise, open_backend, options_of, takes

        taken = options_of(self.backend)
        given = self._for_the_device()
        if unused := [flag for flag, (option, _) in given.items() if not takes(option, taken)]:
            needed = [given[flag][0] for flag in unused]
            *others, last = (name for name in BACKENDS if set(needed) <= set(options_of(name)))
            raise InputError(
                f"{_flags(unused)}: such options need --backend {', '.join(others)} or {last}"
            )
        options = dict(given.values())
        if "yes" in taken:  # a script may say yes whatever the backend
            options["yes"] = self.yes
        noise = Noise(gate=self.gate_noise, readout=self.readout_error, query=query_noise)
        return open_backend(self.backend, noise=noise, noise_scale=self.noise_scale, **options)

    def _for_the_device(self) -> dict[str, tuple[str, Any]]:
        """For each such flag that was given, the option of ``open_backend`` and its value."""
        qubits = None if self.qubits is None else number_list("--qubits", self.qubits, int)
        options = {
            "instance": ("instance", self.instance),
            "dry_run": ("dry_run", True),
            "no_wait": ("wait", False),
            "no_decoupling": ("decoupling", False),
            "twirling": ("twirling", True),
            "qubits": ("qubits", qubits),
        }
        return {flag: option for flag, option in options.items() if getattr(self, flag)}


# The flag of each field of DecodingOptions. Its backend comes from BackendOptions.
_DECODING_FLAGS = {"strategy": StrategyName, "queries": Queries, "shots": Shots, "seed": Seed}


def with_shared_options(command: Callable[..., T]) -> Callable[..., T]:
    """Show Typer flags in place of the arguments ``options``, if there is one, and ``where``."""
    own = dict(inspect.signature(command).parameters)
    del own["where"]
    backend_flags = inspect.signature(BackendOptions).parameters
    decoding_flags = {}
    if own.pop("options", None):
        fields = inspect.signature(DecodingOptions).parameters
        for name, flag in _DECODING_FLAGS.items():
            kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
            decoding_flags[name] = fields[name].replace(annotation=flag, kind=kind)

    @wraps(command)
    def gather(**given: Any) -> T:
        where = BackendOptions(**{name: given.pop(name) for name in backend_flags})
        if decoding_flags:
            chosen = {name: given.pop(name) for name in decoding_flags}
            given["options"] = DecodingOptions(backend=where.backend, **chosen)
        return command(**given, where=where)

    flags = own | decoding_flags | dict(backend_flags)
    vars(gather)["__signature__"] = inspect.Signature(list(flags.values()))
    return gather


def refuse_unused(where: str, **given: object) -> None:
    """An option that would have no effect is an error. Those not given are None, False or 0."""
    if flags := _flags(name for name, value in given.items() if value):
        raise InputError(f"{flags} would have no effect {where}; leave it out")


def code_for(
    r: int, m: int | None, convention: str, message: str | None, received: str | None
) -> ReedMuller:
    """The code of a command in which ``--received`` can stand for ``-m``."""
    if m is None and received is None:
        raise InputError(
            f"give -m for a message, or a received word as --received {message or 'WORD'}"
        )
    return ReedMuller(
        r, variable_count(len(as_word(received or ""))) if m is None else m, convention
    )


def positions(flip: str | None) -> list[int]:
    """The value of ``--flip``."""
    return [] if flip is None else number_list("--flip", flip, int)


def names(text: str | None) -> list[str] | None:
    """A list such as ``sieve,bell``."""
    return None if text is None else [name.strip() for name in text.split(",")]


def number_list(option: str, text: str, kind: Callable[[str], T]) -> list[T]:
    """Read ``1,2,5``, ``1..6``, ``0..4:0.5`` with its step, or a mix of these."""
    values: list[T] = []
    for part in text.split(","):
        try:
            if ends := _RANGE.fullmatch(part.strip()):
                start, stop, step = (Fraction(number) for number in ends.groups("1"))
                if not 0 <= (stop - start) / step < _MAX_RANGE:
                    raise ValueError
                span = (start + n * step for n in range((stop - start) // step + 1))
                values += (kind(str(x if x.denominator == 1 else float(x))) for x in span)
            else:
                values.append(kind(part))
        except (ValueError, ArithmeticError):
            raise InputError(
                f"{option} takes numbers such as 1,2,5 or a rising range of up to {_MAX_RANGE} "
                f"such as 1..6 or 0..4:2, got {part!r}"
            ) from None
    return values


def _flags(names: Iterable[str]) -> str:
    return ", ".join("a message" if name == "message" else flag_of(name) for name in names)
