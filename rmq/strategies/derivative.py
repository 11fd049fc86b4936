"""The derivative decoder, for any order. At first order it is the Hadamard decoder.

Oracle, X on qubit i, oracle applies the phase f(x) + f(x + e_i), which is one degree lower. After
d − 1 such derivatives the terms of degree d are linear, and H gates read a row of them. Known gates
then cancel those terms, and the next degree follows (Montanaro, arXiv:1105.3310).

The decoder uses the oracle only as a gate, and sees neither the word nor the message.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, compress

import numpy as np
from qiskit import QuantumCircuit

from rmq.circuit_tools.bitmasks import mask_of, set_bits
from rmq.circuit_tools.outcomes import Counts
from rmq.circuit_tools.traversal import without
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits
from rmq.quantum import calibration, stages, votes
from rmq.quantum.constant import add_constant, constant_circuit, sample_constant
from rmq.quantum.oracles import Oracle
from rmq.quantum.pooling import per_part
from rmq.quantum.protocol import Decoding, Reading, Request, Tactics, both, sample, together
from rmq.strategies.base import Judge, Strategy
from rmq.theory.success import CERTAIN, Success


class Derivative(Strategy):
    """Corrects every pattern of errors within the radius, at the price of many shots."""

    name = "derivative"
    beyond_copies = "applies the oracle twice to one register, with a shift between"

    def decode(self, code: ReedMuller, oracle: Oracle, tactics: Tactics) -> Decoding[Polynomial]:
        """Find the oracle's polynomial in max(r, 1) rounds, if no vote needs more shots."""
        known = Reading()
        if code.r == 0:
            counts = yield from sample_constant(oracle, tactics)
            return (yield from add_constant(oracle, known, counts, tactics))
        if code.r == 2 and tactics.calibrates:
            circuits = [derivative_circuit(oracle, [qubit]) for qubit in range(code.m)]
            circuits.append(without(circuits[0], "x"))
            *counted, reference = yield [Request(circuit, tactics.shots) for circuit in circuits]
            known = calibration.symmetric_estimate(counted, reference)
            return (yield from add_affine_part(oracle, known, tactics))
        for degree in range(code.r, 1, -1):
            # A row gives the monomials whose last variable comes after its directions.
            rows = yield from together(
                _read_row(oracle, directions, known, tactics)
                for directions in combinations(range(code.m - 1), degree - 1)
            )
            known = Reading(
                known.terms.union(*(row.terms for row in rows)),
                unclear=known.unclear.union(*(row.unclear for row in rows)),
            )
        return (yield from add_affine_part(oracle, known, tactics))

    def circuit(self, code: ReedMuller, oracle: Oracle, queries: int) -> QuantumCircuit:
        if code.r == 0:
            return constant_circuit(oracle, Polynomial())
        return derivative_circuit(oracle, range(code.r - 1))

    def on_ideal_qubits(self, code: ReedMuller, tactics: Tactics, has_errors: bool) -> Tactics:
        return tactics if has_errors else replace(tactics, shots=1, adaptive=False)

    def outcome_names(
        self, code: ReedMuller, queries: int, name_of: Callable[[int], str]
    ) -> list[str]:
        if code.r == 0:
            return ["constant"]
        shifted = mask_of(range(code.r - 1))
        masks = (shifted | 1 << qubit for qubit in range(code.m))
        return ["always 0" if mask == shifted else f"coef {name_of(mask)}" for mask in masks]

    def success(self, code: ReedMuller, queries: int) -> Success:
        return CERTAIN

    def judge(self, code: ReedMuller, sent: Polynomial, queries: int) -> Judge | None:
        if code.r == 0:
            return None
        right = sum(sent.derivative(mask_of(range(code.r - 1))).terms)
        return lambda outcome: outcome == right

    def chance(self, code: ReedMuller, sent: Polynomial, flips: Bits | None, queries: int) -> float:
        """The derivative along the lowest qubits is a first-order word with errors of its own."""
        shifts = 1 << (code.r - 1)
        wrong = 0 if flips is None else np.mean(flips.reshape(-1, shifts).sum(axis=1) % 2)
        return float((1 - 2 * wrong) ** 2)


