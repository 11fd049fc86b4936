"""What every backend offers."""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from qiskit import QuantumCircuit

#: How often each outcome was seen. Bit i of an outcome is the circuit's classical bit i.
Counts: TypeAlias = dict[int, int]
Requests: TypeAlias = Sequence[tuple[QuantumCircuit, int]]
#: Yields the index of each request with its counts, in any order.
Results: TypeAlias = Iterator[tuple[int, Counts]]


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
    #: The largest circuit of the latest work, for the backends that transpile.
    footprint: Footprint | None = None
    #: Told how many circuits of the current round are done, and how many it has.
    progress: Callable[[int, int], None] | None = None

    @contextmanager
    def working_on(self, task: Callable[[], dict[str, Any]], qubits: int = 0) -> Iterator[None]:
        """Enclose a piece of work, of which some round will need at least ``qubits``.

        ``task`` describes the work in JSON, for the backends that keep records.
        """
        self.footprint = None
        yield

    def run(self, requests: Requests, rng: np.random.Generator) -> list[Counts]:
        """The counts of each (circuit, shots), in order."""
        results: dict[int, Counts] = {}
        for index, counts in self.execute(requests, rng):
            results[index] = counts
            if self.progress:
                self.progress(len(results), len(requests))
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


def count_rows(rows: Iterable[bytes], byte_order: Any) -> Counts:
    """Count shots that are packed into bytes."""
    return {int.from_bytes(row, byte_order): count for row, count in Counter(rows).items()}


def counts_of_pub(pub_result: Any, shots: int) -> Counts:
    """The counts of the first ``shots`` shots in one result of a sampler."""
    return count_rows(map(bytes, pub_result.join_data().array[:shots]), "big")
