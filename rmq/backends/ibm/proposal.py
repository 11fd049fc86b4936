"""What a round on IBM hardware will cost, shown before anything is submitted."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

from rmq.backends.ibm.records import Options
from rmq.errors import NotSubmitted

#: Below this estimated fidelity, most shots are noise and the answer is unlikely to stand out.
LOW_FIDELITY = 0.1
_LOW_FIDELITY_WARNING = (
    "Warning: most shots will have errors, so unless the circuits are shallow the answer will "
    "drown in noise; --dry-run gives a forecast."
)


@dataclass(frozen=True)
class Proposal:
    """A round that is ready to submit. Depth, gates and fidelity are those of the worst circuit."""

    device: str
    instance: str | None
    round: int
    jobs: int
    circuits: int
    shots: int
    depth: int
    two_qubit_gates: int
    fidelity: float
    plan: str | None = None
    options: Options = field(default_factory=Options)
    #: The estimated QPU time, the most that IBM is allowed to spend, and the instance's quota.
    seconds: float = 0.0
    most_seconds: int = 0
    quota_seconds: float | None = None
    #: The quota where IBM gives it in resource units, and whether IBM says that nothing will run.
    quota_units: float | None = None
    is_limit_reached: bool = False
    #: The device's qubits that get pulses, and the dead parts that could not be avoided.
    qubits: Sequence[int] = ()
    dead_parts: Sequence[str] = ()

    def __str__(self) -> str:
        rows = {
            "device": self.device,
            "instance": f"{self.instance} ({self.plan})"
            if self.plan
            else "none: a local simulation",
            "circuits": f"{self.circuits} in {self.jobs} job{'s' * (self.jobs > 1)}",
            "shots": f"{self.shots} a circuit",
            "depth": self.depth,
            "two-qubit gates": self.two_qubit_gates,
            "estimated fidelity": f"{self.fidelity:.2g}",
            "decoupling": "on" if self.options.decoupling else "off",
            "twirling": "on" if self.options.twirling else "off",
            "estimated QPU time": f"{self.seconds:.0f} s, and at most {self.most_seconds} s",
        }
        rows["qubits"] = f"{len(self.qubits)}: {_spans(self.qubits)}"
        quotas = {"s": self.quota_seconds, "resource units": self.quota_units}
        left = ", ".join(f"{n:.0f} {unit}" for unit, n in quotas.items() if n is not None)
        if left or self.is_limit_reached:
            rows["quota left"] = "none, says IBM" if self.is_limit_reached else left
        lines = [f"Round {self.round} on IBM hardware"]
        lines += [f"  {name:<20}{value}" for name, value in rows.items()]
        if self.dead_parts:
            lines.append(f"Warning: these dead parts must be used: {', '.join(self.dead_parts)}.")
        if self.fidelity < LOW_FIDELITY:
            lines.append(_LOW_FIDELITY_WARNING)
        if self.is_limit_reached or self.quota_units == 0:
            lines.append("Warning: the usage limit is reached, so IBM will not run this for now.")
        elif self.quota_seconds is not None and self.seconds > self.quota_seconds:
            lines.append("Warning: this is more time than the instance has left.")
        return "\n".join(lines)


def ask_on_terminal(proposal: Proposal) -> bool:
    """Ask on standard error, so that standard output holds results only."""
    print("Submit? Device time may cost money. [y/N] ", end="", file=sys.stderr, flush=True)
    try:
        return input().strip().lower() in ("y", "yes")
    except (EOFError, OSError):
        print(file=sys.stderr)
        raise NotSubmitted(
            "nothing was submitted, since there is no terminal to ask; pass --yes (yes=True)"
        ) from None


def _spans(qubits: Sequence[int]) -> str:
    """Rising numbers, with each run of them written as 3..7."""
    runs = ([q for _, q in run] for _, run in groupby(enumerate(qubits), lambda p: p[1] - p[0]))
    return ", ".join(f"{run[0]}..{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
