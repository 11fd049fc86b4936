"""Words and messages from the command line or from a file."""

import os
import re
from collections.abc import Iterator

from rmq.cli import options as o
from rmq.codes.bits import Array
from rmq.errors import InputError
from rmq.files.words.reader import Reader
from rmq.files.words.values import Notation

_FILE_NAME = re.compile(r"\S+\.[a-z]{3,4}", re.I)


def read_blocks(reader: Reader, typed: list[str], source: str | None) -> Iterator[Array]:
    """The rows that were typed, or those of ``--input``, a block at a time."""
    what = reader.notation.what
    if bool(typed) == (source is not None):
        raise InputError(f"give either {what}s on the command line, or --input FILE")
    if source is not None:
        return reader.file(source)
    o.refuse_unused("without --input", columns=reader.columns)
    if _were_split_by_the_shell(typed, reader.notation):
        raise InputError(
            f"each argument is a whole {what}; write it without spaces, or put quotes around it"
        )
    try:
        return iter([reader.arguments(typed)])
    except InputError:
        for text in typed:
            if os.path.isfile(text) or _FILE_NAME.fullmatch(text):
                raise InputError(f"{text} looks like a file; read it with --input {text}") from None
        raise


def _were_split_by_the_shell(typed: list[str], notation: Notation) -> bool:
    """Whether the arguments are the values of one word, or the pieces of one polynomial."""
    if len(typed) < 2:
        return False
    are_two_constants = notation.what == "message" and len(typed) == 2 and notation.width != 2
    if notation.width != 1 and not are_two_constants and all(map(notation.is_value, typed)):
        return True
    may_have_signs = notation.soft or notation.is_decimal
    return not may_have_signs and any(text != text.strip("+*") for text in typed)
