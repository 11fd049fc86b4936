"""IBM's device snapshots, simulated with their noise on the qubits in use alone."""

import json
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit
from qiskit.providers import BackendV2
from qiskit.transpiler import Target

from rmq.backends.aer import MAX_NOISY_QUBITS, simulate, too_wide
from rmq.backends.base import Backend, Results
from rmq.backends.devices import pauli_noise
from rmq.backends.devices.aer_noise import DeviceNoise
from rmq.backends.devices.compiler import MAX_NARROW_QUBITS, DeviceCompiler, is_wide_clifford
from rmq.backends.devices.targets import measured_qubits, used_qubits, with_scaled_errors
from rmq.backends.durations import Size, seconds_for, snapshot_seconds
from rmq.backends.estimates import Estimate, Requests
from rmq.backends.lowering import MAX_NOISY_GATES
from rmq.backends.stim import has_stim, sample_program
from rmq.backends.task_state import task_on
from rmq.checks import how_to_install, import_extra
from rmq.circuit_tools.backend_names import scaled_name
from rmq.circuit_tools.labels import PAULI_NOISE
from rmq.circuit_tools.traversal import decompose, measures_last
from rmq.errors import BackendError
from rmq.system import progress

# One estimate of how much worse a real device is. docs/how-to/backends.md#snapshots has the range.
REALISTIC_SCALE = 5
_ADVICE = "fewer shots, or `backend='aer'`, is faster"


class FakeDevice(Backend):
    """Transpiles for a snapshot, and runs the result on Aer or, if wide and Clifford, on Stim."""

    is_device = True
    may_read_unequally = False  # a snapshot has one readout error for both values

    def __init__(
        self, device: str | BackendV2, qubits: Sequence[int] | None = None, noise_scale: float = 1
    ) -> None:
        self._snapshot = load_snapshot(device) if isinstance(device, str) else device
        self._qubits = qubits
        self.name = scaled_name("fake:" + self._snapshot.name.removeprefix("fake_"), noise_scale)
        # Circuits are fitted by the calibration as it is, since that is all a real run knows.
        self._compile = DeviceCompiler(self.name, self._snapshot.target, qubits)
        self._target = with_scaled_errors(self._snapshot.target, noise_scale)
        self._noise = DeviceNoise(self._target)

    def with_noise_scale(self, factor: float) -> Backend:
        return FakeDevice(self._snapshot, self._qubits, factor)

    def has_qubits(self, count: int) -> bool:
        return self._compile.has_qubits(count)

    def can_entangle(self, count: int) -> bool:
        return self._compile.can_entangle(count)

    def estimate(self, requests: Requests) -> Estimate:
        # What cannot fit is refused now, and not after a warning about its time.
        self._compile.require_qubits(max((c.num_qubits for c, _ in requests), default=0))

        def seconds(size: Size, shots: int) -> float:
            if size.qubits > MAX_NARROW_QUBITS and size.is_clifford and has_stim():
                return 0.02 + 1e-4 * size.elementary  # most of a round is transpiled only once
            transpiling = 0.03 + 3e-4 * size.elementary
            if size.qubits > MAX_NOISY_QUBITS or size.entries > MAX_NOISY_GATES:
                return 0  # it will be refused at once
            routed = size._replace(elementary=8 * size.elementary)
            return transpiling + snapshot_seconds(routed, shots)

        total, is_clifford = seconds_for(requests, seconds)
        if is_clifford and not has_stim():
            return Estimate(total, f"with Stim it takes seconds; {how_to_install('stim')}")
        if is_clifford:
            return Estimate(total, "`backend='stim'` is far faster")
        return Estimate(total, _ADVICE)

    def execute(self, requests: Requests, rng: np.random.Generator) -> Results:
        if not requests:
            return
        self._compile.require_qubits(max(circuit.num_qubits for circuit, _ in requests))
        flat = [decompose(circuit) for circuit, _ in requests]
        on_stim = list(map(self._is_for_stim, flat))
        by_qubits = defaultdict(list)
        task = task_on(self)
        circuits, placements, overlap = self._compile.each(flat)
        task.note_transpiled(circuits)
        task.note_placements(placements, overlap)
        task.note_measured(measured_qubits(circuits[0]))
        for index, compiled in enumerate(circuits):
            shots = requests[index][1]
            if on_stim[index]:
                task.approximation = PAULI_NOISE
                program, measured = pauli_noise.noisy_program(compiled, self._target)
                yield index, sample_program(program, measured, shots, rng)
                continue
            qubits, small = without_idle_qubits(compiled)
            if len(qubits) > MAX_NOISY_QUBITS:
                raise too_wide(len(qubits), MAX_NOISY_QUBITS)
            by_qubits[qubits].append((index, small, shots))
        routed = [(small, shots) for group in by_qubits.values() for _, small, shots in group]
        _announce_if_wider(routed, requests)
        for qubits, circuits in by_qubits.items():
            model = self._noise.model(qubits, [small for _, small, _ in circuits])
            yield from simulate(circuits, model, rng)

    def _is_for_stim(self, circuit: QuantumCircuit) -> bool:
        """It also refuses what neither simulator can run, before anything is transpiled."""
        is_too_wide = circuit.num_qubits > MAX_NOISY_QUBITS
        if is_wide_clifford(circuit):
            if is_too_wide:
                import_extra("stim", "stim")
            return has_stim()
        if is_too_wide:
            raise too_wide(circuit.num_qubits, MAX_NOISY_QUBITS)
        return False


