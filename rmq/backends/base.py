"""What every backend offers."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from qiskit import QuantumCircuit

from rmq.counts import Counts

Requests: TypeAlias = Sequence[tuple[QuantumCircuit, int]]
#: Yields the index of each request with its counts, in any order.
Results: TypeAlias = Iterator[tuple[int, Counts]]

_FRACTION_FOR_A_ROUND = 0.8


class Footprint(NamedTuple):
    """The size of a transpiled circuit."""

    depth: int = 0
    two_qubit_gates: int = 0

    def including(self, circuits: Iterable[QuantumCircuit]) -> Self:
        """The largest figures of this footprint and those circuits."""
        depth, gates = self
        for circuit in circuits:
            depth = max(depth, circuit.depth())
            gates = max(gates, circuit.num_nonlocal_gates())
        return type(self)(depth, gates)

    def __str__(self) -> str:
        return f"depth {self.depth}, {self.two_qubit_gates} two-qubit gates"


class Estimate(NamedTuple):
    """Roughly how long a round will take on one core of today, and what would be faster."""

    seconds: float = 0.0
    advice: str = ""


class Backend(ABC):
    """Runs rounds of circuits. A new backend implements :meth:`execute`."""

    name: str
    #: Whether results may differ from those of the ideal circuit.
    noisy = True
    #: The chance that a query finds a given bit of the word flipped.
    query_noise = 0.0
    clifford_only = False
    #: Whether rounds queue and cost money, so that there should be as few as possible.
    is_hardware = False
    #: Whether it has the wiring and the errors of a device, be it real or simulated.
    is_device = False
    #: How the latest work simplified that device's noise, if it did.
    approximation: str | None = None
    #: The largest circuit of the latest work, for the backends that transpile.
    footprint: Footprint | None = None
    #: On a device, the qubits that the latest circuit with so many classical bits measured.
    measured_on: dict[int, list[int]] = {}  # noqa: RUF012 - a device has its own
    #: Told how many circuits of the current round are done, and how many it has.
    progress: Callable[[int, int], None] | None = None
    #: Told which share of the caller's whole work is done. It never goes back.
    on_share: Callable[[float], None] | None = None
    #: Told before each round how long it should take.
    on_estimate: Callable[[Estimate], None] | None = None
    #: The shares of the whole work at which the rest of the current part starts and stops.
    _part = (0.0, 1.0)

    @contextmanager
    def working_on(self, task: Callable[[], dict[str, Any]], qubits: int = 0) -> Iterator[None]:
        """Enclose a piece of work, of which some round will need at least ``qubits``.

        ``task`` describes the work in JSON, for the backends that keep records.
        """
        self.footprint = self.approximation = None
        yield

    def conclude(self, answer: Callable[[], dict[str, Any]]) -> None:  # noqa: B027 - optional
        """Take the work's answer in JSON, for the backends that keep records."""

    def has_qubits(self, count: int) -> bool:
        """Whether a circuit this wide fits."""
        return True

    def simulator(self) -> "Backend | None":
        """A simulation of this backend, if it is a device that has one."""
        return None

    def estimate(self, requests: Requests) -> Estimate:
        """How long a round should take; by default, no time."""
        return Estimate()

    @contextmanager
    def progress_from(self, start: float, stop: float) -> Iterator[None]:
        """The rounds in the block are this part of the work that was left before it."""
        outer = low, high = self._part
        self._part = part = low + start * (high - low), low + stop * (high - low)
        try:
            yield
        finally:
            self._part = outer
        if self.on_share:
            self.on_share(part[1])

    def run(self, requests: Requests, rng: np.random.Generator) -> list[Counts]:
        """The counts of each (circuit, shots), in order."""
        if self.on_estimate:
            self.on_estimate(self.estimate(requests))
        start, stop = self._part
        # Nobody knows how many rounds will follow, so each takes most of what is left.
        step = _FRACTION_FOR_A_ROUND * (stop - start)
        results: dict[int, Counts] = {}
        for index, counts in self.execute(requests, rng):
            results[index] = counts
            if self.progress:
                self.progress(len(results), len(requests))
            if self.on_share:
                self.on_share(start + step * len(results) / len(requests))
        self._part = start + step, stop
        return [results[index] for index in range(len(requests))]

    @abstractmethod
    def execute(self, requests: Requests, rng: np.random.Generator) -> Results:
        """Run the requests with independent shots, drawing any seeds from ``rng``."""

    def note_transpiled(self, circuits: Iterable[QuantumCircuit]) -> None:
        """Record the size of circuits that are about to run."""
        self.footprint = (self.footprint or Footprint()).including(circuits)


def fresh_seed(rng: np.random.Generator) -> int:
    """A simulator seed. Aer's neighbouring seeds share shots, so these lie far apart."""
    return int(rng.integers(2**62))


def indices_by_shots(requests: Requests) -> dict[int, list[int]]:
    """Group requests that can share a job."""
    groups = defaultdict(list)
    for index, (_, shots) in enumerate(requests):
        groups[shots].append(index)
    return groups
