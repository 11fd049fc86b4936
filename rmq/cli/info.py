"""``rmq info``."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from rmq.checks import short_number
from rmq.cli import options as o
from rmq.cli.output import show, show_json
from rmq.codes import ReedMuller, bit_string
from rmq.codes.bits import Bits
from rmq.codes.conventions import CONVENTIONS
from rmq.codes.display import abridged, aligned
from rmq.errors import SizeError

_SMALL_M = 5
_MAX_WEIGHTS_SHOWN = 24
_MAX_ENTRIES = 2**22


def info(
    r: o.Order,
    m: o.Variables,
    message: o.Message = None,
    convention: o.Convention = "textbook",
    matrices: Annotated[
        bool, typer.Option("--matrices", help=f"G and H, also beyond m = {_SMALL_M}.")
    ] = False,
    codewords: Annotated[bool, typer.Option("--codewords", help="Every word.")] = False,
    syndromes: Annotated[bool, typer.Option("--syndromes", help="Those of single errors.")] = False,
    partitions: Annotated[bool, typer.Option("--partitions", help="Reed's voting sets.")] = False,
    operations: Annotated[
        bool, typer.Option("--operations", help="Count the steps of the Hadamard transform.")
    ] = False,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Show a random message.")] = None,
    as_json: o.Json = False,
) -> None:
    """A code's parameters, dual, weights and matrices.

    With a message: its polynomial, degree and word, and its form in each convention.

    \b
    Examples:
      rmq info -r 2 -m 4
      rmq info -r 2 -m 3 "x1 + x2 + x1*x2"
      rmq info -r 1 -m 3 --convention plotkin --codewords --syndromes --partitions
      rmq info -r 1 -m 8 --operations
    """
    code = ReedMuller(r, m, convention)
    facts: dict[str, Any] = {"r": r, "m": m, "convention": convention}
    facts |= {
        name: getattr(code, name)
        for name in ("length", "dimension", "minimum_distance", "correctable")
    }
    facts["dual"] = str(code.dual()) if r < m else None
    dual = facts["dual"] or "the zero word"
    if 2 * r + 1 == m:
        dual += ", the code itself"
    lines = [str(code), *aligned([*code.facts().items(), ("dual", dual)])]

    sections: list[tuple[bool, Callable[[ReedMuller], tuple[dict[str, Any], list[str]]]]] = [
        (True, _weights),
        (matrices or m <= _SMALL_M, _matrices),
        (codewords, _codewords),
        (syndromes, _syndromes),
        (partitions, _partitions),
        (operations, _operations),
        (message is not None, lambda code: _message(code, code.message(message or ""))),
        (
            message is None and seed is not None,
            lambda code: _message(code, code.random_messages(seed=seed)),
        ),
    ]
    for wanted, section in sections:
        if wanted:
            more_facts, more_lines = section(code)
            facts |= more_facts
            lines += more_lines
    if as_json:
        show_json(facts)
    else:
        show(*lines)


def _weights(code: ReedMuller) -> tuple[dict[str, Any], list[str]]:
    try:
        weights = code.weight_distribution()
    except SizeError as error:
        return {"weight_distribution": None}, [f"weights: {error}"]
    rows = [(short_number(weight), short_number(count)) for weight, count in weights.items()]
    if len(rows) > _MAX_WEIGHTS_SHOWN:
        rows[_MAX_WEIGHTS_SHOWN // 2 :] = [("…", f"{len(rows)} weights in all; see --json")]
    return {"weight_distribution": weights}, ["weights", *aligned([("weight", "words"), *rows])]


def _matrices(code: ReedMuller) -> tuple[dict[str, Any], list[str]]:
    _require_printable(code.length**2, "matrices")
    rows = code.labelled_rows()
    checks = _strings(code.check_matrix)
    lines = ["generator matrix G", *aligned((bits, name) for name, bits in rows)]
    lines += ["check matrix H", *aligned([check] for check in checks or ["no rows"])]
    return {"generator_matrix": [bits for _, bits in rows], "check_matrix": checks}, lines


def _codewords(code: ReedMuller) -> tuple[dict[str, Any], list[str]]:
    _require_printable(code.length << min(code.dimension, 64), "codewords")
    words = _strings(code.codewords())
    rows = ((f"{index:0{code.dimension}b}", word) for index, word in enumerate(words))
    return {"codewords": words}, ["messages and their words", *aligned(rows)]


def _syndromes(code: ReedMuller) -> tuple[dict[str, Any], list[str]]:
    _require_printable(code.length**2, "syndromes")
    syndromes = _strings(code.check_matrix.T)
    return {"syndromes": syndromes}, [
        "the syndrome of an error at each position",
        *aligned(enumerate(syndromes)),
    ]


def _partitions(code: ReedMuller) -> tuple[dict[str, Any], list[str]]:
    _require_printable(code.length * code.dimension, "partitions")
    partitions = [partition.tolist() for partition in code.reed_partitions()]
    rows = [
        (f"row {row}", " ".join("{" + ",".join(map(str, group)) + "}" for group in partition))
        for row, partition in enumerate(partitions)
    ]
    return {"reed_partitions": partitions}, ["Reed partitions", *aligned(rows)]


def _operations(code: ReedMuller) -> tuple[dict[str, Any], list[str]]:
    from rmq.experiments.tables.operations import count_operations

    counts = count_operations(code.m)
    rows = [
        ("Hadamard matrix", f"{counts.matrix} additions", "about N^2"),
        ("fast transform", f"{counts.fast} additions", "N log N"),
        ("quantum, given the state", f"{counts.quantum} gates", "log N"),
    ]
    return {"operations": counts._asdict()}, ["operations, counted", *aligned(rows)]


def _message(code: ReedMuller, message: Bits) -> tuple[dict[str, Any], list[str]]:
    polynomial = code.polynomial(message)
    forms = {name: bit_string(code.convert(message, name)) for name in CONVENTIONS}
    facts: dict[str, Any] = {"polynomial": str(polynomial), "degree": polynomial.degree}
    if code.length <= _MAX_ENTRIES:
        facts["codeword"] = bit_string(code.encode(message))
    rows = [(name, abridged(str(value))) for name, value in (facts | forms).items()]
    return facts | {"message": forms[code.convention], "conventions": forms}, [
        "message",
        *aligned(rows),
    ]


def _strings(rows: Bits) -> list[str]:
    return [bit_string(row) for row in rows]


def _require_printable(entries: int, what: str) -> None:
    if entries > _MAX_ENTRIES:
        raise SizeError(
            f"the {what} have over {_MAX_ENTRIES} entries, too many to print; use a smaller code"
        )
