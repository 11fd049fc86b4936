"""The one path from a question to its answer: describe, work, drive, conclude."""

from abc import ABC, abstractmethod
from collections.abc import Generator
from dataclasses import asdict, dataclass, field, replace
from typing import Any, ClassVar, Generic, Self, TypeAlias, TypeVar

import numpy as np

from rmq.backends import Backend, open_backend
from rmq.codes import Polynomial, ReedMuller
from rmq.errors import InputError
from rmq.experiments.choices import Choices
from rmq.experiments.decoding.forecast import forecast
from rmq.experiments.driver import Trace, drive, task
from rmq.experiments.tactics import Known, choose_tactics
from rmq.quantum.oracles import Oracle
from rmq.quantum.protocol import Decoding, Tactics
from rmq.strategies.base import Strategy
from rmq.strategies.table import strategy_for

T = TypeVar("T")
Json: TypeAlias = dict[str, Any]


@dataclass
class Work:
    """Who decodes, how and where, and what has run so far."""

    decoder: Strategy
    tactics: Tactics
    backend: Backend
    rng: np.random.Generator
    trace: Trace = field(default_factory=Trace)

    def decoding(self, code: ReedMuller, oracle: Oracle) -> Decoding[Polynomial | None]:
        """The strategy's decoding, held to its contract. None is for "found nothing"."""
        decoding, name = self.decoder.decode(code, oracle, self.tactics), self.decoder.name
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
        return drive(decoding, self.backend, self.rng, self.trace)


class Question(ABC, Generic[T]):
    """Something to decode. A new kind gives these methods, and is listed in ``jobs/resume.py``."""

    #: Its name in job records.
    kind: ClassVar[str]
    #: What a forecast says has come back.
    subject: ClassVar[str]
    code: ReedMuller
    known = Known()

    @abstractmethod
    def solve(self, work: Work) -> T:
        """Run the decoder, and report in a dataclass that has the field ``approximation``."""

    @abstractmethod
    def came_back(self, answer: T) -> bool:
        """Whether a forecast counts this answer as a success."""

    @abstractmethod
    def as_record(self) -> Json:
        """All that is needed to ask again."""

    @classmethod
    @abstractmethod
    def from_record(cls, code: ReedMuller, record: Json) -> Self:
        """The inverse of :meth:`as_record`."""

    @abstractmethod
    def store_answer(self, answer: T) -> Json:
        """All that is needed to give the answer again."""

    @classmethod
    @abstractmethod
    def stored_answer(cls, code: ReedMuller, record: Json, answer: Json) -> T:
        """The inverse of :meth:`store_answer`. It builds no circuit."""


def ask(question: Question[T], choices: Choices, rng: np.random.Generator | None = None) -> T:
    """Settle the decoder, the backend and the tactics, and answer."""
    decoder = strategy_for(question.code, choices.strategy, choices.queries)
    backend = open_backend(choices.backend)
    tactics = choose_tactics(question.code, question.known, decoder, backend, choices)

    def comes_back(simulator: Backend, rng: np.random.Generator) -> bool:
        return question.came_back(answer(question, Work(decoder, tactics, simulator, rng)))

    with forecast(backend, question.subject, comes_back):
        rng = rng or np.random.default_rng(tactics.seed)
        return answer(question, Work(decoder, tactics, backend, rng))


def answer(question: Question[T], work: Work) -> T:
    """Solve a question, for the first time or from a record, and keep the backend informed."""
    code, tactics = question.code, work.tactics
    how = task(question.kind, code, strategy=work.decoder.name, tactics=asdict(tactics))
    width = code.m + question.known.work + (tactics.voters == "all" and not tactics.clean)
    with work.backend.working_on(lambda: how | question.as_record(), qubits=width):
        result = replace(question.solve(work), approximation=work.backend.approximation)  # type: ignore[type-var]
        work.backend.conclude(lambda: question.store_answer(result))
    return result
