"""``rmq encode`` and ``rmq decode``, which print one bit string a line."""

import json
import sys
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from rmq.checks import one_of, shot_count
from rmq.cli import options as o
from rmq.cli.output import ProgressBars, destination, note
from rmq.codes import ReedMuller, bit_string, flip_exactly, flip_independently
from rmq.codes.bits import Array, Bits, blocks, variable_count
from rmq.codes.channels import generator
from rmq.codes.reed_muller import looks_like_polynomial
from rmq.errors import InputError
from rmq.experiments import decoding
from rmq.files.words import Reader

_OUTPUT_BITS = 2**22


def encode(
    r: o.Order,
    m: o.Variables,
    messages: Annotated[
        list[str] | None, typer.Argument(metavar="MESSAGE", help="Bits, or polynomials.")
    ] = None,
    source: o.Input = None,
    output: o.Output = None,
    convention: o.Convention = "textbook",
    errors: o.Errors = 0,
    flip_probability: Annotated[
        float, typer.Option(metavar="P", help="Flip each bit with this probability.")
    ] = 0.0,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Turn messages into words, with errors if asked.

    \b
    Examples:
      rmq encode -r 1 -m 3 0110
      rmq encode -r 2 -m 4 "x1 + x2*x3" --errors 1 --seed 7
      rmq encode -r 2 -m 8 --input messages.csv --output words.txt
    """
    code, rng = ReedMuller(r, m, convention), generator(seed)
    code.require_words()
    typed = [
        bit_string(code.message(text)) if looks_like_polynomial(text) else text
        for text in messages or []
    ]
    with ProgressBars() as bars:
        reader = Reader(code.dimension, what="message", on_skip=note)

        def pieces() -> Iterator[str]:
            for rows in _blocks(reader, typed, source):
                for block in blocks(len(rows), code.length, _OUTPUT_BITS):
                    received = codewords = code.encode(rows[block])
                    if errors:
                        received = flip_exactly(received, errors, seed=rng)
                    if flip_probability:
                        received = flip_independently(received, flip_probability, seed=rng)
                    columns = {"message": rows[block], "codeword": codewords}
                    if received is not codewords:
                        columns["received"] = received
                    yield _objects(columns) if as_json else _lines(received)
                bars.update("messages", reader.share_read)

        _write(pieces(), output, as_json, bars)


def decode(
    r: o.Order,
    words: Annotated[list[str] | None, typer.Argument(metavar="WORD", help="Bits.")] = None,
    m: Annotated[
        int | None, typer.Option("-m", metavar="M", help="By default, from the words' length.")
    ] = None,
    source: o.Input = None,
    output: o.Output = None,
    convention: o.Convention = "textbook",
    method: Annotated[
        str, typer.Option(metavar="NAME", help="quantum, reed, hadamard, syndrome or recursive.")
    ] = "quantum",
    soft: Annotated[
        bool, typer.Option("--soft", help="The words are log-likelihood ratios, positive for 0.")
    ] = False,
    strategy: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="For quantum: any of 'rmq run'; derivative by default."),
    ] = None,
    queries: o.Queries = 1,
    backend: o.BackendName = "aer",
    shots: o.Shots = None,
    gate_noise: o.GateNoise = 0.0,
    readout_error: o.ReadoutError = 0.0,
    instance: o.Instance = None,
    yes: o.Yes = False,
    dry_run: o.DryRun = False,
    no_wait: o.NoWait = False,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> int:
    """Turn damaged words back into messages.

    \b
    Examples:
      rmq decode -r 1 10111100
      rmq decode -r 1 --backend fake:manila 10111100
      rmq decode -r 2 --method reed --input words.txt --output messages.txt
      rmq decode -r 1 --method hadamard --soft -- "-2.1 0.3 -1.5 1.8"
    """
    one_of("method", method, decoding.METHODS)
    first = ReedMuller(r, r if m is None else m, convention)
    first.require_words()
    shots, rng = shot_count(shots), generator(seed)
    hardware = o.hardware_options(instance, yes, dry_run, no_wait)
    reader = Reader(None if m is None else first.length, soft, on_skip=note)
    batches: Iterable[Array] = _blocks(reader, words or [], source)
    with ProgressBars() as bars:
        settings: dict[str, Any] = {
            "backend": backend,
            "shots": shots,
            "strategy": strategy,
            "queries": queries,
        }
        if method == "quantum":
            settings["backend"] = runner = o.backend_from(
                backend, gate_noise, readout_error, hardware
            )
            bars.follow(runner)
            if runner.is_hardware:  # one job for all, and none before the whole file has been read
                batches = [np.concatenate(list(batches))]
        elif gate_noise or readout_error or hardware:
            raise InputError(
                f"the method {method} runs no circuits; noise and IBM options need quantum"
            )

        def advance(before: float, count: int, done: float) -> None:
            bars.update("words", before + (reader.share_read - before) * done / count)

        def results() -> Iterator[decoding.DecodeResult]:
            before = 0.0
            for rows in batches:
                code = ReedMuller(r, variable_count(rows.shape[1]), convention)
                progress = partial(advance, before, len(rows))
                block_seed = int(rng.integers(2**63))
                yield decoding.decode(
                    code, rows, method, soft, seed=block_seed, progress=progress, **settings
                )
                bars.update("words", before := reader.share_read)

        return report_decoded(results(), output, as_json, bars)


def report_decoded(
    results: Iterable[decoding.DecodeResult], output: Path | None, as_json: bool, bars: ProgressBars
) -> int:
    """Print the messages, say which are only guesses, and return the exit status."""
    total, guesses, first_guess, radius = 0, 0, 0, 0

    def pieces() -> Iterator[str]:
        nonlocal total, guesses, first_guess, radius
        for result in results:
            missed, radius = np.flatnonzero(~result.corrected), result.code.correctable
            if len(missed) and not guesses:
                first_guess = total + int(missed[0]) + 1
            total, guesses = total + len(result.messages), guesses + len(missed)
            if not as_json:
                yield _lines(result.messages)
                continue
            columns = {"message": result.messages, "codeword": result.codewords}
            yield _objects(columns | {"errors": result.errors, "corrected": result.corrected})

    _write(pieces(), output, as_json, bars)
    if guesses:
        note(
            f"{guesses} of {total} words not corrected, first word {first_guess}: the answer is "
            f"more than {radius} bits from the word, so it is only a best guess"
        )
    return int(guesses > 0)


def _blocks(reader: Reader, typed: list[str], source: str | None) -> Iterator[Array]:
    if bool(typed) == (source is not None):
        raise InputError(f"give either {reader.what}s on the command line, or --input FILE")
    if len(typed) > 1 and reader.width != 1 and all(len(text) == 1 for text in typed):
        raise InputError(
            f"each argument is a whole {reader.what}; write it without spaces or in quotes"
        )
    return iter([reader.arguments(typed)]) if source is None else reader.file(source)


def _write(pieces: Iterable[str], output: Path | None, as_json: bool, bars: ProgressBars) -> None:
    with destination(output) as write:
        for index, piece in enumerate(pieces):
            if output is None and sys.stdout.isatty():
                bars.clear()
            write((",\n " if index else "[") + piece if as_json else piece)
        bars.clear()
        if as_json:
            write("]\n")


def _lines(rows: Bits) -> str:
    characters = np.full((len(rows), rows.shape[1] + 1), ord("\n"), np.uint8)
    characters[:, :-1] = rows + ord("0")
    return characters.tobytes().decode()


def _objects(columns: dict[str, Array]) -> str:
    values = [
        _lines(array).split() if array.ndim == 2 else array.tolist() for array in columns.values()
    ]
    return ",\n ".join(
        json.dumps(dict(zip(columns, row, strict=True))) for row in zip(*values, strict=True)
    )
