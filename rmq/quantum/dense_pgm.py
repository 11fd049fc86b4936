"""The pretty good measurement as one dense gate, for the cases that have no short circuit."""

from functools import lru_cache

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import UnitaryGate

from rmq.codes import ReedMuller
from rmq.errors import SizeError
from rmq.quantum import stages
from rmq.theory.states import feature_sums

MAX_DENSE_QUBITS = 10


def dense_pgm(code: ReedMuller, oracle: Gate, copies: int) -> QuantumCircuit:
    """The PGM at any order and on any number of copies, by one dense gate."""
    unknowns = code.dimension - 1
    width = max(copies * code.m, unknowns)
    if width > MAX_DENSE_QUBITS:
        others = "pgm on one copy and derivative"
        if code.r == 2:
            others = "pgm on 2 copies, elimination on m or more, bell and derivative"
        raise SizeError(
            f"the PGM on {copies} copies of {code} is a dense gate on {width} qubits, over the "
            f"limit of {MAX_DENSE_QUBITS}; {others} need no such gate"
        )
    circuit = stages.prepare("pgm", width, unknowns, range(copies * code.m))
    stages.query(circuit, oracle, copies)
    stages.decode(circuit)
    circuit.append(_gather(code, copies, width), circuit.qubits, copy=False)
    stages.hadamards(circuit, range(unknowns))
    return stages.measure(circuit, range(unknowns))


@lru_cache(maxsize=4)
def _gather(code: ReedMuller, copies: int, width: int) -> Gate:
    """Build the unitary that takes |u_s⟩ to |s⟩.

    |u_s⟩ is the uniform superposition of the tuples whose φ's add up to s. The copies are
    Σ_s √p(s) (−1)^⟨f,s⟩ |u_s⟩, so H gates after this unitary complete the PGM.

    Returns:
        One dense gate.
    """
    sums = feature_sums(code, copies)
    size = 1 << width
    reflections = np.eye(size)
    support, representatives = np.unique(sums, return_index=True)
    for s in support:
        members = np.flatnonzero(sums == s)
        if len(members) > 1:  # reflect |u_s⟩ onto its first member
            normal = np.full(len(members), len(members) ** -0.5)
            normal[0] -= 1
            reflections[np.ix_(members, members)] -= (
                2 * np.outer(normal, normal) / (normal @ normal)
            )
    source = np.empty(size, int)
    source[support] = representatives
    source[np.setdiff1d(np.arange(size), support)] = np.setdiff1d(np.arange(size), representatives)
    return UnitaryGate(reflections[source], label="gather", check_input=False)
