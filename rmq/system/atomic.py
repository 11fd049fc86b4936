"""Writing a file whole or not at all, and one process at a time."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import BinaryIO

from rmq.errors import InputError
from rmq.system.interrupts import cleanup_on_exit


def require_place_for_a_file(path: str | os.PathLike[str]) -> None:
    """Refuse the name of a folder, or a name in a folder that does not exist."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target} is a folder; name a file")
    if not target.exists() and not target.resolve().parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {target.parent} does not exist")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A stream whose bytes take the place of ``path`` only if the block ends without an error."""
    require_place_for_a_file(path)
    target = Path(path)
    if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
        with _naming(path), target.open("wb") as stream:
            yield stream
        return
    target = target.resolve()
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")
    remove = partial(draft.unlink, missing_ok=True)
    with _naming(path, draft), cleanup_on_exit(remove), ExitStack() as stack:
        stack.callback(remove)
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


@contextmanager
def _naming(path: str | os.PathLike[str], draft: Path | None = None) -> Iterator[None]:
    """An error in writing, such as a full disk, names no file, or one that the user never saw."""
    try:
        yield
    except OSError as error:
        if error.errno and error.filename in (None, str(draft)):
            error.filename, error.filename2 = os.fspath(path), None
        raise


@contextmanager
def locked(path: Path, complaint: str) -> Iterator[None]:
    """Hold a hidden lock beside ``path``, or refuse at once. A killed process lets go of it."""
    from filelock import FileLock, Timeout  # slow to import, and most commands lock nothing

    target = path.resolve()
    try:
        lock = FileLock(target.with_name(f".{target.name}.lock"), blocking=False).acquire()
    except Timeout:
        raise InputError(complaint) from None
    with lock:
        yield
