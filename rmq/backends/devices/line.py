"""Two kinds of Clifford circuit that a line of neighbouring qubits runs with no routing."""

import heapq
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Qubit
from qiskit.synthesis import synth_cz_depth_line_mr

from rmq.backends.devices.view import DeviceView
from rmq.circuit_tools.gate_sets import TWO_QUBIT_CLIFFORD
from rmq.circuit_tools.traversal import walk

_DIAGONAL_GATES = ("cz", "z", "s", "sdg")
_BEAM = 256


def route_cz_layers(flat: QuantumCircuit) -> QuantumCircuit | None:
    """Route many CZ gates along a line of n qubits, at a depth of 2n + 2 for each run of them.

    Qiskit's synthesis of a run also reverses the line, so later gates follow suit.

    Returns:
        A circuit whose two-qubit gates join neighbours only, or None if there is a CX.
    """
    if "cx" in flat.count_ops():
        return None
    routed = flat.copy_empty_like()
    wires = list(flat.qubits)
    for _, run in groupby(walk(flat), lambda gate: gate.name in _DIAGONAL_GATES):
        edges = np.zeros((len(wires), len(wires)), bool)
        for gate in run:
            if gate.name == "cz":
                edges[min(gate.qubits), max(gate.qubits)] ^= True
            else:
                routed._append(gate.instruction.replace(qubits=[wires[q] for q in gate.qubits]))
        if edges.any():
            routed.compose(synth_cz_depth_line_mr(edges), wires, inplace=True)
            wires.reverse()
    return routed


class RoutedStar(NamedTuple):
    """A routed circuit, and how many of its first qubits must form a line."""

    circuit: QuantumCircuit
    length: int


def route_star(flat: QuantumCircuit) -> RoutedStar | None:
    """If all two-qubit gates share one qubit, swap that centre along a line of the others."""
    pairs = [gate.qubits for gate in flat.data if gate.name in TWO_QUBIT_CLIFFORD]
    centre = (
        next((q for q in pairs[0] if all(q in pair for pair in pairs)), None) if pairs else None
    )
    if centre is None:
        return None
    leaves = [second if first == centre else first for first, second in pairs]
    router = _StarRouter(flat, centre, leaves)
    # Each leaf with the one that follows it. After the last, the centre stays where it is.
    stops = pairwise([*leaves, centre])
    for gate in flat.data:
        if gate.name in TWO_QUBIT_CLIFFORD:
            router.two_qubit_gate(gate, *next(stops))
        else:
            router.copy(gate)
    return RoutedStar(router.circuit, len(set(leaves)) + 1)


class _StarRouter:
    def __init__(self, flat: QuantumCircuit, centre: Qubit, leaves: list[Qubit]) -> None:
        self.circuit = flat.copy_empty_like()
        self._centre = centre
        self._on_wire = list(dict.fromkeys([centre, *leaves, *flat.qubits]))
        self._has_hadamards = "h" in flat.count_ops()

    def copy(self, gate: CircuitInstruction) -> None:
        qubits = [self.circuit.qubits[self._wire_of(qubit)] for qubit in gate.qubits]
        self.circuit._append(gate.replace(qubits=qubits))

    def two_qubit_gate(self, gate: CircuitInstruction, leaf: Qubit, next_leaf: Qubit) -> None:
        circuit = self.circuit
        here = self._wire_of(self._centre)
        there = self._wire_of(leaf)
        step = 1 if there > here else -1
        for wire in range(here, there - step, step):
            circuit.cx([wire, wire + step, wire], [wire + step, wire, wire + step])
            self._exchange(wire, wire + step)
        control, target = map(self._wire_of, gate.qubits)
        if not self._has_hadamards:  # so that a qubit rests in |0⟩, and does not dephase early
            circuit.barrier(control, target)
        must_pass_the_leaf = (self._wire_of(next_leaf) - there) * step > 0
        if not must_pass_the_leaf:
            circuit.append(gate.operation, [control, target])
            return
        # A CX and a swap on the same pair are only two CX.
        if gate.name == "cz":
            circuit.h(target)
        circuit.cx([target, control], [control, target])
        if gate.name == "cz":
            circuit.h(control)
        self._exchange(control, target)

    def _wire_of(self, qubit: Qubit) -> int:
        return self._on_wire.index(qubit)

    def _exchange(self, a: int, b: int) -> None:
        self._on_wire[a], self._on_wire[b] = self._on_wire[b], self._on_wire[a]


def best_line(device: DeviceView, length: int, uses: int | None = None) -> list[int] | None:
    """Find a path of usable qubits with few errors, by a beam search.

    Args:
        device: The device.
        length: The qubits on the path.
        uses: How often each coupler is used. By default once for each qubit, as in
            :func:`route_cz_layers`.

    Returns:
        The qubits in order, or None if no path was found.
    """
    readout = device.qubit_losses
    uses = uses or length
    paths = [(loss, [qubit]) for qubit, loss in readout.items()]
    for _ in range(length - 1):
        longer = (
            (loss + uses * step + readout[qubit], [*path, qubit])
            for loss, path in paths
            for qubit, step in device.coupler_losses[path[-1]].items()
            if qubit in readout and qubit not in path
        )
        paths = heapq.nsmallest(_BEAM, longer)
    return paths[0][1] if paths else None
