"""Exact success rates beside sampled ones and the limit."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from rmq import theory
from rmq.checks import listed, one_of, require_type, seed_value, shot_count, whole_number
from rmq.codes import ReedMuller
from rmq.errors import InputError
from rmq.experiments.tables.success_rows import SuccessRow, SuccessTable
from rmq.theory.success import (
    MAX_QUERIES,
    RATED_STRATEGIES,
    has_rate_or_bound,
    success_or_bound,
)

if TYPE_CHECKING:
    from rmq.backends import BackendLike

_MAX_WRITTEN_SPAN_BITS = 4096


def success_table(
    code: ReedMuller,
    queries: int | Iterable[int],
    strategies: str | Sequence[str] = theory.STRATEGIES,
    *,
    shots: int | None = None,
    backend: "BackendLike" = "aer",
    seed: int | None = None,
    watch: Callable[[SuccessTable, float], None] | None = None,
) -> SuccessTable:
    """Exact rates and, with ``shots``, the rates of circuits run on random messages.

    A row whose circuit is too large to run keeps its exact rate and gets a note.

    Args:
        code: The code, whose words have no errors here.
        queries: One number of oracle calls, or several.
        strategies: Among hadamard, hadamard-guess, pgm, optimal and elimination.
        shots: Also run this many shots for each row.
        backend: Where those run; see :func:`rmq.open_backend`.
        seed: Makes the messages and a simulator's shots repeatable.
        watch: Called as each row finishes, with the table so far and the share done.

    >>> row = success_table(ReedMuller(2, 3), 3, "optimal", shots=100, seed=1).rows[0]
    >>> row.exact, row.sampled
    (1.0, Rate(hits=100, trials=100))
    """
    shots, seed = shot_count(shots), seed_value(seed)
    counts = [whole_number("queries", k, 1, MAX_QUERIES) for k in listed(queries)]
    names = [one_of("strategy", name, RATED_STRATEGIES) for name in listed(strategies)]
    require_type("the code", code, ReedMuller)
    if not counts or not names:
        raise InputError("give at least one number of queries and one strategy")
    cases = [(name, k) for name in names for k in counts]
    rows: list[SuccessRow] = []
    for done, (name, k) in enumerate(cases, 1):
        if len(names) == 1 or has_rate_or_bound(code, k, name):
            rows.append(_exact_row(code, name, k))
        if watch and shots is None:
            watch(SuccessTable(code, rows), done / len(cases))
    if shots is None:
        return SuccessTable(code, rows)
    from rmq.experiments.tables.success_sampling import sample_rows  # loads Qiskit

    return sample_rows(SuccessTable(code, rows, shots=shots), backend, seed, watch)


def _exact_row(code: ReedMuller, strategy: str, queries: int) -> SuccessRow:
    log2_optimum = theory.log2_success_probability(code, queries, "optimal")
    is_short = code.dimension - 1 + log2_optimum <= _MAX_WRITTEN_SPAN_BITS
    success = success_or_bound(code, queries, strategy)
    optimum = success_or_bound(code, queries, "optimal").value
    span = theory.span_dimension(code, queries) if is_short else None
    row = SuccessRow(strategy, queries, success.value, success.log2, optimum, log2_optimum, span)
    if not success.is_bound:
        return row
    pgm = success_or_bound(code, queries, "pgm").value
    return replace(row, exact=None, log2_exact=None, lower_bound=success.value, pgm=pgm)
