"""The queries that each strategy spends on random errors, beside the classical lower bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from rmq.backends import BackendLike, open_backend
from rmq.backends.base import Backend
from rmq.checks import listed, probability, require_type, short_number, whole_number
from rmq.codes import ReedMuller
from rmq.codes.bits import Seed
from rmq.codes.channels import generator
from rmq.codes.display import Table
from rmq.errors import BackendError, InputError, SizeError
from rmq.experiments.decoding.run import run
from rmq.experiments.listening import listening_to
from rmq.experiments.rates import Rate
from rmq.strategies.base import Strategy
from rmq.strategies.table import applicable_strategies, strategy_for_one_query
from rmq.system import progress
from rmq.theory.classical import queries_for_a_word
from rmq.theory.error_model import ErrorModel

MAX_WORDS = 1_000_000


@dataclass(frozen=True)
class QueryRow:
    """One strategy on one code.

    Attributes:
        code: The code.
        strategy: The strategy's name.
        classical_limit: The classical lower bound on queries. It is infinite where no classical
            decoder is reliable.
        right: The words that were decoded correctly. None if the row was not run.
        queries: The mean queries for a word, the constant's included.
        note: Why the row was not run.
    """

    code: ReedMuller
    strategy: str
    classical_limit: float
    right: Rate | None = None
    queries: float | None = None
    note: str | None = None

    def cells(self) -> list[str]:
        """The row as text."""
        measured = (
            ["not run", ""] if self.right is None else [f"{self.right:.2f}", f"{self.queries:.1f}"]
        )
        limit = (
            f"{self.classical_limit:.0f}" if self.classical_limit < math.inf else "none reliable"
        )
        return [str(self.code), self.strategy, *measured, limit, short_number(self.code.length)]

    def as_json(self) -> dict[str, Any]:
        """The row as ``rmq queries --json`` prints it."""
        return {
            "r": self.code.r,
            "m": self.code.m,
            "strategy": self.strategy,
            "words": self.right.trials if self.right else 0,
            "right": self.right.value if self.right else None,
            "interval": self.right.interval if self.right else None,
            "queries": self.queries,
            "classical_limit": self.classical_limit if self.classical_limit < math.inf else None,
            "length": self.code.length,
        } | ({"note": self.note} if self.note else {})


@dataclass(frozen=True)
class QueryTable(Table):
    """The result of :func:`rmq.query_table`.

    Attributes:
        rows: The rows, by code and then by strategy.
        words: The random words for each row.
        flip_probability: The channel's flip probability.
        query_noise: The backend's query noise.
        backend: The backend's name.
        approximation: How a simulation simplified the noise of a device, if it did.
    """

    rows: list[QueryRow]
    words: int
    flip_probability: float
    query_noise: float
    backend: str
    approximation: str | None = None

    def title(self) -> str:

        errors = {"flip probability": self.flip_probability, "query noise": self.query_noise}
        named = " and ".join(f"{name} {p:g}" for name, p in errors.items() if p) or "no errors"
        return f"{self.words} random words a row, with {named}, on {self.backend}"

    def cells(self) -> list[list[str]]:

        header = ["code", "strategy", "right [95 %]", "mean queries", "classical bound", "N"]
        return [header, *(row.cells() for row in self.rows)]


def query_table(
    codes: ReedMuller | Iterable[ReedMuller],
    flip_probability: float = 0.0,
    strategies: str | Strategy | Sequence[str | Strategy] | None = None,
    *,
    words: int = 20,
    backend: BackendLike = "aer",
    seed: Seed = None,
    watch: Callable[[QueryTable, float], None] | None = None,
) -> QueryTable:
    """Decode random words with errors, and count the queries in the circuits that ran.

    All strategies get the same words.

    Args:
        codes: One code or several.
        flip_probability: The probability that each bit of a word is flipped.
        strategies: By default, all but separable that suit the code and choose their own queries.
        words: The words for each row.
        backend: A simulator. Give it ``Noise(query=p)`` for fresh flips in every query.
        seed: Makes the words and the shots repeatable.
        watch: Called after each row, with the table so far and the fraction of the work done.

    Returns:
        A table with a row for each code and strategy. A row that is too large to run has a note.

    Raises:
        InputError: If a strategy does not suit a code, or the backend is hardware.
        SizeError: If no row can run.

    Examples:
        >>> (row,) = query_table(ReedMuller(1, 10), 0.1, "sieve", words=10, seed=1).rows
        >>> row.right.hits, row.queries < row.classical_limit
        (10, True)
    """
    p = probability("the flip probability", flip_probability)
    runner = open_backend(backend)
    if runner.is_hardware:
        raise InputError("counting queries takes many small rounds; use a simulator as the backend")
    words = whole_number("the number of words", words, 1, MAX_WORDS)
    cases = [(code, one) for code in listed(codes) for one in _strategies(code, strategies)]
    if not cases:
        raise InputError("give at least one code and one strategy")
    seeds = generator(seed).integers(2**63, size=words).tolist()
    with listening_to(runner), progress.watching(watch):
        return _count_queries(cases, p, seeds, runner)


def _count_queries(
    cases: list[tuple[ReedMuller, Strategy]],
    p: float,
    seeds: list[int],
    runner: Backend,
) -> QueryTable:
    words = len(seeds)
    q = runner.query_noise
    table = QueryTable([], words, p, q, runner.name)
    refusals = []
    for index, (code, strategy) in enumerate(cases):
        limit = queries_for_a_word(code, ErrorModel(code.length, flip_probability=p), q)
        send = partial(run, code, flip_probability=p, strategy=strategy, backend=runner)
        hits = queries = 0
        try:
            for done, word_seed in enumerate(seeds):
                start = (index + done / words) / len(cases)
                stop = (index + (done + 1) / words) / len(cases)
                with progress.part(start, stop):
                    result = send(seed=word_seed)
                hits += result.came_back
                queries += result.queries
                table = replace(table, approximation=table.approximation or result.approximation)
            row = QueryRow(code, strategy.name, limit, Rate(hits, words), queries / words)
        except (SizeError, BackendError) as error:
            refusals.append(error)
            row = QueryRow(code, strategy.name, limit, note=str(error))
        table.rows.append(row)
        if len(refusals) == len(cases):
            raise refusals[0]
        if len(refusals) <= index:  # not while every row may yet be refused
            progress.report((index + 1) / len(cases), so_far=table)
    return table


def _strategies(
    code: ReedMuller, strategies: str | Strategy | Sequence[str | Strategy] | None
) -> list[Strategy]:
    require_type("each code", code, ReedMuller)
    if strategies is None:
        return [strategy for strategy in applicable_strategies(code) if not strategy.is_one_circuit]
    return [strategy_for_one_query(code, strategy) for strategy in listed(strategies)]
