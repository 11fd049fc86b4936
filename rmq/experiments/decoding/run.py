"""``run``: prepare a word, decode it, score the answer, and report."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rmq.backends import Backend, BackendLike
from rmq.checks import listed, require_type, suggests_arguments
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Seed, bit_string
from rmq.codes.channels import flips_in_turn
from rmq.errors import SizeError
from rmq.experiments.decoding.certainty import ended_in_noise
from rmq.experiments.decoding.exact_rate import exact_success
from rmq.experiments.decoding.run_result import RunResult
from rmq.experiments.decoding.task import Context, DecodingTask, execute
from rmq.experiments.decoding.transmission import (
    Transmission,
    as_received_word,
    message_of,
    transmit,
)
from rmq.experiments.options import DecodingOptions
from rmq.experiments.rates import Rate
from rmq.experiments.stored import Json
from rmq.experiments.tactics import InputProperties, definite_seed
from rmq.quantum.significance import DOMINANT_FRACTION
from rmq.quantum.votes import ranked
from rmq.strategies.base import Strategy, weight_of
from rmq.strategies.table import strategy_for


@suggests_arguments
def run(
    code: ReedMuller,
    message: ArrayLike | Polynomial | None = None,
    *,
    errors: int = 0,
    flip_probability: float = 0.0,
    flip: Iterable[int] = (),
    received: ArrayLike | None = None,
    strategy: str | Strategy | None = None,
    queries: int = 1,
    backend: BackendLike = "aer",
    shots: int | None = None,
    seed: Seed = None,
) -> RunResult:
    """Encode one message, flip some bits, decode it by circuits, and score the answer.

    Where no errors are asked for, the decoder is told so, and takes no votes that it does not need.
    :func:`rmq.decode` cannot know that, and so may spend far more queries on the same codeword.

    Args:
        code: The code to use.
        message: Bits or a polynomial; random by default.
        errors: Flip exactly this many random bits of the codeword.
        flip_probability: Or flip each bit with this probability.
        flip: Or flip the bits at these positions, counted from 0.
        received: Or decode this word. Without a message, the answer is scored against the nearest
            codeword, and the result says so.
        strategy: A name or a :class:`rmq.Strategy`. By default hadamard, which is Fourier sampling,
            up to first order, and derivative above.
        queries: The oracle calls in the circuit of a one-circuit strategy.
        backend: Where the circuits run; see :func:`rmq.open_backend`.
        shots: The shots of each circuit. By default the decoder chooses them.
        seed: Makes the message, the errors and a simulator's shots repeatable.

    Returns:
        A :class:`RunResult`, with the ``sampled`` success rate beside the ``exact`` one.

    Raises:
        InputError: If the message or the strategy does not suit the code.
        SizeError: If the circuits are too large to build or to simulate.
        BackendError: If the backend refuses a circuit, or fails.

    Examples:
        >>> result = run(ReedMuller(2, 64), seed=1)
        >>> result.corrected, result.queries - result.constant_queries
        (True, 127)
    """
    require_type("the code", code, ReedMuller)
    decoder = strategy_for(code, strategy, queries)
    seed = definite_seed(seed)
    rng = np.random.default_rng(seed)
    sent = code.random_messages(seed=rng)  # always drawn, so that a seed gives the same errors
    if received is not None:
        has_channel = bool(errors or flip_probability or listed(flip))
        word = as_received_word(code, received, message, has_channel)
    else:
        sent = sent if message is None else message_of(code, message)
        word = transmit(code, sent, rng, errors, flip_probability, flip)
    # The run's own seed would give the message away.
    own_seed = int.from_bytes(hashlib.sha256(hex(seed).encode()).digest()[:7])
    options = DecodingOptions(
        strategy=decoder, queries=queries, backend=backend, shots=shots, seed=own_seed
    )
    return execute(RunTask(word), options, rng)


class RunTask(DecodingTask[RunResult]):
    """A word whose message is known, so that the answer can be scored afterwards."""

    kind = "run"
    subject = "the message"
    result_type = RunResult

    def __init__(self, word: Transmission) -> None:
        self.code = word.code
        self.properties = InputProperties(has_errors=word.flips is not None)
        self._word = word

    def decode(self, context: Context) -> RunResult:
        code, word = self.code, self._word
        backend, tactics, trace = context.backend, context.tactics, context.trace
        found = context.drive(context.decoding(code, word.oracle))
        decoded = code.message_of_phase(found or Polynomial())
        errors = 0 if word.flips is None else int(word.flips.sum())
        counts = trace.first_counts
        is_right = found is not None and np.array_equal(word.sent, decoded)
        sampled, exact = _score(word, context)
        takes_no_votes = tactics.shots == 1 and not tactics.noisy
        is_hopeless = errors > code.correctable or (exact is not None and exact < DOMINANT_FRACTION)
        would_work = not (is_right or is_hopeless)  # on ideal qubits
        return RunResult(
            code=code,
            strategy=context.decoder.name,
            backend=backend.name,
            sent=word.sent,
            codeword=word.codeword,
            received=word.received,
            decoded=decoded,
            corrected=is_right and errors <= code.correctable,
            queries=trace.queries,
            constant_queries=trace.constant_queries,
            shots=trace.shots,
            circuits=trace.circuits,
            counts={f"{x:0{trace.first_width}b}": counts[x] for x in ranked(counts)},
            sampled=sampled,
            exact=exact,
            footprint=backend.footprint,
            is_one_circuit=context.decoder.is_one_circuit,
            found=found is not None,
            error_rate=_error_rate(word, backend),
            is_memoryless=word.is_memoryless or (backend.query_noise > 0 and word.flips is None),
            sent_is_known=word.sent_is_known,
            ended_in_noise=ended_in_noise(code, found, tactics),
            assumed_no_errors=word.flips is None and (tactics.clean or takes_no_votes),
            query_noise=backend.query_noise,
            placements=context.placements,
            advice=context.advice_on_noise if would_work else None,
        )

    def is_success(self, result: RunResult) -> bool:
        return result.came_back

    def store_input(self) -> Json:
        word = self._word  # all that was drawn, so that a replay draws nothing
        flipped = None if word.flips is None else np.flatnonzero(word.flips).tolist()
        channel = {"error_rate": word.error_rate, "is_memoryless": word.is_memoryless}
        channel["sent_is_known"] = word.sent_is_known
        return {"message": bit_string(word.sent), "flipped": flipped, **channel}

    @classmethod
    def from_input(cls, code: ReedMuller, record: Json) -> Self:
        flips = None
        if record["flipped"] is not None:
            flips = np.zeros(code.length, np.uint8)
            flips[record["flipped"]] = 1
        word = Transmission(
            code,
            sent=code.message(record["message"]),
            flips=flips,
            error_rate=record["error_rate"],
            is_memoryless=record["is_memoryless"],
            sent_is_known=record.get("sent_is_known", True),
        )
        return cls(word)


def _score(word: Transmission, context: Context) -> tuple[Rate | None, float | None]:
    """How often the first circuit was right, and the probability of that on ideal qubits."""
    decoder, queries, counts = context.decoder, context.tactics.queries, context.trace.first_counts
    if not (decoder.is_one_circuit or word.flips is not None or context.backend.noisy):
        return None, None  # both would be 1
    judge = decoder.judge(word.code, word.code.phase_polynomial(word.sent), queries)
    if judge is None:
        return None, None
    sampled = Rate(weight_of(judge, counts), sum(counts.values()))
    try:
        return sampled, exact_success(word, decoder, queries)
    except SizeError:
        return sampled, None


def _error_rate(word: Transmission, backend: Backend) -> float | None:
    """The probability that a classical query would read a wrong bit, where errors are random."""
    if word.error_rate is None:
        return None
    return flips_in_turn(word.error_rate, backend.query_noise) or None
