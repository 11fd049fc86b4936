"""Printing: results on standard output, and all else on standard error."""

import codecs
import json
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer

from rmq.cli.flags import with_flags
from rmq.errors import InputError, RmqWarning
from rmq.system.atomic import replacing, require_place_for_a_file
from rmq.system.endings import PICTURE_ENDINGS, file_ending

_CLOSED_PIPE = 141
# For a stream whose encoding lacks a character. A drawing's marks keep their width.
IN_ASCII = "rmq-ascii"
_PLAIN = dict(zip("─═│║▓░Σ⟩⟨≥≤−–×…¬⊕πθ»«", "-=||::S><><--x~!+pt><", strict=True))


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_PLAIN.get(c, "+" if "─" <= c <= "◿" else "?") for c in lacking), error.end


codecs.register_error(IN_ASCII, _in_ascii)


def write(text: str) -> None:
    """Write to standard output, and end quietly if its reader has gone."""
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit flushes again
        if isinstance(error, BrokenPipeError):
            raise typer.Exit(_CLOSED_PIPE) from None
        error.filename = "standard output"
        raise


def show(*lines: object) -> None:
    """Print lines for people."""
    write("".join(f"{line}\n" for line in lines))


def show_json(document: Any) -> None:
    """Print one JSON document."""
    show(json.dumps(document, allow_nan=False))


def wants_json(as_json: bool, output: Path | None) -> bool:
    """Whether ``--json`` or the name of the output asks for it."""
    return as_json or (output is not None and output.suffix.lower() == ".json")


def report(answer: Any, as_json: bool, is_sure: bool, output: Path | None = None) -> int:
    """Print one answer, and return the exit status."""
    as_json = wants_json(as_json, output)
    text = json.dumps(answer.as_json(), allow_nan=False) if as_json else with_flags(str(answer))
    with destination(output) as write:
        write(f"{text}\n")
    return int(not is_sure)


def note(text: str) -> None:
    """Tell the user something that is not a result."""
    print(f"rmq: {with_flags(text)}", file=sys.stderr)


@contextmanager
def warnings_as_notes() -> Iterator[None]:
    """Show rmq's own warnings as notes, and those of other packages as Python does."""
    with warnings.catch_warnings(action="always", category=RmqWarning):
        usual = warnings.showwarning

        def show_warning(message: Any, category: type[Warning], *where: Any) -> None:
            if category is RmqWarning:
                note(str(message))
            else:
                usual(message, category, *where)

        warnings.showwarning = show_warning  # type: ignore[assignment]
        yield


@contextmanager
def destination(path: Path | None) -> Iterator[Callable[[str], object]]:
    """A function that writes to ``path``, whole or not at all, or else to standard output."""
    if path is None or str(path) in ("-", "/dev/stdout"):
        yield write
        return
    if path.suffix.lower() in (".npy", ".npz", ".mat", ".xlsx"):
        raise InputError(f"the output is text, or JSON with --json, so {path.suffix} would mislead")
    with replacing(path) as stream:
        yield lambda text: stream.write(text.encode())


def note_approximation(results: Iterable[Any]) -> None:
    """Say once how a simulation simplified the noise of a device, if it did for any of these."""
    for approximation in {result.approximation for result in results} - {None, ""}:
        note(f"approximation: {approximation}")


def require_output(path: Path | None, endings: tuple[str, ...] = PICTURE_ENDINGS) -> None:
    """Refuse the name of a file to write before the work, and not after it."""
    if path is None:
        return
    file_ending(path, endings)
    require_place_for_a_file(path)


def require_no_overwrite(output: Path | None, *inputs: str | Path | None) -> None:
    """Refuse to write to a file that the command reads, under whichever name or link."""
    if output is None or str(output) == "-" or not os.path.isfile(output):
        return
    if any(_is_the_same_file(source, output) for source in inputs if source):
        raise InputError(
            f"{output} is also an input of this command, and would be overwritten; "
            "name another file"
        )


def _is_the_same_file(source: str | Path, output: Path) -> bool:
    try:
        read = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)
    except (OSError, ValueError):  # the reader will say what is wrong with this input
        return False
    return os.path.samestat(read, output.stat())


def save_picture(path: Path | None, plot: str, *arguments: Any, **options: Any) -> None:
    """Draw with this function of ``rmq.plots``, if a picture was asked for."""
    if path is not None:
        from rmq import plots
        from rmq.plots.style import offscreen_axes, save_figure

        save_figure(getattr(plots, plot)(*arguments, ax=offscreen_axes(), **options).figure, path)
        note(f"wrote {path}")
