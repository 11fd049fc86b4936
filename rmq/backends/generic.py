"""Any Qiskit backend or sampler that the user brings."""

import re
from abc import abstractmethod
from collections.abc import Iterable
from itertools import starmap
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2
from qiskit_aer import AerSimulator

from rmq.backends.aer import MAX_SHOTS_IN_SHARED_JOB
from rmq.backends.base import Backend, Results, fresh_seed, indices_by_shots
from rmq.backends.devices.compiler import DeviceCompiler
from rmq.backends.devices.jobs import split
from rmq.backends.devices.targets import measured_qubits
from rmq.backends.durations import Size, aer_seconds, seconds_for
from rmq.backends.estimates import Estimate, Requests
from rmq.backends.ibm.service import load_target
from rmq.backends.lowering import Translator
from rmq.backends.provider_results import counts_of_experiment, counts_of_pub
from rmq.backends.returned_counts import checked_counts
from rmq.backends.task_state import task_on
from rmq.checks import counted
from rmq.circuit_tools.outcomes import Counts
from rmq.circuit_tools.traversal import decompose
from rmq.errors import BackendError, RmqError, UnreadResult

# The native gates of a device for each elementary one, swaps included.
_ROUTING_FACTOR = 4
_LONGEST_CAUSE = 300
_ABOUT_SHOTS = re.compile("shot|repetition|sample", re.IGNORECASE)


def is_a(device: object, class_name: str) -> bool:
    """``isinstance`` for a provider's class, whose package need not be installed."""
    return any(cls.__name__ == class_name for cls in type(device).__mro__)


class _UsersBackend(Backend):
    """Lowers circuits for a device that may be unknown, and runs them in jobs."""

    def __init__(self, name: str, device: BackendV2 | None, is_hardware: bool) -> None:
        self.name = name
        self.is_hardware = bool(is_hardware)
        self._device = device
        is_plain_aer = isinstance(device, AerSimulator) and device.coupling_map is None
        self._compile: DeviceCompiler | None = None
        if device is not None and not is_plain_aer:
            target = load_target(device) if is_a(device, "IBMBackend") else device.target
            self._compile = DeviceCompiler(name, target)
        self.is_device = self._compile is not None

    def has_qubits(self, count: int) -> bool:
        return self._compile is None or self._compile.has_qubits(count)

    def can_entangle(self, count: int) -> bool:
        return self._compile is None or self._compile.can_entangle(count)

    def estimate(self, requests: Requests) -> Estimate:
        """As if it were Aer, which most simulators are."""
        if self._device is None or not hasattr(self._device.options, "seed_simulator"):
            return Estimate()
        has_noise = self.is_device or bool(getattr(self._device.options, "noise_model", None))

        def seconds(size: Size, shots: int) -> float:
            if self.is_device:  # its gates are many more, and relax
                size = size._replace(
                    elementary=_ROUTING_FACTOR * size.elementary, is_clifford=False
                )
            return aer_seconds(size, shots, has_noise)

        total, _ = seconds_for(requests, seconds)
        return Estimate(
            total, "fewer shots (`shots=`), or `backend='stim'` for a codeword, is faster"
        )

    def execute(self, requests: Requests, rng: np.random.Generator) -> Results:
        if not requests:
            return
        circuits = self._lower([circuit for circuit, _ in requests])
        groups = indices_by_shots(requests)
        if self.is_hardware:  # each job queues, so all take the most shots of any
            groups = {max(groups): list(range(len(requests)))}
        for shots, indices in groups.items():
            for part in self._jobs([circuits[index] for index in indices], shots):
                job = indices[part.start : part.stop]
                sent = [circuits[index] for index in job]
                needed = [requests[index][1] for index in job]
                result = self._result(sent, shots, rng)
                yield from zip(job, self._counts(result, sent, needed, rng), strict=True)

    def _jobs(self, circuits: list[QuantumCircuit], shots: int) -> list[range]:
        """The circuits of each job."""
        size = getattr(self._device, "max_circuits", None) or len(circuits)
        return [range(start, start + size) for start in range(0, len(circuits), size)]

    @abstractmethod
    def _submit(self, circuits: list[QuantumCircuit], shots: int, rng: np.random.Generator) -> Any:
        """Start a job."""

    @abstractmethod
    def _read(
        self, result: Any, circuits: list[QuantumCircuit], shots: list[int]
    ) -> Iterable[Counts]:
        """The counts of each circuit in a job's result, with at least its ``shots``."""

    def _result(self, circuits: list[QuantumCircuit], shots: int, rng: np.random.Generator) -> Any:
        job: Any = None
        try:
            job = self._submit(circuits, shots, rng)
            result = job.result()
            if not getattr(result, "success", True):
                raise RuntimeError(getattr(result, "status", None) or "no reason given")
        except (RmqError, MemoryError):
            raise
        except Exception as error:  # each provider has its own kinds
            name = f"the job {job.job_id()}" if hasattr(job, "job_id") else "a job"
            size = f"{counted(len(circuits), 'circuit')} with {counted(shots, 'shot')} each"
            message = f"{name} of {size} failed on {self.name} ({_in_a_line(error)})"
            if isinstance(error, ValueError) or _ABOUT_SHOTS.search(str(error)):
                message += "; if that is too many, lower `shots=`, which decoders run in two halves"
            raise BackendError(message) from error
        return result

    def _counts(
        self,
        result: Any,
        circuits: list[QuantumCircuit],
        shots: list[int],
        rng: np.random.Generator,
    ) -> list[Counts]:
        try:
            # Checked here already, so that a refusal can keep the provider's whole result.
            each = zip(self._read(result, circuits, shots), circuits, shots, strict=True)
            counts = [checked_counts(own, one.num_clbits, needed, rng) for own, one, needed in each]
        except Exception as error:
            raise UnreadResult(
                f"the job on {self.name} has run, but its {type(result).__name__} cannot be read "
                f"({_in_a_line(error)}); it is kept as this error's attribute result",
                result,
            ) from error
        return counts

    def _lower(self, circuits: list[QuantumCircuit]) -> list[QuantumCircuit]:
        if self._compile:
            lowered, placements, overlap = self._compile.each(circuits)
            task_on(self).note_placements(placements, overlap)
            task_on(self).note_measured(measured_qubits(lowered[0]))
        elif model := getattr(getattr(self._device, "options", None), "noise_model", None):
            lowered = list(map(Translator(model.basis_gates), map(decompose, circuits)))
        else:
            return [decompose(circuit) for circuit in circuits]
        task_on(self).note_transpiled(lowered)
        return lowered


