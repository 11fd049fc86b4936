"""What is noted about one task while its circuits run. Backends add to it, and results read it."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from qiskit import QuantumCircuit


class Footprint(NamedTuple):
    """The size of a transpiled circuit.

    Attributes:
        depth: Its depth.
        two_qubit_gates: Its gates on more than one qubit.
    """

    depth: int = 0
    two_qubit_gates: int = 0

    def including(self, circuits: Iterable[QuantumCircuit]) -> Self:
        """The largest depth and gate count among this footprint and more transpiled circuits."""
        depth, gates = self
        for circuit in circuits:
            depth = max(depth, circuit.depth())
            gates = max(gates, circuit.num_nonlocal_gates())
        return type(self)(depth, gates)

    def __str__(self) -> str:
        return f"depth {self.depth}, {self.two_qubit_gates} two-qubit gates"


@dataclass
class TaskState:
    """The notes of one task.

    Attributes:
        footprint: Its largest circuit, on the backends that transpile.
        approximation: How a simulation simplified a device's noise, if it did.
        measured_on: On a device, the qubits that a circuit measured, by its number of bits.
        first_measured: Those of its very first circuit.
        placements: On a device, the fewest placements that any of its rounds got.
        placements_overlap: Whether some circuit's two placements shared a qubit.
        most_circuits: How many circuits it may ask for at worst, if that is far more than usual.
        most_seconds: The time of those, once the task has outlasted the usual ones.
        largest_round: The most circuits, shots and qubits in a round whose time was estimated.
        started: When it began, by the monotonic clock.
        stored_result: Once it is solved, gives its result as a job record stores it.
    """

    footprint: Footprint | None = None
    approximation: str | None = None
    measured_on: dict[int, list[int]] = field(default_factory=dict)
    first_measured: list[int] | None = None
    placements: int | None = None
    placements_overlap: bool = False
    most_circuits: int = 0
    most_seconds: float = 0.0
    largest_round: tuple[int, ...] = (0, 0, 0)
    started: float = field(default_factory=time.monotonic)
    stored_result: Callable[[], dict[str, Any]] | None = None

    def note_transpiled(self, circuits: Iterable[QuantumCircuit]) -> None:
        """Add circuits that are about to run to the footprint."""
        self.footprint = (self.footprint or Footprint()).including(circuits)

    def note_measured(self, qubits: list[int]) -> None:
        """Add the qubits that the first circuit of a round measures."""
        self.measured_on[len(qubits)] = qubits
        self.first_measured = self.first_measured or qubits

    def note_placements(self, placements: int | None, overlap: bool) -> None:
        """Add a round whose circuits ran on so many placements, if it asked for several."""
        self.placements_overlap |= overlap
        if placements:
            self.placements = min(placements, self.placements or placements)


def task_on(backend: object) -> TaskState:
    """The notes of the task that a backend is running, or ran last."""
    if "_task_state" not in vars(backend):
        start_task(backend)
    state: TaskState = vars(backend)["_task_state"]
    return state


def start_task(backend: object) -> None:
    """Give a backend blank notes."""
    vars(backend)["_task_state"] = TaskState()
