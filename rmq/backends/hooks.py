"""What a backend may add to running circuits, and the released names for following its work.

The hooks do nothing by default. The rest are adapters to ``system/progress.py`` and
``task_state.py``.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

from qiskit import QuantumCircuit

from rmq.backends.estimates import Estimate, Requests
from rmq.backends.task_state import start_task, task_on
from rmq.system import progress as reports


def _of_latest_task(name: str, doc: str) -> Any:
    def write(backend: object, value: object) -> None:
        setattr(task_on(backend), name, value)

    return property(lambda backend: getattr(task_on(backend), name), write, doc=doc)


class Hooks:
    """The optional half of a backend, whose attributes :class:`Backend` describes."""

    progress: Callable[[int, int], None] | None = None
    on_share: Callable[[float], None] | None = None
    on_estimate: Callable[[Estimate], None] | None = None

    footprint = _of_latest_task("footprint", "The size of the latest task's largest circuit.")
    approximation = _of_latest_task("approximation", "How the latest task's noise was simplified.")
    measured_on = _of_latest_task("measured_on", "A device's measured qubits, by their number.")
    most_circuits = _of_latest_task("most_circuits", "The most circuits that the task may need.")
    most_seconds = _of_latest_task("most_seconds", "The most time that a slow task may need.")

    def estimate(self, requests: Requests) -> Estimate:
        """The seconds that a round should take, with advice on what is faster. By default none."""
        return Estimate()

    @contextmanager
    def working_on(self, task: Callable[[], dict[str, Any]], qubits: int = 0) -> Iterator[None]:
        """Enclose the rounds of one task, as a context manager.

        Args:
            task: Describes the task in JSON, for the backends that keep job records.
            qubits: The width that some round of the task will need.

        Yields:
            Nothing.
        """
        placements = self.measured_on  # a backend may have set them once and for all
        start_task(self)
        self.measured_on = placements
        self.footprint = self.approximation = None  # also where a subclass made them plain fields
        with calling_back(self):
            yield

    def conclude(self, answer: Callable[[], dict[str, Any]]) -> None:
        """Take what gives the task's result in JSON, for the backends that keep job records."""

    def note_transpiled(self, circuits: Iterable[QuantumCircuit]) -> None:
        """Add transpiled circuits that are about to run to the ``footprint``."""
        task_on(self).note_transpiled(circuits)

    @contextmanager
    def progress_from(self, start: float, stop: float) -> Iterator[None]:
        """Say that the block takes the remaining work from one fraction to another."""
        with calling_back(self), reports.part(start, stop):
            yield


@dataclass
class _Callbacks(reports.Listener):
    backend: Hooks | None = None


def calling_back(backend: Hooks) -> AbstractContextManager[None]:
    """Pass reports on to a backend's ``on_share`` and ``on_estimate``, unless that is done."""
    callbacks = (one for one in reports.listeners() if isinstance(one, _Callbacks))
    listening = next((one for one in callbacks if one.backend is backend), None)
    listener = listening or _Callbacks(backend=backend)
    listener.on_fraction = backend.on_share  # they may have been set since it began to listen
    listener.on_estimate = None
    if callback := backend.on_estimate:
        listener.on_estimate = lambda seconds, advice, _: callback(Estimate(seconds, advice))
    return nullcontext() if listening else reports.listening(listener)
