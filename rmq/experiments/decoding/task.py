"""What all decodings share, whatever the kind of input: a strategy, its shots, and a forecast."""

from abc import abstractmethod
from collections.abc import Generator, Mapping
from copy import copy
from dataclasses import asdict, dataclass, field, replace
from typing import ClassVar, Self, TypeVar

import numpy as np

from rmq.backends import Backend, open_backend
from rmq.backends.task_state import task_on
from rmq.codes import Polynomial, ReedMuller
from rmq.errors import InputError
from rmq.experiments.decoding.advice import with_less_noise
from rmq.experiments.decoding.forecast import forecast
from rmq.experiments.driver import Trace, run_to_end, traced
from rmq.experiments.listening import listening_to
from rmq.experiments.options import DecodingOptions
from rmq.experiments.stored import Json, restore
from rmq.experiments.tactics import InputProperties, choose_tactics
from rmq.experiments.task import Task, recorded_strategy, solve_and_record
from rmq.quantum.oracles import Oracle
from rmq.quantum.protocol import Decoding, Tactics
from rmq.quantum.readout import measured_both_ways
from rmq.strategies.base import Strategy
from rmq.strategies.table import strategy_for

T = TypeVar("T")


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
        decoding = traced(decoding, self.trace)
        if self.tactics.both_ways:
            decoding = measured_both_ways(decoding, two_placements=self.tactics.two_placements)
        return run_to_end(decoding, self.backend, self.rng)

    @property
    def placements(self) -> int:
        """How many placements the circuits have run on."""
        return task_on(self.backend).placements or 1

    @property
    def advice_on_noise(self) -> str | None:
        """What would work on a device, for a result that has failed there."""
        footprint = self.backend.footprint
        if not (self.backend.is_device and footprint):
            return None
        return with_less_noise(footprint.two_qubit_gates)


class DecodingTask(Task[T]):
    """Something to decode. A kind says how to decode it, and how its input is stored.

    Attributes:
        subject: What a forecast says was decoded.
        properties: What is known of the input before any circuit runs.
        decoder: The strategy, which :func:`execute` or a job record settles.
        tactics: Its shot settings, likewise.
    """

    subject: ClassVar[str]
    properties = InputProperties()
    decoder: Strategy
    tactics: Tactics

    @abstractmethod
    def decode(self, context: Context) -> T:
        """Run the decoder, and give a result. Where it ran is filled in afterwards."""

    @abstractmethod
    def is_success(self, result: T) -> bool:
        """Whether a forecast counts this result as a success."""

    @abstractmethod
    def store_input(self) -> Json:
        """What is decoded, as plain data."""

    @classmethod
    @abstractmethod
    def from_input(cls, code: ReedMuller, record: Json) -> Self:
        """The inverse of :meth:`store_input`."""

    @property
    def qubits(self) -> int:
        has_control = self.tactics.voters == "all" and not self.tactics.clean  # the Hadamard test's
        return self.code.m + self.properties.ancillas + has_control

    def solve(self, backend: Backend, rng: np.random.Generator) -> T:
        task_on(backend).most_circuits = self.decoder.most_circuits(self.code, self.tactics)
        result = self.decode(Context(self.decoder, self.tactics, backend, rng))
        return replace(  # type: ignore[type-var]
            result,
            backend=backend.name,
            approximation=backend.approximation,
            _is_from_a_device=backend.is_device,
        )

    def as_record(self) -> Json:
        return {"strategy": self.decoder.name, "tactics": asdict(self.tactics)} | self.store_input()

    @classmethod
    def from_record(
        cls, code: ReedMuller, record: Json, strategies: Mapping[str, Strategy]
    ) -> Self:
        task = cls.from_input(code, record)
        task.decoder = recorded_strategy(record["strategy"], strategies)
        task.tactics = Tactics(**record["tactics"])
        return task

    @classmethod
    def restore_result(cls, code: ReedMuller, record: Json, stored: Json) -> T:
        return restore(cls.result_type, stored, code=code, _is_from_a_device=True)


def execute(
    task: DecodingTask[T], options: DecodingOptions, rng: np.random.Generator | None = None
) -> T:
    """Choose the decoder, the backend and the shot settings, and solve the task."""
    task.decoder = strategy_for(task.code, options.strategy, options.queries)
    backend = open_backend(options.backend)
    task.tactics = choose_tactics(task.code, task.properties, task.decoder, backend, options)

    def succeeds_on(simulator: Backend, shots: int, rng: np.random.Generator) -> bool:
        trial = copy(task)
        trial.tactics = replace(task.tactics, shots=shots)
        return trial.is_success(solve_and_record(trial, simulator, rng))

    with forecast(backend, task.subject, task.tactics.shots, succeeds_on), listening_to(backend):
        return solve_and_record(task, backend, rng or np.random.default_rng(task.tactics.seed))
