"""Any Qiskit backend or sampler that the user brings."""

from collections.abc import Sequence

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2
from qiskit_aer import AerSimulator

from rmq.backends.aer import MAX_SHOTS_IN_SHARED_JOB
from rmq.backends.base import Backend, Results, fresh_seed, indices_by_shots
from rmq.backends.devices.compiler import DeviceCompiler
from rmq.backends.devices.jobs import split
from rmq.backends.durations import Size, aer_seconds, seconds_for
from rmq.backends.estimates import Estimate, Requests
from rmq.backends.lowering import Translator
from rmq.backends.task_state import task_on
from rmq.circuit_tools.outcomes import counts_of_pub
from rmq.circuit_tools.traversal import decompose

# The native gates of a device for each elementary one, swaps included.
_ROUTING_FACTOR = 4


def is_a(device: object, class_name: str) -> bool:
    """``isinstance`` for a provider's class, whose package need not be installed."""
    return any(cls.__name__ == class_name for cls in type(device).__mro__)


class _UsersBackend(Backend):
    """Lowers circuits for a device that may be unknown."""

    def __init__(self, name: str, device: BackendV2 | None) -> None:
        self.name = name
        self._device = device
        is_plain_aer = isinstance(device, AerSimulator) and device.coupling_map is None
        self._compile: DeviceCompiler | None = None
        if device is not None and not is_plain_aer:
            self._compile = DeviceCompiler(name, device.target)
        self.is_device = self._compile is not None

    def has_qubits(self, count: int) -> bool:
        return self._compile is None or count <= self._compile.num_qubits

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

    def _lower(self, circuits: list[QuantumCircuit]) -> list[QuantumCircuit]:
        if self._compile:
            lowered = self._compile.each(circuits)
        elif model := getattr(getattr(self._device, "options", None), "noise_model", None):
            lowered = list(map(Translator(model.basis_gates), map(decompose, circuits)))
        else:
            return [decompose(circuit) for circuit in circuits]
        task_on(self).note_transpiled(lowered)
        return lowered


class QiskitBackend(_UsersBackend):
    """A ``BackendV2``."""

    def __init__(self, backend: BackendV2) -> None:
        super().__init__(str(backend.name), backend)
        self._backend = backend

    def execute(self, requests: Requests, rng: np.random.Generator) -> Results:
        is_simulator = hasattr(self._backend.options, "seed_simulator")
        for shots, indices in indices_by_shots(requests).items():
            size = self._backend.max_circuits or len(indices)
            if is_simulator and shots > MAX_SHOTS_IN_SHARED_JOB:
                size = 1
            for job in (indices[at : at + size] for at in range(0, len(indices), size)):
                seed = {"seed_simulator": fresh_seed(rng)} if is_simulator else {}
                circuits = self._lower([requests[index][0] for index in job])
                result = self._backend.run(circuits, shots=shots, **seed).result()
                for in_job, index in enumerate(job):
                    yield index, result.get_counts(in_job).int_outcomes()


class QiskitSampler(_UsersBackend):
    """A ``BaseSamplerV2``. Its seed, if it has one, is its own."""

    def __init__(self, sampler: BaseSamplerV2) -> None:
        device = getattr(sampler, "backend", None) or getattr(sampler, "_backend", None)
        device = device() if callable(device) else device
        super().__init__(type(sampler).__name__, device if isinstance(device, BackendV2) else None)
        self._sampler = sampler
        self.is_hardware = is_a(device, "IBMBackend")

    def execute(self, requests: Requests, rng: np.random.Generator) -> Results:
        circuits = self._lower([circuit for circuit, _ in requests])
        jobs = indices_by_shots(requests)
        groups: list[tuple[int, Sequence[int]]] = list(jobs.items())
        if self.is_hardware and jobs:  # each job queues, so all take the most shots that any needs
            groups = [(max(jobs), part) for part in split(circuits, max(jobs), self._device)]
        for shots, indices in groups:
            results = self._sampler.run([circuits[i] for i in indices], shots=shots).result()
            for index, result in zip(indices, results, strict=True):
                yield index, counts_of_pub(result, requests[index][1])
