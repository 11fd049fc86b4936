"""What every backend offers."""

import math
import operator
import time
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from qiskit import QuantumCircuit

from rmq.circuit_tools.outcomes import Counts
from rmq.errors import BackendError

Requests: TypeAlias = Sequence[tuple[QuantumCircuit, int]]
# Yields the index of each request with its counts, in any order.
Results: TypeAlias = Iterator[tuple[int, Counts]]

_FRACTION_FOR_A_ROUND = 0.8
_USUAL_SECONDS = 5


class Footprint(NamedTuple):
    """The size of a transpiled circuit.

    Attributes:
        depth: Its depth.
        two_qubit_gates: Its gates on more than one qubit.
    """

    depth: int = 0
    two_qubit_gates: int = 0

    def including(self, circuits: Iterable[QuantumCircuit]) -> Self:
        """Widen the footprint to cover more circuits.

        Args:
            circuits: Transpiled circuits.

        Returns:
            The largest depth and the largest gate count among all of them.
        """
        depth, gates = self
        for circuit in circuits:
            depth = max(depth, circuit.depth())
            gates = max(gates, circuit.num_nonlocal_gates())
        return type(self)(depth, gates)

    def __str__(self) -> str:
        return f"depth {self.depth}, {self.two_qubit_gates} two-qubit gates"


class Estimate(NamedTuple):
    """The rough time of a round on one core.

    Attributes:
        seconds: How long it should take.
        advice: What would be faster.
    """

    seconds: float = 0.0
    advice: str = ""


