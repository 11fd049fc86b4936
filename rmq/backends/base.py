"""What every backend offers."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from qiskit import QuantumCircuit

from rmq.backends.estimates import Requests, announce
from rmq.backends.hooks import Hooks, calling_back
from rmq.backends.returned_counts import checked_results
from rmq.backends.task_state import task_on
from rmq.circuit_tools.outcomes import Counts
from rmq.errors import BackendError
from rmq.renamed import old_names
from rmq.system import progress

# Yields the index of each request with its counts, in any order.
Results: TypeAlias = Iterator[tuple[int, Counts]]


class Backend(Hooks, ABC):
    """Runs rounds of circuits. A new backend needs a ``name`` and :meth:`execute`.

    Attributes:
        name: What results call it.
        noisy: Whether its counts may differ from those of the ideal circuit.
        query_noise: The probability that a query finds a given bit of the word flipped.
        clifford_only: Whether it refuses other circuits than Clifford ones.
        is_hardware: Whether rounds queue and cost money, so that they should be few.
        is_device: Whether it has a device's coupling map and errors, be they real or simulated.
        progress: Called with the circuits of the current round that are done, and all of them.
        on_share: Called with the fraction of the current call that is done, as it rises.
        on_estimate: Called before a round with an estimate of its time, unless a round that was as
            large has run already.
    """

    name: str
    noisy = True
    query_noise = 0.0
    clifford_only = False
    is_hardware = False
    is_device = False

    @property
    def has_qubit_noise(self) -> bool:
        """Whether its gates or its readout are noisy, and not only its queries."""
        return self.noisy

    @property
    def may_read_unequally(self) -> bool:
        """Whether its readout may favour 0 or 1, so that circuits should be measured both ways."""
        return self.noisy

    def has_qubits(self, count: int) -> bool:
        """Whether a circuit of this width fits. By default it does."""
        return True

    def can_entangle(self, count: int) -> bool:
        """Whether couplers that are not dead join so many qubits. By default, whether they fit."""
        return self.has_qubits(count)

    def simulator(self) -> "Backend | None":
        """A simulation of this backend, for the forecast of a dry run. By default None."""
        return None

    def with_noise_scale(self, factor: float) -> "Backend | None":
        """That simulation with its error rates multiplied, for a forecast. By default None."""
        return None

    def run(self, requests: Requests, rng: np.random.Generator) -> list[Counts]:
        """Run one round, and report its progress.

        Args:
            requests: Pairs of a circuit and its shots.
            rng: The source of a simulator's seeds.

        Returns:
            The counts of each request, in order. Bit i of an integer outcome is classical bit i.

        Raises:
            BackendError: If the backend refuses a circuit, fails, or returns anything but counts.
        """
        requests = list(map(_ready_to_read, requests))
        results: dict[int, Counts] = {}
        with calling_back(self), progress.step():
            announce(requests, self.estimate, task_on(self))
            name = getattr(self, "name", type(self).__name__)
            for index, counts in checked_results(name, self.execute(requests, rng), requests, rng):
                results[index] = counts
                progress.report(len(results) / len(requests))
                if self.progress:
                    self.progress(len(results), len(requests))
        return [results[index] for index in range(len(requests))]

    @abstractmethod
    def execute(self, requests: Requests, rng: np.random.Generator) -> Results:
        """Run circuits with independent shots.

        Args:
            requests: Pairs of a circuit and its shots.
            rng: The source of any seeds.

        Yields:
            The index of each request with its counts, in any order. Counts are whole numbers of
            shots, by outcomes that are integers or Qiskit's bit strings.
        """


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


if not TYPE_CHECKING:
    __getattr__ = old_names(__name__)
