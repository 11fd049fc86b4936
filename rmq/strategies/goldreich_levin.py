"""Candidates for list decoding: the Goldreich–Levin algorithm, by Fourier sampling.

A codeword at relative distance δ has its linear terms measured with probability (1 − 2δ)², so few
can be that near. At second order a derivative has at most 2δ errors, so each row of Q is on such a
list, and the rows must make Q symmetric.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from rmq.checks import MAX_SHOTS
from rmq.circuit_tools.bitmasks import mask_of, set_bits
from rmq.circuit_tools.outcomes import Counts, total_shots
from rmq.codes import Polynomial, ReedMuller
from rmq.errors import SizeError
from rmq.quantum import significance
from rmq.quantum.constant import voting_circuit
from rmq.quantum.oracles import MAX_TABLE_M, Oracle
from rmq.quantum.protocol import Decoding, Request, Tactics
from rmq.strategies.derivative import derivative_circuit
from rmq.strategies.quadratic_fit import terms_of_matrix

NAME = "goldreich-levin"
MAX_PARTIAL_CHOICES = 100_000
MAX_QUADRATIC_PARTS = 2000
MAX_CANDIDATES = 10_000
# Noise thins out the right outcomes. So much of their probability is asked for then.
_LEFT_BY_NOISE = 1 / 4


class TooFarError(SizeError):
    """A distance is out of reach. The message is what looking that far needs or leaves."""


class Candidate(NamedTuple):
    """A polynomial, and how many of some shots gave its linear terms."""

    polynomial: Polynomial
    hits: int
    shots: int


def candidates(
    code: ReedMuller, oracle: Oracle, distance: float, risk: float, tactics: Tactics
) -> Decoding[list[Candidate]]:
    """Find all codewords within a relative distance, and perhaps some that lie a little further.

    Args:
        code: A code of first or second order.
        oracle: The gate to query.
        distance: The fraction of positions in which a codeword may differ, below 2^−r.
        risk: The probability, on ideal qubits, that any such codeword is missed.
        tactics: Whether the qubits are noisy, and the way to the constant.

    Yields:
        One round of requests for each order.

    Returns:
        The candidates. Where the constant cannot be read, it is 0.

    Raises:
        TooFarError: If the distance needs too many shots, or leaves too many candidates.
    """
    scale = _LEFT_BY_NOISE if tactics.noisy else 1
    risk /= 3  # for the rows, the linear terms and the constants
    parts = [Polynomial()]
    if code.r == 2:
        rows = _Sampling(scale * (1 - 4 * distance) ** 2, risk, code.m)
        circuits = [derivative_circuit(oracle, [qubit]) for qubit in range(code.m)]
        replies = yield [Request(circuit, rows.shots) for circuit in circuits]
        parts = _symmetric_choices([rows.frequent(counts) for counts in replies])
    if not parts:
        return []
    linear = _Sampling(scale * (1 - 2 * distance) ** 2, risk, len(parts))
    requests = [Request(derivative_circuit(oracle, (), part), linear.shots) for part in parts]
    if tactics.voters != "none":  # by Hoeffding's bound, these shots are enough for it too
        requests.append(Request(voting_circuit(oracle, tactics), linear.shots))
    replies = yield requests
    for_constant = replies.pop() if tactics.voters != "none" else {}
    found = []
    for part, counts in zip(parts, replies, strict=True):
        for outcome in linear.frequent(counts):
            known = part + Polynomial.sum_of(1 << qubit for qubit in set_bits(outcome))
            found.append(Candidate(known, counts[outcome], linear.shots))
    _require_few(len(found), MAX_CANDIDATES)
    return _with_constants(found, for_constant, code.m) if for_constant else found


class _Sampling:
    """Fourier sampling that finds each outcome of some least probability, in several circuits."""

    def __init__(self, probability: float, risk: float, circuits: int) -> None:
        self._probability = probability
        # At most 1/probability outcomes of a circuit are that likely.
        self._risk = risk * probability / circuits
        self.shots = significance.shots_to_show(probability, self._risk) if probability else 0
        if not 0 < self.shots * circuits <= MAX_SHOTS:
            raise TooFarError(f"needs over {MAX_SHOTS:,} shots")

    def frequent(self, counts: Counts) -> list[int]:
        """The outcomes that a binomial test does not show to be rarer."""
        shots = total_shots(counts)
        enough = {
            count
            for count in set(counts.values())
            if count > 1
            and significance.may_be_as_likely(count, shots, self._probability, self._risk)
        }
        return sorted(outcome for outcome, count in counts.items() if count in enough)


def _with_constants(found: list[Candidate], counts: Counts, m: int) -> list[Candidate]:
    """The same votes serve all candidates. Each gets a 1 if most of the positions disagree."""
    positions = [outcome >> 1 for outcome in counts]
    bits = np.array([outcome & 1 for outcome in counts])
    weights = np.array(list(counts.values()))
    indices = np.array(positions)
    completed = []
    for candidate in found:
        known = candidate.polynomial
        if m <= MAX_TABLE_M:
            values = known.word(m)[indices]
        else:
            values = np.array(list(map(known.value_at, positions)))
        if 2 * weights[values != bits].sum() > weights.sum():
            known += Polynomial.sum_of([0])
        completed.append(candidate._replace(polynomial=known))
    return completed


def _symmetric_choices(lists: list[list[int]]) -> list[Polynomial]:
    """The quadratic parts whose matrix takes one row from each list."""
    choices: list[list[int]] = [[]]
    for index, rows in enumerate(lists):
        by_start = defaultdict(list)
        for row in rows:
            by_start[row & mask_of(range(index + 1))].append(row)
        extended: list[list[int]] = []
        for chosen in choices:
            column = mask_of(other for other, row in enumerate(chosen) if row >> index & 1)
            extended += ([*chosen, row] for row in by_start[column])
            _require_few(len(extended), MAX_PARTIAL_CHOICES)
        choices = extended
    _require_few(len(choices), MAX_QUADRATIC_PARTS)
    return list(map(terms_of_matrix, choices))


def _require_few(count: int, limit: int) -> None:
    if count > limit:
        raise TooFarError(f"leaves over {limit:,} candidates")
