"""``run``: prepare a word, decode it, score the answer, and report."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rmq.backends import Backend, BackendLike, open_backend
from rmq.checks import require_type, seed_value, shot_count
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits
from rmq.codes.channels import flips_in_turn
from rmq.errors import SizeError
from rmq.experiments import driver
from rmq.experiments.forecast import forecast
from rmq.experiments.journey import Journey
from rmq.experiments.rates import Rate
from rmq.experiments.sampling import exact_chance
from rmq.experiments.transmission import MAX_WRITTEN_M, Transmission, transmit
from rmq.quantum.protocol import Tactics
from rmq.quantum.votes import ranked
from rmq.strategies.base import Strategy, weight_of
from rmq.strategies.table import strategy_for

# Each shot of a wide circuit is slow to simulate, and its word has no errors to outvote.
_WIDE_NOISY_SHOTS = 128
_MOST_TESTED_M = 6


def run(
    code: ReedMuller,
    message: ArrayLike | Polynomial | None = None,
    *,
    errors: int = 0,
    flip_probability: float = 0.0,
    flip: Iterable[int] = (),
    strategy: str | Strategy | None = None,
    queries: int = 1,
    backend: BackendLike = "aer",
    shots: int | None = None,
    seed: int | None = None,
) -> Journey:
    """Send one message through a channel and a quantum decoder.

    Args:
        code: The code to use.
        message: Bits or a polynomial; random by default.
        errors: Flip exactly this many random bits of the word.
        flip_probability: Or flip each bit with this probability.
        flip: Or flip the bits at these positions, counted from 0.
        strategy: A name or a :class:`rmq.Strategy`. By default hadamard up to first order, and
            derivative above.
        queries: The oracle calls in the circuit of a one-circuit strategy.
        backend: Where the circuits run; see :func:`rmq.open_backend`.
        shots: The shots of each circuit. By default the decoder chooses them.
        seed: Makes the message, the errors and a simulator's shots repeatable.

    >>> journey = run(ReedMuller(2, 64), seed=1)
    >>> journey.corrected, journey.queries - journey.constant_queries
    (True, 127)
    """
    require_type("the code", code, ReedMuller)
    decoder = strategy_for(code, strategy, queries)
    shots, seed = shot_count(shots), driver.definite_seed(seed_value(seed))
    rng = np.random.default_rng(seed)
    sent = code.random_messages(seed=rng)  # always drawn, so that a seed gives the same errors
    word = transmit(
        code,
        sent if message is None else code.message(message),
        rng,
        errors,
        flip_probability,
        flip,
    )
    runner = open_backend(backend)
    tactics = _tactics(word, decoder, int(queries), runner, shots, seed)

    def comes_back(simulator: Backend, rng: np.random.Generator) -> bool:
        return send(word, decoder, tactics, simulator, rng).came_back

    with forecast(runner, "the message", comes_back):
        return send(word, decoder, tactics, runner, rng)


def send(
    word: Transmission,
    decoder: Strategy,
    tactics: Tactics,
    backend: Backend,
    rng: np.random.Generator,
) -> Journey:
    """Decode a prepared word, score the answer, and report."""
    code, trace = word.code, driver.Trace()

    def describe() -> dict[str, Any]:
        return driver.decoding_task("run", code, decoder, tactics, **word.as_record())

    with backend.working_on(describe, qubits=driver.qubits_needed(code, tactics)):
        decoding = driver.decoded_message(decoder, code, word.oracle, tactics)
        decoded = driver.drive(decoding, backend, rng, trace)
        rates = _score(word, decoder, tactics.queries, backend, trace)
        journey = _report(word, decoder, backend, decoded, trace, *rates)
        backend.conclude(journey.as_record)
    return journey


def _tactics(
    word: Transmission,
    decoder: Strategy,
    queries: int,
    backend: Backend,
    shots: int | None,
    seed: int,
) -> Tactics:
    code, has_errors = word.code, word.flips is not None
    # On a device, the controlled oracle of a long word would drown in noise.
    is_wide = not has_errors and code.m > (_MOST_TESTED_M if backend.is_device else MAX_WRITTEN_M)
    clean = is_wide or driver.needs_classical_constant(code, backend)
    # The run's own seed would give the message away.
    own_seed = int.from_bytes(hashlib.sha256(hex(seed).encode()).digest()[:7])
    tactics = driver.tactics_on(backend, code, shots, queries, own_seed, clean=clean)
    if not tactics.adaptive:
        return tactics
    if not backend.noisy:
        return decoder.on_ideal_qubits(code, tactics, has_errors)
    if is_wide:
        wide_shots = driver.HARDWARE_SHOTS if backend.is_device else _WIDE_NOISY_SHOTS
        return replace(tactics, shots=wide_shots)
    return tactics


def _score(
    word: Transmission, decoder: Strategy, queries: int, backend: Backend, trace: driver.Trace
) -> tuple[Rate | None, float | None]:
    """How often the first circuit was right, and the chance of that on ideal qubits."""
    if not (decoder.is_one_circuit or word.flips is not None or backend.noisy):
        return None, None  # both would be 1
    judge = decoder.judge(word.code, word.code.phase_polynomial(word.sent), queries)
    if judge is None:
        return None, None
    sampled = Rate(weight_of(judge, trace.first_counts), sum(trace.first_counts.values()))
    try:
        return sampled, exact_chance(word, decoder, queries)
    except SizeError:
        return sampled, None


def _report(
    word: Transmission,
    decoder: Strategy,
    backend: Backend,
    decoded: Bits | None,
    trace: driver.Trace,
    sampled: Rate | None,
    exact: float | None,
) -> Journey:
    errors, counts = 0 if word.flips is None else int(word.flips.sum()), trace.first_counts
    is_right = decoded is not None and np.array_equal(word.sent, decoded)
    return Journey(
        code=word.code,
        strategy=decoder.name,
        backend=backend.name,
        sent=word.sent,
        codeword=word.codeword,
        received=word.received,
        decoded=np.zeros_like(word.sent) if decoded is None else decoded,
        corrected=is_right and errors <= word.code.correctable,
        queries=trace.queries,
        constant_queries=trace.constant_queries,
        shots=trace.shots,
        circuits=trace.circuits,
        counts={f"{x:0{trace.first_width}b}": counts[x] for x in ranked(counts)},
        sampled=sampled,
        exact=exact,
        footprint=backend.footprint,
        is_one_circuit=decoder.is_one_circuit,
        found=decoded is not None,
        approximation=backend.approximation,
        error_rate=_error_rate(word, backend),
        is_memoryless=word.is_memoryless or backend.query_noise > 0,
    )


def _error_rate(word: Transmission, backend: Backend) -> float | None:
    """The chance that a classical query would read a wrong bit, where errors are random."""
    if word.error_rate is None:
        return None
    return flips_in_turn(word.error_rate, backend.query_noise) or None
