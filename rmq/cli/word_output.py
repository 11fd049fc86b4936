"""Printing words and decoded messages, a block at a time."""

import json
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rmq.cli.output import destination, note, note_approximation, wants_json
from rmq.cli.progress import Progress
from rmq.codes import bit_string
from rmq.codes.bits import Array, Bits
from rmq.experiments.decoding.result import NO_SECOND_LAYOUT
from rmq.experiments.decoding.word_result import DecodeResult, advice_on_guesses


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
    progress: Progress,
    word_format: WordFormat = _PLAIN,
) -> int:
    """Print the messages, say which are only guesses, and return the exit status."""
    as_json = wants_json(as_json, output)
    summary = _Summary()

    def pieces() -> Iterator[str]:
        for result in map(_as_a_flat_batch, results):
            summary.add(result)
            if as_json:
                yield json_objects(_columns(result, word_format))
            else:
                yield bit_lines(result.messages)

    write_pieces(pieces(), output, as_json, progress)
    summary.report()
    return 1 if summary.first else 0


def _as_a_flat_batch(result: DecodeResult) -> DecodeResult:
    """A job that was submitted from Python may hold a single word, or an array of any shape."""
    messages = result.messages.reshape(-1, result.code.dimension)
    return replace(result, messages=messages, found=np.ravel(result.found))


class _Summary:
    """How many words were only guessed or not found, and the number of the first of each."""

    def __init__(self) -> None:
        self.first: dict[str, int] = {}
        self._counts: Counter[str] = Counter()
        self._words = self._distance = 0
        self._approximated: list[DecodeResult] = []
        self._had_one_layout = False
        self._advice: set[str | None] = set()

    def add(self, result: DecodeResult) -> None:
        kinds = {"guess": result.found & ~result.corrected, "none": ~result.found}
        for kind, is_of_kind in kinds.items():
            rows = np.flatnonzero(is_of_kind)
            if len(rows):
                self._counts[kind] += len(rows)
                self.first.setdefault(kind, self._words + int(rows[0]) + 1)
        self._words += len(result.messages)
        self._advice.add(advice_on_guesses(result))
        self._distance = result.code.minimum_distance
        self._had_one_layout |= result._is_from_a_device and result.placements == 1
        if result.approximation:
            self._approximated = [result]

    def report(self) -> None:
        note_approximation(self._approximated)
        if self._had_one_layout:
            note(NO_SECOND_LAYOUT)
        if guesses := self._counts["guess"]:
            advice = "" if None in self._advice else f"; {self._advice.pop()}"
            note(
                f"{guesses} of {self._words} words lie beyond the guaranteed radius, first word "
                f"{self.first['guess']}: 2 x errors + erasures is {self._distance} or more, so the "
                f"answer is a best guess, though it may well be right{advice}"
            )
        if failures := self._counts["none"]:
            note(
                f"the decoder found nothing in {failures} of {self._words} words, first word "
                f"{self.first['none']}; zeros stand in for those messages"
            )


def _columns(result: DecodeResult, word_format: WordFormat) -> dict[str, list[Any]]:
    words = {"message": bit_lines(result.messages), "codeword": word_format.lines(result.codewords)}
    facts: dict[str, Array] = {"errors": result.errors, "corrected": result.corrected}
    if result.erasures.any():
        facts["erasures"] = result.erasures
    if not result.found.all():
        facts["found"] = np.asarray(result.found)
    columns: dict[str, list[Any]] = {name: text.split() for name, text in words.items()}
    return columns | {name: values.tolist() for name, values in facts.items()}


def write_pieces(
    pieces: Iterable[str], output: Path | None, as_json: bool, progress: Progress
) -> None:
    """Write lines, or the items of one JSON list, as they come."""
    with destination(output) as write:
        for index, piece in enumerate(pieces):
            if output is None and sys.stdout.isatty():
                progress.clear()
            if as_json:
                write(",\n " if index else "[")
            write(piece)
        progress.clear()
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
