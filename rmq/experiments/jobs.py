"""Picking up recorded work on IBM hardware."""

from collections.abc import Callable
from typing import Any

from rmq.backends.ibm import IBMDevice
from rmq.backends.ibm.records import Record
from rmq.codes import ReedMuller
from rmq.errors import BackendError, InputError
from rmq.experiments.decoding import DecodeResult, decode
from rmq.experiments.journey import Journey
from rmq.experiments.running import run
from rmq.experiments.success import SuccessTable, success_table

Answer = DecodeResult | Journey | SuccessTable
_TASKS: dict[str, tuple[Callable[..., Answer], set[str]]] = {
    "decode": (decode, {"words", "shots"}),
    "run": (run, {"message", "errors", "strategy", "queries", "shots", "seed"}),
    "success": (success_table, {"queries", "strategies", "shots", "seed"}),
}


def resume_job(record: str, **hardware: Any) -> Answer:
    """Finish the call that a job record belongs to, and return what that call would have.

    Finished rounds are replayed from the record, and later ones are submitted as usual. The
    ``hardware`` options are those of :func:`rmq.open_backend`, such as ``yes`` and ``wait``.
    """
    stored = Record.load(record)
    if stored.status in ("failed", "cancelled"):
        raise BackendError(
            f"record {record} is {stored.status}, and nothing is resubmitted on its own; "
            "run the command again"
        )
    arguments = dict(stored.task)
    try:
        code = ReedMuller(*(arguments.pop(name) for name in ("r", "m", "convention")))
        function, expected = _TASKS[arguments.pop("kind")]
    except (KeyError, TypeError, InputError):
        expected = set()
    if not expected or arguments.keys() != expected:
        raise InputError(f"the task in the job record {stored.path} is damaged")
    return function(code, backend=IBMDevice(record=stored, **hardware), **arguments)


def cancel_job(record: str, **hardware: Any) -> None:
    """Cancel a record's jobs that are still queued or running. The record is kept."""
    stored = Record.load(record)
    if stored.status == "done":
        raise InputError(f"record {record} is done; see its answer with: rmq jobs resume {record}")
    IBMDevice(record=stored, **hardware).cancel(stored)
