"""A device's calibration: parts of it, its dead parts, and what it costs a circuit."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from qiskit import QuantumCircuit
from qiskit.transpiler import Target
from rustworkx import weakly_connected_components

#: From these errors on, a gate or a readout tells next to nothing.
_DEAD_GATE, _DEAD_READOUT = 0.5, 0.35
#: A dead part costs this much, and not infinitely much, so that layouts can still be compared.
_MAX_LOSS = 7.0


def part_of(target: Target, qubits: Sequence[int], *, dead_couplers: bool = True) -> Target:
    """The gates and errors of ``qubits`` alone, numbered from 0 in that order."""
    new_place = {qubit: place for place, qubit in enumerate(qubits)}
    known = target.qubit_properties
    part = Target(
        num_qubits=len(qubits),
        dt=target.dt,
        qubit_properties=known and [known[qubit] for qubit in qubits],
    )
    for name in target.operation_names:
        kept = {
            tuple(new_place[qubit] for qubit in where): properties
            for where, properties in target[name].items()
            if where is not None
            and new_place.keys() >= set(where)
            and (
                dead_couplers or len(where) == 1 or not _is_dead(name, _error(target, name, where))
            )
        }
        if kept:
            part.add_instruction(target.operation_from_name(name), kept, name=name)
    return part


def working_qubits(target: Target, width: int) -> list[int] | None:
    """The most qubits that working couplers join, without the dead ones if enough are left."""
    losses = qubit_losses(target)
    for qubits in ([qubit for qubit in losses if losses[qubit] < _MAX_LOSS], list(losses)):
        if wiring := part_of(target, qubits, dead_couplers=False).build_coupling_map():
            largest = max(weakly_connected_components(wiring.graph), key=len)
            if len(largest) >= width:
                return [qubits[place] for place in sorted(largest)]
    return None


def qubit_losses(target: Target) -> dict[int, float]:
    """What it costs to prepare and read each qubit."""
    return {
        qubit: sum(loss_of(name, _error(target, name, (qubit,))) for name in ("sx", "measure"))
        for qubit in range(target.num_qubits)
    }


def loss_of(name: str, error: float) -> float:
    """What one use costs, such that losses add. A readout is useless at an error of 1/2."""
    kept = 1 - (2 * error if name == "measure" else error)
    return _MAX_LOSS if _is_dead(name, error) else -math.log(kept)


def loss(circuit: QuantumCircuit, target: Target) -> float:
    """The sum of a transpiled circuit's losses. Less is better."""
    return sum(count * loss_of(name, error) for name, _, error, count in _uses(circuit, target))


def estimated_fidelity(circuit: QuantumCircuit, target: Target) -> float:
    """The chance that no gate or measurement fails, by the device's calibration."""
    return math.prod((1 - error) ** count for _, _, error, count in _uses(circuit, target))


def dead_parts(circuits: Iterable[QuantumCircuit], target: Target) -> list[str]:
    """The dead couplers, qubits and readouts that transpiled circuits use."""
    dead = {
        (tuple(sorted(where)), "readout" if name == "measure" else "qubit")
        for circuit in circuits
        for name, where, error, _ in _uses(circuit, target)
        if _is_dead(name, error)
    }
    return [
        f"{kind if len(where) == 1 else 'coupler'} {'-'.join(map(str, where))}"
        for where, kind in sorted(dead)
    ]


def used_qubits(circuit: QuantumCircuit) -> list[int]:
    """The qubits that a transpiled circuit has gates on."""
    used = {qubit for gate in circuit.data if gate.name != "barrier" for qubit in gate.qubits}
    return [place for place, qubit in enumerate(circuit.qubits) if qubit in used]


def measured_qubits(circuit: QuantumCircuit) -> list[int]:
    """The qubit that is measured into each classical bit."""
    gates = {gate.clbits[0]: gate.qubits[0] for gate in circuit.get_instructions("measure")}
    return [circuit.find_bit(gates[bit]).index for bit in circuit.clbits if bit in gates]


def _uses(
    circuit: QuantumCircuit, target: Target
) -> Iterator[tuple[str, tuple[int, ...], float, int]]:
    place_of = {qubit: place for place, qubit in enumerate(circuit.qubits)}
    for (name, qubits), count in Counter((gate.name, gate.qubits) for gate in circuit.data).items():
        where = tuple(place_of[qubit] for qubit in qubits)
        yield name, where, _error(target, name, where), count


def _error(target: Target, name: str, where: tuple[int, ...]) -> float:
    known = target[name].get(where) if name in target else None
    return float((known and known.error) or 0.0)


def _is_dead(name: str, error: float) -> bool:
    return error >= (_DEAD_READOUT if name == "measure" else _DEAD_GATE)
