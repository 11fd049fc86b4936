"""Saying that work will take long, before it does."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

from rmq.errors import warn
from rmq.system import progress

LONG_SECONDS = 30
# Estimates are for one quiet core, and are given as a range of this factor either way.
_SPREAD = 3
# How long to watch the pace of work that has no estimate.
_PACE_SECONDS = 2


class Announcer:
    """Hears estimates and progress, and speaks up when the work looks long.

    Args:
        say: Gives the user one sentence.
        advice: What is faster, if that is known beforehand.
        renews: Whether to speak again when later work is far longer than was said.
    """

    def __init__(self, say: Callable[[str], object], advice: str = "", renews: bool = True) -> None:
        self._say, self._advice, self._renews = say, advice, renews
        self._promised: float | None = None
        self._first_report: tuple[float, float] | None = None

    def expect(self, seconds: float, advice: str = "", most_seconds: float = 0) -> None:
        """Hear that work is about to start, and may go on for ``most_seconds`` if it is unlucky."""
        self._advice = self._advice or advice
        if self._promised is None:
            if max(seconds, most_seconds) <= LONG_SECONDS:
                return
        elif not self._renews or seconds <= self._promised:
            return
        opening = "this will take" if self._promised is None else "the next part alone will take"
        self._promised = _SPREAD * max(seconds, most_seconds)
        span = f"roughly {_in_words(seconds / _SPREAD)} to {_in_words(self._promised)}"
        self._say("; ".join(filter(None, (f"{opening} {span}", self._advice, "Ctrl-C stops it"))))

    def overdue(self) -> None:
        """Hear that the work has become long, whatever the estimates and the pace said."""
        if self._promised is None:
            self._promised = _SPREAD * LONG_SECONDS
            parts = "this is taking longer than expected", self._advice, "Ctrl-C stops it"
            self._say("; ".join(filter(None, parts)))

    def update(self, fraction: float) -> None:
        """Hear that this fraction of the whole work is done."""
        now = time.monotonic()
        # The pace counts from the first report, so that start-up does not distort it.
        self._first_report = self._first_report or (now, fraction)
        since, before = self._first_report
        if now - since > _PACE_SECONDS and fraction > before:
            self.expect((now - since) * (1 - fraction) / (fraction - before))


def announcing(advice: str = "") -> AbstractContextManager[None]:
    """Warn once if the block's work looks long, unless someone else listens for that."""
    if progress.wants_estimates():
        return nullcontext()
    announcer = Announcer(warn, advice, renews=False)
    listener = progress.Listener(on_fraction=announcer.update, on_estimate=announcer.expect)
    return progress.listening(listener)


def _in_words(seconds: float) -> str:
    for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{max(2, float(f'{seconds:.1g}')):.0f} seconds"
