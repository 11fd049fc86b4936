"""What a backend may add to running circuits, and the released names for following its work.

The hooks do nothing by default. The rest are adapters to ``system/progress.py`` and
``task_state.py``, which rmq uses directly.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

from qiskit import QuantumCircuit

from rmq.backends.estimates import Estimate, Requests
from rmq.backends.task_state import start_over, task_on
from rmq.system import progress as reports


def _of_latest_task(name: str, doc: str) -> Any:
    def write(backend: object, value: object) -> None:
        setattr(task_on(backend), name, value)

    return property(lambda backend: getattr(task_on(backend), name), write, doc=doc)


class Hooks:
    """The optional half of a backend.

    Attributes:
        progress: Called with the circuits of the current round that are done, and all of them.
        on_share: Called with the fraction of the caller's whole work that is done. It never falls.
        on_estimate: Called before a round with an estimate of its time, unless a round that was as
            large has run already.
    """

    progress: Callable[[int, int], None] | None = None
    on_share: Callable[[float], None] | None = None
    on_estimate: Callable[[Estimate], None] | None = None

    footprint = _of_latest_task("footprint", "The latest task's largest transpiled circuit.")
    approximation = _of_latest_task("approximation", "How it simplified a device's noise, if so.")
    measured_on = _of_latest_task("measured_on", "The qubits it measured, by a circuit's bits.")
    most_circuits = _of_latest_task("most_circuits", "How many circuits it may ask for at worst.")
    most_seconds = _of_latest_task("most_seconds", "The time of those, once it has dragged on.")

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
        start_over(self)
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
    if any(isinstance(one, _Callbacks) and one.backend is backend for one in reports.listeners()):
        return nullcontext()
    listener = _Callbacks(on_fraction=backend.on_share, backend=backend)
    if callback := backend.on_estimate:
        listener.on_estimate = lambda seconds, advice, _: callback(Estimate(seconds, advice))
    return reports.listening(listener)
