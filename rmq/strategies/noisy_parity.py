"""Finding a parity of some features from noisy samples, by searches that each have a limit.

No method is fast on all noisy parities, so each search here suits one kind: few features, few
terms, or little noise.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from rmq.circuit_tools.bitmasks import mask_of, pack_bits, unpack_integers
from rmq.codes import gf2
from rmq.codes.bits import Array, Bits
from rmq.codes.transforms import walsh_transform
from rmq.quantum import significance

# The most features of each search. Column 0, which is all ones, does not count.
MAX_FOR_ALL_PARITIES = 18
MAX_FOR_TWO_TERMS = 1024
MAX_FOR_THREE_TERMS = 160
MAX_FOR_ELIMINATION = 4096
# Elimination exchanges one of its pivots so many times for each feature, and at most so often.
_EXCHANGES_FOR_A_FEATURE = 32
MAX_EXCHANGES = 4096
# Of the shots beyond one for each feature, elimination searches this share, and tests on the rest.
_SEARCHED_SHARE = 1 / 3
# No more shots are tested than make two parities differ on so many.
_MAX_TESTED_DIFFERENCES = 128


@dataclass(frozen=True)
class Samples:
    """Shots in random order, and what it takes to accept a parity.

    Attributes:
        features: A row of bits for each shot. Column 0 is all ones.
        bits: Each shot's parity of some columns, which may be flipped.
        distance: The least fraction of shots on which two parities differ. A wrong one misfits as
            often under random noise, and may do so less under errors that lean its way.
        risk: The accepted probability that a search takes a wrong parity.
    """

    features: Bits
    bits: Bits
    distance: float
    risk: float

    def least_signed_sum(self, candidates: int) -> int:
        """The fitting shots less the misfits, from which one of so many parities is accepted."""
        shots = len(self.bits)
        return shots - 2 * significance.most_misfits(shots, self.distance, self.risk / candidates)

    def misfits(self, parity: int) -> Bits:
        """A 1 for each shot that the parity with this mask of columns does not fit."""
        (columns,) = unpack_integers([parity], self.features.shape[1])
        return gf2.multiply(self.features, columns) ^ self.bits

    def leave_no_rival(self, parity: int) -> bool:
        """Whether a parity misfits on less than half of the distance, so that none fits better."""
        most = significance.most_misfits(len(self.bits), self.distance / 2, self.risk)
        return bool(self.misfits(parity).sum() <= most)


class Parity(NamedTuple):
    """A parity that fits the shots.

    Attributes:
        columns: The mask of its columns.
        disputed: The columns in which it differs from another that fits half as well, or better.
    """

    columns: int
    disputed: int = 0


class Search(NamedTuple):
    """One way to look for a parity.

    Attributes:
        find: Gives the parity, or None.
        max_features: The most features that it takes.
        seconds: Its rough time for so many shots and features. A clock would spoil a replay.
    """

    find: Callable[[Samples], Parity | None]
    max_features: int
    seconds: Callable[[int, int], float]


def spare_shots(distance: float, risk: float) -> int:
    """The shots beyond one for each column with which elimination accepts a noiseless parity."""
    tested = math.ceil(math.log(risk / 2) / math.log1p(-distance))
    return math.ceil(tested / (1 - _SEARCHED_SHARE))


def find_parity(search: Search, samples: Samples) -> Parity | None:
    """What a search finds, or a better parity where that may be a near miss."""
    parity = search.find(samples)
    if parity is None or search is EXHAUSTIVE or samples.leave_no_rival(parity.columns):
        return parity
    # Where parities lie near each other, a sparse one can pass although the truth is dense.
    is_sparse = search.find is not _by_elimination
    if is_sparse and samples.distance < 1 / 2 and (dense := _by_elimination(samples)):
        parity = min(parity, dense, key=lambda one: int(samples.misfits(one.columns).sum()))
    if samples.features.shape[1] - 1 > MAX_FOR_TWO_TERMS:
        return parity
    return _improve_by_two_terms(parity, samples)


def _improve_by_two_terms(parity: Parity, samples: Samples) -> Parity:
    while not samples.leave_no_rival(parity.columns):
        misfits = samples.misfits(parity.columns)
        change = _among_two_terms(replace(samples, bits=misfits)) or Parity(0)
        better = parity.columns ^ change.columns
        if samples.misfits(better).sum() >= misfits.sum():
            return Parity(parity.columns, parity.disputed | change.disputed)
        parity = Parity(better, parity.disputed)
    return parity


def _among_all(samples: Samples) -> Parity | None:
    """One Walsh transform of the signed shots gives the signed sum of every parity."""
    count = samples.features.shape[1] - 1
    positions = samples.features[:, 1:] @ (1 << np.arange(count))
    sums = walsh_transform(np.bincount(positions, 1.0 - 2 * samples.bits, 1 << count))
    sizes = np.abs(sums)
    (fitting,) = np.nonzero(sizes >= max(samples.least_signed_sum(2 << count), sizes.max() / 2))
    return _best(zip(sums[fitting].tolist(), (fitting << 1).tolist(), strict=True))


def _among_two_terms(samples: Samples) -> Parity | None:
    """One matrix product gives all signed sums. Column 0 stands for a missing term."""
    signs, target = _signs(samples.features), _signs(samples.bits)
    signs[:, 0] = 1
    least = samples.least_signed_sum(2 * math.comb(signs.shape[1], 2) + 2)
    return _best(_fitting_pairs(signs, target, 0, least))


def _among_three_terms(samples: Samples) -> Parity | None:
    signs, target = _signs(samples.features), _signs(samples.bits)
    columns = signs.shape[1]
    least = samples.least_signed_sum(2 * math.comb(columns, 3) + 2)
    return _best(
        (total, pair | 1 << first)
        for first in range(1, columns - 2)
        for total, pair in _fitting_pairs(signs, target * signs[:, first], first + 1, least)
    )


def _fitting_pairs(
    signs: Array, target: Array, start: int, least: int
) -> Iterator[tuple[float, int]]:
    """The signed sum and the mask of each pair of columns, from ``start`` on, that is accepted."""
    later = signs[:, start:]
    sums = (later * target[:, None]).T @ later
    is_accepted = np.triu(np.abs(sums) >= least, 1)
    is_accepted[0, 0] = start == 0 and abs(sums[0, 0]) >= least  # no term at all
    for first, second in np.argwhere(is_accepted).tolist():
        yield float(sums[first, second]), mask_of({start + first, start + second}) & ~1


def _signs(bits: Bits) -> Array:
    signs: Array = 1 - 2 * bits.astype(np.float32)
    return signs


def _best(fitting: Iterable[tuple[float, int]]) -> Parity | None:
    """The best of some parities with their signed sums. A negative sum adds column 0."""
    ranked = sorted(((abs(total), mask | (total < 0)) for total, mask in fitting), reverse=True)
    if not ranked:
        return None
    most, best = ranked[0]
    return Parity(best, reduce(or_, (mask ^ best for size, mask in ranked if 2 * size > most)))


def _by_elimination(samples: Samples) -> Parity | None:
    """Information-set decoding. The best parities on some shots are tested on the others."""
    shots, columns = samples.features.shape
    spare = shots - columns
    tested = min(
        spare - int(_SEARCHED_SHARE * spare), int(_MAX_TESTED_DIFFERENCES / samples.distance)
    )
    if tested < 1:
        return None
    searched = shots - tested
    records = _ever_better(samples.features[:searched], samples.bits[:searched], samples.distance)
    fitting = []
    for tries, parity in enumerate(map(pack_bits, records), 1):
        misfits = samples.misfits(parity)
        risk = samples.risk / (tries * (tries + 1))  # these add up to the whole risk
        if misfits[searched:].sum() <= significance.most_misfits(tested, samples.distance, risk):
            if samples.leave_no_rival(parity):
                return Parity(parity)
            fitting.append((shots - 2 * int(misfits.sum()), parity))
    return _best(fitting)


def _ever_better(features: Bits, bits: Bits, distance: float) -> Iterator[Bits]:
    """Parities with ever fewer misfits, each of which fits all pivots, or all but one."""
    # After Gaussian elimination, one pivot is exchanged at a time (Canteaut and Chabaud), and one
    # of them may be wrong (Lee and Brickell).
    shots, columns = features.shape
    size = math.ceil(shots / 8)
    # Each row is a parity: its value in each shot, and then its columns. The last has the bits too.
    values = np.packbits(np.vstack([features.T, bits]), axis=1, bitorder="little")
    rows = np.hstack([values, np.packbits(np.eye(columns + 1, columns, dtype=bool), axis=1)])
    rng = np.random.RandomState(0)  # whose numbers no release of NumPy changes

    def take_a_pivot(row: int) -> bool:
        (ones,) = np.unpackbits(rows[row, :size], bitorder="little").nonzero()
        if not len(ones):
            return False
        byte, bit = divmod(ones[rng.randint(len(ones))], 8)
        others = (rows[:, byte] >> bit & 1).astype(bool)
        others[row] = False
        rows[others] ^= rows[row]
        return True

    if not all(map(take_a_pivot, range(columns))):
        return  # the shots do not fix every column
    fewest = distance * (shots - columns) + 1
    for _ in range(_exchanges(columns)):
        candidates = np.vstack([rows[-1], rows[:-1] ^ rows[-1]])
        misfits = np.bitwise_count(candidates[:, :size]).sum(axis=1)
        if misfits.min() < fewest:
            fewest = misfits.min()
            yield np.unpackbits(candidates[misfits.argmin(), size:], count=columns)
        if not fewest:
            return
        take_a_pivot(rng.randint(columns))


def _exchanges(columns: int) -> int:
    return min(_EXCHANGES_FOR_A_FEATURE * columns, MAX_EXCHANGES)


def _elimination_seconds(shots: int, features: int) -> float:
    return (features + _exchanges(features)) * (4e-5 + 3e-10 * features * (features + shots))


EXHAUSTIVE = Search(_among_all, MAX_FOR_ALL_PARITIES, lambda _, features: 3e-8 * 2**features)
# The cheapest first.
SEARCHES = (
    EXHAUSTIVE,
    Search(_among_two_terms, MAX_FOR_TWO_TERMS, lambda shots, n: 5e-11 * shots * n**2),
    Search(_by_elimination, MAX_FOR_ELIMINATION, _elimination_seconds),
    Search(_among_three_terms, MAX_FOR_THREE_TERMS, lambda shots, n: 3e-11 * shots * n**3),
)
