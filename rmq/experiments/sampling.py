"""The success of one-circuit strategies, from their circuits: sampled, and exact on one word."""

from collections import Counter
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from rmq.backends import Backend
from rmq.backends.aer import exact_distribution
from rmq.checks import require_type
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits, blocks, require_length
from rmq.codes.polynomial import as_word
from rmq.errors import SizeError
from rmq.experiments.rates import Rate
from rmq.experiments.transmission import Transmission
from rmq.quantum.oracles import message_oracle
from rmq.quantum.protocol import Decoding, Request
from rmq.strategies.base import Strategy, weight_of
from rmq.strategies.one_circuit import OneCircuit
from rmq.strategies.table import one_circuit_for

#: Messages, each with the shots that it gets.
Trials: TypeAlias = list[tuple[Bits, int]]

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

    Without a closed form, the circuit's state is computed, which works up to 20 qubits.

    Args:
        code: The code of the message.
        message: What was sent, as bits or a polynomial.
        received: The word that the oracle holds; by default the message's own.
        strategy: A one-circuit strategy, as for :func:`rmq.decoder_circuit`.
        queries: The oracle calls in that circuit.

    >>> success_on_word(ReedMuller(1, 3), "0110", "10111100", "hadamard")
    0.5625
    """
    require_type("the code", code, ReedMuller)
    decoder, sent, flips = one_circuit_for(code, strategy, queries), code.message(message), None
    if received is not None:
        received = as_word(received)
        require_length(received, code.length, f"a word of {code}")
        flips = received ^ code.encode(sent)
    return exact_chance(Transmission(code, sent, flips), decoder, int(queries))


def exact_chance(word: Transmission, decoder: Strategy, queries: int) -> float:
    """How often the first circuit is right on this word: by formula, or else from its state."""
    code, sent = word.code, word.code.phase_polynomial(word.sent)
    if (chance := decoder.chance(code, sent, word.flips, queries)) is not None:
        return chance
    distribution = exact_distribution(decoder.circuit(code, word.oracle, queries))
    judge = decoder.judge(code, sent, queries)
    return float(weight_of(judge, distribution)) if judge else 0.0


def draw_trials(
    code: ReedMuller,
    decoder: OneCircuit,
    queries: int,
    shots: int,
    backend: Backend,
    rng: np.random.Generator,
) -> Trials:
    """Random messages for ``shots`` independent trials. A circuit that is too large is refused."""
    decoder.circuit(code, message_oracle(code, Polynomial()), queries)
    drawn = _draw_messages(code, decoder, shots, backend, rng)
    return [(np.frombuffer(message, np.uint8), count) for message, count in drawn.items()]


def sample_rate(
    code: ReedMuller, decoder: OneCircuit, queries: int, trials: Trials, backend: Backend
) -> Decoding[Rate]:
    """Run each message for its shots, and count those that name it."""
    hits = 0
    for block in blocks(
        len(trials), 1, len(trials) if backend.is_hardware else _CIRCUITS_IN_A_ROUND
    ):
        results = yield [
            Request(decoder.circuit(code, message_oracle(code, sent), queries), shots)
            for sent, shots in trials[block]
        ]
        for (sent, _), counts in zip(trials[block], results, strict=True):
            hits += weight_of(decoder.judge(code, code.phase_polynomial(sent), queries), counts)
    return Rate(hits, sum(shots for _, shots in trials))


def _draw_messages(
    code: ReedMuller, decoder: OneCircuit, shots: int, backend: Backend, rng: np.random.Generator
) -> Counter[bytes]:
    """The shots for each message, such that all trials are independent with the same chance.

    Where success can depend on the message, as it does under noise, that takes a fresh message
    for every shot. Elsewhere a few messages can share the shots.
    """
    trials: Counter[bytes] = Counter()
    lowest = 1 if backend.noisy else decoder.lowest_degree_that_matters(code)
    if lowest > code.r and not backend.noisy:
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
    return trials if lowest == 1 else _merged(code, trials, lowest)


def _merged(code: ReedMuller, trials: Counter[bytes], lowest: int) -> Counter[bytes]:
    """Of the messages that agree from this degree on, the first takes the shots of all."""
    first: dict[frozenset[int], bytes] = {}
    merged: Counter[bytes] = Counter()
    for message, shots in trials.items():
        terms = code.phase_polynomial(np.frombuffer(message, np.uint8)).terms
        kind = frozenset(term for term in terms if term.bit_count() >= lowest)
        merged[first.setdefault(kind, message)] += shots
    return merged
