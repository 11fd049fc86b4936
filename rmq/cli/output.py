"""Printing: results on standard output, and all else on standard error."""

import json
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from rmq.atomic import replacing
from rmq.errors import InputError

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

    from rmq.backends import Backend

_CLOSED_PIPE = 141
_QUIET_SECONDS = 0.5


def write(text: str) -> None:
    """Write to standard output, and end quietly if its reader has gone."""
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit flushes again
        if isinstance(error, BrokenPipeError):
            raise typer.Exit(_CLOSED_PIPE) from None
        raise


def show(*lines: object) -> None:
    """Print lines for people."""
    write("".join(f"{line}\n" for line in lines))


def show_json(document: Any) -> None:
    """Print one JSON document."""
    show(json.dumps(document, allow_nan=False))


def note(text: str) -> None:
    """Tell the user something that is not a result."""
    print(f"rmq: {text}", file=sys.stderr)


@contextmanager
def destination(path: Path | None) -> Iterator[Callable[[str], object]]:
    """A function that writes to ``path``, whole or not at all, or else to standard output."""
    if path is None or str(path) in ("-", "/dev/stdout"):
        yield write
        return
    if path.suffix.lower() in (".npy", ".npz", ".xlsx"):
        raise InputError(f"the output is text, or JSON with --json, so {path.suffix} would mislead")
    with replacing(path) as stream:
        yield lambda text: stream.write(text.encode())


class ProgressBars:
    """Bars on standard error, shown on a terminal once the work has taken half a second."""

    def __init__(self) -> None:
        self._display: Progress | None = None
        self._tasks: dict[str, TaskID] = {}
        self._since = time.monotonic()

    def __enter__(self) -> "ProgressBars":
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def update(self, name: str, share: float) -> None:
        """Move the bar called ``name``."""
        if self._display is None:
            if not sys.stderr.isatty() or time.monotonic() - self._since < _QUIET_SECONDS:
                return
            from rich.console import Console
            from rich.progress import Progress

            console = Console(stderr=True)
            self._display = Progress(console=console, transient=True, redirect_stdout=False)
            self._display.start()
        if name not in self._tasks:
            self._tasks[name] = self._display.add_task(name, total=1)
        self._display.update(self._tasks[name], completed=min(share, 0.999))

    def follow(self, backend: "Backend") -> None:
        """Show each round's circuits, unless the backend talks to the user itself."""
        if not backend.is_hardware:
            backend.progress = lambda done, total: self.update("circuits", done / total)

    def clear(self) -> None:
        """Take the bars off the screen, as before printing there."""
        if self._display is not None:
            self._display.stop()
        self._display, self._tasks, self._since = None, {}, time.monotonic()