class QiskitBackend(_UsersBackend):
    """A ``BackendV2``."""

    def __init__(self, backend: BackendV2, is_hardware: bool = False) -> None:
        super().__init__(str(backend.name), backend, is_hardware)
        self._backend = backend
        self._takes_a_seed = hasattr(backend.options, "seed_simulator")

    def _jobs(self, circuits: list[QuantumCircuit], shots: int) -> list[range]:
        if self._takes_a_seed and not self.is_hardware and shots > MAX_SHOTS_IN_SHARED_JOB:
            return [range(index, index + 1) for index in range(len(circuits))]
        return super()._jobs(circuits, shots)

    def _submit(self, circuits: list[QuantumCircuit], shots: int, rng: np.random.Generator) -> Any:
        seed = {"seed_simulator": fresh_seed(rng)} if self._takes_a_seed else {}
        return self._backend.run(circuits, shots=shots, **seed)

    def _read(
        self, result: Any, circuits: list[QuantumCircuit], shots: list[int]
    ) -> Iterable[Counts]:
        size = len(circuits)
        return (counts_of_experiment(result, index, size) for index in range(size))


class QiskitSampler(_UsersBackend):
    """A ``BaseSamplerV2``. Its seed, if it has one, is its own."""

    def __init__(self, sampler: BaseSamplerV2, is_hardware: bool = False) -> None:
        device = getattr(sampler, "backend", None) or getattr(sampler, "_backend", None)
        device = device() if callable(device) else device
        self._is_ibms = is_a(device, "IBMBackend")
        device = device if isinstance(device, BackendV2) else None
        super().__init__(type(sampler).__name__, device, is_hardware or self._is_ibms)
        self._sampler = sampler

    def _jobs(self, circuits: list[QuantumCircuit], shots: int) -> list[range]:
        if self._is_ibms:
            return split(circuits, shots, self._device)
        return super()._jobs(circuits, shots)

    def _submit(self, circuits: list[QuantumCircuit], shots: int, rng: np.random.Generator) -> Any:
        return self._sampler.run(circuits, shots=shots)

    def _read(
        self, result: Any, circuits: list[QuantumCircuit], shots: list[int]
    ) -> Iterable[Counts]:
        return starmap(counts_of_pub, zip(result, shots, circuits, strict=True))


def _in_a_line(error: Exception) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:_LONGEST_CAUSE]
