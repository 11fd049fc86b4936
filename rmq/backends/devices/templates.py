"""Circuits that differ only in one-qubit Clifford gates, as one circuit with parameters.

It is fitted to the device once. So all of them get the same two-qubit gates, and measure each
variable on the same qubit, and one of them can tell how well the others' bits are read.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import NamedTuple, Self

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import UGate
from qiskit.quantum_info import Operator

from rmq.circuit_tools.gate_sets import ONE_QUBIT_CLIFFORD
from rmq.circuit_tools.traversal import walk, without


class Skeleton(NamedTuple):
    """A decomposed circuit, taken apart.

    Attributes:
        shared: Its size, and then all but its one-qubit Clifford gates, by name, parameters and
            the indices of their bits.
        slots: The one-qubit gates before each of those, by its index and their qubit.
    """

    shared: tuple[object, ...]
    slots: dict[tuple[int, int], tuple[str, ...]]

    @classmethod
    def of(cls, circuit: QuantumCircuit) -> Self:
        """Take a circuit apart."""
        shared: list[object] = []
        slots: dict[tuple[int, int], tuple[str, ...]] = defaultdict(tuple)
        for gate in walk(circuit):
            if gate.name in ONE_QUBIT_CLIFFORD:
                slots[len(shared), gate.qubits[0]] += (gate.name,)
            else:
                parameters = tuple(np.asarray(one).tobytes() for one in gate.instruction.params)
                shared.append((gate.name, parameters, *gate.qubits, *gate.clbits))
        return cls((circuit.num_qubits, circuit.num_clbits, *shared), slots)


def template(
    first: QuantumCircuit, family: Sequence[Skeleton]
) -> tuple[QuantumCircuit, list[dict[Parameter, float]]]:
    """One circuit for a family that shares the skeleton of ``first``, and each member's angles."""
    qubits_at = defaultdict(list)
    for index, qubit in sorted({slot for member in family for slot in member.slots}):
        qubits_at[index].append(qubit)
    circuit = first.copy_empty_like()
    values: list[dict[Parameter, float]] = [{} for _ in family]

    def fill(index: int, qubit: int) -> None:
        """Put in the gates that all members share here, or else a U gate with parameters."""
        names = [member.slots.get((index, qubit), ()) for member in family]
        if len(set(names)) == 1:
            for name in names[0]:
                getattr(circuit, name)(qubit)
            return
        angles = [Parameter(f"{letter}{index}_{qubit}") for letter in "abc"]
        circuit.u(*angles, qubit)
        for own, gates in zip(values, names, strict=True):
            own.update(zip(angles, _quarter_turns(gates), strict=True))

    shared = without(first, *ONE_QUBIT_CLIFFORD).data
    for index in range(len(shared) + 1):
        for qubit in qubits_at[index]:
            fill(index, qubit)
        if index < len(shared):
            circuit._append(shared[index])
    return circuit, values


@cache
def _quarter_turns(names: tuple[str, ...]) -> tuple[float, ...]:
    """The angles of these gates as a U gate. Whole quarter turns keep each part of it Clifford."""
    gates = QuantumCircuit(1)
    for name in names:
        getattr(gates, name)(0)
    choices = product([turns * math.pi / 2 for turns in range(4)], repeat=3)
    return next(angles for angles in choices if Operator(UGate(*angles)).equiv(Operator(gates)))
