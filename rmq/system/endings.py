"""The ending of a file's name, which chooses its format."""

import os
from pathlib import Path

from rmq.checks import file_path
from rmq.errors import InputError

PICTURE_ENDINGS = (".png", ".svg", ".pdf")


def file_ending(path: str | os.PathLike[str], endings: tuple[str, ...] = PICTURE_ENDINGS) -> str:
    """The ending of ``path``, which chooses the format."""
    ending = Path(file_path(path)).suffix.lower()
    if ending not in endings:
        raise InputError(
            f"cannot tell a format from the name {path}; end it in {', '.join(endings)}"
        )
    return ending
