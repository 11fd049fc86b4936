"""Printing words and decoded messages, a block at a time."""

import json
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rmq.cli.output import destination, note, note_approximation, wants_json
from rmq.cli.progress import Progress
from rmq.codes import bit_string
from rmq.codes.bits import Array, Bits
from rmq.experiments.decoding.word_result import DecodeResult


class WordFormat(NamedTuple):
    """How words are printed."""

    is_hex: bool = False
    is_decimal: bool = False
    reverse: bool = False

    def lines(self, words: Bits) -> str:
        """One word on each line."""
        if self.is_hex:
            return "".join(
                bit_string(word, hex=True, reverse=self.reverse) + "\n" for word in words
            )
        text = bit_lines(words[:, ::-1] if self.reverse else words)
        return "".join(f"{int(w, 2)}\n" for w in text.split()) if self.is_decimal else text


_PLAIN = WordFormat()


def report_decoded(
    results: Iterable[DecodeResult],
    output: Path | None,
    as_json: bool,
    bars: Progress,
    spelling: WordFormat = _PLAIN,
) -> int:
    """Print the messages, say which are only guesses, and return the exit status."""
    total, distance, as_json = 0, 0, wants_json(as_json, output)
    counts: Counter[str] = Counter()
    firsts: dict[str, int] = {}
    approximated: list[DecodeResult] = []

    def pieces() -> Iterator[str]:
        nonlocal total, distance
        for result in results:
            approximated[:] = [result] if result.approximation else approximated
            for kind, where in (
                ("guess", result.found & ~result.corrected),
                ("none", ~result.found),
            ):
                if len(rows := np.flatnonzero(where)):
                    counts[kind] += len(rows)
                    firsts.setdefault(kind, total + int(rows[0]) + 1)
            total, distance = total + len(result.messages), result.code.minimum_distance
            yield (
                json_objects(_columns(result, spelling)) if as_json else bit_lines(result.messages)
            )

    write_pieces(pieces(), output, as_json, bars)
    note_approximation(approximated)
    if counts["guess"]:
        note(
            f"{counts['guess']} of {total} words lie beyond the guaranteed radius, first word "
            f"{firsts['guess']}: 2 x errors + erasures is {distance} or more, so the answer is a "
            "best guess, though it may well be right"
        )
    if counts["none"]:
        note(
            f"the decoder found nothing in {counts['none']} of {total} words, first word "
            f"{firsts['none']}; zeros stand in for those messages"
        )
    return int(bool(firsts))


def _columns(result: DecodeResult, spelling: WordFormat) -> dict[str, list[Any]]:
    words = {"message": bit_lines(result.messages), "codeword": spelling.lines(result.codewords)}
    facts: dict[str, Array] = {"errors": result.errors, "corrected": result.corrected}
    if result.erasures.any():
        facts["erasures"] = result.erasures
    if not result.found.all():
        facts["found"] = np.asarray(result.found)
    columns: dict[str, list[Any]] = {name: text.split() for name, text in words.items()}
    return columns | {name: values.tolist() for name, values in facts.items()}


def write_pieces(pieces: Iterable[str], output: Path | None, as_json: bool, bars: Progress) -> None:
    """Write lines, or the items of one JSON list, as they come."""
    with destination(output) as write:
        for index, piece in enumerate(pieces):
            if output is None and sys.stdout.isatty():
                bars.clear()
            write((",\n " if index else "[") + piece if as_json else piece)
        bars.clear()
        if as_json:
            write("]\n")


def bit_lines(rows: Bits) -> str:
    """One row on each line."""
    characters = np.full((len(rows), rows.shape[1] + 1), ord("\n"), np.uint8)
    characters[:, :-1] = rows + ord("0")
    return characters.tobytes().decode()


def json_objects(columns: dict[str, list[Any]]) -> str:
    """One JSON object for each row of these columns."""
    rows = zip(*columns.values(), strict=True)
    return ",\n ".join(json.dumps(dict(zip(columns, row, strict=True))) for row in rows)
