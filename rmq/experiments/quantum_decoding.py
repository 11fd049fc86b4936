"""The quantum method on a batch of written words."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from rmq.backends import BackendLike, open_backend
from rmq.codes import ReedMuller
from rmq.codes.bits import Array, Bits, bit_string, blocks
from rmq.experiments.driver import (
    Trace,
    decoded_message,
    definite_seed,
    drive,
    needs_classical_constant,
    tactics_for,
    task,
)
from rmq.quantum.oracles import phase_oracle, require_table
from rmq.quantum.protocol import together
from rmq.strategies import Strategy
from rmq.strategies.derivative import query_count
from rmq.strategies.table import DEFAULT_FOR_WORDS, strategy_for

_QUERIES_IN_A_BLOCK = 256


def decode_rows(
    code: ReedMuller,
    rows: Bits,
    strategy: str | Strategy | None,
    queries: int,
    backend: BackendLike,
    shots: int | None,
    seed: int | None,
    progress: Callable[[float], None] | None,
) -> tuple[Bits, Array, Trace]:
    """The messages of checked rows, and where one was found.

    Words share rounds: all of them on hardware, else a block.
    """
    require_table(code.m)
    decoder = strategy_for(code, strategy or DEFAULT_FOR_WORDS, queries)
    runner, seed = open_backend(backend), definite_seed(seed)
    tactics = tactics_for(runner, shots, clean=needs_classical_constant(code, runner))
    tactics = replace(tactics, queries=int(queries), seed=seed)

    def describe() -> dict[str, Any]:
        return task("decode", code, words=[bit_string(row) for row in rows], shots=tactics.shots)

    # Long words weigh more, so that a block's oracles stay small.
    weight = (query_count(code) + 1) * max(1, code.length >> 12)
    block_weight = len(rows) * weight if runner.is_hardware else _QUERIES_IN_A_BLOCK
    messages, found = np.zeros((len(rows), code.dimension), np.uint8), np.zeros(len(rows), bool)
    rng, trace = np.random.default_rng(seed), Trace()
    with runner.working_on(describe, qubits=code.m + 1):
        for block in blocks(len(rows), weight, block_weight):
            decodings = (
                decoded_message(decoder, code, phase_oracle(row), tactics) for row in rows[block]
            )
            for row, message in enumerate(
                drive(together(decodings), runner, rng, trace), block.start
            ):
                if message is not None:
                    messages[row], found[row] = message, True
            if progress:
                progress(block.stop)
    return messages, found, trace
