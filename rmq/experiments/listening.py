"""Who hears of a call's progress: the backend's callbacks, or else one warning if it is long."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from rmq.backends import Backend
from rmq.backends.hooks import calling_back
from rmq.errors import warn
from rmq.system import progress
from rmq.system.long_work import Announcer


@contextmanager
def listening_to(backend: Backend) -> Iterator[None]:
    """Enclose the whole of a call that runs circuits."""
    with calling_back(backend), ExitStack() as stack:
        is_heard = backend.on_share or progress.wants_estimates()
        if not (is_heard or backend.is_hardware):  # hardware shows its own cost
            announcer = Announcer(warn, renews=False)
            listener = progress.Listener(on_fraction=announcer.update, on_estimate=announcer.expect)
            stack.enter_context(progress.listening(listener))
        yield
