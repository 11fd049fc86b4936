"""The polynomial that the rows of ``separable`` point to.

Row i is a noisy parity of the monomials that contain qubit i. A row that is settled fixes those
terms in all other rows, so the easiest goes first, and each makes the rest easier.
"""

import math
from collections.abc import Iterable
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rmq.circuit_tools.bitmasks import mask_of, set_bits, unpack_integers
from rmq.circuit_tools.outcomes import Counts, total_shots
from rmq.codes import ReedMuller
from rmq.codes.bits import Bits
from rmq.quantum import significance
from rmq.quantum.pooling import added, per_part
from rmq.strategies.noisy_parity import (
    EXHAUSTIVE,
    SEARCHES,
    Samples,
    Search,
    find_parity,
    spare_shots,
)

# Each kind of search may fail for about so many seconds, and for a few more rows each time that one
# is settled.
MAX_SECONDS_IN_VAIN = 1.0
_FAILURES_FOR_A_SUCCESS = 8


class _Test(NamedTuple):
    """The distance that a row's misfits must stay below, and the risk for all rows together."""

    distance: float
    risk: float


class Rows:
    """The counts of each row, and what they have settled so far.

    Attributes:
        counts: Each row's. Its own bit of an outcome is the derivative, and the rest the position.
        unsettled: The qubits whose rows are not settled.
        unclear: The monomials on which a row had a rival, or which no row settled.
    """

    def __init__(self, code: ReedMuller) -> None:
        self._code = code
        self.counts: list[Counts] = [{} for _ in range(code.m)]
        self._terms_with: list[set[int]] = [set() for _ in range(code.m)]
        self.unsettled = list(range(code.m))
        self.unclear: set[int] = set()

    @property
    def terms(self) -> frozenset[int]:
        """The monomials that were found."""
        return frozenset().union(*self._terms_with)

    def add(self, qubit: int, counts: Counts) -> None:
        """Give a row more shots."""
        self.counts[qubit] = added(self.counts[qubit], counts) if self.counts[qubit] else counts

    def settle(self, qubit: int) -> bool:
        """Try every search on one row of few shots, and say whether that settled it."""
        test = _Test(row_distance(self._code), significance.FALSE_ROW)
        return any(self._try(search, qubit, test) for search in SEARCHES if self._takes(search))

    def settle_all(self) -> None:
        """Settle what can be, and guess the rest where some parity beats chance."""
        self._settle_easiest_first(_Test(row_distance(self._code), significance.FALSE_LAST_ROW))
        self.unclear.update(_monomials(self.unsettled, self._code.r))
        only_guessed = list(self.unsettled)
        self._settle_easiest_first(_Test(1 / 2, significance.FALSE_GUESS))
        self.unsettled = only_guessed

    def stabilizer_votes(self, terms: Iterable[int]) -> tuple[Counts, ...]:
        """For each row, the shots in which the stabilizer of these terms gave 0 and 1."""
        terms_with: list[list[int]] = [[] for _ in self.counts]
        for term in terms:
            for qubit in set_bits(term):
                terms_with[qubit].append(term)

        def votes(qubit: int, counts: Counts) -> Counts:
            outcomes = unpack_integers(list(counts), self._code.m)
            misfits = int(
                _residue(outcomes, qubit, terms_with[qubit]) @ np.array([*counts.values()])
            )
            return {0: total_shots(counts) - misfits, 1: misfits}

        return tuple(per_part(partial(votes, qubit), row) for qubit, row in enumerate(self.counts))

    def _settle_easiest_first(self, test: _Test) -> None:
        """Pass over the rows with each search in turn, and start again once any row is settled."""
        seconds_left = dict.fromkeys(SEARCHES, MAX_SECONDS_IN_VAIN)
        turn = 0
        while self.unsettled and turn < len(SEARCHES):
            before = len(self.unsettled)
            self._pass_over_the_rows(SEARCHES[turn], test, seconds_left)
            turn = 0 if len(self.unsettled) < before else turn + 1

    def _pass_over_the_rows(
        self, search: Search, test: _Test, seconds_left: dict[Search, float]
    ) -> None:
        for qubit in list(self.unsettled):
            if not (self._takes(search) and seconds_left[search] > 0):
                return
            seconds = self._seconds(search, qubit)
            if not self._try(search, qubit, test):
                seconds_left[search] -= seconds
                continue
            for other in SEARCHES:
                seconds_left[other] += _FAILURES_FOR_A_SUCCESS * seconds
            if search is not EXHAUSTIVE and self._takes(EXHAUSTIVE):  # which misses nothing
                return

    def _features(self) -> int:
        return unknowns(len(self.unsettled), self._code.r) - 1

    def _takes(self, search: Search) -> bool:
        return self._features() <= search.max_features

    def _seconds(self, search: Search, qubit: int) -> float:
        shots, features = total_shots(self.counts[qubit]), self._features()
        return search.seconds(shots, features) + 1e-8 * shots * (features + self._code.m)

    def _try(self, search: Search, qubit: int, test: _Test) -> bool:
        others = [other for other in self.unsettled if other != qubit]
        factors = [list(combinations(others, degree)) for degree in range(self._code.r)]
        outcomes = _shuffled_shots(self.counts[qubit], self._code.m)
        products = [outcomes[:, np.array(same, int)].all(axis=2) for same in factors if same]
        bits = _residue(outcomes, qubit, self._terms_with[qubit])
        features = np.hstack(products).view(np.uint8)
        samples = Samples(features, bits, test.distance, test.risk / self._code.m)
        parity = find_parity(search, samples)
        if parity is None:
            return False
        columns = [one for same in factors for one in same]
        for column in set_bits(parity.columns):
            for factor in (qubit, *columns[column]):
                self._terms_with[factor].add(mask_of((qubit, *columns[column])))
        disputed: Iterable[int] = set_bits(parity.disputed)
        # Above second order, rivals lie so near that one may have been missed.
        if self._code.r > 2 and not samples.leave_no_rival(parity.columns):
            disputed = range(len(columns))
        self.unclear.update(mask_of((qubit, *columns[column])) for column in disputed)
        self.unsettled.remove(qubit)
        return True


