"""Long work: one bar for a whole command, a word of warning, and table rows as they finish."""

import os
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Self

from rmq.cli.output import note, show
from rmq.codes.display import aligned
from rmq.system.interrupts import cleanup_on_exit
from rmq.system.long_work import LONG_SECONDS, Announcer
from rmq.system.progress import Listener, listening

if TYPE_CHECKING:
    import rich.progress

    from rmq.backends import Backend

_QUIET_SECONDS = 0.5
_OVERDUE_SECONDS = 1.5 * LONG_SECONDS
_ERASE_THE_BAR = b"\r\x1b[2K\x1b[?25h"  # and show the cursor again


class Progress:
    """A bar on a terminal's standard error, once the work has taken half a second.

    Work that looks long is announced, with ``advice`` on what is faster. There is neither for a
    ``backend`` that is hardware, which talks to the user itself.
    """

    def __init__(self, name: str, advice: str = "", *, backend: "Backend | None" = None) -> None:
        self._name = name
        self._announcer = Announcer(note, advice)
        self._listens = not (backend and backend.is_hardware)
        self._display: rich.progress.Progress | None = None
        self._started = time.monotonic()
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        self._stack.enter_context(
            cleanup_on_exit(lambda: self._display and os.write(2, _ERASE_THE_BAR))
        )
        if self._listens:
            listener = Listener(on_fraction=self.update, on_estimate=self._announcer.expect)
            self._stack.enter_context(listening(listener))
            # One long step reports no pace, and another's backend may give no estimate.
            timer = threading.Timer(_OVERDUE_SECONDS, self._announcer.overdue)
            timer.daemon = True
            timer.start()
            self._stack.callback(timer.cancel)
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()
        self._stack.close()

    def update(self, fraction: float) -> None:
        """Hear that this fraction of the whole work is done."""
        fraction = min(fraction, 0.999)
        now = time.monotonic()
        self._announcer.update(fraction)
        if self._display is None:
            if not sys.stderr.isatty() or now - self._started < _QUIET_SECONDS:
                return
            import rich.console
            import rich.progress

            console = rich.console.Console(stderr=True)
            self._display = rich.progress.Progress(
                console=console, transient=True, redirect_stdout=False
            )
            self._display.add_task(self._name, total=1000, completed=int(1000 * fraction))
            self._display.start()
        self._display.update(self._display.task_ids[0], completed=1000 * fraction)

    def clear(self) -> None:
        """Take the bar off the screen, as before printing there. It comes back where it was."""
        if self._display is not None:
            self._display.stop()
        self._display = None


class GrowingTable:
    """Prints each line of a table once. ``min_widths`` leaves room for the rows to come."""

    def __init__(self, progress: Progress, min_widths: Sequence[int] = ()) -> None:
        self._progress, self._widths, self._printed = progress, min_widths, 0

    def show(self, title: str, cells: list[list[str]], rows: int | None = None) -> None:
        """Print what is new among the header and the first ``rows`` rows, by default all."""
        lines = aligned(cells, self._widths)
        if rows is not None:
            lines = lines[: rows + 1]
        if len(lines) > max(self._printed, 1):
            self._progress.clear()
            if title and not self._printed:
                show(title)
            show(*lines[self._printed :])
            self._printed = len(lines)
