"""Undoing what a transpiler did to the numbers of a circuit's qubits."""

from typing import NamedTuple

from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import SwapGate
from qiskit.transpiler import TranspileLayout

from rmq.circuit_tools.traversal import Placed
from rmq.errors import InputError


class Unrouted(NamedTuple):
    """A user's instructions on the qubits as they were before transpiling.

    Attributes:
        gates: The instructions.
        width: The number of those qubits. Any higher index is an ancilla that a transpiler added.
    """

    gates: list[Placed]
    width: int


def unrouted(gates: list[Placed], layout: TranspileLayout, num_qubits: int) -> Unrouted:
    """Renumber the qubits by the initial layout, and return each to its own wire at the end."""
    initial = layout.initial_index_layout()
    if len(initial) != num_qubits:
        raise InputError(
            f"the circuit has {num_qubits} qubits and its layout has {len(initial)}, so qubits "
            "were added after transpiling; give the circuit as it was before"
        )
    try:
        width = len(layout.initial_index_layout(filter_ancillas=True))
    except TypeError:  # it does not know its inputs, as when OpenQASM 3 names physical qubits
        return Unrouted(gates, num_qubits)
    wire_on = {physical: virtual for virtual, physical in enumerate(initial)}
    renumbered = []
    for gate in gates:
        if gate.name == "swap":  # it only renames two wires
            first, second = gate.qubits
            wire_on[first], wire_on[second] = wire_on[second], wire_on[first]
        else:
            renumbered.append(gate._replace(qubits=[wire_on[qubit] for qubit in gate.qubits]))
    ends_on = [wire_on[physical] for physical in layout.final_index_layout()[:width]]
    return Unrouted(_without_idle_ancillas(_swap_back(renumbered, ends_on), width), width)


def _swap_back(gates: list[Placed], ends_on: list[int]) -> list[Placed]:
    """Add the swaps that take qubit q home from ``ends_on[q]``, before the last one-qubit gates."""
    swaps = []
    moved_to: dict[int, int] = {}
    came_from: dict[int, int] = {}
    for home, wire in enumerate(ends_on):
        now = moved_to.get(wire, wire)
        if now != home:
            swaps.append(Placed("swap", CircuitInstruction(SwapGate()), [home, now], []))
            displaced = came_from.get(home, home)
            moved_to[wire], moved_to[displaced] = home, now
            came_from[home], came_from[now] = wire, displaced
    swapped = {qubit for swap in swaps for qubit in swap.qubits}
    body = []
    tail = []
    for gate in reversed(gates):
        if len(gate.qubits) == 1 and gate.qubits[0] in swapped:
            tail.append(gate._replace(qubits=[moved_to[gate.qubits[0]]]))
        else:
            swapped.difference_update(gate.qubits)
            body.append(gate)
    return [*reversed(body), *swaps, *reversed(tail)]


def _without_idle_ancillas(gates: list[Placed], width: int) -> list[Placed]:
    used = {qubit for gate in gates if gate.name != "measure" for qubit in gate.qubits}
    index_of = {qubit: index for index, qubit in enumerate(sorted(used.union(range(width))))}
    return [
        gate._replace(qubits=[index_of[qubit] for qubit in gate.qubits])
        for gate in gates
        if all(qubit in index_of for qubit in gate.qubits)
    ]
