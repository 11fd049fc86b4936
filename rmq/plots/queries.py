"""Queries against the size of the code."""

from __future__ import annotations

import math
from collections import defaultdict

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rmq.checks import require_type
from rmq.errors import InputError
from rmq.experiments.tables.query_table import QueryTable
from rmq.plots.style import (
    CLASSICAL_BOUND,
    axes_or_new,
    curve_style,
    label,
    legend_beside,
    legend_entry,
)

# Where fewer words were right, the count of queries means little, and its marker is hollow.
_RELIABLE_FRACTION = 0.9


def plot_queries(table: QueryTable, *, ax: Axes | None = None) -> Axes:
    """Plot each strategy's mean queries against m, with the classical lower bound and N.

    Args:
        table: From :func:`rmq.query_table`, for codes of one order.
        ax: The axes to draw on; by default new ones.

    Returns:
        The axes, whose y axis is logarithmic.

    Raises:
        InputError: If the codes have several orders.

    Examples:
        >>> import rmq
        >>> codes = [rmq.ReedMuller(1, m) for m in (4, 6)]
        >>> ax = plot_queries(rmq.query_table(codes, 0.05, "sieve", words=2))
    """
    require_type("the table", table, QueryTable)
    rows = sorted(table.rows, key=lambda row: row.code.m)
    if len({row.code.r for row in rows}) > 1:
        raise InputError("codes of several orders share no axis; plot them apart")
    ax = axes_or_new(ax)
    curves = defaultdict(list)
    for row in rows:
        if row.right and row.queries:
            curves[row.strategy].append((row.code.m, row.queries, row.right.value))
    limits = {row.code.m: row.classical_limit for row in rows}
    _draw_classical_bound(ax, limits)
    for index, (strategy, points) in enumerate(curves.items()):
        sizes, queries, _ = zip(*points, strict=True)
        style = curve_style(index)
        ax.plot(
            sizes, queries, lw=2, ms=max(11 - 3 * index, 5), label=legend_entry(strategy), **style
        )
        for m, spent, fraction in points:
            if fraction < _RELIABLE_FRACTION:
                ax.plot(m, spent, style["marker"], color=style["color"], mfc="white", ms=8)
                ax.annotate(f"{fraction:.0%} right", (m, spent), (8, 6), textcoords="offset points")
    ax.set_yscale("log")
    low, high = ax.get_ylim()
    ax.plot(
        list(limits),
        [2.0 ** min(m, 1000) for m in limits],
        ".-",
        lw=0.8,
        color="black",
        label="the whole word, N",
    )
    ax.set_ylim(low / 1.5, min(2 * max(high, 2.0 ** min(rows[-1].code.m, 1000)), 100 * high))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.grid(alpha=0.3)
    legend_beside(ax)
    pauli = ", Pauli noise" if table.approximation else ""
    return label(
        ax,
        f"RM({rows[0].code.r},m): {table.title()}{pauli}",
        "variables m",
        "mean queries for a word",
    )


def _draw_classical_bound(ax: Axes, limits: dict[int, float]) -> None:
    finite = {m: limit for m, limit in limits.items() if limit < math.inf}
    if finite:
        style = {"marker": "_", "ms": 12, **CLASSICAL_BOUND}
        ax.plot(list(finite), list(finite.values()), label="classical lower bound", **style)
    if beyond_reach := [str(m) for m in limits if m not in finite]:
        text = f"no classical decoder is\nreliable at m = {', '.join(beyond_reach)}"
        ax.plot([], [], ls="none", label=text)
