"""Ending the command at once on Ctrl-C. It imports little, so that it can come first.

An exception cannot be trusted to unwind through compiled code or an import. So nothing unwinds:
files are written whole or not at all, and the few things that must be undone are listed here.
"""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_cleanups: list[Callable[[], object]] = []


def exit_on_interrupt() -> None:
    """From now on, Ctrl-C and a polite kill end the process in silence."""
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:  # as for a shell's background job
            signal.signal(number, _end)


@contextmanager
def cleanup_on_exit(cleanup: Callable[[], object]) -> Iterator[None]:
    """Call this if the process is ended within the block."""
    _cleanups.append(cleanup)
    try:
        yield
    finally:
        _cleanups.remove(cleanup)


def _end(number: int, _: object) -> None:
    for cleanup in _cleanups:
        with suppress(Exception):
            cleanup()
    os._exit(128 + number)
