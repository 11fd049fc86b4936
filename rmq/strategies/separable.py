"""Single copies, measured qubit by qubit: any order, with no gate on two qubits after the state.

With qubit i in the X basis and all others in Z, the others give a uniform position y, and qubit i
gives the derivative f(y) + f(y + e_i). Those shots are row i (Arunachalam, Bravyi, Dutt and Yoder,
arXiv:2208.07851). A shot tells one bit, so there is no advantage over classical queries.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from qiskit import QuantumCircuit

from rmq.circuit_tools.bitmasks import mask_of, set_bits
from rmq.circuit_tools.labels import PLACED_ALIKE
from rmq.circuit_tools.outcomes import total_shots
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits
from rmq.errors import SizeError
from rmq.quantum import significance, stages, votes
from rmq.quantum.constant import add_constant, constant_circuit, sample_constant
from rmq.quantum.oracles import Oracle
from rmq.quantum.protocol import Decoding, Reading, Request, Tactics, both, sample
from rmq.strategies.base import Judge, Strategy
from rmq.strategies.derivative import derivative_circuit
from rmq.strategies.noisy_parity import MAX_FOR_ELIMINATION
from rmq.strategies.separable_rows import Rows, fewest_spare_shots, row_distance, unknowns
from rmq.strategies.sizes import MAX_CLIFFORD_M

MAX_M = MAX_CLIFFORD_M[2]
# A row that is not settled gets this many times its spare shots, and that so many times over.
_GROWTH = 1.35
_GROWTH_STEPS = 8
# Where few shots have failed, each row gets at least this many spare ones, and so many
# on which it differs from any other parity.
_AMPLE_SHOTS = 2048
_AMPLE_DIFFERENCES = 512


class Separable(Strategy):
    """Needs single copies only, and one more circuit to check the answer."""

    name = "separable"

    def check(self, code: ReedMuller, queries: int) -> None:
        super().check(code, queries)
        if code.r and (code.m > MAX_M or unknowns(code.m, code.r) > MAX_FOR_ELIMINATION):
            raise SizeError(
                f"separable takes up to {MAX_M} qubits, and {MAX_FOR_ELIMINATION} terms for each, "
                f"which {code} exceeds; use a smaller code"
            )

    def decode(self, code: ReedMuller, oracle: Oracle, tactics: Tactics) -> Decoding[Polynomial]:
        if code.r == 0:
            ballots = yield from sample_constant(oracle, tactics)
            return (yield from add_constant(oracle, Reading(), ballots, tactics))
        circuits = [row_circuit(oracle, qubit) for qubit in range(code.m)]
        shots = tactics.shots
        # A snapshot gets the one round that the real device would.
        if tactics.adaptive and not tactics.two_placements:
            rows = Rows(code)
            if (yield from _settle_with_few_shots(code, rows, circuits)):
                found = yield from _check(oracle, rows, tactics)
                if _fits(code, found):
                    return found
            shots = unknowns(code.m, code.r) + max(
                _AMPLE_SHOTS, int(_AMPLE_DIFFERENCES / row_distance(code))
            )
        rows = Rows(code)
        for qubit, counts in enumerate((yield [Request(one, shots) for one in circuits])):
            rows.add(qubit, counts)
        rows.settle_all()
        found = yield from _check(oracle, rows, tactics)
        return replace(found, advice=_advice(code, rows, shots, tactics))

    def circuit(self, code: ReedMuller, oracle: Oracle, queries: int) -> QuantumCircuit:
        return row_circuit(oracle, 0) if code.r else constant_circuit(oracle, Polynomial())

    def on_ideal_qubits(self, code: ReedMuller, tactics: Tactics, has_errors: bool) -> Tactics:
        return tactics if has_errors else replace(tactics, shots=1)  # for the last round

    def outcome_names(
        self, code: ReedMuller, queries: int, name_of: Callable[[int], str]
    ) -> list[str]:
        if code.r == 0:
            return ["constant"]
        position = [name_of(1 << qubit) for qubit in range(1, code.m)]
        return [f"derivative along {name_of(1)}", *position]

    def judge(self, code: ReedMuller, sent: Polynomial, queries: int) -> Judge | None:
        if code.r == 0:
            return None
        derivative = sent.derivative(1)
        return lambda outcome: derivative.value_at(outcome) == outcome & 1

    def chance(self, code: ReedMuller, sent: Polynomial, flips: Bits | None, queries: int) -> float:
        """A shot is wrong where just one of its two positions has an error."""
        return 1.0 if flips is None else float(np.mean(flips[::2] == flips[1::2]))


def row_circuit(oracle: Oracle, qubit: int) -> QuantumCircuit:
    """One copy, with ``qubit`` measured in the X basis and all others in Z."""
    m = oracle.num_qubits
    circuit = stages.prepare("separable", m, m, range(m))
    stages.query(circuit, oracle)
    stages.decode(circuit)
    circuit.h(qubit)
    circuit.metadata = {PLACED_ALIKE: True}  # so that each stabilizer is of the same qubits
    return stages.measure(circuit, range(m))


def _settle_with_few_shots(
    code: ReedMuller, rows: Rows, circuits: list[QuantumCircuit]
) -> Decoding[bool]:
    """Settle the rows in order. Each gets what it needs without noise, and then more if it must."""
    fewest = fewest_spare_shots(code)
    first_shots = [unknowns(code.m - qubit, code.r) + fewest for qubit in range(code.m)]
    for qubit, counts in enumerate((yield list(map(Request, circuits, first_shots)))):
        rows.add(qubit, counts)
    for qubit, circuit in enumerate(circuits):
        spare = fewest
        while not rows.settle(qubit):
            if spare >= fewest * _GROWTH**_GROWTH_STEPS:
                return False
            more = math.ceil((_GROWTH - 1) * spare)
            rows.add(qubit, (yield from sample(circuit, more)))
            spare += more
    return True


def _check(oracle: Oracle, rows: Rows, tactics: Tactics) -> Decoding[Reading]:
    """The last round, as for any strategy: cancel the higher terms, apply H, read the constant."""
    higher = frozenset(term for term in rows.terms if term.bit_count() > 1)
    circuit = derivative_circuit(oracle, (), Polynomial(higher))
    outcomes, ballots = yield from both(
        sample(circuit, tactics.shots), sample_constant(oracle, tactics)
    )
    # The gates that cancel add noise, so a settled row's own linear term is the better one.
    unsettled = mask_of(rows.unsettled)
    read_now = votes.winner(outcomes, oracle.num_qubits, tactics.noisy) & unsettled
    terms = rows.terms - {1 << qubit for qubit in rows.unsettled}
    terms |= {1 << qubit for qubit in set_bits(read_now)}
    reading = Reading(
        terms,
        outcomes,
        unclear=frozenset(rows.unclear),
        stabilizer_votes=rows.stabilizer_votes(terms),
    )
    return (yield from add_constant(oracle, reading, ballots, tactics))


def _fits(code: ReedMuller, found: Reading) -> bool:
    """Whether the last round puts the word within the radius of the answer."""
    hits = found.outcomes.get(found.expected_outcome, 0)
    shots = total_shots(found.outcomes)
    return hits == shots or significance.exceeds(hits, shots, significance.least_agreement(code.r))


def _advice(code: ReedMuller, rows: Rows, shots: int, tactics: Tactics) -> str | None:
    needed = unknowns(code.m, code.r) + fewest_spare_shots(code)
    if rows.unsettled and shots < needed:
        return f"a row can need `shots={needed}` even without noise"
    if tactics.noisy and not (rows.unsettled or rows.unclear):
        return "each qubit's stabilizer was found, but noise or errors spoil too many shots"
    return None
