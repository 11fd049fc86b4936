"""Takes a decoder's requests to a backend and its counts back, and counts what ran."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from rmq.backends import Backend
from rmq.backends.hooks import calling_back
from rmq.circuit_tools.oracle_calls import queries_in
from rmq.circuit_tools.outcomes import Counts, total_shots
from rmq.codes import ReedMuller
from rmq.quantum.constant import CONSTANT
from rmq.quantum.protocol import Decoding, Request
from rmq.renamed import old_names

T = TypeVar("T")


@dataclass
class Trace:
    """What has run so far.

    Attributes:
        queries: The oracle calls, counted in the circuits: oracle gates times shots.
        constant_queries: Those of them that were for the constant term.
        shots: The shots of all circuits.
        circuits: The number of circuits.
        first_counts: The counts of the first circuit.
        first_width: The number of its classical bits.
    """

    queries: int = 0
    constant_queries: int = 0
    shots: int = 0
    circuits: int = 0
    first_counts: Counts = field(default_factory=dict)
    first_width: int = 0


def drive(decoding: Decoding[T], backend: Backend, rng: np.random.Generator, trace: Trace) -> T:
    """Run a decoding to its end.

    Args:
        decoding: The generator that a strategy's ``decode`` gives.
        backend: Runs each round of circuits.
        rng: The source of a simulator's seeds.
        trace: Whatever runs is added to it.

    Returns:
        What the decoding returns.

    Raises:
        BackendError: If the backend refuses a circuit, or fails.
    """
    with calling_back(backend):
        return run_to_end(traced(decoding, trace), backend, rng)


def run_to_end(decoding: Decoding[T], backend: Backend, rng: np.random.Generator) -> T:
    """As :func:`drive`, without counting."""
    try:
        requests = next(decoding)
        while True:
            requests = decoding.send(backend.run(requests, rng))
    except StopIteration as finished:
        answer: T = finished.value
        return answer


def traced(decoding: Decoding[T], trace: Trace) -> Decoding[T]:
    """The same decoding, which adds each of its rounds to the trace."""
    try:
        requests = next(decoding)
        while True:
            counts = yield requests
            _add_round(trace, requests, counts)
            requests = decoding.send(counts)
    except StopIteration as finished:
        answer: T = finished.value
        return answer


def _add_round(trace: Trace, requests: list[Request], counts: list[Counts]) -> None:
    if not trace.circuits:
        trace.first_counts, trace.first_width = counts[0], requests[0].circuit.num_clbits
    for (circuit, _), own in zip(requests, counts, strict=True):
        shots = total_shots(own)  # a provider may have run fewer than it was asked for
        queries = shots * queries_in(circuit)
        trace.queries += queries
        if circuit.name == CONSTANT:
            trace.constant_queries += queries
        trace.shots += shots
        trace.circuits += 1


def describe_task(kind: str, code: ReedMuller, **arguments: Any) -> dict[str, Any]:
    """The description of a call in a job record."""
    return {"kind": kind, "r": code.r, "m": code.m, "convention": code.convention, **arguments}


if not TYPE_CHECKING:
    __getattr__ = old_names(__name__)
