"""The messages and errors on which a row of a success table is sampled."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rmq.backends import Backend
from rmq.codes import ReedMuller
from rmq.codes.bits import Bits, blocks
from rmq.errors import SizeError
from rmq.experiments.tables.success_rows import SuccessRow
from rmq.quantum.oracles import Oracle, message_oracle, phase_oracle, require_table
from rmq.strategies import OneCircuit

MAX_MESSAGES = 100_000
# Where all messages fare alike, so many share the shots: fewer where each circuit is heavy.
_FEW_MESSAGES = 16
_MIN_MESSAGES = 2
_HEAVY_UNKNOWNS = 12


class Trial(NamedTuple):
    """A message, the shots that it gets, and the positions that are flipped in its word."""

    message: Bits
    shots: int
    flipped: Sequence[int] = ()

    def received(self, code: ReedMuller) -> Bits:
        """The received word."""
        word = code.encode(self.message)
        word[list(self.flipped)] ^= 1
        return word

    def oracle(self, code: ReedMuller) -> Oracle:
        """The gate of the received word."""
        return (
            phase_oracle(self.received(code))
            if self.flipped
            else message_oracle(code, self.message)
        )


def draw_trials(
    code: ReedMuller,
    decoder: OneCircuit,
    row: SuccessRow,
    shots: int,
    backend: Backend,
    rng: np.random.Generator,
) -> list[Trial]:
    """Draw messages and errors, such that all shots are independent with the same probability.

    Every shot gets fresh errors. Where success can depend on the message, as it does under noise,
    it gets a fresh message too. Elsewhere a few messages can share the shots.

    Returns:
        Trials whose shots add up to ``shots``.
    """
    lowest_degree = 1 if backend.noisy else decoder.lowest_degree_that_matters(code)
    if lowest_degree > code.r and not backend.noisy and not row.has_word_errors:
        return _few_messages(code, shots, rng)
    # Of the trials that agree in all that matters, the first takes the shots of all.
    merged: dict[object, Trial] = {}
    for trial in _fresh_trials(code, row, shots, rng):
        terms = code.phase_polynomial(trial.message).terms
        key = frozenset(term for term in terms if term.bit_count() >= lowest_degree), trial.flipped
        first = merged.get(key, trial._replace(shots=0))
        merged[key] = first._replace(shots=first.shots + trial.shots)
    return list(merged.values())


def _few_messages(code: ReedMuller, shots: int, rng: np.random.Generator) -> list[Trial]:
    is_heavy = code.r > 1 and code.dimension - 1 > _HEAVY_UNKNOWNS
    count = min(shots, _MIN_MESSAGES if is_heavy else _FEW_MESSAGES)
    drawn: Counter[bytes] = Counter()
    for index, message in enumerate(code.random_messages(count, seed=rng)):
        drawn[bytes(message)] += len(range(index, shots, count))
    return [Trial(np.frombuffer(message, np.uint8), n) for message, n in drawn.items()]


def _fresh_trials(
    code: ReedMuller, row: SuccessRow, shots: int, rng: np.random.Generator
) -> list[Trial]:
    random_bits = code.dimension - 1
    if row.has_word_errors:
        require_table(code.m)
        random_bits += code.length
    if min(shots, 1 << random_bits) > MAX_MESSAGES:
        raise SizeError(
            f"here each shot needs a circuit of its own; use up to {MAX_MESSAGES} shots"
        )
    drawn: Counter[tuple[bytes, tuple[int, ...]]] = Counter()
    for block in blocks(shots, code.length if row.has_word_errors else code.dimension, 2**20):
        messages = code.without_constant(code.random_messages(block.stop - block.start, seed=rng))
        drawn.update(zip(map(bytes, messages), _flips(code, row, len(messages), rng), strict=True))
    return [
        Trial(np.frombuffer(data, np.uint8), n, flipped) for (data, flipped), n in drawn.items()
    ]


def _flips(
    code: ReedMuller, row: SuccessRow, count: int, rng: np.random.Generator
) -> list[tuple[int, ...]]:
    if not row.has_word_errors:
        return [()] * count
    sizes = (
        [row.errors] * count
        if row.errors
        else rng.binomial(code.length, row.flip_probability or 0, count)
    )
    return [tuple(sorted(rng.choice(code.length, size, replace=False).tolist())) for size in sizes]