def _announce_if_wider(routed: Requests, requests: Requests) -> None:
    """Routing may pass through further qubits, and each doubles the time that was estimated."""
    widest = max((circuit.num_qubits for circuit, _ in requests), default=0)
    if progress.wants_estimates() and any(circuit.num_qubits > widest for circuit, _ in routed):
        total, _ = seconds_for(routed, snapshot_seconds)
        progress.expect(total, _ADVICE)


@cache
def load_snapshot(name: str) -> BackendV2:
    """The snapshot called ``manila``, ``torino``, ``fez`` and so on."""
    provider = import_extra("qiskit_ibm_runtime.fake_provider", "ibm")
    snapshots = {
        cls.backend_name.removeprefix("fake_"): cls
        for cls in vars(provider).values()
        if isinstance(getattr(cls, "backend_name", None), str)
    }
    key = name.lower().removeprefix("fake_").removeprefix("ibm_")
    if key not in snapshots:
        raise BackendError(
            f"no snapshot is called {name!r}; choose from {', '.join(sorted(snapshots))}"
        )
    snapshot = snapshots[key]()
    if snapshot.props_filename:
        snapshot._target = _read_target(snapshot)
    return snapshot


def _read_target(snapshot: BackendV2) -> Target:
    """The snapshot's own way takes five times as long, since it parses the date of every figure."""
    models = import_extra("qiskit_ibm_runtime.models", "ibm")
    converter = import_extra("qiskit_ibm_runtime.utils.backend_converter", "ibm")
    figures = json.loads(Path(snapshot.dirname, snapshot.props_filename).read_bytes())
    figures["general"] = []  # there are many of these, and they are no part of a target
    return converter.convert_to_target(
        snapshot.configuration(),
        models.BackendProperties.from_dict(figures),
        include_control_flow=True,
        include_fractional_gates=True,
    )


def without_idle_qubits(circuit: QuantumCircuit) -> tuple[tuple[int, ...], QuantumCircuit]:
    """The device qubits that a transpiled circuit uses, and the circuit on those alone."""
    gates = [instruction for instruction in circuit.data if instruction.name != "barrier"]
    used = used_qubits(circuit)
    small = QuantumCircuit([circuit.qubits[q] for q in used], circuit.clbits, *circuit.cregs)
    # Measuring last lets Aer simulate once and sample, and idle qubits get no noise either way.
    if measures_last(circuit):
        gates.sort(key=lambda gate: gate.name == "measure")
    for instruction in gates:
        small._append(instruction)
    return tuple(used), small
