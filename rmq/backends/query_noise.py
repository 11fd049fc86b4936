"""Query noise: every query meets the word with fresh flips, each bit with probability p.

On average that scales the state's off-diagonal entries by (1 − 2p)². So does a uniformly random
string of Z gates that follows the oracle with probability 1 − (1 − 2p)², and that is Clifford. A
query for the constant concerns one position, so its answer is simply flipped with probability p.

A labelled barrier marks each fault, since barriers survive every change of gates.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Barrier

from rmq.backends.base import Backend, Results
from rmq.backends.estimates import Requests
from rmq.circuit_tools.labels import CONTROLLED_ORACLE, ORACLE, ORACLE_AT_ZERO, QUERY_NAMES
from rmq.circuit_tools.oracle_calls import outermost_queries, queries_in, with_queries_exposed
from rmq.errors import BackendError

# For each mark: the Pauli gate, and the probability that each marked qubit gets it.
FAULTS = {"random Z": ("Z", 0.5), "wrong sign": ("Z", 1.0), "wrong bit": ("X", 1.0)}
# The key in the metadata of a circuit that has marks.
MARKED = "has_faults"
_FAULT_OF = {ORACLE: "random Z", CONTROLLED_ORACLE: "wrong sign", ORACLE_AT_ZERO: "wrong bit"}


@contextmanager
def adding_query_noise(backend: Backend, p: float) -> Iterator[None]:
    """Give Aer or Stim query noise for the length of the block. With p = 0, any backend stays."""
    if not p:
        yield
        return
    own, backend.query_noise = backend.query_noise, p
    try:
        yield
    finally:
        backend.query_noise = own


def faulty_fraction(circuit: QuantumCircuit, p: float) -> float:
    """At most this fraction of a circuit's shots has a query that goes wrong."""
    return 1 - (1 - 2 * min(p, 0.5)) ** (2 * queries_in(circuit))


def with_query_noise(
    execute: Callable[[Requests, np.random.Generator], Results],
    requests: Requests,
    p: float,
    rng: np.random.Generator,
) -> Results:
    """Run each request as several, one for each set of its queries that went wrong in some shot."""
    if not p:
        yield from execute(requests, rng)
        return
    owners = []
    parts = []
    for index, (circuit, shots) in enumerate(requests):
        exposed = with_queries_exposed(circuit)
        if queries_in(exposed) != outermost_queries(exposed):
            raise BackendError(
                "query noise cannot follow a query that is under a control or a condition; use "
                "oracle.controlled()"
            )
        for part in _parts(exposed, shots, p, rng):
            owners.append(index)
            parts.append(part)
    totals: defaultdict[int, Counter[int]] = defaultdict(Counter)
    for part_index, counts in execute(parts, rng):
        index = owners[part_index]
        totals[index].update(counts)
        if totals[index].total() == requests[index][1]:
            yield index, dict(totals.pop(index))


def _parts(
    circuit: QuantumCircuit, shots: int, p: float, rng: np.random.Generator
) -> Iterator[tuple[QuantumCircuit, int]]:
    shots_of: dict[tuple[int, ...], int] = {(): shots}
    for index, instruction in enumerate(circuit.data):
        if instruction.name in QUERY_NAMES:
            probability = 1 - (1 - 2 * p) ** 2 if instruction.name == ORACLE else p
            for faults, count in list(shots_of.items()):
                hit = int(rng.binomial(count, probability))
                shots_of[faults], shots_of[*faults, index] = count - hit, hit
            shots_of = {faults: count for faults, count in shots_of.items() if count}
    for faults, count in shots_of.items():
        marked = circuit.copy_empty_like()
        marked.metadata = {MARKED: bool(faults)}
        for index, instruction in enumerate(circuit.data):
            marked._append(instruction)
            if index in faults:
                qubits = (
                    instruction.qubits if instruction.name == ORACLE else instruction.qubits[-1:]
                )
                marked.append(Barrier(len(qubits), _FAULT_OF[instruction.name]), qubits)
        yield marked, count
