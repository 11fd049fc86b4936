"""``rmq hamming``."""

from typing import Annotated

import numpy as np
import typer

from rmq.cli import options as o
from rmq.cli.output import show, show_json
from rmq.codes import Hamming, ReedMuller, bit_string, flip_exactly
from rmq.codes.bits import Bits
from rmq.codes.display import aligned
from rmq.experiments.decoding.words import decode


def hamming(
    text: Annotated[str, typer.Argument(metavar="TEXT", help="A to Z, spaces, and ? ! . ,")],
    errors: Annotated[int, typer.Option(metavar="T", help="Flips in each block.")] = 1,
    quantum: Annotated[
        bool, typer.Option("--quantum", help="Also decode each block as RM(1,3) on Aer.")
    ] = False,
    seed: o.Seed = None,
    as_json: o.Json = False,
) -> int:
    """Send a text through Hamming(7,4), step by step.

    Each letter is two messages x. The word is M x, and the syndrome H u of the received word u is
    the column of H at the flipped bit.

    \b
    Examples:
      rmq hamming "HELLO"
      rmq hamming "HELLO" --quantum
      rmq hamming "TWO FLIPS" --errors 2
    """
    code = Hamming()
    messages = code.blocks(text)
    codewords = code.encode(messages)
    received = flip_exactly(codewords, errors, seed=seed)
    steps = {
        "message": messages,
        "codeword": codewords,
        "received": received,
        "syndrome": code.syndrome(received),
        "error": code.correct(received) ^ received,
        "corrected": code.correct(received),
        "decoded": code.decode(received),
    }
    texts = {"sent": code.text(messages), "decoded": code.text(steps["decoded"])}
    if quantum:
        extended = decode(ReedMuller(1, 3), code.extend(received, odd=True), seed=seed).codewords
        steps["quantum"] = code.decode(code.puncture(extended))
        texts["quantum"] = code.text(steps["quantum"])
    rows = [[bit_string(step[block]) for step in steps.values()] for block in range(len(messages))]
    if as_json:
        show_json(texts | {"blocks": [dict(zip(steps, row, strict=True)) for row in rows]})
    else:
        letters = [mark for letter in texts["sent"] for mark in (letter, "")]
        lettered = [[letter, *row] for letter, row in zip(letters, rows, strict=True)]
        show(*aligned([["", *steps], *lettered]), "", f"Decoded: {texts['decoded']}", "")
        show(*_relation(code, codewords[0], texts.get("quantum")))
    return int(not np.array_equal(steps["decoded"], messages))


def _relation(code: Hamming, codeword: Bits, by_circuits: str | None) -> list[str]:
    positions = " ".join(map(str, code.positions))
    return [
        f"This code is RM(1,3) without position 0: its bits stand at {positions}.",
        f"With a parity bit at 0, {bit_string(codeword)} is the RM(1,3) word "
        f"{bit_string(code.extend(codeword))}.",
        f"Decoded as RM(1,3) by circuits on Aer: {by_circuits}"
        if by_circuits
        else "Add --quantum to decode the blocks as RM(1,3) by circuits.",
    ]
