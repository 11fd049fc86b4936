"""The errors that rmq raises on purpose. Each message is one line: the cause, then the remedy.

A message names Python's arguments and functions between backticks, as in `soft=True`. The command
rewrites those as its own flags, in ``rmq/cli/flags.py``.
"""

import sys
import warnings
from traceback import walk_stack


class RmqError(Exception):
    """Base of all errors that rmq raises on purpose."""


class InputError(RmqError, ValueError):
    """An argument or a file cannot be used as it is."""


class SizeError(InputError):
    """The request is too large. This is raised before anything large is allocated."""


class BackendError(RmqError, RuntimeError):
    """A backend is missing, refuses a circuit, or failed to run it."""


class UnreadResult(BackendError):
    """A job has run, and its result is of a kind that rmq cannot read.

    Args:
        message: What happened.
        result: What the job returned.

    Attributes:
        result: That object, so that it is not lost.
    """

    def __init__(self, message: str, result: object = None) -> None:
        super().__init__(message)
        self.result = result


class JobPending(RmqError):
    """A hardware job is submitted and recorded, and the call does not wait for it.

    Args:
        record: The name of the job record.

    Attributes:
        record: That name, which :func:`rmq.resume_job` takes.
    """

    def __init__(self, record: str) -> None:
        super().__init__(
            f"the job is submitted and saved; finish with `rmq.resume_job('{record}')`"
        )
        self.record = record


class NotSubmitted(RmqError):
    """A hardware job was shown but not sent, in a dry run or because the user declined.

    Args:
        message: What happened.
        dry_run: Whether it was a dry run.

    Attributes:
        dry_run: Whether it was a dry run.
    """

    def __init__(self, message: str, *, dry_run: bool = False) -> None:
        super().__init__(message)
        self.dry_run = dry_run


class RmqWarning(UserWarning):
    """Something that the caller should know, although the call goes on."""


def warn(text: str) -> None:
    """Issue a warning that names the user's own line, however deep in rmq it arose."""
    modules = [frame.f_globals.get("__name__", "") for frame, _ in walk_stack(sys._getframe())]
    inside = [depth for depth, name in enumerate(modules) if name.startswith("rmq.")]
    warnings.warn(text, RmqWarning, stacklevel=inside[-1] + 2)
