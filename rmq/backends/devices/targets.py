"""Parts of a device's calibration."""

from collections.abc import Sequence

from qiskit.transpiler import Target


def part_of(target: Target, qubits: Sequence[int]) -> Target:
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
            if where is not None and new_place.keys() >= set(where)
        }
        if kept:
            part.add_instruction(target.operation_from_name(name), kept, name=name)
    return part
