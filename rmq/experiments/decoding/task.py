"""The one path from a decoding task to its result, whatever the kind of input."""

from abc import ABC, abstractmethod
from collections.abc import Generator
from dataclasses import asdict, dataclass, field, replace
from typing import Any, ClassVar, Generic, Self, TypeAlias, TypeVar

import numpy as np

from rmq.backends import Backend, open_backend
from rmq.codes import Polynomial, ReedMuller
from rmq.errors import InputError
from rmq.experiments.decoding.forecast import forecast
from rmq.experiments.driver import Trace, describe_task, run_to_end, traced
from rmq.experiments.options import DecodingOptions
from rmq.experiments.tactics import InputProperties, choose_tactics
from rmq.experiments.warning import warning_of_long_work
from rmq.quantum.oracles import Oracle
from rmq.quantum.protocol import Decoding, Tactics
from rmq.quantum.readout import measured_both_ways
from rmq.strategies.base import Strategy
from rmq.strategies.table import strategy_for

T = TypeVar("T")
Json: TypeAlias = dict[str, Any]


@dataclass
class Context:
    """What a task is executed with: the decoder, its shot settings, and the backend."""

    decoder: Strategy
    tactics: Tactics
    backend: Backend
    rng: np.random.Generator
    trace: Trace = field(default_factory=Trace)

    def decoding(self, code: ReedMuller, oracle: Oracle) -> Decoding[Polynomial | None]:
        """The strategy's decoding, held to its contract. It gives None if it finds nothing."""
        name = self.decoder.name
        decoding = self.decoder.decode(code, oracle, self.tactics)
        if not isinstance(decoding, Generator):
            raise InputError(
                f"the decode method of {name} must be a generator; "
                "ask for a circuit with: counts = yield from sample(circuit, shots)"
            )
        found = yield from decoding
        if found is not None and not (isinstance(found, Polynomial) and code.holds(found)):
            raise InputError(f"{name} must return a Polynomial of {code}, got {found!r:.60}")
        return found

    def drive(self, decoding: Decoding[T]) -> T:
        """Run a decoding to its end."""
        counted = traced(decoding, self.trace)
        if self.tactics.both_ways:
            counted = measured_both_ways(counted)
        return run_to_end(counted, self.backend, self.rng)


class Task(ABC, Generic[T]):
    """Something to decode. A new kind implements these methods, and is listed in ``resume.py``.

    Attributes:
        kind: Its name in job records.
        subject: What a forecast says was decoded.
        code: The code to decode in.
        properties: What is known of the input before any circuit runs.
    """

    kind: ClassVar[str]
    subject: ClassVar[str]
    code: ReedMuller
    properties = InputProperties()

    @abstractmethod
    def solve(self, context: Context) -> T:
        """Run the decoder, and give a result. Its strategy and backend are filled in afterwards."""

    @abstractmethod
    def is_success(self, result: T) -> bool:
        """Whether a forecast counts this result as a success."""

    @abstractmethod
    def as_record(self) -> Json:
        """All that is needed to execute the task again."""

    @classmethod
    @abstractmethod
    def from_record(cls, code: ReedMuller, record: Json) -> Self:
        """The inverse of :meth:`as_record`."""

    @abstractmethod
    def store_answer(self, answer: T) -> Json:
        """All that is needed to give the result again."""

    @classmethod
    @abstractmethod
    def stored_answer(cls, code: ReedMuller, record: Json, answer: Json) -> T:
        """The inverse of :meth:`store_answer`. It builds no circuit."""


def execute(task: Task[T], options: DecodingOptions, rng: np.random.Generator | None = None) -> T:
    """Choose the decoder, the backend and the shot settings, and solve the task."""
    decoder = strategy_for(task.code, options.strategy, options.queries)
    backend = open_backend(options.backend)
    tactics = choose_tactics(task.code, task.properties, decoder, backend, options)

    def succeeds_on(simulator: Backend, rng: np.random.Generator) -> bool:
        return task.is_success(solve_and_record(task, Context(decoder, tactics, simulator, rng)))

    with forecast(backend, task.subject, succeeds_on), warning_of_long_work(backend):
        rng = rng or np.random.default_rng(tactics.seed)
        return solve_and_record(task, Context(decoder, tactics, backend, rng))


def solve_and_record(task: Task[T], context: Context) -> T:
    """Solve a new or a resumed task, and tell the backend what its job record needs."""
    code, tactics, backend = task.code, context.tactics, context.backend
    settings = describe_task(
        task.kind, code, strategy=context.decoder.name, tactics=asdict(tactics)
    )
    width = code.m + task.properties.ancillas
    if tactics.voters == "all" and not tactics.clean:
        width += 1  # the control of the Hadamard test
    with backend.working_on(lambda: settings | task.as_record(), qubits=width):
        backend.most_circuits = context.decoder.most_circuits(code, tactics)
        result = replace(
            task.solve(context),  # type: ignore[type-var]
            strategy=context.decoder.name,
            backend=backend.name,
            approximation=backend.approximation,
        )
        backend.conclude(lambda: task.store_answer(result))
    return result
