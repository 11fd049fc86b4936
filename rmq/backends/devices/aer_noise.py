"""Aer's noise model of a device, for the instructions that some circuits use and no others."""

from collections.abc import Iterable, Sequence
from functools import cache

from qiskit import QuantumCircuit
from qiskit.transpiler import Target
from qiskit_aer.noise import NoiseModel, QuantumError, ReadoutError
from qiskit_aer.noise.device import basic_device_gate_errors

from rmq.backends.devices.targets import error_of, gate_counts, part_of


class DeviceNoise:
    """A device's errors. Each is slow to work out, so that is done once, when it is first used."""

    def __init__(self, target: Target) -> None:
        self._target = target
        self._gate_errors = cache(self._errors_of)

    def model(self, qubits: Sequence[int], circuits: Iterable[QuantumCircuit]) -> NoiseModel:
        """The noise of circuits whose qubit i stands for the device's ``qubits[i]``."""
        operations = {operation for circuit in circuits for operation in gate_counts(circuit)}
        model = NoiseModel(basis_gates=list(self._target.operation_names))
        for name, indices in sorted(operations):
            on_device = tuple(qubits[index] for index in indices)
            if name != "measure":
                for error in self._gate_errors(name, on_device):
                    model.add_quantum_error(error, name, indices)
            elif flip := error_of(self._target, name, on_device):
                model.add_readout_error(ReadoutError([[1 - flip, flip], [flip, 1 - flip]]), indices)
        return model

    def _errors_of(self, name: str, qubits: tuple[int, ...]) -> list[QuantumError]:
        """The error that follows one gate, or none if the gate is perfect."""
        part = part_of(self._target, qubits, {(name, qubits): error_of(self._target, name, qubits)})
        return [error for _, _, error in basic_device_gate_errors(target=part)]
