"""Qiskit's description of a device, in part or with more noise, and what a circuit uses of it."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from qiskit import QuantumCircuit
from qiskit.transpiler import InstructionProperties, QubitProperties, Target

# An instruction's name, and the device's qubits that it acts on.
Operation: TypeAlias = tuple[str, tuple[int, ...]]


def part_of(target: Target, qubits: Sequence[int], errors: Mapping[Operation, float]) -> Target:
    """Make a target of some qubits alone, numbered from 0 in their order.

    Args:
        target: The device.
        qubits: The qubits to keep.
        errors: The instructions to keep, each with the error that it is to have. Those on other
            qubits are passed over. What the device offers on all qubits alike is always kept.

    Returns:
        The smaller target.
    """
    new_index = {qubit: index for index, qubit in enumerate(qubits)}
    kept: dict[str, dict[tuple[int, ...], InstructionProperties]] = defaultdict(dict)
    for (name, on), error in errors.items():
        if new_index.keys() >= {*on}:
            duration = getattr(target[name].get(on), "duration", None)
            kept[name][tuple(new_index[q] for q in on)] = InstructionProperties(duration, error)
    properties = target.qubit_properties
    part = Target(
        num_qubits=len(qubits),
        dt=target.dt,
        qubit_properties=properties and [properties[qubit] for qubit in qubits],
    )
    for name in target.operation_names:
        operation = target.operation_from_name(name)
        # A copy would lose the bounds on a fractional gate's angle. The device does without it.
        if target.gate_has_angle_bounds(name):
            continue
        if name in kept:
            part.add_instruction(operation, kept[name], name=name)
        elif None in target[name] and (
            isinstance(operation, type) or operation.num_qubits <= len(qubits)
        ):
            part.add_instruction(operation, name=name)
    return part


def with_scaled_errors(target: Target, factor: float) -> Target:
    """The device with its error rates, and its rates of relaxation, multiplied by a factor."""
    if factor == 1:
        return target

    def shortened(seconds: float | None) -> float | None:
        return seconds / factor if seconds and factor else None

    qubits = [
        known and QubitProperties(shortened(known.t1), shortened(known.t2), known.frequency)
        for known in target.qubit_properties or ()
    ]
    scaled = Target(num_qubits=target.num_qubits, dt=target.dt, qubit_properties=qubits or None)
    for name in target.operation_names:
        properties = {}
        for qargs, known in target[name].items():
            if qargs is not None:
                error = _scaled_error(error_of(target, name, qargs), factor, len(qargs))
                properties[qargs] = InstructionProperties(known and known.duration, error)
        if properties:
            scaled.add_instruction(target.operation_from_name(name), properties, name=name)
    return scaled


def _scaled_error(error: float, factor: float, qubits: int) -> float:
    """No error grows past that of a part which gives pure noise."""
    pure_noise = 1 - 2.0**-qubits
    return min(error * factor, max(error, pure_noise))


def calibrated_error(properties: InstructionProperties | None) -> float | None:
    """An instruction's error, or None if the device gives no figure that can be one."""
    if properties is None or properties.error is None or not properties.error >= 0:  # or is NaN
        return None
    return min(float(properties.error), 1.0)


def error_of(target: Target, name: str, qubits: tuple[int, ...]) -> float:
    """The calibrated error of an instruction, or 0 where none is given."""
    return calibrated_error(target[name].get(qubits) if name in target else None) or 0.0


def estimated_fidelity(circuit: QuantumCircuit, target: Target) -> float:
    """The probability that no gate or measurement fails, by the figures that the device gives."""
    counts = gate_counts(circuit).items()
    return math.prod((1 - error_of(target, *operation)) ** n for operation, n in counts)


def used_qubits(circuit: QuantumCircuit) -> list[int]:
    """The qubits that a transpiled circuit has gates on."""
    used = {qubit for gate in circuit.data if gate.name != "barrier" for qubit in gate.qubits}
    return [index for index, qubit in enumerate(circuit.qubits) if qubit in used]


def measured_qubits(circuit: QuantumCircuit) -> list[int]:
    """The qubit that is measured into each classical bit."""
    gates = {gate.clbits[0]: gate.qubits[0] for gate in circuit.get_instructions("measure")}
    return [circuit.find_bit(gates[bit]).index for bit in circuit.clbits if bit in gates]


def gate_counts(circuit: QuantumCircuit) -> dict[Operation, int]:
    """How often a transpiled circuit has each instruction. Barriers are left out."""
    index_of = {qubit: index for index, qubit in enumerate(circuit.qubits)}
    counts = Counter((gate.name, gate.qubits) for gate in circuit.data)
    return {
        (name, tuple(index_of[qubit] for qubit in qubits)): count
        for (name, qubits), count in counts.items()
        if name != "barrier"
    }
