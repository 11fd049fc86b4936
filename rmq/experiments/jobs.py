"""Picking up recorded work on IBM hardware."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from qiskit.exceptions import QiskitError

from rmq.backends import Backend
from rmq.backends.ibm import IBMDevice
from rmq.backends.ibm.records import Record
from rmq.codes import ReedMuller
from rmq.codes.bits import as_bits, as_received
from rmq.errors import BackendError, InputError
from rmq.experiments import format_1
from rmq.experiments.decode_result import DecodeResult
from rmq.experiments.journey import Journey
from rmq.experiments.oracle_decoding import OracleResult, circuit_from_text, decode_box
from rmq.experiments.quantum_decoding import decode_words
from rmq.experiments.running import send
from rmq.experiments.sampled_table import Plan, run_plan
from rmq.experiments.success import SuccessRow, SuccessTable
from rmq.experiments.transmission import Transmission
from rmq.quantum.given_oracles import GivenOracle
from rmq.quantum.protocol import Tactics
from rmq.strategies import STRATEGIES, Strategy
from rmq.strategies.format_1 import FORMAT_1_STRATEGIES

Answer: TypeAlias = DecodeResult | Journey | OracleResult | SuccessTable
Task: TypeAlias = dict[str, Any]


def resume_job(record: str, *, strategy: Strategy | None = None, **hardware: Any) -> Answer:
    """Finish the call that a job record belongs to, and return what that call would have.

    Finished rounds are replayed from the record, and later ones are submitted as usual.

    Args:
        record: The record's name, as ``rmq jobs`` lists it.
        strategy: The strategy of the call, if it was one of your own.
        hardware: ``yes``, ``dry_run``, ``wait``, ``confirm`` or ``service``, as for
            :func:`rmq.open_backend`. The device and its options are those of the record.
    """
    stored = Record.load(record)
    if stored.status in ("failed", "cancelled"):
        raise BackendError(
            f"record {record} is {stored.status}, and nothing is resubmitted on its own; "
            "run the command again"
        )
    strategies: dict[str, Any] = {**STRATEGIES, **({strategy.name: strategy} if strategy else {})}
    with _reading(stored):
        task = stored.task
        code = ReedMuller(task["r"], task["m"], task["convention"])
        if stored.answer is not None:
            return _stored_answer(code, task, stored.answer)
        if stored.task_version == 1:
            strategies |= FORMAT_1_STRATEGIES
            task = format_1.upgraded(code, task, strategies)
        replay = _replay(code, task, strategies)
    return replay(IBMDevice(record=stored, **hardware))


def cancel_job(record: str, **hardware: Any) -> bool:
    """Submit no more for a record, and cancel its unfinished jobs. False if there were none."""
    stored = Record.load(record)
    if stored.status == "done":
        raise InputError(f"record {record} is done; see its answer with: rmq jobs resume {record}")
    return IBMDevice(record=stored, **hardware).cancel(stored)


def _stored_answer(code: ReedMuller, task: Task, answer: dict[str, Any]) -> Answer:
    """A finished record's answer, for which no circuit is built."""
    if task["kind"] == "run":
        return Journey.from_record(code, answer)
    if task["kind"] == "success":
        rows = list(map(SuccessRow.from_record, answer["rows"]))
        return SuccessTable(code, rows, answer["backend"], task["shots"])
    if task["kind"] == "oracle":
        return replace(OracleResult(code, **answer), message=code.message(answer["message"]))
    messages, found = as_bits(answer["messages"]), np.array(answer["found"], bool)
    cost = answer["queries"], answer["shots"]
    return DecodeResult.of(code, _words(code, task), False, messages, found, *cost)


def _replay(
    code: ReedMuller, task: Task, strategies: Mapping[str, Any]
) -> Callable[[Backend], Answer]:
    rng = np.random.default_rng(0)  # only simulators draw from it
    if task["kind"] == "success":
        rows = list(map(SuccessRow.from_record, task["rows"]))
        plan: Plan = {
            int(index): (
                strategies[rows[int(index)].strategy],
                [(code.message(message), shots) for message, shots in trials],
            )
            for index, trials in task["trials"].items()
        }
        return partial(run_plan, SuccessTable(code, rows, shots=task["shots"]), plan, rng=rng)
    if task["strategy"] not in strategies:
        raise BackendError(
            f"this job used a strategy of your own, {task['strategy']!r}; "
            "finish it in Python, with rmq.resume_job(record, strategy=...)"
        )
    decoder, tactics = strategies[task["strategy"]], Tactics(**task["tactics"])
    if task["kind"] == "run":
        return partial(send, Transmission.from_record(code, task), decoder, tactics, rng=rng)
    if task["kind"] == "oracle":
        box = GivenOracle(circuit_from_text(task["oracle"]), code.m)
        return partial(decode_box, code, box, decoder, tactics)
    if task["kind"] != "decode":
        raise KeyError(task["kind"])
    return partial(decode_words, code, _words(code, task), False, decoder, tactics, rng=rng)


def _words(code: ReedMuller, task: Task) -> Any:
    return as_received(task["words"]).reshape(len(task["words"]), code.length)


@contextmanager
def _reading(record: Record) -> Iterator[None]:
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, QiskitError) as error:
        raise InputError(
            f"the task in the job record {record.path} is damaged: {error!r}"
        ) from None
