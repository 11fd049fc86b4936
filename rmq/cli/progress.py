"""Long work: one bar for a whole command, a word of warning, and table rows as they finish."""

import os
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Self

from rmq.cli.output import note, show
from rmq.codes.display import aligned
from rmq.interrupts import cleanup_on_exit

if TYPE_CHECKING:
    import rich.progress

    from rmq.backends import Backend

LONG_SECONDS = 30
_QUIET_SECONDS = 0.5
_ERASE_THE_BAR = b"\r\x1b[2K\x1b[?25h"  # and show the cursor again
# How long to watch the pace of work that has no estimate.
_PACE_SECONDS = 2


class Progress:
    """A bar on a terminal's standard error, once the work has taken half a second.

    It never goes back. Work that looks long is announced once, with ``advice`` on what is faster.
    """

    def __init__(self, name: str, advice: str = "") -> None:
        self._name, self._advice = name, advice
        self._display: rich.progress.Progress | None = None
        self._fraction, self._has_warned = 0.0, False
        self._started, self._stack = time.monotonic(), ExitStack()
        self._first: tuple[float, float] | None = None

    def __enter__(self) -> Self:
        self._stack.enter_context(
            cleanup_on_exit(lambda: self._display and os.write(2, _ERASE_THE_BAR))
        )
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()
        self._stack.close()

    def follow(self, backend: "Backend") -> None:
        """Take the fractions and estimates of a backend, unless it talks to the user itself."""
        if not backend.is_hardware:
            backend.on_share = self.update
            backend.on_estimate = lambda estimate: self.expect(*estimate)

    def expect(self, seconds: float, advice: str = "") -> None:
        """Hear that some work which is about to start should take this long."""
        self._advice = self._advice or advice
        if seconds > LONG_SECONDS and not self._has_warned:
            self._has_warned = True
            faster = "; ".join(filter(None, (self._advice, "Ctrl-C stops it")))
            note(f"this will take roughly {_in_words(seconds)}; {faster}")

    def update(self, fraction: float) -> None:
        """Hear that this fraction of the whole work is done."""
        self._fraction, now = max(self._fraction, min(fraction, 0.999)), time.monotonic()
        # The pace counts from the first report, so that start-up does not distort it.
        self._first = self._first or (now, self._fraction)
        since, before = self._first
        if now - since > _PACE_SECONDS and self._fraction > before:
            self.expect((now - since) * (1 - self._fraction) / (self._fraction - before))
        if self._display is None:
            if not sys.stderr.isatty() or now - self._started < _QUIET_SECONDS:
                return
            import rich.console
            import rich.progress

            console = rich.console.Console(stderr=True)
            self._display = rich.progress.Progress(
                console=console, transient=True, redirect_stdout=False
            )
            self._display.add_task(self._name, total=1000, completed=int(1000 * self._fraction))
            self._display.start()
        self._display.update(self._display.task_ids[0], completed=1000 * self._fraction)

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


def _in_words(seconds: float) -> str:
    for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * size:
            return f"{seconds / size:.0f} {unit}"
    return "a minute" if seconds >= 45 else "half a minute"