def row_distance(code: ReedMuller) -> float:
    """The least fraction of positions on which two rows differ, and at most a fair coin's."""
    return min(2.0 ** (1 - code.r), 1 / 2)


def fewest_spare_shots(code: ReedMuller) -> int:
    """The shots that a noiseless row needs beyond one for each unknown."""
    return spare_shots(row_distance(code), significance.FALSE_ROW / code.m)


def unknowns(rows: int, r: int) -> int:
    """The terms of a row that are still unknown, while so many rows are unsettled."""
    return sum(math.comb(rows - 1, degree) for degree in range(r))


def _monomials(qubits: list[int], r: int) -> Iterable[int]:
    degrees = range(1, r + 1)
    return (mask_of(factors) for degree in degrees for factors in combinations(qubits, degree))


def _shuffled_shots(counts: Counts, width: int) -> Bits:
    """A row of bits for each shot, in an order that depends on nothing but the counts."""
    outcomes = sorted(counts)
    shots = np.repeat(np.arange(len(outcomes)), [counts[outcome] for outcome in outcomes])
    order = np.random.RandomState(0).permutation(shots)
    return np.take(unpack_integers(outcomes, width), order, axis=0)


def _residue(outcomes: Bits, qubit: int, terms: Iterable[int]) -> Bits:
    """A row's bit in each outcome, less the derivative of these terms, which all have its qubit."""
    residue: Bits = outcomes[:, qubit].copy()
    for term in terms:
        residue ^= outcomes[:, list(set_bits(term ^ 1 << qubit))].all(axis=1)
    return residue
