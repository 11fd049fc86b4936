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
from rmq.theory import elimination
from rmq.theory.success import (
    MAX_QUERIES,
    has_rate_or_bound,
    require_one_circuit,
    success_or_bound,
    success_with_errors,
)
from rmq.theory.with_errors import ErrorModel

if TYPE_CHECKING:
    from rmq.backends import BackendLike

_MAX_WRITTEN_SPAN_BITS = 4096


@suggests_arguments
def success_table(
    code: ReedMuller,
    queries: int | Iterable[int],
    strategies: str | Sequence[str] = theory.STRATEGIES,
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
        strategies: Among hadamard, hadamard-guess, pgm, optimal and elimination.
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
    shots, seed = shot_count(shots), seed_value(seed)
    counts = [whole_number("queries", k, 1, MAX_QUERIES) for k in listed(queries)]
    for name in (names := listed(strategies)):
        require_one_circuit(name)
    require_type("the code", code, ReedMuller)
    if not counts or not names:
        raise InputError("give at least one number of queries and one strategy")
    levels = _levels(code, listed(errors), listed(flip_probability))
    cases = [(*case, level) for case in _suitable(code, names, counts) for level in levels]
    rows: list[SuccessRow] = []
    for done, (name, k, level) in enumerate(cases, 1):
        if strategies is not theory.STRATEGIES or level or has_rate_or_bound(code, k, name):
            rows.append(_exact_row(code, name, k, level))
        if watch and shots is None:
            watch(SuccessTable(code, rows), done / len(cases))
    if shots is None:
        _check_unused(backend)
        return SuccessTable(code, rows)
    from rmq.experiments.tables.success_sampling import sample_rows  # loads Qiskit

    return sample_rows(SuccessTable(code, rows, shots=shots), backend, seed, watch)


def _suitable(code: ReedMuller, names: list[str], counts: list[int]) -> list[tuple[str, int]]:
    """The strategies with the queries that they can take. The user is told of the others."""
    cases = []
    refusals: dict[str, dict[int, InputError]] = defaultdict(dict)
    for name, queries in product(names, counts):
        try:
            if name == "elimination" and code.r > 1:
                elimination.require_case(code, queries)
            cases.append((name, queries))
        except InputError as refusal:
            refusals[name][queries] = refusal
    for name, by_queries in refusals.items():
        first, *_ = by_queries.values()
        if not cases:
            raise first
        warn(f"{name} has no row at k = {abridged(', '.join(map(str, by_queries)))}: {first}")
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


def _exact_row(code: ReedMuller, strategy: str, queries: int, level: dict[str, Any]) -> SuccessRow:
    log2_optimum = theory.log2_success_probability(code, queries, "optimal")
    is_short = code.dimension - 1 + log2_optimum <= _MAX_WRITTEN_SPAN_BITS
    optimum = success_or_bound(code, queries, "optimal").value
    span = theory.span_dimension(code, queries) if is_short else None
    row = SuccessRow(strategy, queries, None, None, optimum, log2_optimum, span, **level)
    if level:
        row = replace(row, classical=theory.classical_success_limit(code, queries, **level))
    success = None
    if level:
        success = success_with_errors(code, queries, strategy, ErrorModel(code.length, **level))
    elif has_rate_or_bound(code, queries, strategy):
        success = success_or_bound(code, queries, strategy)
    if success is None:
        return row
    if not success.is_bound:
        log2 = success.log2 if math.isfinite(success.log2) else None
        return replace(row, exact=success.value, log2_exact=log2)
    pgm = None if level else success_or_bound(code, queries, "pgm").value
    return replace(row, lower_bound=success.value, pgm=pgm)
