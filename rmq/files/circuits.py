"""Circuits as OpenQASM and QPY."""

import base64
import io

from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit.library import DiagonalGate

from rmq.backends.lowering import to_basis
from rmq.traversal import decompose

MAX_EXPORTED_GATES = 600_000
_STANDARD_GATES = ("h", "x", "z", "s", "sdg", "t", "tdg", "cx", "cz", "ccx", "p", "rz", "ry", "u")
_PORTABLE_GATES = ("h", "x", "z", "s", "sdg", "t", "tdg", "cx", "cz", "ccx", "rx", "ry", "rz")


def to_qasm(circuit: QuantumCircuit) -> str:
    """OpenQASM 3 in standard gates.

    The exporter drops every global phase. Opening the boxes first keeps that harmless: a
    controlled oracle's phase has become a gate on the control by then.
    """
    return str(qasm3.dumps(to_basis(circuit, _STANDARD_GATES, MAX_EXPORTED_GATES)))


def to_portable_qasm(circuit: QuantumCircuit) -> str:
    """OpenQASM 2 with the oldest standard gates and no barriers, which most tools can read."""
    lowered = to_basis(circuit, _PORTABLE_GATES, MAX_EXPORTED_GATES)
    bare = lowered.copy_empty_like()
    for instruction in lowered.data:
        if instruction.name != "barrier":
            bare._append(instruction)
    return f"{qasm2.dumps(bare)}\n"


def to_qpy(circuit: QuantumCircuit) -> bytes:
    """Qiskit's own format, with the boxes opened so that it runs on Aer as it is."""
    opened, stream = decompose(circuit).copy(), io.BytesIO()
    for place, gate in enumerate(opened.data):
        if gate.name == "diagonal":  # only Qiskit's own class is stored without its long definition
            opened.data[place] = gate.replace(operation=DiagonalGate(gate.operation.params))
    qpy.dump(opened, stream)
    return stream.getvalue()


def circuit_as_text(circuit: QuantumCircuit) -> str:
    """QPY, which later versions of Qiskit promise to read, in base 64."""
    return base64.b64encode(to_qpy(circuit)).decode()


def circuit_from_text(text: str) -> QuantumCircuit:
    """The inverse of :func:`circuit_as_text`."""
    return qpy.load(io.BytesIO(base64.b64decode(text)))[0]
