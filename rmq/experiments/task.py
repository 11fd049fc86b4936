"""The one path of everything that can become a job record: decodings, lists and success tables."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import ClassVar, Generic, Self, TypeVar

import numpy as np

from rmq.backends import Backend
from rmq.backends.task_state import task_on
from rmq.codes import ReedMuller
from rmq.errors import BackendError
from rmq.experiments.driver import describe_task
from rmq.experiments.stored import Json, as_released, restore, store
from rmq.strategies import Strategy

T = TypeVar("T")


class Task(ABC, Generic[T]):
    """Work for a backend. A new kind implements these methods, and is listed in ``resume.py``.

    Attributes:
        kind: Its name in job records.
        result_type: The dataclass that it gives.
        code: The code.
    """

    kind: ClassVar[str]
    result_type: ClassVar[type]
    code: ReedMuller

    @property
    def qubits(self) -> int:
        """The width that some later round will need, so that no round is paid for in vain."""
        return 0

    @abstractmethod
    def solve(self, backend: Backend, rng: np.random.Generator) -> T:
        """Run the circuits, and give the result."""

    @abstractmethod
    def as_record(self) -> Json:
        """All that is needed to solve the task again."""

    @classmethod
    @abstractmethod
    def from_record(
        cls, code: ReedMuller, record: Json, strategies: Mapping[str, Strategy]
    ) -> Self:
        """The inverse of :meth:`as_record`, given the strategies by name."""

    @classmethod
    def restore_result(cls, code: ReedMuller, record: Json, stored: Json) -> T:
        """A finished task's result, for which no circuit is built."""
        return restore(cls.result_type, stored, code=code)


def solve_and_record(task: Task[T], backend: Backend, rng: np.random.Generator) -> T:
    """Solve a new or a resumed task, and tell the backend what a job record needs."""

    def describe() -> Json:
        return describe_task(task.kind, task.code, **task.as_record())

    with backend.working_on(describe, qubits=task.qubits):
        result = task.solve(backend, rng)
        task_on(backend).stored_result = lambda: store(result)
        backend.conclude(lambda: as_released(result))
        task_on(backend).stored_result = None  # so that the backend does not keep the result alive
    return result


def recorded_strategy(name: str, strategies: Mapping[str, Strategy]) -> Strategy:
    """The strategy that a record names. A user's own must be handed in again."""
    if name not in strategies:
        raise BackendError(
            f"this job used a strategy of your own, {name!r}; "
            "finish it in Python, with rmq.resume_job(record, strategy=...)"
        )
    return strategies[name]