def derivative_circuit(
    oracle: Oracle,
    directions: Sequence[int] = (),
    known: Polynomial | None = None,
    only: int | None = None,
) -> QuantumCircuit:
    """Build the circuit that reads a derivative of the oracle's function by Fourier sampling.

    With no directions it is the Hadamard decoder.

    Args:
        oracle: The gate to query, 2^len(directions) times.
        directions: The qubits to differentiate along.
        known: Terms that are decoded already, and are cancelled before the last H gates.
        only: A qubit that alone gets the last H gate. The outcome is then one position's vote on
            that one coefficient, followed by the position.

    Returns:
        A measured circuit. Without ``only``, bit q of its outcome is the coefficient of qubit q.
    """
    m = oracle.num_qubits
    read = list(range(m))
    if only is not None:
        read = [only, *(qubit for qubit in read if qubit != only and qubit not in directions)]
    circuit = stages.prepare("derivative", m, len(read), range(m))
    stages.query(circuit, oracle)
    for step in range(1, 1 << len(directions)):  # a Gray code visits each shift once
        circuit.barrier(label="shift")
        circuit.x(directions[next(set_bits(step))])
        stages.query(circuit, oracle)
    stages.decode(circuit)
    stages.cancel(circuit, (known or Polynomial()).derivative(mask_of(directions)))
    stages.hadamards(circuit, read if only is None else [only])
    return stages.measure(circuit, read)


def add_affine_part(oracle: Oracle, known: Polynomial, tactics: Tactics) -> Decoding[Polynomial]:
    """The last round: complete the ``known`` higher terms by the linear ones and the constant."""
    linear, counts = yield from both(
        _read_row(oracle, (), known, tactics), sample_constant(oracle, tactics)
    )
    unclear = known.unclear if isinstance(known, Reading) else frozenset()
    reading = Reading(known.terms | linear.terms, linear.outcomes, unclear=unclear)
    return (yield from add_constant(oracle, reading, counts, tactics))


def _read_row(
    oracle: Oracle, directions: tuple[int, ...], known: Polynomial, tactics: Tactics
) -> Decoding[Reading]:
    """The monomials that are ``directions`` times one later variable."""
    m = oracle.num_qubits
    later_qubits = mask_of(range(max(directions, default=-1) + 1, m))
    circuit = derivative_circuit(oracle, directions, known)
    may_outvote_noise = tactics.noisy and tactics.adaptive
    if tactics.calibrates and not directions:
        counts = yield from _sample_with_reference(circuit, tactics)
        row = votes.bitwise_leader(counts, m)
    elif tactics.clean and not may_outvote_noise:
        counts = yield from sample(circuit, tactics.shots)
        row = votes.bitwise_leader(counts, m)
    else:
        counts = yield from votes.sample_until_clear(circuit, later_qubits, tactics)
        row = votes.winner(counts, m, noisy=tactics.noisy)
        close = _close_bits(counts, tactics) & later_qubits
        circuit_for_bit = partial(derivative_circuit, oracle, directions, known)
        row = yield from _settle_close_bits(row, close, circuit_for_bit, tactics)

    def monomials(qubits: int) -> frozenset[int]:
        return frozenset(mask_of((*directions, q)) for q in set_bits(qubits & later_qubits))

    unclear = votes.unclear_bits(counts, row, m) if tactics.checks else 0
    return Reading(monomials(row), outcomes=counts, unclear=monomials(unclear))


def _sample_with_reference(circuit: QuantumCircuit, tactics: Tactics) -> Decoding[Counts]:
    """Without its H gates the circuit reads all zeros, which shows any inverted readout."""
    reference = without(circuit, "h")
    counts, zeros = yield [Request(circuit, tactics.shots), Request(reference, tactics.shots)]
    undo = partial(calibration.with_inversions_undone, width=circuit.num_clbits)
    return per_part(undo, counts, zeros)


def _close_bits(counts: Counts, tactics: Tactics) -> int:
    """The bits that clustered errors leave too close to call, where more shots can settle them."""
    if not tactics.adaptive or tactics.clean:  # a codeword has no errors to cluster
        return 0
    if not votes.has_dominant_outcome(counts):  # beyond repair, so more shots would be wasted
        return 0
    return votes.disputed_bits(counts)


def _settle_close_bits(
    row: int, close: int, circuit_for_bit: Callable[[int], QuantumCircuit], tactics: Tactics
) -> Decoding[int]:
    """The row, with each bit of the mask ``close`` read again by a circuit of its own."""
    qubits = list(set_bits(close))
    bits = yield from together(_settle(circuit_for_bit(qubit), tactics) for qubit in qubits)
    return (row & ~close) | mask_of(compress(qubits, bits))


def _settle(circuit: QuantumCircuit, tactics: Tactics) -> Decoding[int]:
    """Read one bit by a vote in which each position counts once."""
    counts = yield from sample(circuit, votes.MAX_SHOT_GROWTH * tactics.shots)
    return (yield from votes.majority_of_positions(circuit, counts, tactics))
