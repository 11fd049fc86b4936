"""Who hears of a call's progress: the backend's callbacks, or else one warning if it is long."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from rmq.backends import Backend
from rmq.backends.hooks import calling_back
from rmq.system.long_work import announcing


@contextmanager
def listening_to(backend: Backend) -> Iterator[None]:
    """Enclose the whole of a call that runs circuits."""
    is_heard = backend.on_share or backend.is_hardware  # hardware shows its own cost
    with calling_back(backend), nullcontext() if is_heard else announcing():
        yield
