"""Ending the command at once on Ctrl-C. It imports little, so that it can come first.

An exception cannot be trusted to unwind through compiled code or an import. So nothing unwinds:
files are written whole or not at all, and the few things that must be undone are listed here.
"""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_tidy_ups: list[Callable[[], object]] = []


def end_at_once() -> None:
    """From now on, Ctrl-C and a polite kill end the process in silence."""
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:  # as for a shell's background job
            signal.signal(number, _end)


@contextmanager
def tidying(tidy_up: Callable[[], object]) -> Iterator[None]:
    """Call this if the process is ended within the block."""
    _tidy_ups.append(tidy_up)
    try:
        yield
    finally:
        _tidy_ups.remove(tidy_up)


def _end(number: int, _: object) -> None:
    for tidy_up in _tidy_ups:
        with suppress(Exception):
            tidy_up()
    os._exit(128 + number)
