"""The quantum method on a batch of written words."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rmq.backends import Backend, BackendLike, open_backend
from rmq.codes import ReedMuller
from rmq.codes.bits import Array, Bits, bit_string, blocks
from rmq.codes.erasures import bits_and_erasures, decode_with_both_fills
from rmq.experiments import driver
from rmq.experiments.decode_result import DecodeResult
from rmq.experiments.forecast import forecast
from rmq.quantum.oracles import phase_oracle, require_table
from rmq.quantum.protocol import Tactics, together
from rmq.strategies import Strategy
from rmq.strategies.derivative import query_count
from rmq.strategies.table import DEFAULT_FOR_WORDS, strategy_for

_QUERIES_IN_A_BLOCK = 256


def decode_by_circuits(
    code: ReedMuller,
    words: Array,
    soft: bool,
    strategy: str | Strategy | None,
    queries: int,
    backend: BackendLike,
    shots: int | None,
    seed: int | None,
    progress: Callable[[float], None] | None,
) -> DecodeResult:
    """Choose the decoder and its tactics for checked words, and decode them."""
    require_table(code.m)
    decoder = strategy_for(code, strategy or DEFAULT_FOR_WORDS, queries)
    runner = open_backend(backend)
    clean = driver.needs_classical_constant(code, runner)
    tactics = driver.tactics_on(runner, code, shots, queries, seed, clean=clean)

    def comes_back(simulator: Backend, rng: np.random.Generator) -> bool:
        return bool(
            decode_words(code, words, soft, decoder, tactics, simulator, rng).corrected.all()
        )

    with forecast(runner, "every word", comes_back):
        rng = np.random.default_rng(tactics.seed)
        return decode_words(code, words, soft, decoder, tactics, runner, rng, progress)


def decode_words(
    code: ReedMuller,
    words: Array,
    soft: bool,
    decoder: Strategy,
    tactics: Tactics,
    backend: Backend,
    rng: np.random.Generator,
    progress: Callable[[float], None] | None = None,
) -> DecodeResult:
    """Words share their rounds: all of them on hardware, and elsewhere a block at a time."""
    bits, erased = bits_and_erasures(words.reshape(-1, code.length), soft)
    trace = driver.Trace()

    def describe() -> dict[str, Any]:
        written = [
            bit_string(row)
            for row in np.ma.masked_array(bits, erased if erased is not None else False)
        ]
        return driver.decoding_task("decode", code, decoder, tactics, words=written)

    def from_bits(rows: Bits) -> tuple[Bits, Array]:
        # Long words weigh more, so that a block's oracles stay small.
        weight = (query_count(code) + 1) * max(1, code.length >> 12)
        most = len(rows) * weight if backend.is_hardware else _QUERIES_IN_A_BLOCK
        messages, found = np.zeros((len(rows), code.dimension), np.uint8), np.zeros(len(rows), bool)
        for block in blocks(len(rows), weight, most):
            oracles = map(phase_oracle, rows[block])
            decodings = (driver.decoded_message(decoder, code, one, tactics) for one in oracles)
            with backend.progress_from(block.start / len(rows), block.stop / len(rows)):
                answers = driver.drive(together(decodings), backend, rng, trace)
            for row, message in enumerate(answers, block.start):
                if message is not None:
                    messages[row], found[row] = message, True
            if progress:
                progress(block.stop * len(bits) // len(rows))
        return messages, found

    with backend.working_on(describe, qubits=driver.qubits_needed(code, tactics)):
        messages, found = decode_with_both_fills(code, bits, erased, from_bits)
        backend.conclude(
            lambda: (
                {"messages": list(map(bit_string, messages)), "found": found.tolist()}
                | {"queries": trace.queries, "shots": trace.shots}
            )
        )
    return DecodeResult.of(code, words, soft, messages, found, trace.queries, trace.shots)
