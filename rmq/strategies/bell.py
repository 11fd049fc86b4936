"""Bell sampling: second order from copies of the phase state alone, with Clifford gates.

A Bell measurement on two copies gives a uniform d together with Q·d, where Q is the alternating
matrix of the quadratic terms. About m + 2 samples fix Q, and one more copy gives the linear terms.
"""

import random
from collections import Counter
from dataclasses import replace

from qiskit import QuantumCircuit

from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits, set_bits
from rmq.codes.gf2 import apply_linear_map, fit_linear_map
from rmq.codes.transforms import walsh_spectrum
from rmq.errors import InputError
from rmq.quantum import stages
from rmq.quantum.oracles import Oracle
from rmq.quantum.protocol import Counts, Decoding, Tactics, sample
from rmq.quantum.votes import ranked
from rmq.strategies.base import Judge, Strategy
from rmq.strategies.derivative import add_affine_part

# Samples that fall short of spanning the space get this many more rounds, each twice the last.
_EXTRA_ROUNDS = 6
_FITS = 200


class Bell(Strategy):
    """Needs copies of the state only. The constant, which no copy holds, takes a further query."""

    name = "bell"

    def check(self, code: ReedMuller, queries: int) -> None:
        super().check(code, queries)
        if code.r != 2:
            raise InputError(f"bell decodes second order only, got {code}; use derivative")

    def decode(self, code: ReedMuller, oracle: Oracle, tactics: Tactics) -> Decoding[Polynomial]:
        circuit = bell_circuit(oracle)
        counts = Counter((yield from sample(circuit, max(tactics.shots, code.m + 2))))
        columns = _best_fit(counts, code.m)
        for extra in range(_EXTRA_ROUNDS):
            if columns is not None:
                break
            counts.update((yield from sample(circuit, 2 << extra)))
            columns = _best_fit(counts, code.m)
        quadratic = Polynomial.sum_of(
            1 << i | 1 << j
            for i, column in enumerate(columns or [])
            for j in set_bits(column)
            if j > i
        )
        return (yield from add_affine_part(oracle, quadratic, tactics))

    def on_ideal_qubits(self, code: ReedMuller, tactics: Tactics, has_errors: bool) -> Tactics:
        return tactics if has_errors else replace(tactics, shots=1, adaptive=False)

    def judge(self, code: ReedMuller, sent: Polynomial, queries: int) -> Judge:
        columns = [sum(sent.derivative(1 << qubit).terms) for qubit in range(code.m)]
        return lambda outcome: apply_linear_map(columns, outcome >> code.m) == outcome % code.length

    def chance(self, code: ReedMuller, sent: Polynomial, flips: Bits | None, queries: int) -> float:
        """The sum of the fourth powers of the errors' Walsh spectrum."""
        return 1.0 if flips is None else float((walsh_spectrum(flips) ** 4).sum())


def bell_circuit(oracle: Oracle) -> QuantumCircuit:
    """Two copies and a Bell measurement. The outcome's low m bits are Q·d, and the high ones d."""
    m = oracle.num_qubits
    circuit = stages.prepare("bell", 2 * m, 2 * m, range(2 * m))
    stages.query(circuit, oracle, copies=2)
    stages.decode(circuit)
    circuit.cx(range(m), range(m, 2 * m))
    stages.hadamards(circuit, range(m))
    return stages.measure(circuit, range(2 * m))


def _best_fit(counts: Counts, m: int) -> list[int] | None:
    """The alternating matrix that explains the most samples, or None if they do not span.

    Errors and noise give false samples, so this fits the commonest ones first and then random
    subsets. The order is fixed by the counts, so that a replay gives the same answer.
    """
    samples = {divmod(outcome, 1 << m): counts[outcome] for outcome in ranked(counts)}
    order, shuffler = list(samples), random.Random(0)
    best, best_score = None, -1
    for _ in range(_FITS):
        columns = fit_linear_map(order, m)
        if columns is None:
            return None
        score = 0
        if _is_alternating(columns):
            score = sum(
                n for (d, image), n in samples.items() if apply_linear_map(columns, d) == image
            )
        if score > best_score:
            best, best_score = columns, score
        if 2 * best_score > sum(counts.values()):
            break
        shuffler.shuffle(order)
    return best


def _is_alternating(columns: list[int]) -> bool:
    return all(
        j != i and columns[j] >> i & 1 for i, column in enumerate(columns) for j in set_bits(column)
    )
