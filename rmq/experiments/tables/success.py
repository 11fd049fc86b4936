"""Exact success rates beside sampled ones and the limit."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, Any

from rmq import theory
from rmq.checks import (
    listed,
    require_type,
    seed_value,
    shot_count,
    suggests_arguments,
    whole_number,
)
from rmq.codes import ReedMuller
from rmq.codes.bits import Seed
from rmq.codes.display import abridged
from rmq.errors import InputError, warn
from rmq.experiments.tables.success_rows import SuccessRow, SuccessTable
from rmq.strategies import defaults
from rmq.strategies.success import exact_rate_of, require_suitable, success_of
from rmq.system import progress
from rmq.theory.success import MAX_QUERIES, optimal_success, pgm_success
from rmq.theory.with_errors import ErrorModel

if TYPE_CHECKING:
    from rmq.backends import BackendLike
    from rmq.strategies import OneCircuit
    from rmq.strategies.exact_rates import ExactRate

_MAX_WRITTEN_SPAN_BITS = 4096


@suggests_arguments
def success_table(
    code: ReedMuller,
    queries: int | Iterable[int],
    strategies: str | OneCircuit | Sequence[str | OneCircuit] = defaults.FOR_A_TABLE,
    *,
    errors: int | Iterable[int] = 0,
    flip_probability: float | Iterable[float] = 0.0,
    shots: int | None = None,
    backend: BackendLike = "aer",
    seed: Seed = None,
    watch: Callable[[SuccessTable, float], None] | None = None,
) -> SuccessTable:
    """Tabulate exact success rates and, with ``shots``, sampled ones from random messages.

    Shots come from running circuits. Where the PGM has none and the backend is Aer without noise,
    they come from measuring the simulated copies with its POVM, and the row says so.

    Args:
        code: The code, whose convention plays no part.
        queries: One number of oracle calls, or several.
        strategies: One-circuit strategies: names such as pgm, optimal and elimination, or
            instances of :class:`rmq.strategies.OneCircuit`.
        errors: The errors in each word, at random positions: one number or several.
        flip_probability: Or the probability that each bit is flipped: one or several.
        shots: Also run this many shots for each row. Every shot meets fresh errors.
        backend: Where those run; see :func:`rmq.open_backend`.
        seed: Makes the messages and a simulator's shots repeatable.
        watch: Called as each row finishes, with the table so far and the fraction done.

    Returns:
        A table with a row for each strategy, number of queries and level of errors. A row whose
        circuit is too large to run keeps its exact rate and has a note. A strategy that does not
        suit the code or the queries is left out there, with a warning.

    Raises:
        InputError: If a strategy takes several circuits, none suits, or a value is out of range.
        SizeError: If no exact rate is known at this size, or no row can be sampled.

    Examples:
        >>> row = success_table(ReedMuller(2, 3), 3, "optimal", shots=100, seed=1).rows[0]
        >>> row.exact, row.sampled
        (1.0, Rate(hits=100, trials=100))
    """
    shots = shot_count(shots)
    seed = seed_value(seed)
    counts = [whole_number("queries", k, 1, MAX_QUERIES) for k in listed(queries)]
    chosen = listed(strategies)
    given = _by_name(chosen)
    require_type("the code", code, ReedMuller)
    if not counts or not given:
        raise InputError("give at least one number of queries and one strategy")
    levels = _levels(code, listed(errors), listed(flip_probability))
    rates = list(map(exact_rate_of, chosen))
    cases = [(*case, level) for case in _suitable_cases(code, rates, counts) for level in levels]
    keeps_unknown_rates = strategies is not defaults.FOR_A_TABLE or levels != [{}]
    with progress.watching(watch):
        if shots is None:
            table = _exact_table(code, cases, keeps_unknown_rates)
            _check_unused(backend)
            return table
        from rmq.experiments.tables.success_sampling import sample_rows  # loads Qiskit

        with progress.unheard():  # these rows are not finished yet
            table = _exact_table(code, cases, keeps_unknown_rates)
        return sample_rows(replace(table, shots=shots), given, backend, seed)


def _exact_table(
    code: ReedMuller, cases: list[tuple[ExactRate, int, dict[str, Any]]], keeps_unknown_rates: bool
) -> SuccessTable:
    table = SuccessTable(code, [])
    for done, (rate, queries, level) in enumerate(cases, 1):
        row = _exact_row(code, rate, queries, level)
        if keeps_unknown_rates or row.exact is not None:
            table.rows.append(row)
        progress.report(done / len(cases), so_far=table)
    return table


def _by_name(strategies: list[Any]) -> dict[str, str | OneCircuit]:
    """A row knows its strategy by name alone, so two must not share one."""
    named: dict[str, str | OneCircuit] = {}
    for strategy in strategies:
        name = exact_rate_of(strategy).name
        if named.setdefault(name, strategy) != strategy:
            raise InputError(f"two strategies are called {name}; give each a name of its own")
    return named


def _suitable_cases(
    code: ReedMuller, rates: list[ExactRate], counts: list[int]
) -> list[tuple[ExactRate, int]]:
    """The strategies with the queries that they can take. The user is told of the others."""
    cases = []
    refusals: dict[str, dict[int, InputError]] = defaultdict(dict)
    for rate, queries in product(rates, counts):
        try:
            require_suitable(rate, code, queries)
            cases.append((rate, queries))
        except InputError as refusal:
            refusals[rate.name][queries] = refusal
    for name, by_queries in refusals.items():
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


def _levels(code: ReedMuller, errors: list[int], flips: list[float]) -> list[dict[str, Any]]:
    """Each row's errors or flip probability, as a keyword. Words without errors have none."""
    for t, p in product(errors, flips):
        ErrorModel(code.length, t, p)
    if not errors or not flips:
        raise InputError("give at least one number of errors, or one flip probability")
    if any(errors):
        return [{"errors": int(t)} for t in errors]
    return [{"flip_probability": float(p)} for p in flips] if any(flips) else [{}]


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
        **level,
    )
    if level:
        row = replace(row, classical=theory.classical_success_limit(code, queries, **level))
    success = success_of(rate, code, queries, ErrorModel(code.length, **level) if level else None)
    if success is None:
        return row
    if success.is_bound:
        pgm = None if level else pgm_success(code, queries).value
        return replace(row, lower_bound=success.value, pgm=pgm)
    log2 = success.log2 if math.isfinite(success.log2) else None
    return replace(row, exact=success.value, log2_exact=log2)
