"""Takes a decoder's requests to a backend and its counts back, keeping the tally."""

import secrets
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from rmq.backends import Backend
from rmq.codes import ReedMuller
from rmq.quantum.derivative import CONSTANT
from rmq.quantum.oracles import QUERY_NAMES
from rmq.quantum.protocol import Counts, Decoding, Tactics

T = TypeVar("T")

IDEAL_SHOTS = 256
NOISY_SHOTS = 1024
HARDWARE_SHOTS = 2048


@dataclass
class Trace:
    """What was run. ``queries`` is counted in the circuits: oracle gates times shots."""

    queries: int = 0
    constant_queries: int = 0
    shots: int = 0
    circuits: int = 0
    first_counts: Counts = field(default_factory=dict)
    first_width: int = 0


def drive(decoding: Decoding[T], backend: Backend, rng: np.random.Generator, trace: Trace) -> T:
    """Run a decoding to its end, adding to ``trace``."""
    try:
        requests = next(decoding)
        while True:
            counts = backend.run(requests, rng)
            if not trace.circuits:
                trace.first_counts, trace.first_width = counts[0], requests[0].circuit.num_clbits
            for circuit, shots in requests:
                gates = circuit.count_ops()
                queries = shots * sum(gates.get(name, 0) for name in QUERY_NAMES)
                trace.queries += queries
                trace.constant_queries += queries * (circuit.name == CONSTANT)
                trace.shots += shots
                trace.circuits += 1
            requests = decoding.send(counts)
    except StopIteration as finished:
        answer: T = finished.value
        return answer


def tactics_for(backend: Backend, shots: int | None, *, clean: bool) -> Tactics:
    """More shots under noise. On hardware a fixed number, so that there are no extra jobs."""
    if shots is not None or backend.is_hardware:
        return Tactics(shots or HARDWARE_SHOTS, adaptive=False, clean=clean)
    return Tactics(NOISY_SHOTS if backend.noisy else IDEAL_SHOTS, adaptive=True, clean=clean)


def needs_classical_constant(code: ReedMuller, backend: Backend) -> bool:
    """From second order on, a controlled oracle is not Clifford, but a Clifford word is clean."""
    return backend.clifford_only and code.r >= 2


def definite_seed(seed: int | None) -> int:
    """A seed that can be recorded, so that a resumed job draws the same messages."""
    return secrets.randbits(63) if seed is None else seed


def task(kind: str, code: ReedMuller, **arguments: Any) -> dict[str, Any]:
    """The description of a call in a job record."""
    return {"kind": kind, "r": code.r, "m": code.m, "convention": code.convention, **arguments}
