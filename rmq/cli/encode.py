"""``rmq encode``, which prints one bit string a line."""

from collections.abc import Iterator
from typing import Annotated

import typer

from rmq.cli import options as o
from rmq.cli.output import note, require_no_overwrite, wants_json
from rmq.cli.progress import Progress
from rmq.cli.word_input import read_blocks
from rmq.cli.word_output import WordFormat, bit_lines, json_objects, write_pieces
from rmq.codes import ReedMuller, bit_string, flip_exactly, flip_independently
from rmq.codes.bits import blocks
from rmq.codes.channels import generator
from rmq.errors import InputError
from rmq.files.words.reader import Reader
from rmq.files.words.values import Notation
from rmq.system.progress import report

_OUTPUT_BITS = 2**22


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
    require_no_overwrite(output, source)
    code = ReedMuller(r, m, convention)
    rng = generator(seed)
    code.require_words()
    word_format = WordFormat(is_hex, is_decimal, reverse)
    as_json = wants_json(as_json, output)
    if is_hex and is_decimal:
        raise InputError("give one of --hex and --decimal")
    if errors and flip_probability:  # released, so it cannot be refused as it is by rmq run
        note("both --errors and --flip-probability apply, so a word's errors are not --errors")
    notation = Notation(code.dimension, bits_of_polynomial=lambda f: bit_string(code.message(f)))
    with Progress("messages") as progress:
        reader = Reader(notation, o.names(columns) or (), note)

        def pieces() -> Iterator[str]:
            for rows in read_blocks(reader, messages or [], source):
                for block in blocks(len(rows), code.length, _OUTPUT_BITS):
                    received = codewords = code.encode(rows[block])
                    if errors:
                        received = flip_exactly(received, errors, seed=rng)
                    if flip_probability:
                        received = flip_independently(received, flip_probability, seed=rng)
                    if not as_json:
                        yield word_format.lines(received)
                        continue
                    parts = {
                        "message": bit_lines(rows[block]),
                        "codeword": word_format.lines(codewords),
                    }
                    if received is not codewords:
                        parts["received"] = word_format.lines(received)
                    yield json_objects({name: text.split() for name, text in parts.items()})
                report(reader.fraction_read)

        write_pieces(pieces(), output, as_json, progress)
