"""The algorithm that reaches the limit |support of p_k| / M for every number of queries k.

At second order, a sum s of φ's is a symmetric matrix, and φ(x) is x·xᵀ, written x². Every s is z²
plus an alternating matrix, and that is a sum of ⌊m/2⌋ terms a·bᵀ + b·aᵀ. Since

    (z + b)² + a·bᵀ + b·aᵀ = z² + (z + a)² + (z + a + b)²,

each such term costs two queries, and z costs one. The circuit starts from the uniform superposition
of z and of the rows that give the a's and b's, walks z through the queries, and turns the rows into
s. Each term removes two indices, in a basis where its a is a unit vector, so all of it is in place.
"""

from functools import lru_cache
from itertools import combinations

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from rmq.codes import ReedMuller
from rmq.codes.bits import Array, Bits
from rmq.codes.gf2 import first_one_shears
from rmq.quantum import stages
from rmq.quantum.optimal_tables import optimal_by_tables
from rmq.quantum.reversible import (
    CompositeGate,
    align,
    align_matrix,
    append_on,
    apply_shears,
    flag_all_ones,
    matrix_entry_qubits,
    negated,
)
from rmq.strategies.exact_rates import OptimalRate
from rmq.strategies.one_circuit import OneCircuit, require_arithmetic_size
from rmq.strategies.pgm import one_copy
from rmq.theory.tuples import is_certain


class Optimal(OptimalRate, OneCircuit):
    """The best that any algorithm can do on codewords, with ``queries`` queries."""

    lowest_order = 2
    beyond_copies = "chooses the states that it queries"

    def check(self, code: ReedMuller, queries: int) -> None:
        if is_certain(code, queries):
            require_arithmetic_size(self.name, code)
        super().check(code, queries)

    def measurement(self, code: ReedMuller, oracle: Gate, queries: int) -> QuantumCircuit:
        if queries == 1:  # one copy is already uniform over the sums that it reaches
            return one_copy(code, oracle)
        if is_certain(code, queries):
            return _with_certainty(code.m, oracle, queries)
        return optimal_by_tables(code, oracle, queries)

    def lowest_degree_that_matters(self, code: ReedMuller) -> int:
        return code.r + 1  # all codewords fare alike

    def showcase_queries(self, code: ReedMuller) -> int:
        return code.m | 1 if code.r == 2 else 1

    def checkable(self, code: ReedMuller, queries: int, states: Bits) -> Array | None:
        return np.ones(len(states), bool) if is_certain(code, queries) else None


def _with_certainty(m: int, oracle: Gate, queries: int) -> QuantumCircuit:
    """Qubits 0 to m − 1 hold z, the next ones the rows, and the last is the one ancilla."""
    entry = matrix_entry_qubits(range(m), m)
    flag = m * (m + 1) // 2
    rows = [[entry[i, j] for j in range(i + 1, m)] for i in range(m)]
    firsts = range(0, m - 1, 2)  # the first of the two indices that each term removes
    surplus = queries - (m | 1)
    circuit = stages.prepare("optimal", flag + 1, flag, [] if surplus else range(flag))
    if surplus:
        for _ in range(surplus):  # at z = 0 they give a global phase
            stages.query(circuit, oracle)
        circuit.barrier(label="prepare")
        circuit.h(range(flag))
    aligned: list[int] = []

    def use_basis_of(first: int) -> None:
        """Bring z into the basis in which the term at this index is written."""
        while aligned and aligned[-1] >= first:
            i = aligned.pop()
            append_on(circuit, align(m - i - 1).inverse(), rows[i], range(i + 1, m))
        for i in range(2 * len(aligned), first, 2):
            aligned.append(i)
            append_on(circuit, align(m - i - 1), rows[i], range(i + 1, m))

    stages.query(circuit, oracle)
    circuit.barrier(label="move z")
    for i in reversed(firsts):
        size = m - i - 1
        mark = _mark_empty_row(size), range(i + 1, m), rows[i], [flag]
        add_a = _add_a(size), range(i + 1, m), rows[i], [flag]
        add_b = _add_b(size), range(i, m), rows[i], rows[i + 1], [flag]
        append_on(circuit, *mark)
        for addition, next_stage in ((add_a, "move z"), (add_b, "move z" if i else "decode")):
            use_basis_of(i)
            append_on(circuit, *addition)
            use_basis_of(0)
            stages.query(circuit, oracle)
            circuit.barrier(label=next_stage)
        use_basis_of(i)
        append_on(circuit, *add_a)
        append_on(circuit, *mark)
    for i in reversed(firsts):
        if m - i > 3:  # a smaller block is the same in every basis
            append_on(circuit, align_matrix(m - i - 1).inverse(), *rows[i:])
    append_on(circuit, _add_square(m), range(flag))
    stages.hadamards(circuit, range(flag))
    return stages.measure(circuit, range(flag))


@lru_cache(maxsize=64)
def _mark_empty_row(size: int) -> CompositeGate:
    explanation = "flips the ancilla where a row of the matrix is all 0"
    return CompositeGate("row empty", explanation, 2 * size + 1, _build_mark, size)


def _build_mark(circuit: QuantumCircuit, size: int) -> None:
    row = range(size, 2 * size)
    with negated(circuit, row):
        flag_all_ones(circuit, row, 2 * size, borrowed=range(size))


@lru_cache(maxsize=64)
def _add_a(size: int) -> CompositeGate:
    explanation = "adds a to z; a is a row of the matrix, or a unit vector if that row is empty"
    return CompositeGate("add a", explanation, 2 * size + 1, _build_a, size)


def _build_a(circuit: QuantumCircuit, size: int) -> None:
    circuit.cx(range(size, 2 * size), range(size))
    circuit.cx(2 * size, 0)


@lru_cache(maxsize=64)
def _add_b(size: int) -> CompositeGate:
    explanation = "adds b to z; b is the row of the matrix that the first 1 of a points to"
    return CompositeGate("add b", explanation, 3 * size + 1, _build_b, size)


def _build_b(circuit: QuantumCircuit, size: int) -> None:
    """The second row is stored aligned, and undoing that changes only its place at z_1."""
    row = range(size + 1, 2 * size + 1)
    second = range(2 * size + 1, 3 * size)
    flag = 3 * size
    circuit.x(0)
    circuit.cx(flag, 0)
    if second:
        circuit.cx(second, range(2, size + 1))
    wires = [1, *second]
    apply_shears(
        circuit, first_one_shears(size, 0), row, lambda s: [(wires[s.source], wires[s.target])]
    )


def _add_square(m: int) -> CompositeGate:
    explanation = "adds z_i z_j to each entry of the matrix, which completes s"
    return CompositeGate("add square", explanation, m * (m + 1) // 2, _build_square, m)


def _build_square(circuit: QuantumCircuit, m: int) -> None:
    for entry, (i, j) in enumerate(combinations(range(m), 2), m):
        circuit.ccx(i, j, entry)
