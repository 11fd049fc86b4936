"""``rmq encode`` and ``rmq decode``, which print one bit string a line."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from typing import Annotated

import typer

from rmq.checks import one_of
from rmq.cli import options as o
from rmq.cli.output import note, report, wants_json
from rmq.cli.progress import Progress
from rmq.cli.word_output import WordFormat, bit_lines, json_objects, report_decoded, write_pieces
from rmq.codes import ReedMuller, bit_string, flip_exactly, flip_independently
from rmq.codes.bits import Array, blocks, positive_for_zero, variable_count
from rmq.codes.channels import generator
from rmq.errors import InputError
from rmq.experiments.decoding.word_result import DecodeResult
from rmq.experiments.decoding.words import METHODS, decode_checked, require_soft_for_sign
from rmq.experiments.options import DecodingOptions
from rmq.files.words.reader import Reader, joined
from rmq.files.words.values import Notation, are_groups

_OUTPUT_BITS = 2**22
_FILE_NAME = re.compile(r"\S+\.[a-z]{3,4}", re.I)


def encode(
    r: o.Order,
    m: o.Variables,
    messages: Annotated[
        list[str] | None, typer.Argument(metavar="MESSAGE", help="Bits, or polynomials.")
    ] = None,
    source: o.Input = None,
    columns: o.Columns = None,
    output: o.Output = None,
    convention: o.Convention = "textbook",
    errors: o.Errors = 0,
    flip_probability: o.FlipProbability = 0.0,
    is_hex: o.Hex = False,
    is_decimal: o.Decimal = False,
    reverse: o.Reverse = False,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> None:
    """Turn messages into words, with errors if asked.

    \b
    Examples:
      rmq encode -r 1 -m 3 0110
      rmq encode -r 2 -m 4 "x1 + x2*x3" --errors 1 --seed 7 --hex
      rmq encode -r 2 -m 8 --input messages.csv --output words.txt
    """
    code, rng = ReedMuller(r, m, convention), generator(seed)
    code.require_words()
    spelling, as_json = WordFormat(is_hex, is_decimal, reverse), wants_json(as_json, output)
    if is_hex and is_decimal:
        raise InputError("give one of --hex and --decimal")
    notation = Notation(code.dimension, bits_of_polynomial=lambda f: bit_string(code.message(f)))
    with Progress("messages") as bars:
        reader = Reader(notation, o.names(columns) or (), note)

        def pieces() -> Iterator[str]:
            for rows in _blocks(reader, messages or [], source):
                for block in blocks(len(rows), code.length, _OUTPUT_BITS):
                    received = codewords = code.encode(rows[block])
                    if errors:
                        received = flip_exactly(received, errors, seed=rng)
                    if flip_probability:
                        received = flip_independently(received, flip_probability, seed=rng)
                    if not as_json:
                        yield spelling.lines(received)
                        continue
                    parts = {
                        "message": bit_lines(rows[block]),
                        "codeword": spelling.lines(codewords),
                    }
                    if received is not codewords:
                        parts["received"] = spelling.lines(received)
                    yield json_objects({name: text.split() for name, text in parts.items()})
                bars.update(reader.fraction_read)

        write_pieces(pieces(), output, as_json, bars)


@o.with_backend_options
def decode(
    r: o.Order,
    words: Annotated[
        list[str] | None, typer.Argument(metavar="WORD", help="Bits; ? is an erasure.")
    ] = None,
    m: Annotated[
        int | None, typer.Option("-m", metavar="M", help="By default, from the words' length.")
    ] = None,
    source: o.Input = None,
    columns: o.Columns = None,
    oracle: Annotated[
        str | None, typer.Option(metavar="FILE", help="Decode an oracle in OpenQASM or QPY.")
    ] = None,
    state: Annotated[
        str | None, typer.Option(metavar="FILE", help="Decode the state that a circuit prepares.")
    ] = None,
    inputs: Annotated[
        str | None, typer.Option(metavar="Q,...", help="The oracle's inputs, the lowest bit first.")
    ] = None,
    target: Annotated[int | None, typer.Option(metavar="Q", help="A bit oracle's target.")] = None,
    output: o.Output = None,
    convention: o.Convention = "textbook",
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="quantum, reed, hadamard, syndrome, recursive or ensemble."
        ),
    ] = "quantum",
    soft: Annotated[
        bool, typer.Option("--soft", help="The words are log-likelihood ratios, positive for 0.")
    ] = False,
    positive_means: Annotated[
        int | None, typer.Option(metavar="0|1", help="1 if the ratios are positive for 1 instead.")
    ] = None,
    is_hex: o.Hex = False,
    is_decimal: o.Decimal = False,
    reverse: o.Reverse = False,
    strategy: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="For quantum: any of 'rmq run'; derivative by default."),
    ] = None,
    queries: o.Queries = 1,
    shots: o.Shots = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
    *,
    where: o.BackendOptions,
) -> int:
    """Turn damaged words, an oracle or a state back into messages.

    \b
    Examples:
      rmq decode -r 1 10111100
      rmq decode -r 1 "?0?1 ?100"
      rmq decode -r 1 --hex bc
      rmq decode -r 1 --backend fake:manila 10111100
      rmq decode -r 2 --method reed --input words.txt --output messages.txt
      rmq decode -r 1 --method hadamard --soft -- "-2.1 0.3 -1.5 1.8"
    """
    one_of("method", method, METHODS)
    first = ReedMuller(r, r if m is None else m, convention)
    if oracle is None:
        o.refuse_unused("without --oracle", inputs=inputs, target=target is not None)
    if oracle is not None or state is not None:
        if words or source or (oracle is not None and state is not None):
            raise InputError("give one of words, --input, --oracle and --state")
        notation = {"soft": soft, "hex": is_hex, "decimal": is_decimal, "columns": columns}
        notation |= {"reverse": reverse}
        notation |= {"positive_means": positive_means is not None, "method": method != "quantum"}
        o.refuse_unused("on an oracle or a state", **notation)
        from rmq.cli.user_circuits import decode_file  # loads Qiskit

        layout = None if oracle is None else (inputs, target)
        options = DecodingOptions(strategy, queries, where.open(), shots, seed)
        result = decode_file(oracle or state or "", layout, first, m, options)
        return report(result, as_json, result.corrected, output)
    first.require_words()
    options, rng = DecodingOptions(strategy, queries, where.backend, shots), generator(seed)
    require_soft_for_sign(soft, positive_means is not None)
    width = None if m is None else first.length
    reader = Reader(
        Notation(width, soft, is_hex, is_decimal, reverse), o.names(columns) or (), note
    )
    spelling = WordFormat(is_hex, is_decimal, reverse)
    batches: Iterable[Array] = _blocks(reader, words or [], source)
    advice = "" if method == "reed" else "--method reed is far faster"
    with Progress("circuits" if method == "quantum" else "words", advice) as bars:
        runner = None
        if method == "quantum":
            runner = where.open()
            options.backend = runner
            bars.follow(runner)
            if runner.is_hardware:  # one job for all, and none before the whole file has been read
                batches = [joined(batches)]
        elif where != o.BackendOptions(where.backend, yes=where.yes):
            raise InputError(
                f"the method {method} runs no circuits; noise and IBM options need quantum"
            )

        def results() -> Iterator[DecodeResult]:
            before = 0.0
            for rows in batches:
                code = ReedMuller(r, variable_count(rows.shape[1]), convention)
                if m is None and are_groups(words or []) and len(rows).bit_count() == 1:
                    note(f"each argument is read as a word of {code}; quotes would make them one")
                values = positive_for_zero(rows, positive_means or 0)
                options.seed = int(rng.integers(2**63))
                with (
                    runner.progress_from(before, reader.fraction_read) if runner else nullcontext()
                ):
                    decoded = decode_checked(code, values, method, soft=soft, options=options)
                yield decoded
                bars.update(before := reader.fraction_read)

        return report_decoded(results(), output, as_json, bars, spelling)


def _blocks(reader: Reader, typed: list[str], source: str | None) -> Iterator[Array]:
    notation, what = reader.notation, reader.notation.what
    if bool(typed) == (source is not None):
        raise InputError(f"give either {what}s on the command line, or --input FILE")
    if source is not None:
        return reader.file(source)
    o.refuse_unused("without --input", columns=reader.columns)
    are_two_constants = what == "message" and len(typed) == 2 != notation.width
    is_split = notation.width != 1 and all(map(notation.is_value, typed)) and not are_two_constants
    if len(typed) > 1 and (
        is_split
        or any(
            text != text.strip("+*")
            for text in typed
            if not notation.soft and not notation.is_decimal
        )
    ):
        raise InputError(
            f"each argument is a whole {what}; write it without spaces, or put quotes around it"
        )
    try:
        return iter([reader.arguments(typed)])
    except InputError:
        if files := [text for text in typed if os.path.isfile(text) or _FILE_NAME.fullmatch(text)]:
            raise InputError(
                f"{files[0]} looks like a file; read it with --input {files[0]}"
            ) from None
        raise
