"""A circuit as a link to Quirk, a simulator that runs in the browser. The link holds all of it."""

import json
import math
from collections.abc import Iterator
from typing import Any
from urllib.parse import quote

from qiskit import QuantumCircuit
from qiskit.circuit import ControlledGate, Gate

from rmq.backends.lowering import to_basis
from rmq.circuit_tools.traversal import GLOBAL_PHASE, Placed, walk
from rmq.errors import SizeError
from rmq.plots.expansion import MINUS_Z

MAX_WIRES = 16
MAX_COLUMNS = 2000
_ADDRESS = "https://algassert.com/quirk#circuit="
_MINUS_Z = {"id": "~mz", "name": "-Z", "matrix": "{{-1,0},{0,1}}"}
_GATES = {
    **{name: name.upper() for name in "hxyz"},
    **{"s": "Z^½", "sdg": "Z^-½", "t": "Z^¼", "tdg": "Z^-¼"},
    **{MINUS_Z: _MINUS_Z["id"], "measure": "Measure"},
}
_ROTATIONS = {"rz": "Rzft", "ry": "Ryft"}
_BASIS = ("h", "x", "z", "s", "sdg", "t", "tdg", "cx", "cz", "ccx", *_ROTATIONS)
Column = dict[int, Any]


def quirk_link(circuit: QuantumCircuit) -> str:
    """Wire i is qubit i. A display of the amplitudes follows each stage."""
    width = circuit.num_qubits
    if width > MAX_WIRES:
        raise SizeError(
            f"Quirk has {MAX_WIRES} wires, and this circuit needs {width}; use a smaller code"
        )
    display = {0: f"Amps{width}"}
    columns = list[Column]()
    can_share = False
    for column in _columns(circuit):
        if column is None:
            if columns and columns[-1] is not display:
                columns.append(display)
        elif can_share and len(column) == 1 and not column.keys() & columns[-1].keys():
            columns[-1] |= column
        else:
            columns.append(column)
        can_share = column is not None and len(column) == 1
        if len(columns) > MAX_COLUMNS:
            raise SizeError(
                f"this circuit has over {MAX_COLUMNS} columns, too many for a link; "
                "use a smaller code"
            )
    if not circuit.num_clbits:
        columns.append(display)
    document = {
        "cols": [cells for column in columns for cells in _with_room(column)],
        "gates": [_MINUS_Z],
    }
    return _ADDRESS + quote(
        json.dumps(document, separators=(",", ":"), ensure_ascii=False), safe=""
    )


def _with_room(column: Column) -> list[list[Any]]:
    """A column's cells, and empty columns after it. Quirk does not move what a wide gate covers."""
    widths = [1]
    for gate in column.values():
        if isinstance(gate, dict):
            widths.append(math.ceil((len(gate["arg"]) + 1) / 5))
        elif gate.startswith("Amps"):
            wires = int(gate.removeprefix("Amps"))
            widths.append(max(2, math.ceil(wires / 2) if wires % 2 else wires))
    return [[column.get(wire, 1) for wire in range(max(column) + 1)]] + [[]] * (max(widths) - 1)


def _columns(circuit: QuantumCircuit) -> Iterator[Column | None]:
    """One column for each gate, and None where a stage ends."""
    for placed in walk(circuit, _in_quirks_gates):
        gate = placed.instruction.operation
        if placed.name == "barrier":
            yield None
        elif placed.name != GLOBAL_PHASE:
            *controls, target = placed.qubits
            dots = {wire: "◦•"[gate.ctrl_state >> bit & 1] for bit, wire in enumerate(controls)}
            yield dots | {target: _symbol(gate)}


def _in_quirks_gates(placed: Placed) -> QuantumCircuit | None:
    gate = placed.instruction.operation
    if placed.name == "barrier" or _symbol(gate) is not None:
        return None
    alone = QuantumCircuit(gate.num_qubits)
    alone.append(gate, alone.qubits, copy=False)
    return to_basis(alone, _BASIS)


def _symbol(gate: Gate) -> Any:
    """What Quirk puts on the gate's target, or None if it has no such gate."""
    if isinstance(gate, ControlledGate):
        gate = gate.base_gate
    if gate.name in _ROTATIONS:
        return {"id": _ROTATIONS[gate.name], "arg": f"{float(gate.params[0]):.10f}"}
    if gate.name == "p" and math.isclose(gate.params[0], math.pi):
        return "Z"
    return _GATES.get(gate.name)
