"""What the decoders share whose one circuit names all terms but the constant."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from rmq import theory
from rmq.checks import short_number
from rmq.circuit_tools.bitmasks import set_bits
from rmq.circuit_tools.outcomes import Counts
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits
from rmq.errors import InputError, SizeError
from rmq.quantum import stages, votes
from rmq.quantum.constant import add_constant, sample_constant
from rmq.quantum.oracles import Oracle
from rmq.quantum.protocol import Decoding, Reading, Tactics, both, sample
from rmq.strategies.base import Judge, Strategy
from rmq.strategies.derivative import add_affine_part, derivative_circuit
from rmq.theory.spectrum import unknown_monomials
from rmq.theory.success import Success, success_or_bound

MAX_QUERIES = 128
MAX_QUBITS = 10_000
# For the circuits with about m³ Toffoli gates.
MAX_ARITHMETIC_M = 64
_SHOTS_FOR_A_RATE = 1024
# Each shot of a wide circuit is slow to simulate, and its word has no errors to outvote.
_WIDE_BITS = 64
_WIDE_SHOTS = 16


class OneCircuit(Strategy):
    """H gates on each copy of the phase state, and a vote among the copies.

    Up to first order that is perfect. Above it, a subclass gives :meth:`measurement`.
    """

    is_one_circuit = True

    def measurement(self, code: ReedMuller, oracle: Gate, queries: int) -> QuantumCircuit:
        """The circuit above first order. Outcome bit j is coefficient j, in the order of φ."""
        raise NotImplementedError

    def is_vote(self, code: ReedMuller) -> bool:
        """Whether the circuit is the vote, and not :meth:`measurement`."""
        return code.r <= 1

    def outcome_bits(self, code: ReedMuller, queries: int) -> int:
        """How many bits the circuit measures."""
        return queries * code.m if self.is_vote(code) else code.dimension - 1

    def lowest_degree_that_matters(self, code: ReedMuller) -> int:
        """Terms below this degree do not change the success on a codeword, with ideal qubits."""
        return code.r + 1

    def outcome_names(
        self, code: ReedMuller, queries: int, name_of: Callable[[int], str]
    ) -> list[str]:
        monomials = [name_of(mask) for mask in unknown_monomials(max(code.r, 1), code.m)]
        if not self.is_vote(code):
            return [f"coef {name}" for name in monomials]
        linear = [f"coef {name}" for name in monomials[: code.m]]
        if queries > 1:
            linear = [f"{name} ({copy + 1})" for copy in range(queries) for name in linear]
        guesses = [f"guess {name}" for name in monomials[code.m :]]
        return (linear + guesses)[: self.outcome_bits(code, queries)]

    def success(self, code: ReedMuller, queries: int) -> Success | None:
        return success_or_bound(code, queries, self.name)

    def check(self, code: ReedMuller, queries: int) -> None:
        if code.m == 0:
            raise InputError(f"{code} has no qubits for a circuit; use m of at least 1")
        if (width := self.outcome_bits(code, queries)) > MAX_QUBITS:
            raise SizeError(
                f"the {self.name} circuit for {code} needs {short_number(width)} qubits, over the "
                f"limit of {MAX_QUBITS}; use a smaller m, or the strategies bell and derivative, "
                "which scale"
            )

    def circuit(self, code: ReedMuller, oracle: Gate, queries: int) -> QuantumCircuit:
        if not self.is_vote(code):
            return self.measurement(code, oracle, queries)
        width = self.outcome_bits(code, queries)
        circuit = stages.prepare("hadamard", width, width, range(width))
        stages.query(circuit, oracle, queries)
        stages.decode(circuit)
        stages.hadamards(circuit, range(queries * code.m))
        return stages.measure(circuit, range(width))

    def read(self, code: ReedMuller, outcome: int, queries: int) -> int:
        """An outcome's answer as a K-bit integer: bit j is coefficient j, in the order of φ."""
        if not self.is_vote(code):
            return outcome
        if code.r == 0:
            return 0
        ((linear, _),) = Counter(outcomes_of_copies(code, outcome, queries)).most_common(1)
        guess = outcome >> (queries * code.m)
        return (guess << code.m) | linear

    def answers(self, code: ReedMuller, counts: Counts, queries: int) -> Counts:
        """How many shots gave each answer of :meth:`read`."""
        answers: Counter[int] = Counter()
        for outcome, count in counts.items():
            answers[self.read(code, outcome, queries)] += count
        return answers

    def decode(self, code: ReedMuller, oracle: Oracle, tactics: Tactics) -> Decoding[Polynomial]:
        """Take the most frequent answer of the circuit, and test for the constant."""
        if code.r == 1 and tactics.queries == 1:  # the same circuit, but it settles close votes
            return (yield from add_affine_part(oracle, Polynomial(), tactics))
        counts, constant = yield from both(
            sample(self.circuit(code, oracle, tactics.queries), tactics.shots),
            sample_constant(oracle, tactics),
        )
        answers = self.answers(code, counts, tactics.queries)
        width, is_vote = code.dimension - 1, self.is_vote(code)
        found = votes.winner(answers, width, tactics.noisy and is_vote)
        known = Reading(polynomial_of(code, found).terms)
        if tactics.checks and code.r:
            unclear = polynomial_of(code, votes.unclear_bits(answers, found, width)).terms
            outcomes = yield from self._evidence(code, oracle, known, counts, tactics)
            known = Reading(known.terms, outcomes, unclear=unclear)
        return (yield from add_constant(oracle, known, constant, tactics))

    def _evidence(
        self, code: ReedMuller, oracle: Oracle, known: Polynomial, counts: Counts, tactics: Tactics
    ) -> Decoding[Counts]:
        """The outcomes of H gates on the word, less the ``known`` higher terms."""
        outcomes: Counter[int] = Counter()
        if self.is_vote(code) and known.degree <= 1:  # each copy is such a shot
            for outcome, count in counts.items():
                for of_copy in outcomes_of_copies(code, outcome, tactics.queries):
                    outcomes[of_copy] += count
        elif tactics.clean or tactics.voters != "all":  # else the constant's votes test every term
            higher = Polynomial(frozenset(term for term in known.terms if term.bit_count() > 1))
            return (yield from sample(derivative_circuit(oracle, (), higher), tactics.shots))
        return outcomes

    def on_ideal_qubits(self, code: ReedMuller, tactics: Tactics, has_errors: bool) -> Tactics:
        is_wide = self.outcome_bits(code, tactics.queries) > _WIDE_BITS
        return replace(tactics, shots=_WIDE_SHOTS if is_wide else _SHOTS_FOR_A_RATE)

    def judge(self, code: ReedMuller, sent: Polynomial, queries: int) -> Judge:
        monomials = enumerate(unknown_monomials(code.r, code.m))
        right = sum(1 << j for j, mask in monomials if mask in sent.terms)
        return lambda outcome: self.read(code, outcome, queries) == right

    def chance(
        self, code: ReedMuller, sent: Polynomial, flips: Bits | None, queries: int
    ) -> float | None:
        errors = 0 if flips is None else int(flips.sum())
        if code.r == 0 or (not errors and self.lowest_degree_that_matters(code) > code.r):
            return theory.success_probability(code, queries, self.name)
        return theory.hadamard_success(code, errors) if code.r == 1 and queries == 1 else None


def outcomes_of_copies(code: ReedMuller, outcome: int, copies: int) -> list[int]:
    """Split an outcome of the vote into each copy's own."""
    return [(outcome >> (copy * code.m)) % code.length for copy in range(copies)]


def require_arithmetic_size(name: str, code: ReedMuller) -> None:
    """Refuse a circuit of about m³ Toffoli gates that is too large to build."""
    if code.m > MAX_ARITHMETIC_M:
        raise SizeError(
            f"the {name} circuit is built up to m = {MAX_ARITHMETIC_M}, got {code}; "
            "the strategies bell and derivative scale further"
        )


def polynomial_of(code: ReedMuller, coefficients: int) -> Polynomial:
    """The polynomial of an answer of :meth:`OneCircuit.read`."""
    monomials = unknown_monomials(code.r, code.m)
    return Polynomial.sum_of(monomials[j] for j in set_bits(coefficients))
