"""Bell sampling: second order from copies of the phase state alone, with Clifford gates.

A Bell measurement on two copies gives a uniform d together with Q·d, where Q is the alternating
matrix of the quadratic terms. About m + 2 samples fix Q, and one more copy gives the linear terms.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from qiskit import QuantumCircuit

from rmq.circuit_tools.outcomes import Counts
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits
from rmq.codes.gf2 import apply_linear_map, rank
from rmq.codes.transforms import walsh_amplitudes
from rmq.errors import InputError
from rmq.quantum import stages
from rmq.quantum.oracles import Oracle
from rmq.quantum.protocol import Decoding, Reading, Tactics, sample
from rmq.strategies.base import Judge, Strategy
from rmq.strategies.derivative import add_affine_part
from rmq.strategies.quadratic_fit import Fit, Sample, fit_quadratic, span_probability, unclear_terms
from rmq.theory.success import Success

# Samples that are not enough get this many more rounds, each twice the last.
_EXTRA_ROUNDS = 6


class Bell(Strategy):
    """Needs copies of the state only. The constant, which no copy holds, takes a further query."""

    name = "bell"

    def check(self, code: ReedMuller, queries: int) -> None:
        super().check(code, queries)
        if code.r != 2:
            raise InputError(
                f"bell decodes second order only, got {code}; use `strategy='derivative'`"
            )

    def decode(
        self, code: ReedMuller, oracle: Oracle, tactics: Tactics
    ) -> Decoding[Polynomial | None]:
        circuit = bell_circuit(oracle)
        counts = Counter((yield from sample(circuit, max(tactics.shots, code.m + 2))))
        fit = self.fit(counts, code.m)
        for extra in range(_EXTRA_ROUNDS):
            if tactics.adaptive and not fit.is_significant:
                more = counts.total()
            elif rank([outcome >> code.m for outcome in counts]) < code.m:
                more = 2 << extra  # the directions do not span the space yet
            else:
                break
            counts.update((yield from sample(circuit, more)))
            fit = self.fit(counts, code.m)
        if fit.terms is None or (tactics.adaptive and not fit.is_significant):
            return None
        known = Reading(fit.terms.terms)
        if tactics.checks and fit.support < counts.total():
            known = replace(known, unclear=unclear_terms(_samples(counts, code.m), known, code.m))
        return (yield from add_affine_part(oracle, known, tactics))

    def fit(self, counts: Counts, m: int) -> Fit:
        """The quadratic terms that these outcomes point to."""
        return fit_quadratic(_samples(counts, m), m)

    def on_ideal_qubits(self, code: ReedMuller, tactics: Tactics, has_errors: bool) -> Tactics:
        return tactics if has_errors else replace(tactics, shots=1, adaptive=False)

    def outcome_names(
        self, code: ReedMuller, queries: int, name_of: Callable[[int], str]
    ) -> list[str]:
        return [f"{part} at {name_of(1 << q)}" for part in ("Qd", "d") for q in range(code.m)]

    def success(self, code: ReedMuller, queries: int) -> Success:
        return span_probability(code.m, code.m + (2 << _EXTRA_ROUNDS))

    def judge(self, code: ReedMuller, sent: Polynomial, queries: int) -> Judge:
        columns = [sum(sent.derivative(1 << qubit).terms) for qubit in range(code.m)]
        return lambda outcome: apply_linear_map(columns, outcome >> code.m) == outcome % code.length

    def chance(self, code: ReedMuller, sent: Polynomial, flips: Bits | None, queries: int) -> float:
        """The sum of the fourth powers of the errors' Walsh spectrum."""
        return 1.0 if flips is None else float((walsh_amplitudes(flips) ** 4).sum())


def bell_circuit(oracle: Oracle) -> QuantumCircuit:
    """Two copies and a Bell measurement. The outcome's low m bits are Q·d, and the high ones d."""
    m = oracle.num_qubits
    circuit = stages.prepare("bell", 2 * m, 2 * m, range(2 * m))
    stages.query(circuit, oracle, copies=2)
    stages.decode(circuit)
    circuit.cx(range(m), range(m, 2 * m))
    stages.hadamards(circuit, range(m))
    return stages.measure(circuit, range(2 * m))


def _samples(counts: Counts, m: int) -> dict[Sample, int]:
    return {divmod(outcome, 1 << m): count for outcome, count in counts.items()}
