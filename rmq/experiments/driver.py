"""Takes a decoder's requests to a backend and its counts back, keeping the tally."""

from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Instruction, Operation
from qiskit.circuit.library import get_standard_gate_name_mapping

from rmq.backends import Backend
from rmq.codes import ReedMuller
from rmq.experiments.tactics import definite_seed, needs_classical_constant, tactics_for
from rmq.labels import QUERY_NAMES
from rmq.quantum.constant import CONSTANT
from rmq.quantum.protocol import Counts, Decoding

T = TypeVar("T")

# Version 0.1 offered the three from tactics here.
__all__ = ["Trace", "definite_seed", "drive", "needs_classical_constant", "tactics_for", "task"]

_PLAIN_NAMES = {*get_standard_gate_name_mapping(), *QUERY_NAMES, "barrier", "cancel"}


@dataclass
class Trace:
    """What was run. ``queries`` is counted in the circuits: oracle gates times shots."""

    queries: int = 0
    constant_queries: int = 0
    shots: int = 0
    circuits: int = 0
    first_counts: Counts = field(default_factory=dict)
    first_width: int = 0


def drive(decoding: Decoding[T], backend: Backend, rng: np.random.Generator, trace: Trace) -> T:
    """Run a decoding to its end, adding to ``trace``."""
    try:
        requests = next(decoding)
        while True:
            counts = backend.run(requests, rng)
            if not trace.circuits:
                trace.first_counts, trace.first_width = counts[0], requests[0].circuit.num_clbits
            for circuit, shots in requests:
                queries = shots * queries_in(circuit)
                trace.queries += queries
                trace.constant_queries += queries * (circuit.name == CONSTANT)
                trace.shots += shots
                trace.circuits += 1
            requests = decoding.send(counts)
    except StopIteration as finished:
        answer: T = finished.value
        return answer


def queries_in(circuit: QuantumCircuit) -> int:
    """The oracle calls of one shot, also where a strategy put them in boxes or under controls."""
    gates = circuit.count_ops()
    if _PLAIN_NAMES.issuperset(gates):
        return sum(gates.get(name, 0) for name in QUERY_NAMES)
    return sum(_queries_of(gate.operation) for gate in circuit.data if not gate.is_standard_gate())


def _queries_of(operation: Operation) -> int:
    if operation.name in QUERY_NAMES:
        return 1
    if inner := getattr(operation, "base_gate", None) or getattr(operation, "base_op", None):
        return _queries_of(inner)
    # Only a box made from a circuit can hold an oracle, and it has its definition already.
    definition = getattr(operation, "_definition", None)
    return queries_in(definition) if type(operation) in (Gate, Instruction) and definition else 0


def task(kind: str, code: ReedMuller, **arguments: Any) -> dict[str, Any]:
    """The description of a call in a job record."""
    return {"kind": kind, "r": code.r, "m": code.m, "convention": code.convention, **arguments}
