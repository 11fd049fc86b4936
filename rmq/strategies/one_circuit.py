"""What the decoders share whose one circuit names all terms but the constant."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import final

from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from rmq.checks import short_number
from rmq.circuit_tools.bitmasks import set_bits
from rmq.circuit_tools.outcomes import Counts
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits
from rmq.errors import InputError, SizeError
from rmq.quantum import stages, votes
from rmq.quantum.constant import add_constant, sample_constant
from rmq.quantum.oracles import Oracle
from rmq.quantum.pooling import per_part
from rmq.quantum.povm import POVM
from rmq.quantum.protocol import Decoding, Reading, Tactics, both, sample
from rmq.strategies.base import Judge, Strategy
from rmq.strategies.derivative import add_affine_part, derivative_circuit
from rmq.theory.features import unknown_monomials
from rmq.theory.success import hadamard_success, rate_from_log2

MAX_QUERIES = 128
MAX_QUBITS = 10_000
# For the circuits with about m³ Toffoli gates.
MAX_ARITHMETIC_M = 64
_SHOTS_FOR_A_RATE = 1024
# Each shot of a wide circuit is slow to simulate, and its word has no errors to outvote.
_WIDE_BITS = 64
_WIDE_SHOTS = 16
# What holds for one measurement, and need not for another.
_CLAIMS = {
    "chance",
    "checkable",
    "improves_with_queries",
    "lowest_degree_that_matters",
    "lowest_order",
    "povm",
    "remark_on_noise",
    "success",
    "success_with_errors",
    "success_with_query_noise",
}


class FaultyMeasurement(InputError):
    """A measurement breaks its contract. Unlike a refusal, that ends a whole table."""


class OneCircuit(Strategy):
    """A measurement whose one shot names all terms but the constant.

    A new one needs a ``name`` and :meth:`measurement`. It has no exact rate unless it overrides
    :meth:`success`, :meth:`success_with_errors` or :meth:`success_with_query_noise`.

    Attributes:
        lowest_order: The order from which :meth:`measurement` is used. Below it, the circuit is H
            gates on each copy of the phase state, and the copies vote.
    """

    is_one_circuit = True
    lowest_order: float = 1

    def __init_subclass__(cls) -> None:
        """A subclass that replaces a measurement does not inherit what was proved of that one."""
        super().__init_subclass__()
        builders = [base for base in cls.__mro__ if _shapes_the_circuit(base)]
        if len(builders) < 2 or builders[1] is OneCircuit:
            return
        new, old, *_ = builders
        for name in _CLAIMS:
            author = next(base for base in cls.__mro__ if name in vars(base))
            is_about_the_old = issubclass(author, old) or issubclass(old, author)
            if is_about_the_old and not issubclass(author, new):
                setattr(cls, name, getattr(OneCircuit, name))

    def measurement(self, code: ReedMuller, oracle: Gate, queries: int) -> QuantumCircuit:
        """Build the circuit.

        Args:
            code: The code to decode in.
            oracle: The phase oracle, on m qubits. Append it whole, so that its calls count.
            queries: How often the circuit may call it.

        Returns:
            A circuit whose classical bit j is the coefficient of :meth:`monomials` ``[j]``.

        Raises:
            FaultyMeasurement: Unless a subclass overrides it.
        """
        raise FaultyMeasurement(
            f"the strategy {self.name} needs a method measurement, to build its circuit"
        )

    @final
    def monomials(self, code: ReedMuller) -> list[tuple[int, ...]]:
        """The qubits of each term but the constant, in the fixed order of the measured bits."""
        return [tuple(set_bits(mask)) for mask in unknown_monomials(code.r, code.m)]

    def povm(self, code: ReedMuller, queries: int) -> POVM | None:
        """Offer the measurement as a POVM, which a success table may sample in place of gates.

        Args:
            code: The code to decode in.
            queries: The copies of the phase state.

        Returns:
            A POVM that takes one copy and knows each message's element, or by default None.

        Raises:
            SizeError: If the POVM is too large too.
        """
        return None

    def is_vote(self, code: ReedMuller) -> bool:
        """Whether the circuit is the vote, and not :meth:`measurement`."""
        return code.r < self.lowest_order

    def outcome_bits(self, code: ReedMuller, queries: int) -> int:
        """How many bits the circuit measures."""
        return queries * code.m if self.is_vote(code) else code.dimension - 1

    def lowest_degree_that_matters(self, code: ReedMuller) -> int:
        """Terms below this degree do not change the success on a codeword, with ideal qubits."""
        return 2 if self.is_vote(code) else 1  # a linear term only shifts the outcomes of H gates

    def outcome_names(
        self, code: ReedMuller, queries: int, name_of: Callable[[int], str]
    ) -> list[str]:
        """A label for each measured bit, given the name of each monomial's mask."""
        monomials = [name_of(mask) for mask in unknown_monomials(max(code.r, 1), code.m)]
        if not self.is_vote(code):
            return [f"coef {name}" for name in monomials]
        linear = [f"coef {name}" for name in monomials[: code.m]]
        if queries > 1:
            linear = [f"{name} ({copy + 1})" for copy in range(queries) for name in linear]
        guesses = [f"guess {name}" for name in monomials[code.m :]]
        return (linear + guesses)[: self.outcome_bits(code, queries)]

    def check(self, code: ReedMuller, queries: int) -> None:
        """Raise an ``InputError`` if the case does not suit. By default any does, up to a size."""
        if code.m == 0:
            raise InputError(f"{code} has no qubits for a circuit; use m of at least 1")
        if (width := self.outcome_bits(code, queries)) > MAX_QUBITS:
            raise SizeError(
                f"the {self.name} circuit for {code} needs {short_number(width)} qubits, over the "
                f"limit of {MAX_QUBITS}; use a smaller m, or the strategies bell and derivative, "
                "which scale"
            )

    def circuit(self, code: ReedMuller, oracle: Gate, queries: int) -> QuantumCircuit:
        """The one circuit, which is :meth:`measurement` or else the vote."""
        if not self.is_vote(code):
            return self._checked_measurement(code, oracle, queries)
        width = self.outcome_bits(code, queries)
        circuit = stages.prepare("hadamard", width, width, range(width))
        stages.query(circuit, oracle, queries)
        stages.decode(circuit)
        stages.hadamards(circuit, range(queries * code.m))
        return stages.measure(circuit, range(width))

    def _checked_measurement(self, code: ReedMuller, oracle: Gate, queries: int) -> QuantumCircuit:
        circuit = self.measurement(code, oracle, queries)
        if not isinstance(circuit, QuantumCircuit):
            raise FaultyMeasurement(
                f"the measurement of {self.name} must be a QuantumCircuit, got {circuit!r:.40}"
            )
        if circuit.num_clbits != (width := self.outcome_bits(code, queries)):
            raise FaultyMeasurement(
                f"the measurement of {self.name} has {circuit.num_clbits} classical bits, and "
                f"{code} needs {width}: one for each term but the constant"
            )
        return circuit

    def read(self, code: ReedMuller, outcome: int, queries: int) -> int:
        """An outcome's answer as an integer, whose bits are in the order of :meth:`monomials`."""
        if not self.is_vote(code):
            return outcome
        if code.r == 0:
            return 0
        ((linear, _),) = Counter(outcomes_of_copies(code, outcome, queries)).most_common(1)
        guess = outcome >> (queries * code.m)
        return (guess << code.m) | linear

    def answers(self, code: ReedMuller, counts: Counts, queries: int) -> Counts:
        """How many shots gave each answer of :meth:`read`."""
        return _recounted(counts, lambda outcome: [self.read(code, outcome, queries)])

    def decode(self, code: ReedMuller, oracle: Oracle, tactics: Tactics) -> Decoding[Polynomial]:
        """Take the most frequent answer of the circuit, and test for the constant."""
        if self._is_one_hadamard_layer(code, tactics.queries):  # this also settles close votes
            return (yield from add_affine_part(oracle, Polynomial(), tactics))
        counts, constant = yield from both(
            sample(self.circuit(code, oracle, tactics.queries), tactics.shots),
            sample_constant(oracle, tactics),
        )
        answers = self.answers(code, counts, tactics.queries)
        width = code.dimension - 1
        is_vote = self.is_vote(code)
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
        if self.is_vote(code) and known.degree <= 1:  # each copy is such a shot
            return counts_of_copies(code, counts, tactics.queries)
        if tactics.clean or tactics.voters != "all":  # else the constant's votes test every term
            higher = Polynomial(frozenset(term for term in known.terms if term.bit_count() > 1))
            return (yield from sample(derivative_circuit(oracle, (), higher), tactics.shots))
        return {}

    def on_ideal_qubits(self, code: ReedMuller, tactics: Tactics, has_errors: bool) -> Tactics:
        """Enough shots for ``run`` to show a rate, where there is no noise and none were chosen."""
        is_wide = self.outcome_bits(code, tactics.queries) > _WIDE_BITS
        return replace(tactics, shots=_WIDE_SHOTS if is_wide else _SHOTS_FOR_A_RATE)

    def judge(self, code: ReedMuller, sent: Polynomial, queries: int) -> Judge:
        """A test of whether an outcome names ``sent``. This is for scoring, after decoding."""
        monomials = enumerate(unknown_monomials(code.r, code.m))
        right = sum(1 << j for j, mask in monomials if mask in sent.terms)
        return lambda outcome: self.read(code, outcome, queries) == right

    def chance(
        self, code: ReedMuller, sent: Polynomial, flips: Bits | None, queries: int
    ) -> float | None:
        """The probability that a shot is right on one word, or None to have it simulated."""
        errors = 0 if flips is None else int(flips.sum())
        if code.r == 0 or (not errors and self.lowest_degree_that_matters(code) > code.r):
            success = self.success(code, queries)
            if success is not None and not success.is_bound:
                return rate_from_log2(success.log2)
        return (
            hadamard_success(code, errors) if self._is_one_hadamard_layer(code, queries) else None
        )

    def _is_one_hadamard_layer(self, code: ReedMuller, queries: int) -> bool:
        return code.r == 1 and queries == 1 and self.is_vote(code)


def _shapes_the_circuit(cls: type) -> bool:
    own = vars(cls)
    return "measurement" in own or "circuit" in own or own.get("lowest_order", 1) != 1


def outcomes_of_copies(code: ReedMuller, outcome: int, copies: int) -> list[int]:
    """Split an outcome of the vote into each copy's own."""
    return [(outcome >> (copy * code.m)) % code.length for copy in range(copies)]


def counts_of_copies(code: ReedMuller, counts: Counts, copies: int) -> Counts:
    """The counts of the vote, with each copy as a shot of its own."""
    return _recounted(counts, lambda outcome: outcomes_of_copies(code, outcome, copies))


def _recounted(counts: Counts, stands_for: Callable[[int], list[int]]) -> Counts:
    """The counts of what the outcomes stand for."""

    def recount(part: Counts) -> Counts:
        recounted: Counter[int] = Counter()
        for outcome, count in part.items():
            for new in stands_for(outcome):
                recounted[new] += count
        return recounted

    return per_part(recount, counts)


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
