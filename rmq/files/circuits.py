"""Circuits as OpenQASM 3 and QPY."""

import io

from qiskit import QuantumCircuit, qasm3, qpy

from rmq.backends.lowering import open_boxes, to_basis

MAX_EXPORTED_GATES = 600_000
_STANDARD_GATES = ("h", "x", "z", "s", "sdg", "t", "tdg", "cx", "cz", "ccx", "p", "rz", "ry", "u")


def to_qasm(circuit: QuantumCircuit) -> str:
    """OpenQASM 3 in standard gates.

    The exporter drops every global phase. Opening the boxes first keeps that harmless: a
    controlled oracle's phase has become a gate on the control by then.
    """
    return str(qasm3.dumps(to_basis(circuit, _STANDARD_GATES, MAX_EXPORTED_GATES)))


def to_qpy(circuit: QuantumCircuit) -> bytes:
    """Qiskit's own format, with the boxes opened so that it runs on Aer as it is."""
    stream = io.BytesIO()
    qpy.dump(open_boxes(circuit), stream)
    return stream.getvalue()
