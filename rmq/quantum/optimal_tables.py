"""The optimal algorithm from look-up tables, for the cases that have no short circuit.

It puts a register in the uniform superposition of all reachable sums s, gives each the phase
(−1)^⟨f,s⟩ by querying k positions whose φ's add up to s, and applies H gates.
"""

from functools import lru_cache

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import DiagonalGate

from rmq.checks import short_number
from rmq.codes import ReedMuller
from rmq.codes.bits import Array
from rmq.errors import SizeError
from rmq.quantum import stages
from rmq.quantum.oracles import BitOracle
from rmq.quantum.reversible import CompositeGate, append_on
from rmq.theory.tuples import shortest_tuples

MAX_UNKNOWNS = 15


def optimal_by_tables(code: ReedMuller, oracle: Gate, queries: int) -> QuantumCircuit:
    """At any order and for any number of queries. The oracle's qubits come last."""
    unknowns = code.dimension - 1
    if unknowns > MAX_UNKNOWNS:
        raise SizeError(
            f"the optimal circuit for {code} needs tables of 2^{short_number(unknowns)} entries; "
            "the largest cases are RM(2,5), RM(3,4) and RM(4,4), but second order with 2⌊m/2⌋ + 1 "
            "queries or more needs no tables, and the strategies bell and derivative scale"
        )
    superposition, lookups = _gates(code, queries)
    sums = range(unknowns)
    circuit = stages.prepare("optimal", unknowns + code.m, unknowns, [] if superposition else sums)
    if superposition:
        circuit.append(superposition, sums, copy=False)
    for step, lookup in enumerate(lookups):
        if step:
            stages.query(circuit, oracle, first=unknowns)
            circuit.barrier(label="prepare" if step < queries else "decode")
        circuit.append(lookup, circuit.qubits, copy=False)
    stages.hadamards(circuit, sums)
    return stages.measure(circuit, sums)


@lru_cache(maxsize=4)
def _gates(code: ReedMuller, queries: int) -> tuple[Gate | None, list[Gate]]:
    """The superposition over the support, unless H gates give it, and the look-ups."""
    support, tuples = shortest_tuples(code, queries)
    # One look-up both uncomputes a position and computes the next.
    padded = np.pad(tuples, ((1, 1), (0, 0)))
    labels = [f"position {step + 1}" for step in range(queries)] + ["clear"]
    lookups = [
        _lookup(change, code.m, label)
        for change, label in zip(padded[:-1] ^ padded[1:], labels, strict=True)
    ]
    return None if support.all() else _superposition(support), lookups


def _lookup(table: Array, m: int, label: str) -> Gate:
    """|s⟩|x⟩ → |s⟩|x + table[s]⟩."""
    explanation = "looks up, in a table, the next position to query for each sum s"
    if label == "clear":
        explanation = "returns the position register to 0"
    width = len(table).bit_length() - 1 + m
    return CompositeGate(label, explanation, width, _look_up, table, m, name="lookup")


def _look_up(circuit: QuantumCircuit, table: Array, m: int) -> None:
    inputs = circuit.num_qubits - m
    for bit in range(m):
        if (word := table >> bit & 1).any():
            append_on(circuit, BitOracle(word.astype(np.uint8)), range(inputs), [inputs + bit])


def _superposition(support: Array) -> Gate:
    explanation = "prepares the uniform superposition of all sums s that the queries can reach"
    return CompositeGate(
        "all s", explanation, len(support).bit_length() - 1, _rotate, support, name="support"
    )


def _rotate(circuit: QuantumCircuit, support: Array) -> None:
    """Rotate each qubit in turn by an angle that depends on those before it."""
    for qubit in range(circuit.num_qubits):
        zeros, ones = np.sqrt(support.reshape(-1, 2, 1 << qubit).sum(axis=0))
        phases = np.exp(1j * np.arctan2(ones, zeros))
        circuit.h(qubit)  # on |0⟩, S·H·RZ·H is RY, and Aer runs the diagonal as it is
        circuit.append(DiagonalGate([*phases.conj(), *phases]), range(qubit + 1))
        circuit.h(qubit)
        circuit.s(qubit)
