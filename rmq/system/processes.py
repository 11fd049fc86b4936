"""Worker processes: for more cores, and for compiled code that would not hear Ctrl-C."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

from rmq.errors import BackendError
from rmq.system.interrupts import cleanup_on_exit

T = TypeVar("T")

# Shorter work is simply waited for, since a worker takes about a second to start.
_LONG_SECONDS = 0.5
_KILL = getattr(signal, "SIGKILL", signal.SIGTERM)
_worker: ContextVar[Callable[[], Executor] | None] = ContextVar("worker", default=None)


@contextmanager
def interruptible() -> Iterator[None]:
    """Within the block, :func:`call` gives long work to a process that Ctrl-C can end."""
    with ExitStack() as stack:
        token = _worker.set(cache(lambda: stack.enter_context(local_processes(1))))
        stack.callback(_worker.reset, token)
        yield


def call(seconds: Callable[[], float], function: Callable[..., T], *arguments: Any) -> T:
    """Call a function that keeps Python from handling signals for about ``seconds()``."""
    worker = _worker.get()
    if worker is None or seconds() < _LONG_SECONDS:
        return function(*arguments)
    try:
        return worker().submit(function, *arguments).result()
    except BrokenExecutor:
        raise BackendError(
            "the simulation died, perhaps for lack of memory; use a smaller code"
        ) from None


@contextmanager
def local_processes(workers: int, env: dict[str, str] | None = None) -> Iterator[Executor]:
    """Workers that are killed when the block ends, whatever they are doing."""
    import loky  # its workers neither fork Aer's threads nor run the user's script again

    threads = set(threading.enumerate())
    with _without_stderr():
        pool = loky.ProcessPoolExecutor(
            workers, initializer=_serve_parent, initargs=(os.getpid(),), env=env
        )
        pool.submit(int)  # starts them all

    def kill() -> None:
        for pid in list(pool._processes):
            os.kill(pid, _KILL)

    try:
        with cleanup_on_exit(kill):
            yield pool
    finally:
        pool.shutdown(kill_workers=True)
        # An exit in the middle of the queue thread's clean-up would be reported as a leak.
        for thread in set(threading.enumerate()) - threads:
            if thread.name == "QueueFeederThread":
                thread.join(timeout=1)


@contextmanager
def _without_stderr() -> Iterator[None]:
    """Processes that start in the block cannot complain when they are cut off, at any moment."""
    own = os.dup(2)
    nowhere = os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(nowhere, 2)
        yield
    finally:
        os.dup2(own, 2)
        os.close(own)
        os.close(nowhere)


def _serve_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
