"""One Python warning for a call that will take long."""

from collections.abc import Iterator
from contextlib import contextmanager

from rmq.backends import Backend
from rmq.errors import warn
from rmq.system.long_work import Announcer


@contextmanager
def warning_of_long_work(backend: Backend) -> Iterator[None]:
    """Listen to a simulator's estimates and progress, unless somebody does already."""
    if backend.is_hardware or backend.on_estimate or backend.on_share:
        yield
        return
    announcer = Announcer(warn, renews=False)
    backend.on_estimate = lambda estimate: announcer.expect(*estimate, backend.most_seconds)
    backend.on_share = announcer.update
    try:
        yield
    finally:
        backend.on_estimate = backend.on_share = None
