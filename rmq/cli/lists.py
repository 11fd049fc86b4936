"""``rmq decode --list``."""

import json
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from rmq.cli import options as o
from rmq.cli.output import destination, wants_json
from rmq.cli.progress import Progress
from rmq.codes import ReedMuller
from rmq.codes.bits import variable_count
from rmq.errors import InputError
from rmq.experiments.lists.list_decode import list_decode


def report_lists(
    code: ReedMuller,
    words: Iterable[Any],
    where: o.BackendOptions,
    output: Path | None,
    as_json: bool,
    **options: Any,
) -> int:
    """Print the list of each word or oracle, and return the exit status."""
    backend = None
    if options["method"] == "quantum":
        backend = options["backend"] = where.open()
    elif where != o.BackendOptions(yes=where.yes):
        raise InputError("only the method quantum runs circuits; leave out backends and noise")
    with Progress("circuits", backend=backend):
        results = [list_decode(replace(code, m=_m_of(word)), word, **options) for word in words]
    if wants_json(as_json, output):
        documents = [result.as_json() for result in results]
        text = json.dumps(documents[0] if len(documents) == 1 else documents)
    else:
        text = "\n".join(map(str, results))
    with destination(output) as write:
        write(f"{text}\n")
    return int(not all(result.complete for result in results))


def _m_of(word: Any) -> int:
    return int(word.num_qubits) if hasattr(word, "num_qubits") else variable_count(len(word))
