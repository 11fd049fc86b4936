"""One Python warning for a call that will take long."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_stack

from rmq.backends import Backend
from rmq.long_work import Announcer


@contextmanager
def warning_of_long_work(backend: Backend) -> Iterator[None]:
    """Listen to a simulator's estimates and progress, unless somebody does already."""
    if backend.is_hardware or backend.on_estimate or backend.on_share:
        yield
        return
    announcer = Announcer(_warn_the_caller, renews=False)
    backend.on_estimate = lambda estimate: announcer.expect(*estimate, backend.most_seconds)
    backend.on_share = announcer.update
    try:
        yield
    finally:
        backend.on_estimate = backend.on_share = None


def _warn_the_caller(text: str) -> None:
    """The warning names the user's own line, however deep in rmq it arose."""
    modules = [frame.f_globals.get("__name__", "") for frame, _ in walk_stack(sys._getframe())]
    inside = [depth for depth, name in enumerate(modules) if name.startswith("rmq.")]
    warnings.warn(text, stacklevel=inside[-1] + 2)
