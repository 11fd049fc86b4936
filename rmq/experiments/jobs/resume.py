"""Resuming and cancelling a record."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np
from qiskit.exceptions import QiskitError

from rmq.backends.ibm import IBMDevice
from rmq.backends.ibm.records import Record
from rmq.codes import ReedMuller
from rmq.errors import BackendError, InputError, warn
from rmq.experiments.decoding.oracle_result import OracleResult
from rmq.experiments.decoding.oracles import OracleTask, StateTask
from rmq.experiments.decoding.run import RunTask
from rmq.experiments.decoding.run_result import RunResult
from rmq.experiments.decoding.word_result import DecodeResult
from rmq.experiments.decoding.word_task import WordTask
from rmq.experiments.jobs.old_records.answers import upgraded_answer
from rmq.experiments.jobs.old_records.tasks import upgraded
from rmq.experiments.lists.result import ListResult
from rmq.experiments.lists.task import ListTask
from rmq.experiments.tables.success_table import SuccessTable
from rmq.experiments.tables.success_task import SuccessTask
from rmq.experiments.task import Task, solve_and_record
from rmq.strategies import STRATEGIES, Strategy
from rmq.strategies.table import resolve

Answer: TypeAlias = DecodeResult | RunResult | OracleResult | ListResult | SuccessTable
_KINDS: list[type[Task[Any]]] = [WordTask, RunTask, OracleTask, StateTask, ListTask, SuccessTask]
_TASKS: dict[str, type[Task[Answer]]] = {task.kind: task for task in _KINDS}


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
        own = resolve(strategy)
        recorded = stored.task.get("strategy")
        if recorded not in (None, own.name):
            warn(f"record {record} goes on with {recorded}, not {own.name}")
        strategies[own.name] = own
    with _reading(stored):
        described = stored.task
        code = ReedMuller(described["r"], described["m"], described["convention"])
        kind = _TASKS[described["kind"]]
        if stored.answer is not None:
            answer = upgraded_answer(code, described, stored.answer, stored.device)
            return kind.restore_result(code, described, answer)
        task = kind.from_record(code, *upgraded(code, described, stored.task_version, strategies))
    rng = np.random.default_rng(0)  # only simulators draw from it
    return solve_and_record(task, IBMDevice(record=stored, **hardware), rng)


def cancel_job(record: str, **hardware: Any) -> bool:
    """Submit no more for a record, and cancel its unfinished jobs. False if there were none."""
    stored = Record.load(record)
    if stored.status == "done":
        raise InputError(
            f"record {record} is done; see its answer with `rmq.resume_job('{record}')`"
        )
    return IBMDevice(record=stored, **hardware).cancel(stored)


@contextmanager
def _reading(record: Record) -> Iterator[None]:
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, QiskitError) as error:
        raise InputError(
            f"the task in the job record {record.path} is damaged: {error!r}"
        ) from None