class Backend(ABC):
    """Runs rounds of circuits. A new backend needs a ``name`` and :meth:`execute`.

    Attributes:
        name: What results call it.
        noisy: Whether its counts may differ from those of the ideal circuit.
        query_noise: The probability that a query finds a given bit of the word flipped.
        clifford_only: Whether it refuses other circuits than Clifford ones.
        is_hardware: Whether rounds queue and cost money, so that they should be few.
        is_device: Whether it has a device's coupling map and errors, be they real or simulated.
        approximation: How the latest task simplified that device's noise, if it did.
        footprint: The largest circuit of the latest task, for the backends that transpile.
        measured_on: On a device, the qubits that the latest circuit measured, by its classical
            bits' number.
        progress: Called with the circuits of the current round that are done, and all of them.
        on_share: Called with the fraction of the caller's whole work that is done. It never falls.
        on_estimate: Called before a round with an estimate of its time, unless a round that was as
            large has run already.
        most_circuits: How many circuits the current task may ask for at worst, if that is far more
            than usual.
        most_seconds: The time of those, once the task has outlasted the usual ones.
    """

    name: str
    noisy = True
    query_noise = 0.0
    clifford_only = False
    is_hardware = False
    is_device = False
    approximation: str | None = None
    footprint: Footprint | None = None
    measured_on: dict[int, list[int]] = {}  # noqa: RUF012 - a device has its own
    progress: Callable[[int, int], None] | None = None
    on_share: Callable[[float], None] | None = None
    on_estimate: Callable[[Estimate], None] | None = None
    most_circuits = 0
    most_seconds = 0.0
    _largest_round = (0, 0, 0)
    _started = math.inf
    # The fractions of the whole work at which the rest of the current part starts and stops.
    _part = (0.0, 1.0)

    @property
    def has_qubit_noise(self) -> bool:
        """Whether its gates or its readout are noisy, and not only its queries."""
        return self.noisy

    @property
    def may_read_unequally(self) -> bool:
        """Whether its readout may favour 0 or 1, so that circuits should be measured both ways."""
        return self.noisy

    @contextmanager
    def working_on(self, task: Callable[[], dict[str, Any]], qubits: int = 0) -> Iterator[None]:
        """Enclose the rounds of one task, as a context manager.

        Args:
            task: Describes the task in JSON, for the backends that keep job records.
            qubits: The width that some round of the task will need.

        Yields:
            Nothing.
        """
        self.footprint = self.approximation = None
        self.most_circuits, self.most_seconds = 0, 0
        self._largest_round, self._started = (0, 0, 0), time.monotonic()
        yield

    def conclude(self, answer: Callable[[], dict[str, Any]]) -> None:  # noqa: B027 - optional
        """Take the task's result, for the backends that keep job records.

        Args:
            answer: Gives the result in JSON.
        """

    def has_qubits(self, count: int) -> bool:
        """Tell whether a circuit fits.

        Args:
            count: Its width.

        Returns:
            By default True.
        """
        return True

    def simulator(self) -> "Backend | None":
        """Offer a simulation of this backend, for the forecast of a dry run.

        Returns:
            A backend, or by default None.
        """
        return None

    def with_noise_scale(self, factor: float) -> "Backend | None":
        """Offer the same simulation with other error rates, for the forecast of a dry run.

        Args:
            factor: What the calibrated error rates are multiplied by.

        Returns:
            A backend, or by default None.
        """
        return None

    def estimate(self, requests: Requests) -> Estimate:
        """Estimate the time of a round.

        Args:
            requests: Pairs of a circuit and its shots.

        Returns:
            The seconds, with advice on what is faster. By default no time.
        """
        return Estimate()

    @contextmanager
    def progress_from(self, start: float, stop: float) -> Iterator[None]:
        """Say which part of the remaining work the enclosed rounds are, as a context manager.

        Args:
            start: The fraction at which they begin.
            stop: The fraction at which they end.

        Yields:
            Nothing.
        """
        outer = self._part
        low, high = outer
        part = low + start * (high - low), low + stop * (high - low)
        self._part = part
        try:
            yield
        finally:
            self._part = outer
        if self.on_share:
            self.on_share(part[1])

    def run(self, requests: Requests, rng: np.random.Generator) -> list[Counts]:
        """Run one round, and report its progress.

        Args:
            requests: Pairs of a circuit and its shots.
            rng: The source of a simulator's seeds.

        Returns:
            The counts of each request, in order. Bit i of an integer outcome is classical bit i.

        Raises:
            BackendError: If the backend refuses a circuit, or fails.
        """
        requests = list(map(_ready_to_read, requests))
        self._report_estimate(requests)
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
        """Run circuits with independent shots.

        Args:
            requests: Pairs of a circuit and its shots.
            rng: The source of any seeds.

        Yields:
            The index of each request with its counts, in any order.
        """

    def _report_estimate(self, requests: Requests) -> None:
        """An estimate costs as much as a few circuits, so most small rounds go without."""
        if not (self.on_estimate and requests):
            return
        shots, width = max(n for _, n in requests), max(c.num_qubits for c, _ in requests)
        size = len(requests), shots, width
        is_larger = any(map(operator.gt, size, self._largest_round))
        has_dragged_on = time.monotonic() - self._started > _USUAL_SECONDS and self.most_circuits
        if not (is_larger or has_dragged_on):
            return
        circuits, shots, width = map(max, size, self._largest_round)
        self._largest_round = circuits, shots, width
        estimate = self.estimate(requests)
        if has_dragged_on:
            self.most_seconds = estimate.seconds * self.most_circuits / len(requests)
            self.most_circuits = 0
        self.on_estimate(estimate)

    def note_transpiled(self, circuits: Iterable[QuantumCircuit]) -> None:
        """Add circuits that are about to run to the ``footprint``.

        Args:
            circuits: The transpiled circuits.
        """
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


def _ready_to_read(request: tuple[QuantumCircuit, int]) -> tuple[QuantumCircuit, int]:
    """The request with each classical bit in one register, since samplers report no others."""
    circuit, shots = request
    if not any(gate.clbits for gate in reversed(circuit.data)):
        raise BackendError(f"the circuit {circuit.name!r:.40} measures nothing")
    if [bit for register in circuit.cregs for bit in register] == circuit.clbits:
        return request
    sizes = circuit.num_qubits, circuit.num_clbits
    in_one_register = QuantumCircuit(*sizes, name=circuit.name, metadata=circuit.metadata)
    return in_one_register.compose(circuit), shots
