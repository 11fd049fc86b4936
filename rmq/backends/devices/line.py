"""Two kinds of Clifford circuit that a line of neighbouring qubits runs with no routing."""

import heapq
from collections import defaultdict
from itertools import groupby

import numpy as np
from qiskit import QuantumCircuit
from qiskit.synthesis import synth_cz_depth_line_mr
from qiskit.transpiler import Target

from rmq.backends.devices.targets import loss_of, qubit_losses

_DIAGONAL_GATES = ("cz", "z", "s", "sdg")
_BEAM = 256


def route_cz_layers(opened: QuantumCircuit) -> QuantumCircuit | None:
    """Many CZ gates between neighbours only, at a depth of 2n + 2. None if there is a CX.

    Qiskit's synthesis of each run of CZ gates also reverses the line, so later gates follow suit.
    """
    if "cx" in opened.count_ops():
        return None
    lined, wires = opened.copy_empty_like(), list(opened.qubits)
    place_of = {qubit: place for place, qubit in enumerate(wires)}
    for _, run in groupby(opened.data, lambda gate: gate.name in _DIAGONAL_GATES):
        edges = np.zeros((len(wires), len(wires)), bool)
        for gate in run:
            places = [place_of[qubit] for qubit in gate.qubits]
            if gate.name == "cz":
                edges[min(places), max(places)] ^= True
            else:
                lined._append(gate.replace(qubits=[wires[place] for place in places]))
        if edges.any():
            lined.compose(synth_cz_depth_line_mr(edges), wires, inplace=True)
            wires.reverse()
    return lined


def route_star(opened: QuantumCircuit) -> tuple[QuantumCircuit, int] | None:
    """If all two-qubit gates share a qubit, let that one walk past the others.

    Returns the circuit, and how many of its first qubits must form a line. A CX and a swap on the
    same pair are only two CX.
    """
    pairs = [gate.qubits for gate in opened.data if gate.name in ("cx", "cz")]
    if not pairs or not (hubs := set(pairs[0]).intersection(*pairs)):
        return None
    hub = next(qubit for qubit in pairs[0] if qubit in hubs)
    leaves = [second if first == hub else first for first, second in pairs]
    order = list(dict.fromkeys([hub, *leaves, *opened.qubits]))  # the qubit on each wire
    lined, later = opened.copy_empty_like(), iter([*leaves[1:], hub])
    has_hadamards = "h" in opened.count_ops()

    def exchange(a: int, b: int) -> None:
        order[a], order[b] = order[b], order[a]

    for gate in opened.data:
        if gate.name not in ("cx", "cz"):
            lined._append(gate.replace(qubits=[lined.qubits[order.index(q)] for q in gate.qubits]))
            continue
        here, there = order.index(hub), next(order.index(q) for q in gate.qubits if q != hub)
        step = 1 if there > here else -1
        for wire in range(here, there - step, step):
            lined.cx([wire, wire + step, wire], [wire + step, wire, wire + step])
            exchange(wire, wire + step)
        control, target = map(order.index, gate.qubits)
        if not has_hadamards:  # so that a qubit rests in |0⟩, and is not turned early to dephase
            lined.barrier(control, target)
        if (order.index(next(later)) - there) * step <= 0:
            lined.append(gate.operation, [control, target])
            continue
        if gate.name == "cz":
            lined.h(target)
        lined.cx([target, control], [control, target])
        if gate.name == "cz":
            lined.h(control)
        exchange(control, target)
    return lined, len(set(leaves)) + 1


def best_line(target: Target, length: int, uses: int | None = None) -> list[int] | None:
    """A path of ``length`` qubits with few errors, found by a beam search.

    Each link counts ``uses`` times: by default once for each qubit, as in :func:`route_cz_layers`.
    """
    readout: defaultdict[int, float] = defaultdict(float, qubit_losses(target))
    links: defaultdict[int, dict[int, float]] = defaultdict(dict)
    for name in target.operation_names:
        for where, known in target[name].items():
            if where and len(where) == 2:
                loss = loss_of(name, (known and known.error) or 0.0)
                links[where[0]][where[1]] = links[where[1]][where[0]] = (uses or length) * loss
    paths = [(readout[qubit], [qubit]) for qubit in links]
    for _ in range(length - 1):
        longer = (
            (loss + step + readout[qubit], [*path, qubit])
            for loss, path in paths
            for qubit, step in links[path[-1]].items()
            if qubit not in path
        )
        paths = heapq.nsmallest(_BEAM, longer)
    return paths[0][1] if paths else None
