"""Reading the constant term, which is only a global phase of the state."""

from collections import Counter
from dataclasses import replace

from qiskit import QuantumCircuit

from rmq.circuit_tools.outcomes import Counts
from rmq.codes import Polynomial
from rmq.quantum import stages, votes
from rmq.quantum.oracles import MAX_TABLE_M, Oracle
from rmq.quantum.protocol import Decoding, Reading, Tactics, sample

CONSTANT = "constant"


def constant_circuit(oracle: Oracle, known: Polynomial | None = None) -> QuantumCircuit:
    """Build the Hadamard test, whose control reads the constant once ``known`` is cancelled.

    Cancelling commutes with measuring the position. So without ``known`` the circuit measures the
    position too and the terms are subtracted afterwards, which saves a round and their gates.

    Returns:
        A circuit whose bit 0 is the control.
    """
    m = oracle.num_qubits
    read = [m, *range(m)] if known is None else [m]
    circuit = stages.prepare(CONSTANT, m + 1, len(read), range(m + 1))
    stages.query(circuit, oracle.controlled())
    stages.decode(circuit)
    if known is not None:
        stages.cancel(circuit, Polynomial.sum_of(term | 1 << m for term in known.terms))
    circuit.h(m)
    return stages.measure(circuit, read)


def voting_circuit(oracle: Oracle, tactics: Tactics) -> QuantumCircuit:
    """The circuit whose outcome is the word's bit at some position, followed by that position."""
    if not tactics.clean:
        return constant_circuit(oracle.lower_half() if tactics.voters == "half" else oracle)
    query = oracle.at_zero()
    circuit = stages.prepare(CONSTANT, query.num_qubits, 1, [])
    stages.query(circuit, query)
    return stages.measure(circuit, [query.num_qubits - 1])


def constant_votes(counts: Counts, known: Polynomial) -> Counter[int]:
    """What the outcomes of :func:`voting_circuit` say, once the ``known`` terms are subtracted."""
    tally: Counter[int] = Counter()
    for outcome, count in counts.items():
        position, bit = divmod(outcome, 2)
        tally[bit ^ known.value_at(position)] += count
    return tally


def sample_constant(oracle: Oracle, tactics: Tactics) -> Decoding[Counts]:
    """The first shots for the constant, which need none of the other terms."""
    if tactics.voters == "none":
        return {}
    return (yield from sample(voting_circuit(oracle, tactics), tactics.shots))


def add_constant(
    oracle: Oracle, known: Reading, counts: Counts, tactics: Tactics
) -> Decoding[Reading]:
    """Complete the ``known`` terms, starting from the counts of :func:`sample_constant`."""
    if not counts:
        return known
    if tactics.clean or oracle.num_qubits > MAX_TABLE_M:
        constant = votes.leader(constant_votes(counts, known))
    else:
        constant = yield from votes.majority_of_positions(
            voting_circuit(oracle, tactics), counts, tactics, known.word(oracle.num_qubits)
        )
    terms = known.terms ^ {0} if constant else known.terms
    return replace(known, terms=terms, ballots=counts)
