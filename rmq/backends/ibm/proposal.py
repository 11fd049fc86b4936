"""What a round on IBM hardware will cost, shown before anything is submitted."""

import math
import sys
from dataclasses import dataclass

from qiskit import QuantumCircuit
from qiskit.transpiler import Target

from rmq.errors import NotSubmitted

#: Below this estimated fidelity, most shots are noise and the answer is unlikely to stand out.
DROWNING_FIDELITY = 0.1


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

    def __str__(self) -> str:
        rows = {
            "device": self.device,
            "instance": self.instance or "your account's default, which may be a paid one",
            "circuits": f"{self.circuits} in {self.jobs} job{'s' * (self.jobs > 1)}",
            "shots": f"{self.shots} a circuit",
            "depth": self.depth,
            "two-qubit gates": self.two_qubit_gates,
            "estimated fidelity": f"{self.fidelity:.2g}",
        }
        lines = [f"Round {self.round} on IBM hardware"]
        lines += [f"  {name:<20}{value}" for name, value in rows.items()]
        if self.fidelity < DROWNING_FIDELITY:
            lines.append("Warning: the answer will probably drown in noise; try a smaller code.")
        return "\n".join(lines)


def estimated_fidelity(circuit: QuantumCircuit, target: Target) -> float:
    """The chance that no gate or measurement fails, by the device's calibration."""
    place_of = {qubit: place for place, qubit in enumerate(circuit.qubits)}
    properties = (
        target[gate.name].get(tuple(place_of[qubit] for qubit in gate.qubits))
        for gate in circuit.data
        if gate.name in target
    )
    return float(math.prod(1 - known.error for known in properties if known and known.error))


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
