"""What a round on IBM hardware will cost, shown before anything is submitted."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.providers import BackendV2
from qiskit.transpiler import Target

from rmq.backends.ibm.records import Options
from rmq.errors import NotSubmitted

#: Below this estimated fidelity, most shots are noise and the answer is unlikely to stand out.
DROWNING_FIDELITY = 0.1
_START_SECONDS, _USUAL_RESET_SECONDS, _USUAL_GATE_SECONDS = 2, 250e-6, 5e-7
_LONGEST_JOB_SECONDS = 3 * 3600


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
        if self.options.qubits:
            rows["qubits"] = ", ".join(map(str, self.options.qubits))
        if self.quota_seconds is not None:
            rows["quota left"] = f"{self.quota_seconds:.0f} s"
        lines = [f"Round {self.round} on IBM hardware"]
        lines += [f"  {name:<20}{value}" for name, value in rows.items()]
        if self.fidelity < DROWNING_FIDELITY:
            lines.append("Warning: the answer will probably drown in noise; try a smaller code.")
        if self.quota_seconds is not None and self.seconds > self.quota_seconds:
            lines.append("Warning: this is more time than the instance has left.")
        return "\n".join(lines)


def estimated_seconds(circuits: Sequence[QuantumCircuit], shots: int, device: BackendV2) -> float:
    """The QPU time of one job: a fixed start, and for each shot its circuit and the reset."""
    reset = getattr(device, "default_rep_delay", None) or _USUAL_RESET_SECONDS
    return _START_SECONDS + shots * sum(reset + _duration(one, device.target) for one in circuits)


def time_limit(seconds: float) -> int:
    """A job's ``max_execution_time``. It is generous, since a job that is cut off is still paid."""
    return min(math.ceil(4 * seconds + 120), _LONGEST_JOB_SECONDS)


def _duration(circuit: QuantumCircuit, target: Target) -> float:
    try:
        return float(circuit.estimate_duration(target))
    except QiskitError:  # some gate has no calibrated duration
        return float(circuit.depth() * _USUAL_GATE_SECONDS)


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
