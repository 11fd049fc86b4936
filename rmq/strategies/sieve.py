"""The sieve: random errors in few queries, at any order.

Single shots of derivatives along random directions are sifted for those that agree. Each step
stops as soon as outliers could hardly have given its samples, so no error rate need be known.
"""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count, islice

from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from rmq.circuit_tools.bitmasks import set_bits
from rmq.circuit_tools.outcomes import Counts, total_shots
from rmq.codes import Polynomial, ReedMuller
from rmq.errors import InputError
from rmq.quantum import significance, stages, votes
from rmq.quantum.constant import constant_votes, sample_constant, voting_circuit
from rmq.quantum.oracles import Oracle, WordOracle
from rmq.quantum.pooling import added
from rmq.quantum.protocol import Decoding, Reading, Request, Tactics, both, sample
from rmq.strategies.base import Strategy
from rmq.strategies.derivative import Derivative, derivative_circuit
from rmq.strategies.quadratic_fit import (
    fit_quadratic,
    max_samples,
    span_probability,
)
from rmq.strategies.sieve_rows import terms_of_degree
from rmq.theory.success import CERTAIN, Success

# The fewest shots that can be clear.
_FIRST_LINEAR_SHOTS = 2


class Sieve(Strategy):
    """Spends the fewest queries on random errors. It promises nothing for clustered ones."""

    name = "sieve"
    beyond_copies = Derivative.beyond_copies

    def check(self, code: ReedMuller, queries: int) -> None:
        super().check(code, queries)
        if code.r == 0:
            raise InputError(
                f"sieve decodes from first order on, got {code}; use `strategy='derivative'`"
            )

    def decode(
        self, code: ReedMuller, oracle: Oracle, tactics: Tactics
    ) -> Decoding[Polynomial | None]:
        known = Polynomial()
        for degree in range(code.r, 1, -1):
            if degree == 2:
                terms = yield from _quadratic_terms(oracle, known, tactics)
            else:
                terms = yield from terms_of_degree(degree, oracle, known, tactics)
            if terms is None:
                return None
            known += terms
        if tactics.checks and tactics.two_placements:  # each needs the shots to confirm the answer
            tactics = replace(tactics, adaptive=False)
        circuit = derivative_circuit(oracle, (), known)
        cap = max_samples(code.m)
        counts, constant_counts = yield from both(
            sample(circuit, _FIRST_LINEAR_SHOTS if tactics.adaptive else tactics.shots),
            _first_constant_counts(oracle, tactics),
        )
        if tactics.adaptive:
            counts = yield from _until(lambda c: _stands_out(c, code.m), circuit, counts, cap)
        if len(counts) > 1 and not _stands_out(counts, code.m):
            return None
        known += Polynomial.sum_of(1 << qubit for qubit in set_bits(votes.leader(counts)))
        if not constant_counts:
            return Reading(known.terms, counts)
        if tactics.adaptive:
            constant_counts = yield from _until(
                lambda c: significance.is_likelier(*votes.top_two(constant_votes(c, known))),
                voting_circuit(oracle, tactics),
                constant_counts,
                cap,
            )
        if votes.leader(constant_votes(constant_counts, known)):
            known += Polynomial.sum_of([0])
        return Reading(known.terms, counts, constant_counts)

    def most_circuits(self, code: ReedMuller, tactics: Tactics) -> int:
        return max_samples(code.m) if tactics.adaptive and code.r >= 2 else 0

    def outcome_names(
        self, code: ReedMuller, queries: int, name_of: Callable[[int], str]
    ) -> list[str]:
        if code.r > 2:
            return Derivative().outcome_names(code, queries, name_of)
        part = "coef" if code.r == 1 else "Qd at"
        return [f"{part} {name_of(1 << qubit)}" for qubit in range(code.m)]

    def success(self, code: ReedMuller, queries: int) -> Success:
        if code.r == 1:
            return CERTAIN
        return span_probability(code.m, max_samples(code.m))


def sieve_circuit(oracle: Oracle, direction: int, cancel: Gate | None = None) -> QuantumCircuit:
    """The derivative along the bits of ``direction``. Without errors, the outcome is Q·d.

    The gate ``cancel`` follows each query, and undoes the terms above second order.

    Returns:
        The measured circuit.
    """
    qubits = range(oracle.num_qubits)
    circuit = stages.prepare("sieve", len(qubits), len(qubits), qubits)

    def query() -> None:
        stages.query(circuit, oracle)
        if cancel is not None:
            circuit.append(cancel, qubits, copy=False)

    query()
    circuit.barrier(label="shift")
    circuit.x(list(set_bits(direction)))
    query()
    stages.decode(circuit)
    stages.hadamards(circuit, qubits)
    return stages.measure(circuit, qubits)


def _quadratic_terms(
    oracle: Oracle, known: Polynomial, tactics: Tactics
) -> Decoding[Polynomial | None]:
    """A sample is one direction with its most frequent outcome."""
    m = oracle.num_qubits
    cap = max_samples(oracle.num_qubits)
    directions = _directions(m, tactics.seed)
    cancel = WordOracle(known, m, "cancel") if known.terms else None
    samples: Counter[tuple[int, int]] = Counter()
    wanted, shots = (m + 1, 1) if tactics.adaptive else (4 * m + 8, tactics.shots)
    while True:
        asked = list(islice(directions, wanted))
        replies = yield [Request(sieve_circuit(oracle, d, cancel), shots) for d in asked]
        samples.update(zip(asked, map(votes.leader, replies), strict=True))
        fit = fit_quadratic(samples, m)
        is_last = not tactics.adaptive or samples.total() == cap
        if is_last or (fit.is_significant and fit.leads_runner_up):
            return fit.terms if fit.is_significant else None
        # Fewer could not complete the clique, and growing steps keep the rounds few.
        wanted = min(max(2, m + 1 - fit.support, samples.total() // 12), cap - samples.total())


def _directions(m: int, seed: int) -> Iterator[int]:
    """Random and not zero. They come from a hash, so that no library's update can change them."""
    for index in count():
        digest = hashlib.shake_128(f"{seed} {index}".encode()).digest(m // 8 + 1)
        if direction := int.from_bytes(digest) % (1 << m):
            yield direction


def _first_constant_counts(oracle: Oracle, tactics: Tactics) -> Decoding[Counts]:
    if tactics.adaptive:
        tactics = replace(tactics, shots=significance.UNANIMOUS_SHOTS)
    return sample_constant(oracle, tactics)


def _stands_out(counts: Counts, m: int) -> bool:
    return significance.stands_out(*votes.top_two(counts), shots=total_shots(counts), bits=m)


def _until(
    is_clear: Callable[[Counts], bool], circuit: QuantumCircuit, first: Counts, cap: int
) -> Decoding[Counts]:
    counts = first
    while not is_clear(counts) and (total := total_shots(counts)) < cap:
        counts = added(counts, (yield from sample(circuit, min(max(1, total // 3), cap - total))))
    return counts
