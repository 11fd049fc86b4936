"""Splitting a round into jobs that IBM's service accepts and lets finish."""

import math
from collections.abc import Sequence
from itertools import pairwise

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.providers import BackendV2

from rmq.errors import BackendError

# The limit on circuits × shots in one job.
MAX_EXECUTIONS = 10_000_000
# The time at which IBM cancels a job.
LONGEST_JOB_SECONDS = 3 * 3600
_START_SECONDS = 2
_USUAL_RESET_SECONDS = 250e-6
_USUAL_GATE_SECONDS = 5e-7
_MARGIN = 4
_MARGIN_SECONDS = 120


def split(circuits: Sequence[QuantumCircuit], shots: int, device: BackendV2) -> list[range]:
    """The transpiled circuits of each job, all of which run for these shots."""
    if shots > (max_shots := getattr(device, "max_shots", None) or MAX_EXECUTIONS):
        raise BackendError(f"{device.name} takes up to {max_shots} shots a circuit, got {shots}")
    size = min(MAX_EXECUTIONS // shots, getattr(device, "max_circuits", None) or len(circuits))
    starts = [0]
    total = 0.0
    for index, circuit in enumerate(circuits):
        seconds = estimated_seconds([circuit], shots, device) - _START_SECONDS
        if seconds + _MARGIN_SECONDS > LONGEST_JOB_SECONDS:
            raise BackendError(
                f"one circuit would take {seconds:.0f} s on {device.name}, and IBM cancels a job "
                f"at {LONGEST_JOB_SECONDS} s; use fewer shots"
            )
        total += seconds
        is_long = time_limit(_START_SECONDS + total) == LONGEST_JOB_SECONDS
        if index > starts[-1] and (is_long or index - starts[-1] == size):
            starts = [*starts, index]
            total = seconds
    return [range(*ends) for ends in pairwise([*starts, len(circuits)])]


def estimated_seconds(circuits: Sequence[QuantumCircuit], shots: int, device: BackendV2) -> float:
    """The QPU time of one job: a fixed start, and for each shot its circuit and the reset."""
    reset = getattr(device, "default_rep_delay", None) or _USUAL_RESET_SECONDS
    return _START_SECONDS + shots * sum(reset + _duration(one, device) for one in circuits)


def time_limit(seconds: float) -> int:
    """A job's ``max_execution_time``. It is generous, since a job that is cut off is still paid."""
    return min(math.ceil(_MARGIN * seconds + _MARGIN_SECONDS), LONGEST_JOB_SECONDS)


def _duration(circuit: QuantumCircuit, device: BackendV2) -> float:
    try:
        return float(circuit.estimate_duration(device.target))
    except QiskitError:  # some gate has no calibrated duration
        return float(circuit.depth() * _USUAL_GATE_SECONDS)
