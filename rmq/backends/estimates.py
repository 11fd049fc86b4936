"""When a round's time is estimated, so that long work can be announced."""

import operator
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from qiskit import QuantumCircuit

from rmq.backends.task_state import TaskState
from rmq.system import progress

Requests: TypeAlias = Sequence[tuple[QuantumCircuit, int]]

_USUAL_SECONDS = 5


class Estimate(NamedTuple):
    """The rough time of a round on one core.

    Attributes:
        seconds: How long it should take.
        advice: What would be faster.
    """

    seconds: float = 0.0
    advice: str = ""


def announce(requests: Requests, estimate: Callable[[Requests], Estimate], task: TaskState) -> None:
    """Tell listeners a round's time. That costs a few circuits, so most small rounds go without."""
    if not (requests and progress.wants_estimates()):
        return
    most_shots = max(shots for _, shots in requests)
    most_qubits = max(circuit.num_qubits for circuit, _ in requests)
    size = len(requests), most_shots, most_qubits
    is_larger = any(map(operator.gt, size, task.largest_round))
    has_dragged_on = task.most_circuits and time.monotonic() - task.started > _USUAL_SECONDS
    if not (is_larger or has_dragged_on):
        return
    task.largest_round = tuple(map(max, size, task.largest_round))
    seconds, advice = estimate(requests)
    if has_dragged_on:
        task.most_seconds = seconds * task.most_circuits / len(requests)
        task.most_circuits = 0
    progress.expect(seconds, advice, task.most_seconds)
