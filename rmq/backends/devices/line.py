"""Many CZ gates on a line of neighbouring qubits, at a depth of 2n + 2 and with no routing."""

import heapq
import math
from collections import defaultdict
from itertools import groupby

import numpy as np
from qiskit import QuantumCircuit
from qiskit.synthesis import synth_cz_depth_line_mr
from qiskit.transpiler import Target

_DIAGONAL_GATES = ("cz", "z", "s", "sdg")
_BEAM = 256


def on_a_line(opened: QuantumCircuit) -> QuantumCircuit | None:
    """The same Clifford circuit with gates between neighbours only, or None if it has a CX.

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


def best_line(target: Target, length: int) -> list[int] | None:
    """A path of ``length`` qubits with few errors, found by a beam search."""
    readout: defaultdict[int, float] = defaultdict(float)
    links: defaultdict[int, dict[int, float]] = defaultdict(dict)
    for name in target.operation_names:
        for where, known in target[name].items():
            loss = -math.log1p(-min(known.error, 0.999)) if known and known.error else 0.0
            if where and len(where) == 2:  # each link is used about once for each qubit
                links[where[0]][where[1]] = links[where[1]][where[0]] = length * loss
            elif where and name == "measure":
                readout[where[0]] = loss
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
