"""Circuits for the pretty good measurement on copies of a code's phase states."""

from functools import lru_cache

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import UnitaryGate

from rmq.codes import ReedMuller
from rmq.codes.bits import set_bits
from rmq.errors import SizeError
from rmq.quantum import stages
from rmq.quantum.oracles import flip_sign
from rmq.strategies.one_circuit import OneCircuit
from rmq.theory.spectrum import unknown_monomials
from rmq.theory.states import feature_sums

MAX_DENSE_QUBITS = 10


class Pgm(OneCircuit):
    """The best measurement on ``queries`` copies."""

    name = "pgm"

    def measurement(self, code: ReedMuller, oracle: Gate, queries: int) -> QuantumCircuit:
        return one_copy(code, oracle) if queries == 1 else dense_pgm(code, oracle, queries)


def dense_pgm(code: ReedMuller, oracle: Gate, copies: int) -> QuantumCircuit:
    """The PGM at any order and on any number of copies, by one dense gate."""
    unknowns = code.dimension - 1
    width = max(copies * code.m, unknowns)
    if width > MAX_DENSE_QUBITS:
        raise SizeError(
            f"the PGM on {copies} copies of {code} is a dense gate on {width} qubits, over the "
            f"limit of {MAX_DENSE_QUBITS}; the largest cases are RM(2,3) with 3 copies and RM(2,4) "
            "with 2, and the strategies bell and derivative scale"
        )
    circuit = stages.prepare("pgm", width, unknowns, range(copies * code.m))
    stages.query(circuit, oracle, copies)
    stages.decode(circuit)
    circuit.append(_gather(code, copies, width), circuit.qubits, copy=False)
    stages.hadamards(circuit, range(unknowns))
    return stages.measure(circuit, range(unknowns))


def one_copy(code: ReedMuller, oracle: Gate) -> QuantumCircuit:
    """Guess the higher terms, one qubit each, cancel the guess, and read the linear terms."""
    monomials = unknown_monomials(code.r, code.m)
    qubits = range(len(monomials))
    circuit = stages.prepare("pgm", len(qubits), len(qubits), qubits)
    stages.query(circuit, oracle)
    stages.decode(circuit)
    for guess in qubits[code.m :]:
        flip_sign(circuit, (*set_bits(monomials[guess]), guess))
    stages.hadamards(circuit, range(code.m))
    return stages.measure(circuit, qubits)


@lru_cache(maxsize=4)
def _gather(code: ReedMuller, copies: int, width: int) -> Gate:
    """The unitary that takes |u_s⟩, the even mix of the tuples whose φ's add up to s, to |s⟩.

    The copies are Σ_s √p(s) (−1)^⟨f,s⟩ |u_s⟩, so H gates after it complete the PGM.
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
