"""IBM's device snapshots, simulated with their noise on the qubits in use alone."""

from collections import defaultdict
from functools import cache

import numpy as np
from qiskit import QuantumCircuit
from qiskit.providers import BackendV2
from qiskit.transpiler import Target
from qiskit_aer.noise import NoiseModel
from qiskit_aer.noise.device import basic_device_gate_errors, basic_device_readout_errors

from rmq.backends.aer import MAX_NOISY_QUBITS, simulate, too_wide
from rmq.backends.base import Backend, Requests, Results
from rmq.backends.lowering import DeviceCompiler
from rmq.checks import import_extra
from rmq.errors import BackendError


class FakeDevice(Backend):
    """Transpiles for a snapshot, and runs the result on Aer."""

    def __init__(self, device: str | BackendV2) -> None:
        snapshot = load_snapshot(device) if isinstance(device, str) else device
        self.name = "fake:" + snapshot.name.removeprefix("fake_")
        self._target = snapshot.target
        self._compile = DeviceCompiler(self.name, self._target)
        self._models: dict[tuple[int, ...], NoiseModel] = {}

    def execute(self, requests: Requests, rng: np.random.Generator) -> Results:
        by_qubits = defaultdict(list)
        for index, (circuit, shots) in enumerate(requests):
            if MAX_NOISY_QUBITS < circuit.num_qubits <= self._target.num_qubits:
                raise too_wide(circuit.num_qubits, MAX_NOISY_QUBITS)
            compiled = self._compile(circuit)
            self.note_transpiled([compiled])
            qubits, small = without_idle_qubits(compiled)
            if len(qubits) > MAX_NOISY_QUBITS:
                raise too_wide(len(qubits), MAX_NOISY_QUBITS)
            by_qubits[qubits].append((index, small, shots))
        for qubits, circuits in by_qubits.items():
            if qubits not in self._models:
                self._models[qubits] = noise_on(self._target, qubits)
            yield from simulate(circuits, self._models[qubits], rng)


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
    return snapshots[key]()


def without_idle_qubits(circuit: QuantumCircuit) -> tuple[tuple[int, ...], QuantumCircuit]:
    """The device qubits that a transpiled circuit uses, and the circuit on those alone."""
    gates = [instruction for instruction in circuit.data if instruction.name != "barrier"]
    used = {qubit for instruction in gates for qubit in instruction.qubits}
    places = {place: qubit for place, qubit in enumerate(circuit.qubits) if qubit in used}
    small = QuantumCircuit(list(places.values()), *circuit.cregs)
    # Measuring last lets Aer simulate once and sample, and idle qubits get no noise either way.
    for instruction in sorted(gates, key=lambda gate: gate.name == "measure"):
        small._append(instruction)
    return tuple(places), small


def noise_on(target: Target, qubits: tuple[int, ...]) -> NoiseModel:
    """Aer's model of the device, for ``qubits`` alone, numbered from 0."""
    new_place = {qubit: place for place, qubit in enumerate(qubits)}
    part = Target(
        num_qubits=len(qubits),
        dt=target.dt,
        qubit_properties=[target.qubit_properties[qubit] for qubit in qubits],
    )
    for name in target.operation_names:
        kept = {
            tuple(new_place[qubit] for qubit in where): properties
            for where, properties in target[name].items()
            if where is not None and new_place.keys() >= set(where)
        }
        if kept:
            part.add_instruction(target.operation_from_name(name), kept, name=name)
    model = NoiseModel(basis_gates=list(part.operation_names))
    for where, error in basic_device_readout_errors(target=part):
        model.add_readout_error(error, where)
    for name, where, error in basic_device_gate_errors(target=part):
        model.add_quantum_error(error, name, where)
    return model
