"""The pretty good measurement on copies of the phase state.

On two copies, |x⟩|y⟩ has the phase ⟨f, s⟩ with s = φ(x) + φ(y), and only |y⟩|x⟩ shares an s ≠ 0.
So the circuit turns each pair into its s, in place, and H gates read f. With d = x + y, the linear
part of s is d, and the rest is s_jk = d_j x_k + d_k x_j + d_j d_k.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from rmq.circuit_tools.bitmasks import set_bits
from rmq.codes import ReedMuller
from rmq.codes.bits import Array, Bits
from rmq.quantum import stages
from rmq.quantum.dense_pgm import dense_pgm
from rmq.quantum.oracles import flip_sign
from rmq.quantum.povm import POVM
from rmq.quantum.povm.of_code import CodePGM
from rmq.quantum.reversible import (
    CompositeGate,
    append_on,
    flag_all_ones,
    matrix_entry_qubits,
    negated,
)
from rmq.strategies.exact_rates import PgmRate
from rmq.strategies.one_circuit import OneCircuit
from rmq.theory.features import unknown_monomials


class Pgm(PgmRate, OneCircuit):
    """The best measurement on ``queries`` copies."""

    lowest_order = 2

    def measurement(self, code: ReedMuller, oracle: Gate, queries: int) -> QuantumCircuit:
        if queries == 1:
            return one_copy(code, oracle)
        if code.r == 2 and queries == 2:
            return _TwoCopies(code.m).circuit(oracle)
        return dense_pgm(code, oracle, queries)

    def povm(self, code: ReedMuller, queries: int) -> POVM:
        return CodePGM(code, queries)

    def lowest_degree_that_matters(self, code: ReedMuller) -> int:
        return code.r + 1  # all codewords fare alike

    def showcase_queries(self, code: ReedMuller) -> int:
        return 2 if code.r == 2 else 1

    def checkable(self, code: ReedMuller, queries: int, states: Bits) -> Array | None:
        if code.r != 2 or queries != 2:
            return None
        return np.asarray(np.not_equal(*np.hsplit(states, 2)).any(axis=1))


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


class _TwoCopies:
    """The wires of the two-copy circuit, and its steps."""

    def __init__(self, m: int) -> None:
        self.m = m
        # The last bit of x is taken from the other copy, which is x + d. That adds the terms
        # d_j d_k of the last column for free.
        self.x = [*range(m - 1), 2 * m - 1]
        self.d = [*range(m, 2 * m - 1), m - 1]
        self.s = matrix_entry_qubits(range(1, m), 2 * m)
        fresh = 2 * m + len(self.s) // 2
        # For j ≥ 2, the ancilla that is 1 where d is 0 before bit j.
        self.zero_before = dict(enumerate(range(fresh, fresh + m - 2), 2))
        self.width = max(fresh + m - 2, 2 * m + 1)

    def circuit(self, oracle: Gate) -> QuantumCircuit:
        m = self.m
        read = [*self.d, *self.x[1:], *(self.s[pair] for pair in combinations(range(1, m), 2))]
        circuit = stages.prepare("pgm", self.width, len(read), range(2 * m))
        stages.query(circuit, oracle, copies=2)
        stages.decode(circuit)
        circuit.cx(self.x, self.d)
        find = self._step("find pivot", "marks the bits up to the first 1 of d = x + y", self._find)
        steps = [
            self._step(
                "if d is 0", "uses H gates to merge the pairs with x = y into one", self._merge
            ),
            self._step("products", "computes s_jk = d_j x_k + d_k x_j on ancillas", self._products),
            self._step("forget order", "leaves one qubit to tell (x, y) from (y, x)", self._forget),
            self._step("finish s", "turns the rest of x into the first row of s", self._finish),
        ]
        # With two variables there is one bit to mark and no ancilla to fill.
        steps = [find, *steps, find.inverse()] if m > 2 else steps[::2]
        for step in steps:
            append_on(circuit, step, range(self.width))
        stages.hadamards(circuit, read)
        return stages.measure(circuit, read)

    def _step(
        self, label: str, explanation: str, build: Callable[[QuantumCircuit], None]
    ) -> CompositeGate:
        return CompositeGate(label, explanation, self.width, build)

    def _find(self, circuit: QuantumCircuit) -> None:
        for index, flag in self.zero_before.items():
            self._flag_zeros(circuit, index, flag)

    def _merge(self, circuit: QuantumCircuit) -> None:
        flag = 2 * self.m  # still 0 here
        self._flag_zeros(circuit, self.m, flag)
        circuit.ch(flag, self.x[1:])
        self._flag_zeros(circuit, self.m, flag)

    def _products(self, circuit: QuantumCircuit) -> None:
        for j, k in combinations(range(1, self.m), 2):
            circuit.rccx(self.d[j], self.x[k], self.s[j, k])
            circuit.sdg(self.s[j, k])  # on a fresh qubit, this completes a Toffoli gate
            circuit.ccx(self.d[k], self.x[j], self.s[j, k])

    def _forget(self, circuit: QuantumCircuit) -> None:
        """Swapping the copies adds d to x. After this, it flips x_0 alone, which is then |+⟩."""
        x, d = self.x, self.d
        for j in range(1, self.m):
            self._add_up_to_pivot(circuit, j, x[j], x[0])
        circuit.ccx(d[-1], x[0], x[-1])
        if self.m > 2:
            circuit.cx(d[0], x[0])  # adds the terms d_0 d_k
        for k in range(1, self.m - 1):
            circuit.ccx(d[k], x[0], x[k])

    def _finish(self, circuit: QuantumCircuit) -> None:
        for (j, k), entry in self.s.items():
            self._add_up_to_pivot(circuit, j, entry, self.x[k])
        for j, k in combinations(range(1, self.m - 1), 2):
            circuit.ccx(self.d[j], self.d[k], self.s[j, k])

    def _flag_zeros(self, circuit: QuantumCircuit, index: int, flag: int) -> None:
        """Flip ``flag`` where d is 0 before ``index``."""
        earlier = self.zero_before.get(index - 1, self.d[0])
        with negated(circuit, self.d[:2] if index == 2 else [self.d[index - 1]]):
            flag_all_ones(circuit, [earlier, self.d[index - 1]], flag)

    def _add_up_to_pivot(
        self, circuit: QuantumCircuit, index: int, source: int, target: int
    ) -> None:
        """Add ``source`` to ``target`` where d is 0 before ``index``."""
        with negated(circuit, self.d[:1] if index == 1 else []):
            circuit.ccx(self.zero_before.get(index, self.d[0]), source, target)
