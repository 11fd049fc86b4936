"""Resuming and cancelling a record."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias, cast

import numpy as np
from qiskit.exceptions import QiskitError

from rmq.backends import Backend
from rmq.backends.ibm import IBMDevice
from rmq.backends.ibm.records import Record
from rmq.codes import ReedMuller
from rmq.errors import BackendError, InputError, warn
from rmq.experiments.decoding.oracle_result import OracleResult
from rmq.experiments.decoding.oracles import OracleTask, StateTask
from rmq.experiments.decoding.run import RunTask
from rmq.experiments.decoding.run_result import RunResult
from rmq.experiments.decoding.task import Context, Json, Task, solve_and_record
from rmq.experiments.decoding.word_result import DecodeResult
from rmq.experiments.decoding.word_task import WordTask
from rmq.experiments.jobs.old_records.tasks import upgraded
from rmq.experiments.lists.result import ListResult
from rmq.experiments.lists.task import ListTask
from rmq.experiments.tables.success_rows import SuccessRow, SuccessTable
from rmq.experiments.tables.success_sampling import Plan, Trial, run_plan
from rmq.quantum.protocol import Tactics
from rmq.strategies import STRATEGIES, Strategy
from rmq.strategies.table import resolve

Answer: TypeAlias = DecodeResult | RunResult | OracleResult | ListResult | SuccessTable
_KINDS: list[type[Task[Any]]] = [WordTask, RunTask, OracleTask, StateTask, ListTask]
_TASKS = {task.kind: task for task in _KINDS}


def resume_job(record: str, *, strategy: Strategy | None = None, **hardware: Any) -> Answer:
    """Finish the call that a job record belongs to.

    Finished rounds are replayed from the record, and later ones are submitted as usual.

    Args:
        record: The record's name, as ``rmq jobs`` lists it.
        strategy: The strategy of the call, if it was one of your own.
        **hardware: ``yes``, ``dry_run``, ``wait``, ``confirm`` or ``service``, as for
            :func:`rmq.open_backend`. The device and its options are those of the record.

    Returns:
        What that call would have returned.

    Raises:
        InputError: If there is no such record, or it is damaged.
        BackendError: If its job failed or was cancelled, or IBM cannot be reached.
        JobPending: If ``wait`` is false and a job has not finished.
        NotSubmitted: If a later round is not confirmed.

    Examples:
        >>> result = resume_job("3fa85f64", yes=True)  # doctest: +SKIP
    """
    stored = Record.load(record)
    if stored.status in ("failed", "cancelled"):
        raise BackendError(
            f"record {record} is {stored.status}, and nothing is resubmitted on its own; "
            "run the command again"
        )
    strategies = dict(STRATEGIES)
    if strategy is not None:
        own, recorded = resolve(strategy), stored.task.get("strategy")
        if recorded not in (None, own.name):
            warn(f"record {record} goes on with {recorded}, not {own.name}")
        strategies[own.name] = own
    with _reading(stored):
        task = stored.task
        code = ReedMuller(task["r"], task["m"], task["convention"])
        if stored.answer is not None:
            return _stored_answer(code, stored, stored.answer)
        replay = _replay(code, *upgraded(code, task, stored.task_version, strategies))
    return replay(IBMDevice(record=stored, **hardware))


def cancel_job(record: str, **hardware: Any) -> bool:
    """Submit no more for a record, and cancel its unfinished jobs. False if there were none."""
    stored = Record.load(record)
    if stored.status == "done":
        raise InputError(
            f"record {record} is done; see its answer with `rmq.resume_job('{record}')`"
        )
    return IBMDevice(record=stored, **hardware).cancel(stored)


def _stored_answer(code: ReedMuller, record: Record, answer: Json) -> Answer:
    """A finished record's answer, for which no circuit is built."""
    task = record.task
    if task["kind"] == "success":
        rows = list(map(SuccessRow.from_record, answer["rows"]))
        return SuccessTable(code, rows, answer["backend"], task["shots"])
    result = _TASKS[task["kind"]].stored_answer(code, task, answer)
    strategy = task.get("strategy", "derivative")  # format 1 had no other for words
    return cast(Answer, replace(result, strategy=strategy, backend=f"ibm:{record.device}"))


def _replay(
    code: ReedMuller, stored: Json, strategies: Mapping[str, Any]
) -> Callable[[Backend], Answer]:
    """The function that goes on with an unfinished task on a backend."""
    rng = np.random.default_rng(0)  # only simulators draw from it
    if stored["kind"] == "success":
        rows = list(map(SuccessRow.from_record, stored["rows"]))
        plan: Plan = {}
        for key, stored_trials in stored["trials"].items():
            trials = [Trial(code.message(message), *rest) for message, *rest in stored_trials]
            plan[int(key)] = strategies[rows[int(key)].strategy], trials
        return partial(run_plan, SuccessTable(code, rows, shots=stored["shots"]), plan, rng=rng)
    if stored["strategy"] not in strategies:
        raise BackendError(
            f"this job used a strategy of your own, {stored['strategy']!r}; "
            "finish it in Python, with rmq.resume_job(record, strategy=...)"
        )
    decoder, tactics = strategies[stored["strategy"]], Tactics(**stored["tactics"])
    task = _TASKS[stored["kind"]].from_record(code, stored)
    return lambda backend: solve_and_record(task, Context(decoder, tactics, backend, rng))


@contextmanager
def _reading(record: Record) -> Iterator[None]:
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, QiskitError) as error:
        raise InputError(
            f"the task in the job record {record.path} is damaged: {error!r}"
        ) from None
