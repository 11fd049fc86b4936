"""Elimination: nearly the pretty good measurement on k ≥ m copies, in O(m²k) Toffoli gates.

Let row u_i be qubit i of all copies. The phase is Σ f_ij u_i·u_j + Σ f_ii u_i·1. From the last row
to the first, a change of basis makes those inner products the first bits of u_i, and H gates read
f from them. It works wherever the rows 1, u_0, u_1, … are independent, and needs no ancilla.
"""

from functools import lru_cache
from itertools import combinations

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from rmq.codes import ReedMuller
from rmq.codes.bits import Array, Bits, bit_string
from rmq.codes.gf2 import rank
from rmq.quantum import stages
from rmq.quantum.reversible import CompositeGate, align, align_dual, append_on
from rmq.strategies.exact_rates import EliminationRate
from rmq.strategies.one_circuit import OneCircuit, require_arithmetic_size

# With this many more copies than m, success is above 0.99.
_SPARE_COPIES = 8


class Elimination(EliminationRate, OneCircuit):
    """Its success depends on the quadratic terms, and nears 1 with each copy beyond m."""

    lowest_order = 2

    def check(self, code: ReedMuller, queries: int) -> None:
        super().check(code, queries)
        if not self.is_vote(code):
            require_arithmetic_size(self.name, code)

    def lowest_degree_that_matters(self, code: ReedMuller) -> int:
        return 2

    def measurement(self, code: ReedMuller, oracle: Gate, queries: int) -> QuantumCircuit:
        m = code.m
        rows = [range(i, m * queries, m) for i in range(m)]
        read = [row[0] for row in rows] + [rows[j][i + 1] for i, j in combinations(range(m), 2)]
        circuit = stages.prepare(self.name, m * queries, len(read), range(m * queries))
        stages.query(circuit, oracle, queries)
        stages.decode(circuit)
        # The rows are reduced once, and each is restored just before its own turn.
        for i in range(m - 1):
            append_on(circuit, _reduce(i, queries), *rows[: i + 1])
        for i in reversed(range(m)):
            if i < m - 1:
                append_on(circuit, _reduce(i, queries).inverse(), *rows[: i + 1])
            append_on(circuit, _inner_products(i, queries), *rows[: i + 1])
        stages.hadamards(circuit, read)
        return stages.measure(circuit, read)

    def showcase_queries(self, code: ReedMuller) -> int:
        return code.m + _SPARE_COPIES if code.r == 2 else 1

    def checkable(self, code: ReedMuller, queries: int, states: Bits) -> Array | None:
        if self.is_vote(code):
            return None
        ones = (1 << queries) - 1
        rows = states.reshape(-1, queries, code.m).transpose(0, 2, 1)[:, :-1]
        ranks = (rank([ones, *(int(bit_string(row), 2) for row in state)]) for state in rows)
        return np.array([found == code.m for found in ranks])


@lru_cache(maxsize=128)
def _reduce(i: int, copies: int) -> CompositeGate:
    explanation = "does Gaussian elimination on one row, which is one variable in all copies"
    return CompositeGate("reduce row", explanation, (i + 1) * copies, _build_reduce, copies)


def _build_reduce(circuit: QuantumCircuit, copies: int) -> None:
    *earlier, row = np.arange(circuit.num_qubits).reshape(-1, copies).tolist()
    circuit.cx(row[0], row[1:])  # aligns the row of all ones
    for pivot, other in enumerate(earlier, 1):
        append_on(circuit, align(copies, pivot), other, row)


@lru_cache(maxsize=128)
def _inner_products(i: int, copies: int) -> CompositeGate:
    explanation = (
        "replaces the first bits of a row by its parity and its products with earlier rows"
    )
    return CompositeGate("inner products", explanation, (i + 1) * copies, _build_products, copies)


def _build_products(circuit: QuantumCircuit, copies: int) -> None:
    *earlier, row = np.arange(circuit.num_qubits).reshape(-1, copies).tolist()
    circuit.cx(row[1:], row[0])
    for pivot, other in enumerate(earlier, 1):
        append_on(circuit, align_dual(copies, pivot), other, row)
