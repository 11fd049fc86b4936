"""``rmq decode``, for received words, oracles and states."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rmq.cli import options as o
from rmq.cli.lists import report_lists
from rmq.cli.output import note, report, require_no_overwrite
from rmq.cli.progress import Progress
from rmq.cli.word_input import read_blocks
from rmq.cli.word_output import WordFormat, report_decoded
from rmq.codes import ReedMuller
from rmq.codes.bits import Array, positive_for_zero, variable_count
from rmq.codes.channels import generator
from rmq.errors import InputError
from rmq.experiments.decoding.word_result import DecodeResult
from rmq.experiments.decoding.words import (
    decode_checked,
    require_method,
    require_soft_for_sign,
)
from rmq.experiments.options import DecodingOptions
from rmq.files.words.reader import Reader, joined
from rmq.files.words.values import Notation, are_groups
from rmq.system.progress import part

if TYPE_CHECKING:
    from rmq.backends import Backend


@o.with_shared_options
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
    counts: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="Decode counts from elsewhere; again for each run."),
    ] = None,
    sent: Annotated[
        str | None, typer.Option(metavar="MESSAGE", help="Score the counts against this message.")
    ] = None,
    bits: Annotated[
        str | None,
        typer.Option(metavar="B,...", help="The inputs among the counts' bits, such as 0..2."),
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
            metavar="NAME",
            help="quantum, reed, hadamard, syndrome, recursive or ensemble; with --list, quantum "
            "or exhaustive.",
        ),
    ] = "quantum",
    as_list: Annotated[
        bool, typer.Option("--list", help="List the nearest codewords, or all within --radius.")
    ] = False,
    radius: Annotated[
        float | None,
        typer.Option(metavar="E", help="Errors or, below 1, a fraction of the length."),
    ] = None,
    soft: Annotated[
        bool, typer.Option("--soft", help="The words are log-likelihood ratios, positive for 0.")
    ] = False,
    positive_means: Annotated[
        int | None, typer.Option(metavar="0|1", help="1 if the ratios are positive for 1 instead.")
    ] = None,
    is_hex: o.Hex = False,
    is_decimal: o.Decimal = False,
    reverse: o.Reverse = False,
    as_json: o.Json = False,
    *,
    options: DecodingOptions,
    where: o.BackendOptions,
) -> int:
    """Turn words, an oracle, a state or counts into messages.

    \b
    Examples:
      rmq decode -r 1 10111100
      rmq decode -r 1 "?0?1 ?100"
      rmq decode -r 1 --hex bc
      rmq decode -r 1 --list --radius 3 00010001
      rmq decode -r 1 --backend fake:manila 10111100
      rmq decode -r 2 --method reed --input words.txt --output messages.txt
      rmq decode -r 1 --method hadamard --soft -- "-2.1 0.3 -1.5 1.8"
    """
    _check_method(r, method, as_list, radius)
    require_no_overwrite(output, source, oracle, state, *counts or ())
    listing = partial(report_lists, radius=radius, method=method, seed=options.seed)
    if as_list:
        unused = {"state": state, "counts": counts, "soft": soft, "strategy": options.strategy}
        o.refuse_unused("with --list", **unused, shots=options.shots, queries=options.queries != 1)
    # Without -m, the input gives m. Until then, this checks the order and the convention.
    code = ReedMuller(r, r if m is None else m, convention)
    if oracle is None:
        o.refuse_unused("without --oracle", inputs=inputs, target=target is not None)
    if counts is None:
        o.refuse_unused("without --counts", sent=sent is not None, bits=bits)
    files = [path for path in (oracle, state, counts) if path is not None]
    if not files:
        code.require_words()
        require_soft_for_sign(soft, positive_means is not None)
        notation = Notation(None if m is None else code.length, soft, is_hex, is_decimal, reverse)
        reader = Reader(notation, o.names(columns) or (), note)
        if as_list:
            rows = chain.from_iterable(read_blocks(reader, words or [], source))
            return listing(code, rows, where, output, as_json)
        decoder = _WordDecoder(code, reader, method, options, positive_means or 0)
        return decoder.run(words or [], source, where, output, as_json)

    if words or source or len(files) > 1:
        raise InputError("give one of words, --input, --oracle, --state and --counts")
    o.refuse_unused(
        "on an oracle, a state or counts",
        soft=soft,
        hex=is_hex,
        decimal=is_decimal,
        columns=columns,
        reverse=reverse and counts is None,
        positive_means=positive_means is not None,
        method=method != "quantum",
    )
    if counts is not None:
        from rmq.cli.counts_file import decode_counts_files  # loads Qiskit

        chosen = None if bits is None else o.number_list("--bits", bits, int)
        result = decode_counts_files(counts, code, m, sent, chosen, reverse, options, where)
        return report(result, as_json, result.corrected, output)

    from rmq.cli import user_circuits  # loads Qiskit

    if as_list:
        gate = user_circuits.read_oracle(str(oracle), m, inputs, target)
        return listing(code, [gate], where, output, as_json)
    options.backend = where.open()
    if oracle is not None:
        result = user_circuits.decode_oracle_file(oracle, code, m, inputs, target, options)
    else:
        result = user_circuits.decode_state_file(str(state), code, m, options)
    return report(result, as_json, result.corrected, output)


def _check_method(r: int, method: str, as_list: bool, radius: float | None) -> None:
    if as_list:  # list_decode checks its own methods
        return
    if radius is not None or method == "exhaustive":
        flag = "--method exhaustive" if radius is None else "--radius"
        if r > 2:
            raise InputError(f"{flag} is for lists, which end at second order; leave it out")
        raise InputError(f"{flag} is for list decoding; add --list")
    require_method(method)


@dataclass
class _WordDecoder:
    """Decodes received words a block at a time, and prints each block's messages."""

    code: ReedMuller
    reader: Reader
    method: str
    options: DecodingOptions
    positive_means: int

    def run(
        self,
        typed: list[str],
        source: str | None,
        where: o.BackendOptions,
        output: Path | None,
        as_json: bool,
    ) -> int:
        notation = self.reader.notation
        could_be_one_word = notation.width is None and are_groups(typed)
        batches: Iterable[Array] = read_blocks(self.reader, typed, source)
        advice = "" if self.method == "reed" else "--method reed is far faster"
        backend = self._open(where)
        with Progress("circuits" if backend else "words", advice, backend=backend) as progress:
            if backend and backend.is_hardware:  # one job, once the whole file has been read
                batches = [joined(batches)]
            results = self._results(batches, could_be_one_word)
            word_format = WordFormat(notation.is_hex, notation.is_decimal, notation.reverse)
            return report_decoded(results, output, as_json, progress, word_format)

    def _open(self, where: o.BackendOptions) -> "Backend | None":
        if self.method == "quantum":
            self.options.backend = backend = where.open()
            return backend
        if where != o.BackendOptions(where.backend, yes=where.yes):
            raise InputError(
                f"the method {self.method} runs no circuits; noise and IBM options need quantum"
            )
        return None

    def _results(
        self,
        batches: Iterable[Array],
        could_be_one_word: bool,
    ) -> Iterator[DecodeResult]:
        rng = generator(self.options.seed)
        done = 0.0
        for rows in batches:
            code = replace(self.code, m=variable_count(rows.shape[1]))
            if could_be_one_word and len(rows).bit_count() == 1:
                note(f"each argument is read as a word of {code}; quotes would make them one")
            values = positive_for_zero(rows, self.positive_means)
            options = replace(self.options, seed=int(rng.integers(2**63)))
            soft, read = self.reader.notation.soft, self.reader.fraction_read
            with part(done, read):
                result = decode_checked(code, values, self.method, soft=soft, options=options)
            yield result
            done = read
