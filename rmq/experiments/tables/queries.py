"""The queries that each strategy spends on words with random errors, beside the classical limit."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from rmq.backends import BackendLike, open_backend
from rmq.checks import listed, probability, require_type, short_number, whole_number
from rmq.codes import ReedMuller
from rmq.codes.channels import flips_in_turn, generator
from rmq.codes.display import Table
from rmq.errors import BackendError, InputError, SizeError
from rmq.experiments.decoding.run import run
from rmq.experiments.rates import Rate
from rmq.strategies.base import Strategy
from rmq.strategies.table import applicable_strategies, strategy_for
from rmq.theory import classical_query_limit

MAX_WORDS = 1_000_000


@dataclass(frozen=True)
class QueryRow:
    """One strategy on one code."""

    code: ReedMuller
    strategy: str
    classical_limit: float
    #: The words whose message came back, and the mean of all their queries, constant included.
    right: Rate | None = None
    queries: float | None = None
    #: Why it was not run.
    note: str | None = None

    def cells(self) -> list[str]:
        """The row as text."""
        measured = (
            ["not run", ""] if self.right is None else [f"{self.right:.2f}", f"{self.queries:.1f}"]
        )
        limit, length = f"{self.classical_limit:.0f}", short_number(self.code.length)
        return [str(self.code), self.strategy, *measured, limit, length]

    def as_json(self) -> dict[str, Any]:
        """The row as plain data."""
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
    """The rows of :func:`query_table`, by code and then by strategy."""

    rows: list[QueryRow]
    words: int
    flip_probability: float
    query_noise: float
    backend: str
    approximation: str | None = None

    def title(self) -> str:
        """What the table shows."""
        errors = {"flip probability": self.flip_probability, "query noise": self.query_noise}
        named = " and ".join(f"{name} {p:g}" for name, p in errors.items() if p) or "no errors"
        return f"{self.words} random words a row, with {named}, on {self.backend}"

    def cells(self) -> list[list[str]]:
        """The header, then each row."""
        header = ["code", "strategy", "right [95 %]", "mean queries", "classical limit", "N"]
        return [header, *(row.cells() for row in self.rows)]


def query_table(
    codes: ReedMuller | Iterable[ReedMuller],
    flip_probability: float = 0.0,
    strategies: str | Strategy | Sequence[str | Strategy] | None = None,
    *,
    words: int = 20,
    backend: BackendLike = "aer",
    seed: int | None = None,
    watch: Callable[[QueryTable, float], None] | None = None,
) -> QueryTable:
    """Decode random damaged words, and count the queries in the circuits that ran.

    All strategies get the same words. One whose circuits are too large gets a note.

    Args:
        codes: One code or several.
        flip_probability: The chance that each bit of a word is flipped.
        strategies: By default, all that suit the code and choose their own queries.
        words: The words for each row.
        backend: A simulator. Give it ``Noise(query=p)`` for fresh flips in every query.
        seed: Makes the words and the shots repeatable.
        watch: Called after each row, with the rows so far and the share of the work done.

    >>> (row,) = query_table(ReedMuller(1, 10), 0.1, "sieve", words=10, seed=1).rows
    >>> row.right.hits, row.queries < row.classical_limit
    (10, True)
    """
    p, runner = probability("the flip probability", flip_probability), open_backend(backend)
    if runner.is_hardware:
        raise InputError("counting queries takes many small rounds; use a simulator as the backend")
    words = whole_number("the number of words", words, 1, MAX_WORDS)
    cases = [(code, one) for code in listed(codes) for one in _strategies(code, strategies)]
    if not cases:
        raise InputError("give at least one code and one strategy")
    seeds, q = generator(seed).integers(2**63, size=words).tolist(), runner.query_noise
    table, refusals = QueryTable([], words, p, q, runner.name), []
    for index, (code, strategy) in enumerate(cases):
        limit = classical_query_limit(code, flips_in_turn(p, q))
        send = partial(run, code, flip_probability=p, strategy=strategy, backend=runner)
        hits = queries = 0
        try:
            for done, word_seed in enumerate(seeds):
                start, stop = ((index + share / words) / len(cases) for share in (done, done + 1))
                with runner.progress_from(start, stop):
                    result = send(seed=word_seed)
                hits, queries = hits + result.came_back, queries + result.queries
                table = replace(table, approximation=table.approximation or result.approximation)
            row = QueryRow(code, strategy.name, limit, Rate(hits, words), queries / words)
        except (SizeError, BackendError) as error:
            refusals.append(error)
            row = QueryRow(code, strategy.name, limit, note=str(error))
        table.rows.append(row)
        if len(refusals) == len(cases):
            raise refusals[0]
        if watch and len(refusals) <= index:  # not while every row may yet be refused
            watch(table, (index + 1) / len(cases))
    return table


def _strategies(
    code: ReedMuller, strategies: str | Strategy | Sequence[str | Strategy] | None
) -> list[Strategy]:
    require_type("each code", code, ReedMuller)
    if strategies is None:
        return [strategy for strategy in applicable_strategies(code) if not strategy.is_one_circuit]
    return [strategy_for(code, strategy, 1) for strategy in listed(strategies)]
