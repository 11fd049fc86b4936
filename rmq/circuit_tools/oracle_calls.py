"""Finding the oracle's calls in a circuit, at any depth."""

from qiskit import QuantumCircuit
from qiskit.circuit import ControlledGate
from qiskit.circuit.library import get_standard_gate_name_mapping

from rmq.circuit_tools.labels import QUERY_NAMES
from rmq.circuit_tools.traversal import Placed, walk

_PLAIN_NAMES = {*get_standard_gate_name_mapping(), *QUERY_NAMES, "barrier", "cancel"}


def outermost_queries(circuit: QuantumCircuit) -> int:
    """The oracle calls among a circuit's own instructions."""
    gates = circuit.count_ops()
    return sum(gates.get(name, 0) for name in QUERY_NAMES)


def queries_in(circuit: QuantumCircuit) -> int:
    """The oracle calls of one shot, also in composite gates, or under controls and conditions."""
    if _PLAIN_NAMES.issuperset(circuit.count_ops()):
        return outermost_queries(circuit)
    return sum(gate.name in QUERY_NAMES for gate in walk(circuit, _may_hold_a_query))


def with_queries_exposed(circuit: QuantumCircuit) -> QuantumCircuit:
    """Decompose the composite gates, boxes and loops that hold a query, and no others."""
    if queries_in(circuit) == outermost_queries(circuit):
        return circuit

    def if_it_holds_a_query(gate: Placed) -> QuantumCircuit | None:
        inner = _users_definition(gate)
        return inner if inner is not None and queries_in(inner) else None

    exposed = circuit.copy_empty_like()
    for gate in walk(circuit, if_it_holds_a_query):
        gate.append_to(exposed)
    return exposed


def _users_definition(gate: Placed) -> QuantumCircuit | None:
    """Only a user's own gates can hold an oracle. Those of a library are slow to define."""
    if gate.name in _PLAIN_NAMES:
        return None
    operation = gate.instruction.operation
    is_a_library_gate = type(operation).__module__.startswith(("qiskit.circuit.library", "rmq."))
    return None if is_a_library_gate or isinstance(operation, ControlledGate) else gate.definition


def _may_hold_a_query(gate: Placed) -> QuantumCircuit | None:
    inner = _users_definition(gate)
    if inner is not None or gate.name in _PLAIN_NAMES:
        return inner
    operation = gate.instruction.operation
    parts = QuantumCircuit(operation.num_qubits, operation.num_clbits)
    if base := getattr(operation, "base_gate", None) or getattr(operation, "base_op", None):
        parts.append(base, parts.qubits[-base.num_qubits :], copy=False)
    for block in getattr(operation, "blocks", ()):
        parts.compose(block, inplace=True)
    return parts if len(parts) else None
