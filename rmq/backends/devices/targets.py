"""A device's calibration: parts of it, its dead parts, and what it costs a circuit."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from qiskit import QuantumCircuit
from qiskit.transpiler import InstructionProperties, QubitProperties, Target
from rustworkx import weakly_connected_components

# From these errors on, a gate or a readout tells next to nothing.
_DEAD_GATE = 0.5
_DEAD_READOUT = 0.35
# A dead part costs this much, and not infinitely much, so that layouts can still be compared.
MAX_LOSS = 7.0


def part_of(target: Target, qubits: Sequence[int], *, dead_couplers: bool = True) -> Target:
    """The gates and errors of ``qubits`` alone, numbered from 0 in that order."""
    new_index = {qubit: index for index, qubit in enumerate(qubits)}
    properties = target.qubit_properties
    part = Target(
        num_qubits=len(qubits),
        dt=target.dt,
        qubit_properties=properties and [properties[qubit] for qubit in qubits],
    )

    def is_kept(name: str, qargs: tuple[int, ...] | None) -> bool:
        if qargs is None or not new_index.keys() >= set(qargs):
            return False
        is_dead_coupler = len(qargs) > 1 and _is_dead(name, error_of(target, name, qargs))
        return dead_couplers or not is_dead_coupler

    for name in target.operation_names:
        kept = {
            tuple(new_index[qubit] for qubit in qargs): calibration
            for qargs, calibration in target[name].items()
            if is_kept(name, qargs)
        }
        # A copy would lose the bounds on a fractional gate's angle. The device does without it.
        if kept and not target.gate_has_angle_bounds(name):
            part.add_instruction(target.operation_from_name(name), kept, name=name)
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


def working_qubits(target: Target, width: int) -> list[int] | None:
    """The most qubits that working couplers join, without the dead ones if enough are left."""
    losses = qubit_losses(target)
    for qubits in ([qubit for qubit in losses if losses[qubit] < MAX_LOSS], list(losses)):
        if wiring := part_of(target, qubits, dead_couplers=False).build_coupling_map():
            largest = max(weakly_connected_components(wiring.graph), key=len)
            if len(largest) >= width:
                return [qubits[index] for index in sorted(largest)]
    return None


def qubit_losses(target: Target) -> dict[int, float]:
    """What it costs to prepare and read each qubit."""
    return {
        qubit: sum(loss_of(name, error_of(target, name, (qubit,))) for name in ("sx", "measure"))
        for qubit in range(target.num_qubits)
    }


def coupler_losses(target: Target) -> dict[int, dict[int, float]]:
    """For each qubit, what a gate with each of its neighbours costs."""
    losses: dict[int, dict[int, float]] = defaultdict(dict)
    for name in target.operation_names:
        for qubits in target[name]:
            if qubits and len(qubits) == 2:
                first, second = qubits
                loss = loss_of(name, error_of(target, name, qubits))
                losses[first][second] = losses[second][first] = loss
    return losses


def loss_of(name: str, error: float) -> float:
    """What one use costs, such that losses add. A readout is useless at an error of 1/2."""
    kept = 1 - (2 * error if name == "measure" else error)
    return MAX_LOSS if _is_dead(name, error) else -math.log(kept)


def loss(circuit: QuantumCircuit, target: Target) -> float:
    """The sum of a transpiled circuit's losses. Less is better."""
    return sum(count * loss_of(name, error) for name, _, error, count in _uses(circuit, target))


def estimated_fidelity(circuit: QuantumCircuit, target: Target) -> float:
    """The probability that no gate or measurement fails, by the device's calibration."""
    return math.prod((1 - error) ** count for _, _, error, count in _uses(circuit, target))


def dead_parts(circuits: Iterable[QuantumCircuit], target: Target) -> list[str]:
    """The dead couplers, qubits and readouts that transpiled circuits use."""
    dead = {
        (tuple(sorted(qargs)), "readout" if name == "measure" else "qubit")
        for circuit in circuits
        for name, qargs, error, _ in _uses(circuit, target)
        if _is_dead(name, error)
    }
    return [
        f"{kind if len(qargs) == 1 else 'coupler'} {'-'.join(map(str, qargs))}"
        for qargs, kind in sorted(dead)
    ]


def used_qubits(circuit: QuantumCircuit) -> list[int]:
    """The qubits that a transpiled circuit has gates on."""
    used = {qubit for gate in circuit.data if gate.name != "barrier" for qubit in gate.qubits}
    return [index for index, qubit in enumerate(circuit.qubits) if qubit in used]


def measured_qubits(circuit: QuantumCircuit) -> list[int]:
    """The qubit that is measured into each classical bit."""
    gates = {gate.clbits[0]: gate.qubits[0] for gate in circuit.get_instructions("measure")}
    return [circuit.find_bit(gates[bit]).index for bit in circuit.clbits if bit in gates]


def gate_counts(circuit: QuantumCircuit) -> dict[tuple[str, tuple[int, ...]], int]:
    """How often a transpiled circuit has each instruction, by its name and its qubits."""
    index_of = {qubit: index for index, qubit in enumerate(circuit.qubits)}
    counts = Counter((gate.name, gate.qubits) for gate in circuit.data)
    return {
        (name, tuple(index_of[qubit] for qubit in qubits)): count
        for (name, qubits), count in counts.items()
    }


def _uses(
    circuit: QuantumCircuit, target: Target
) -> Iterator[tuple[str, tuple[int, ...], float, int]]:
    for (name, qargs), count in gate_counts(circuit).items():
        yield name, qargs, error_of(target, name, qargs), count


def error_of(target: Target, name: str, qargs: tuple[int, ...]) -> float:
    """The calibrated error of an instruction, or 0 where none is given."""
    calibration = target[name].get(qargs) if name in target else None
    return float(calibration.error or 0.0) if calibration else 0.0


def _is_dead(name: str, error: float) -> bool:
    return error >= (_DEAD_READOUT if name == "measure" else _DEAD_GATE)
