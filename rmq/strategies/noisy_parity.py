"""Finding a parity of some features from noisy samples, by searches that each have a limit.

No method is fast on all noisy parities, so each search here suits one kind: few features, few
terms, or little noise.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from rmq.circuit_tools.bitmasks import mask_of, pack_bits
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
_EXCHANGES_FOR_A_FEATURE = 16
MAX_EXCHANGES = 4096
# Of the shots beyond one for each feature, elimination searches this share, and tests on the rest.
_SEARCHED_SHARE = 1 / 3


@dataclass(frozen=True)
class Samples:
    """Shots in random order, and what it takes to accept a parity.

    Attributes:
        features: A row of bits for each shot. Column 0 is all ones.
        bits: Each shot's parity of some columns, which may be flipped.
        distance: The least fraction of shots on which a wrong parity misfits.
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
    searched = columns + int(_SEARCHED_SHARE * (shots - columns))
    tested = shots - searched
    if searched < columns or not tested:
        return None
    records = _ever_better(samples.features[:searched], samples.bits[:searched], samples.distance)
    for tries, parity in enumerate(records, 1):
        misfits = gf2.multiply(samples.features[searched:], parity) ^ samples.bits[searched:]
        risk = samples.risk / (tries * (tries + 1))  # these add up to the whole risk
        if misfits.sum() <= significance.most_misfits(tested, samples.distance, risk):
            return Parity(pack_bits(parity))
    return None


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


# The cheapest first.
SEARCHES = (
    Search(_among_all, MAX_FOR_ALL_PARITIES, lambda _, features: 3e-8 * 2**features),
    Search(_among_two_terms, MAX_FOR_TWO_TERMS, lambda shots, n: 5e-11 * shots * n**2),
    Search(_by_elimination, MAX_FOR_ELIMINATION, _elimination_seconds),
    Search(_among_three_terms, MAX_FOR_THREE_TERMS, lambda shots, n: 3e-11 * shots * n**3),
)
