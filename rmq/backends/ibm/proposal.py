"""What a round on IBM hardware will cost, shown before anything is submitted."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from rmq.backends.ibm.records import Options
from rmq.checks import counted
from rmq.errors import NotSubmitted

# Below this estimated fidelity, most shots are noise and the answer is unlikely to stand out.
LOW_FIDELITY = 0.1
_LOW_FIDELITY_WARNING = (
    "most shots will have errors, so unless the circuits are shallow the answer will be lost in "
    "noise; a dry run gives a forecast"
)


@dataclass(frozen=True)
class Proposal:
    """A round that is ready to submit, as the ``confirm`` of an ``IBMDevice`` is given it.

    Attributes:
        device: The device's name.
        instance: The name of the instance that pays, or None for a snapshot.
        round: The round's number, from 1.
        jobs: How many jobs it takes.
        circuits: How many circuits those hold.
        shots: The shots of each circuit.
        depth: The largest depth.
        two_qubit_gates: The largest count of two-qubit gates.
        fidelity: The lowest probability that no gate or measurement of a circuit fails.
        plan: The instance's plan, and whether it is paid.
        options: Decoupling, twirling and the chosen qubits.
        seconds: The estimated QPU time.
        most_seconds: The most time that IBM is allowed to spend.
        quota_seconds: The time that the instance has left, if IBM says.
        quota_units: The same in resource units.
        is_limit_reached: Whether IBM says that nothing will run.
        qubits: The device's qubits that get pulses.
        dead_parts: The dead couplers, qubits and readouts that could not be avoided.
        unknown_parts: Those in use for which the device gives no error figure.
    """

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
    seconds: float = 0.0
    most_seconds: int = 0
    quota_seconds: float | None = None
    quota_units: float | None = None
    is_limit_reached: bool = False
    qubits: Sequence[int] = ()
    dead_parts: Sequence[str] = ()
    unknown_parts: Sequence[str] = ()

    def __str__(self) -> str:
        rows = {
            "device": self.device,
            "instance": f"{self.instance} ({self.plan})"
            if self.plan
            else "none: this is a snapshot",
            "circuits": f"{self.circuits} in {counted(self.jobs, 'job')}",
            "shots": f"{self.shots} a circuit",
            "depth": self.depth,
            "two-qubit gates": self.two_qubit_gates,
            "estimated fidelity": f"{self.fidelity:.2g}",
            "decoupling": "on" if self.options.decoupling else "off",
            "twirling": "on" if self.options.twirling else "off",
            "estimated QPU time": f"{self.seconds:.0f} s, and at most {self.most_seconds} s",
            "qubits": f"{len(self.qubits)}: {_spans(self.qubits)}",
        }
        if quota := self._quota():
            rows["quota left"] = quota
        lines = [f"Round {self.round} on IBM hardware"]
        lines += [f"  {name:<20}{value}" for name, value in rows.items()]
        lines += [f"Warning: {warning}." for warning in self._warnings()]
        return "\n".join(lines)

    def _quota(self) -> str:
        if self.is_limit_reached:
            return "none, says IBM"
        quotas = {"s": self.quota_seconds, "resource units": self.quota_units}
        return ", ".join(f"{left:.0f} {unit}" for unit, left in quotas.items() if left is not None)

    def _warnings(self) -> Iterator[str]:
        if self.dead_parts:
            yield f"these dead parts must be used: {', '.join(self.dead_parts)}"
        if self.unknown_parts:
            yield (
                "the estimated fidelity leaves out these parts, which have no error figures: "
                f"{', '.join(self.unknown_parts)}"
            )
        if self.fidelity < LOW_FIDELITY:
            yield _LOW_FIDELITY_WARNING
        if self.is_limit_reached or self.quota_units == 0:
            yield "the usage limit is reached, so IBM will not run this for now"
        elif self.quota_seconds is not None and self.seconds > self.quota_seconds:
            yield "this is more time than the instance has left"


def ask_on_terminal(proposal: Proposal) -> bool:
    """Ask on standard error, so that standard output holds results only."""
    print("Submit? Device time may cost money. [y/N] ", end="", file=sys.stderr, flush=True)
    try:
        return input().strip().lower() in ("y", "yes")
    except (EOFError, OSError):
        print(file=sys.stderr)
        raise NotSubmitted(
            "nothing was submitted, since there is no terminal to ask; pass `yes=True`"
        ) from None


def _spans(qubits: Sequence[int]) -> str:
    """Rising numbers, with each run of them written as 3..7."""
    spans = []
    for _, pairs in groupby(enumerate(qubits), lambda pair: pair[1] - pair[0]):
        first, *rest = (qubit for _, qubit in pairs)
        spans.append(f"{first}..{rest[-1]}" if rest else str(first))
    return ", ".join(spans)
