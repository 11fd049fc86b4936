"""Exact success rates beside sampled ones and the limit."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

from rmq import theory
from rmq.checks import (
    listed,
    probability,
    require_type,
    seed_value,
    shot_count,
    suggests_arguments,
    whole_number,
)
from rmq.codes import ReedMuller
from rmq.codes.bits import Seed
from rmq.codes.display import abridged
from rmq.errors import InputError, SizeError, warn
from rmq.experiments.tables.success_rows import SuccessRow
from rmq.experiments.tables.success_table import SuccessTable
from rmq.strategies import defaults
from rmq.strategies.success import exact_rate_of, require_suitable, success_of
from rmq.system import progress
from rmq.system.long_work import announcing
from rmq.theory.error_model import ErrorModel
from rmq.theory.success import MAX_QUERIES, optimal_success, pgm_success, require_exact_size

if TYPE_CHECKING:
    from rmq.backends import BackendLike
    from rmq.strategies import OneCircuit
    from rmq.strategies.exact_rates import ExactRate

_MAX_WRITTEN_SPAN_BITS = 4096
_MAX_ROWS = 10**6


class _Case(NamedTuple):
    code: ReedMuller
    rate: ExactRate
    queries: int


@suggests_arguments
def success_table(
    code: ReedMuller | Iterable[ReedMuller],
    queries: int | Iterable[int] | Mapping[ReedMuller, int | Iterable[int]],
    strategies: str | OneCircuit | Sequence[str | OneCircuit] = defaults.FOR_A_TABLE,
    *,
    errors: int | Iterable[int] = 0,
    flip_probability: float | Iterable[float] = 0.0,
    query_noise: float | Iterable[float] = 0.0,
    shots: int | None = None,
    backend: BackendLike = "aer",
    seed: Seed = None,
    watch: Callable[[SuccessTable, float], None] | None = None,
) -> SuccessTable:
    """Tabulate exact success rates and, with ``shots``, sampled ones from random messages.

    Shots come from running circuits. Where the PGM has none, where they would take over a minute,
    and on several copies with query noise, Aer without noise measures the simulated copies with
    the PGM's POVM instead. The row says so.

    Args:
        code: One code or several, whose conventions play no part.
        queries: One number of oracle calls, or several; or a dict with those of each code.
        strategies: One-circuit strategies: names such as pgm, optimal and elimination, or
            instances of :class:`rmq.strategies.OneCircuit`.
        errors: The errors in each word, at random positions: one number or several.
        flip_probability: Or the probability that each bit is flipped: one or several.
        query_noise: The probability of a fresh flip of each bit in every query: one or several.
        shots: Also run this many shots for each row. Every shot meets fresh errors.
        backend: Where those run; see :func:`rmq.open_backend`.
        seed: Makes the messages and a simulator's shots repeatable.
        watch: Called as each row finishes, with the table so far and the fraction done.

    Returns:
        A table with a row for each code, strategy, number of queries and level of noise. A row
        with no formula says so. One whose circuit is too large to run keeps its exact rate and has
        a note. A strategy that does not suit the code or the queries is left out, with a warning.

    Raises:
        InputError: If a strategy takes several circuits, none suits, or a value is out of range.
        SizeError: If no exact rate is known at this size, or no row can be sampled.

    Examples:
        >>> row = success_table(ReedMuller(2, 3), 3, "optimal", shots=100, seed=1).rows[0]
        >>> row.exact, row.sampled
        (1.0, Rate(hits=100, trials=100))
        >>> table = success_table([ReedMuller(2, 4), ReedMuller(2, 5)], 6, "pgm", query_noise=0.02)
        >>> [round(record["exact"], 4) for record in table.records()]
        [0.6281, 0.6056]
    """
    shots = shot_count(shots)
    seed = seed_value(seed)
    counts = _queries_by_code(listed(code), queries)
    chosen = listed(strategies)
    given = _by_name(chosen)
    if not given or not all(counts.values()):
        raise InputError("give at least one number of queries and one strategy")
    levels = _levels(list(counts), listed(errors), listed(flip_probability), listed(query_noise))
    _require_size(counts, len(chosen) * len(levels))
    cases = _suitable_cases(counts, list(map(exact_rate_of, chosen)))
    # Without noise, the default table leaves out the rows that have no formula. Any other has all.
    keeps_unknown_rates = tuple(chosen) != defaults.FOR_A_TABLE or levels != [{}]
    if shots is None:
        _check_unused(backend)
        with progress.watching(watch):
            return _exact_table(cases, levels, keeps_unknown_rates)
    from rmq.experiments.tables.success_sampling import backend_for, sample_rows  # loads Qiskit

    runner = backend_for(backend, codes=len(counts), adds_query_noise="query_noise" in levels[0])
    with progress.unheard():  # these rows are not finished yet
        table = _exact_table(cases, levels, keeps_unknown_rates)
    with progress.watching(watch):
        return sample_rows(replace(table, shots=shots), given, runner, seed)


def _queries_by_code(codes: list[Any], queries: object) -> dict[ReedMuller, list[int]]:
    if not codes:
        raise InputError("give at least one code")
    for code in codes:
        require_type("the code", code, ReedMuller)
    if not (isinstance(queries, Mapping) and any(code in queries for code in codes)):
        queries = dict.fromkeys(codes, listed(queries))
    if missing := [code for code in codes if code not in queries]:
        raise InputError(f"the dict of queries has no entry for {missing[0]!r}")
    return {
        code: [whole_number("queries", k, 1, MAX_QUERIES) for k in listed(queries[code])]
        for code in codes
    }


def _require_size(counts: dict[ReedMuller, list[int]], rows_for_each: int) -> None:
    """Refuse now what would otherwise be refused after the rows before it."""
    rows = rows_for_each * sum(map(len, counts.values()))
    if rows > _MAX_ROWS:
        raise SizeError(
            f"a table may have {_MAX_ROWS:,} rows, and this has {rows:,}; ask for fewer"
        )
    for code, queries in counts.items():
        require_exact_size(code, max(queries))


def _exact_table(
    cases: list[_Case], levels: list[dict[str, Any]], keeps_unknown_rates: bool
) -> SuccessTable:
    table = SuccessTable(cases[0].code, [])
    with announcing("fewer rows are faster"):
        for done, (case, level) in enumerate(product(cases, levels), 1):
            row = _exact_row(case.code, case.rate, case.queries, level)
            if keeps_unknown_rates or row.exact is not None:
                table.rows.append(row)
            progress.report(done / (len(cases) * len(levels)), so_far=table)
    return table


def _by_name(strategies: list[Any]) -> dict[str, str | OneCircuit]:
    """A row knows its strategy by name alone, so two must not share one."""
    named: dict[str, str | OneCircuit] = {}
    for strategy in strategies:
        name = exact_rate_of(strategy).name
        if named.setdefault(name, strategy) != strategy:
            raise InputError(f"two strategies are called {name}; give each a name of its own")
    return named


def _suitable_cases(counts: dict[ReedMuller, list[int]], rates: list[ExactRate]) -> list[_Case]:
    """The strategies with the queries that they can take. The user is told of the others."""
    cases = []
    refusals: dict[tuple[ReedMuller, str], dict[int, InputError]] = defaultdict(dict)
    for code in counts:
        for rate, queries in product(rates, counts[code]):
            try:
                require_suitable(rate, code, queries)
                cases.append(_Case(code, rate, queries))
            except InputError as refusal:
                refusals[code, rate.name][queries] = refusal
    for (_, name), by_queries in refusals.items():
        first, *_ = by_queries.values()
        if not cases:
            raise first
        cause, _, _ = str(first).partition("; ")  # the other rows need no remedy
        warn(f"{name} has no row at k = {abridged(', '.join(map(str, by_queries)))}: {cause}")
    return cases


def _check_unused(backend: BackendLike) -> None:
    if backend != "aer":
        from rmq.backends import open_backend  # loads Qiskit

        name = open_backend(backend).name
        warn(f"exact rates run no circuits; add `shots=` to use {name}")


def _levels(
    codes: list[ReedMuller], errors: list[int], flips: list[float], query_noises: list[float]
) -> list[dict[str, Any]]:
    """Each row's noise, as keywords. A kind of noise that is 0 throughout has none."""
    if not (errors and flips and query_noises):
        raise InputError("give at least one number of errors, flip probability or query noise")
    shortest = min(code.length for code in codes)
    errors = [ErrorModel(shortest, errors=t).errors for t in errors]
    flips = [ErrorModel(shortest, max(errors), p).flip_probability for p in flips]
    query_noises = [probability("the query noise", p) for p in query_noises]
    kinds: dict[str, Sequence[float]] = {
        "errors": errors,
        "flip_probability": flips,
        "query_noise": query_noises,
    }
    present = {name: values for name, values in kinds.items() if any(values)}
    if math.prod(map(len, present.values())) > _MAX_ROWS:
        raise SizeError(f"a table may have {_MAX_ROWS:,} rows; ask for fewer levels of noise")
    return [dict(zip(present, level, strict=True)) for level in product(*present.values())]


def _exact_row(
    code: ReedMuller, rate: ExactRate, queries: int, level: dict[str, Any]
) -> SuccessRow:
    optimum = optimal_success(code, queries)
    is_short = code.dimension - 1 + optimum.log2 <= _MAX_WRITTEN_SPAN_BITS
    row = SuccessRow(
        strategy=rate.name,
        queries=queries,
        exact=None,
        log2_exact=None,
        optimum=optimum.value,
        log2_optimum=optimum.log2,
        span=theory.span_dimension(code, queries) if is_short else None,
        code=code,
        **level,
    )
    if any(level.values()):
        row = replace(row, remark=rate.remark_on_noise(code, queries))
    if level:
        row = replace(row, classical=theory.classical_success_limit(code, queries, **level))
    error_model = ErrorModel(code.length, row.errors or 0, row.flip_probability or 0.0)
    success = success_of(rate, code, queries, error_model if level else None, row.query_noise or 0)
    if success is None:
        return row
    if success.is_bound:
        pgm = None if level else pgm_success(code, queries).value
        return replace(row, lower_bound=success.value, pgm=pgm)
    log2 = success.log2 if math.isfinite(success.log2) else None
    return replace(row, exact=success.value, log2_exact=log2)
