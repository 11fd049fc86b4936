"""The quantum method on a batch of written words."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rmq.backends import BackendLike, open_backend
from rmq.codes import ReedMuller
from rmq.codes.bits import Bits, bit_string, blocks
from rmq.experiments.driver import Trace, drive, needs_classical_constant, tactics_for, task
from rmq.quantum.derivative import derivative_decoder, query_count, require_size
from rmq.quantum.oracles import phase_oracle, require_table
from rmq.quantum.protocol import together

_QUERIES_IN_A_BLOCK = 256


def decode_rows(
    code: ReedMuller,
    rows: Bits,
    backend: BackendLike,
    shots: int | None,
    seed: int | None,
    progress: Callable[[float], None] | None,
) -> tuple[Bits, Trace]:
    """The messages of checked rows. Words share rounds: all of them on hardware, else a block."""
    require_table(code.m)
    require_size(code)
    runner = open_backend(backend)
    tactics = tactics_for(runner, shots, clean=needs_classical_constant(code, runner))

    def describe() -> dict[str, Any]:
        return task("decode", code, words=[bit_string(row) for row in rows], shots=tactics.shots)

    # Long words weigh more, so that a block's oracles stay small.
    weight = (query_count(code) + 1) * max(1, code.length >> 12)
    block_weight = len(rows) * weight if runner.is_hardware else _QUERIES_IN_A_BLOCK
    messages = np.empty((len(rows), code.dimension), np.uint8)
    rng, trace = np.random.default_rng(seed), Trace()
    with runner.working_on(describe, qubits=code.m + 1):
        for block in blocks(len(rows), weight, block_weight):
            decoders = (derivative_decoder(code, phase_oracle(row), tactics) for row in rows[block])
            polynomials = drive(together(decoders), runner, rng, trace)
            messages[block] = [code.message_of_phase(polynomial) for polynomial in polynomials]
            if progress:
                progress(block.stop)
    return messages, trace
