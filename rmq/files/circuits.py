"""Circuits as OpenQASM and QPY."""

import base64
import io

from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit.library import DiagonalGate

from rmq.backends.lowering import to_basis
from rmq.circuit_tools.traversal import decompose, without

MAX_EXPORTED_GATES = 600_000
_STANDARD_GATES = ("h", "x", "z", "s", "sdg", "t", "tdg", "cx", "cz", "ccx", "p", "rz", "ry", "u")
_PORTABLE_GATES = ("h", "x", "z", "s", "sdg", "t", "tdg", "cx", "cz", "ccx", "rx", "ry", "rz")


def to_qasm(circuit: QuantumCircuit) -> str:
    """Write OpenQASM 3 in standard gates.

    The exporter drops every global phase. Decomposing first keeps that harmless, since a controlled
    oracle's phase has become a gate on the control by then.

    Returns:
        The program.
    """
    return str(qasm3.dumps(to_basis(circuit, _STANDARD_GATES, MAX_EXPORTED_GATES)))


def to_portable_qasm(circuit: QuantumCircuit) -> str:
    """OpenQASM 2 with the oldest standard gates and no barriers, which most tools can read."""
    lowered = to_basis(circuit, _PORTABLE_GATES, MAX_EXPORTED_GATES)
    return f"{qasm2.dumps(without(lowered, 'barrier'))}\n"


def to_qpy(circuit: QuantumCircuit) -> bytes:
    """Qiskit's own format, decomposed so that it runs on Aer as it is."""
    flat = decompose(circuit).copy()
    stream = io.BytesIO()
    for index, gate in enumerate(flat.data):
        if gate.name == "diagonal":  # only Qiskit's own class is stored without its long definition
            flat.data[index] = gate.replace(operation=DiagonalGate(gate.operation.params))
    qpy.dump(flat, stream)
    return stream.getvalue()


def circuit_as_text(circuit: QuantumCircuit) -> str:
    """QPY, which later versions of Qiskit promise to read, in base 64."""
    return base64.b64encode(to_qpy(circuit)).decode()


def circuit_from_text(text: str) -> QuantumCircuit:
    """The inverse of :func:`circuit_as_text`."""
    return qpy.load(io.BytesIO(base64.b64decode(text)))[0]
