"""Clifford circuits that differ only in one-qubit gates, as one circuit with parameters.

It is fitted to the device once. So all of them get the same pulses, and measure each variable on
the same qubit, and one of them can tell how well the others' bits are read.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import NamedTuple, Self

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import UGate
from qiskit.quantum_info import Operator

_ONE_QUBIT_GATES = ("h", "x", "y", "z", "s", "sdg")


class Skeleton(NamedTuple):
    """A Clifford circuit without boxes, taken apart."""

    #: Its size, and then all but its one-qubit gates, by name and the numbers of their bits.
    shared: tuple[object, ...]
    #: The one-qubit gates before each of those, by its place and their qubit.
    slots: dict[tuple[int, int], tuple[str, ...]]

    @classmethod
    def of(cls, circuit: QuantumCircuit) -> Self:
        """Take a circuit apart."""
        number = {bit: n for bits in (circuit.qubits, circuit.clbits) for n, bit in enumerate(bits)}
        shared: list[object] = []
        slots: dict[tuple[int, int], tuple[str, ...]] = defaultdict(tuple)
        for gate in circuit.data:
            if gate.name in _ONE_QUBIT_GATES:
                slots[len(shared), number[gate.qubits[0]]] += (gate.name,)
            else:
                shared.append((gate.name, *map(number.get, (*gate.qubits, *gate.clbits))))
        return cls((circuit.num_qubits, circuit.num_clbits, *shared), slots)


def template(
    first: QuantumCircuit, family: Sequence[Skeleton]
) -> tuple[QuantumCircuit, list[dict[Parameter, float]]]:
    """One circuit for a family that shares the skeleton of ``first``, and each member's angles."""
    qubits_at = defaultdict(list)
    for place, qubit in sorted({slot for member in family for slot in member.slots}):
        qubits_at[place].append(qubit)
    circuit, values = first.copy_empty_like(), [dict[Parameter, float]() for _ in family]
    shared = [gate for gate in first.data if gate.name not in _ONE_QUBIT_GATES]
    for place in range(len(shared) + 1):
        for qubit in qubits_at[place]:
            names = [member.slots.get((place, qubit), ()) for member in family]
            if len(set(names)) == 1:
                for name in names[0]:
                    getattr(circuit, name)(qubit)
                continue
            angles = [Parameter(f"{letter}{place}_{qubit}") for letter in "abc"]
            circuit.u(*angles, qubit)
            for own, gates in zip(values, names, strict=True):
                own.update(zip(angles, _quarter_turns(gates), strict=True))
        if place < len(shared):
            circuit._append(shared[place])
    return circuit, values


@cache
def _quarter_turns(names: tuple[str, ...]) -> tuple[float, ...]:
    """The angles of these gates as a U gate. Whole quarter turns keep each part of it Clifford."""
    gates = QuantumCircuit(1)
    for name in names:
        getattr(gates, name)(0)
    choices = product([turns * math.pi / 2 for turns in range(4)], repeat=3)
    return next(angles for angles in choices if Operator(UGate(*angles)).equiv(Operator(gates)))
