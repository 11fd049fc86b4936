"""The success of one-circuit strategies, from their circuits: sampled, and exact on one word."""

from collections import Counter
from collections.abc import Mapping
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rmq.backends import Backend
from rmq.backends.aer import exact_distribution
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits, blocks, require_length
from rmq.codes.polynomial import as_word
from rmq.errors import SizeError
from rmq.experiments.rates import Rate
from rmq.quantum.oracles import message_oracle, phase_oracle
from rmq.quantum.protocol import Decoding, Request
from rmq.quantum.strategies import (
    check_strategy,
    decoder_circuit,
    read_coefficients,
    true_coefficients,
)
from rmq.theory import hadamard_success, success_probability

Weight = TypeVar("Weight", int, float)

MAX_MESSAGES = 100_000
_CIRCUITS_IN_A_ROUND = 2048
_FEW_MESSAGES, _FEWEST_MESSAGES, _HEAVY_UNKNOWNS = 16, 2, 12


def success_on_word(
    code: ReedMuller,
    message: ArrayLike | Polynomial,
    received: ArrayLike | None = None,
    strategy: str = "pgm",
    queries: int = 1,
) -> float:
    """The exact chance that one shot on the ``received`` word names the message, constant aside.

    The word is the message's own by default. Without a closed form, the circuit's state is
    computed, which works up to 20 qubits.

    >>> success_on_word(ReedMuller(1, 3), "0110", "10111100", "hadamard")
    0.5625
    """
    queries = check_strategy(code, strategy, queries)
    sent, errors = code.message(message), 0
    if received is not None:
        received = as_word(received)
        require_length(received, code.length, f"a word of {code}")
        errors = int(np.count_nonzero(received ^ code.encode(sent)))
    if code.r == 0 or (not errors and _is_the_same_for_all_messages(code, strategy)):
        return success_probability(code, queries, strategy)
    if code.r == 1 and queries == 1:
        return hadamard_success(code, errors)
    if not errors and strategy == "hadamard":
        return float(code.phase_polynomial(sent).degree <= 1)
    oracle = message_oracle(code, sent) if received is None else phase_oracle(received)
    distribution = exact_distribution(decoder_circuit(code, oracle, strategy, queries))
    return float(count_successes(code, sent, distribution, strategy, queries))


def count_successes(
    code: ReedMuller, sent: Bits, weights: Mapping[int, Weight], strategy: str, queries: int
) -> Weight:
    """The total count, or probability, of the outcomes that name the sent message."""
    right = true_coefficients(code, sent)
    return sum(
        weight
        for outcome, weight in weights.items()
        if read_coefficients(code, outcome, strategy, queries) == right
    )


def sample_rate(
    code: ReedMuller,
    strategy: str,
    queries: int,
    shots: int,
    backend: Backend,
    rng: np.random.Generator,
) -> Decoding[Rate]:
    """Run ``shots`` independent trials on random messages. Sizes are checked at once."""
    check_strategy(code, strategy, queries)
    decoder_circuit(code, message_oracle(code, Polynomial()), strategy, queries)
    trials = list(_draw_messages(code, strategy, shots, backend, rng).items())

    def decoding() -> Decoding[Rate]:
        hits = 0
        for block in blocks(len(trials), 1, shots if backend.is_hardware else _CIRCUITS_IN_A_ROUND):
            drawn = [(np.frombuffer(message, np.uint8), n) for message, n in trials[block]]
            results = yield [
                Request(decoder_circuit(code, message_oracle(code, sent), strategy, queries), n)
                for sent, n in drawn
            ]
            for (sent, _), counts in zip(drawn, results, strict=True):
                hits += count_successes(code, sent, counts, strategy, queries)
        return Rate(hits, shots)

    return decoding()


def _draw_messages(
    code: ReedMuller, strategy: str, shots: int, backend: Backend, rng: np.random.Generator
) -> Counter[bytes]:
    """The shots for each message, such that all trials are independent with the same chance.

    Where success can depend on the message, as it does under noise, that takes a fresh message
    for every shot. Elsewhere a few messages can share the shots.
    """
    trials: Counter[bytes] = Counter()
    if _is_the_same_for_all_messages(code, strategy) and not backend.noisy:
        is_heavy = code.r > 1 and code.dimension - 1 > _HEAVY_UNKNOWNS
        count = min(shots, _FEWEST_MESSAGES if is_heavy else _FEW_MESSAGES)
        for place, message in enumerate(code.random_messages(count, seed=rng)):
            trials[bytes(message)] += len(range(place, shots, count))
        return trials
    if min(shots, 1 << (code.dimension - 1)) > MAX_MESSAGES:
        raise SizeError(
            f"here each shot needs a circuit of its own; use up to {MAX_MESSAGES} shots"
        )
    for block in blocks(shots, code.dimension, 2**20):
        messages = code.random_messages(block.stop - block.start, seed=rng)
        trials.update(map(bytes, code.without_constant(messages)))
    return trials


def _is_the_same_for_all_messages(code: ReedMuller, strategy: str) -> bool:
    return code.r <= 1 or strategy in ("pgm", "optimal")
