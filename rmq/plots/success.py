"""Figures of the one-circuit strategies."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.ticker import MaxNLocator

from rmq.checks import require_type, whole_number
from rmq.codes import ReedMuller
from rmq.errors import SizeError
from rmq.experiments.tables.success_rows import SuccessRow, SuccessTable
from rmq.plots.style import (
    CLASSICAL_BOUND,
    QUANTUM_BOUND,
    TEXT_SIZE,
    axes_or_new,
    curve_style,
    label,
    legend_beside,
)
from rmq.strategies import defaults
from rmq.theory import classical_success_limit
from rmq.theory.states import confusion_matrix

MAX_CONFUSION_UNKNOWNS = 10
_WORDS_SHOWN = 64


def plot_success(table: SuccessTable, *, ax: Axes | None = None) -> Axes:
    """Plot exact success rates as lines, sampled ones with their 95 % intervals, and the bounds.

    Args:
        table: From :func:`rmq.success_table`.
        ax: The axes to draw on; by default new ones.

    Returns:
        The axes. The x axis is the errors if the table has any, and else the queries.

    Examples:
        >>> import rmq
        >>> plot_success(rmq.success_table(ReedMuller(2, 3), [1, 2, 3])).get_xlabel()
        'queries k'
    """
    require_type("the table", table, SuccessTable)
    ax = axes_or_new(ax)
    curves = defaultdict[str, dict[float, SuccessRow]](dict)
    # The usual strategies keep their colours in every figure, and others follow.
    order = [*dict.fromkeys([*defaults.FOR_A_TABLE[::-1], *(row.strategy for row in table.rows)])]
    for row in sorted(table.rows, key=lambda row: (order.index(row.strategy), row.queries)):
        name = f"{row.strategy}, k = {row.queries}" if table.varies else row.strategy
        curves[name][row.queries if row.level is None else row.level] = row
    if table.varies:
        _classical_lines(ax, table)
    else:
        limit = dict(sorted((row.queries, row.optimum) for row in table.rows))
        ax.plot(list(limit), list(limit.values()), label="quantum bound", **QUANTUM_BOUND)
        classical = [classical_success_limit(table.code, queries) for queries in limit]
        ax.plot(list(limit), classical, label="classical bound $2^k/M$", **CLASSICAL_BOUND)
    for index, (name, rows) in enumerate(curves.items()):
        _curve(ax, name, dict(sorted(rows.items())), index if table.varies else order.index(name))
    if any(row.uses_povm for row in table.rows):
        ax.plot(
            [], [], "s", color="0.3", ms=8, label="filled: sampled from the\nPOVM, not from gates"
        )
    ax.set_ylim(0 if table.varies else -0.03, 1.05)
    ax.xaxis.set_major_locator(MaxNLocator(integer=table.varies != "flip probability"))
    ax.grid(alpha=0.3)
    legend_beside(ax)
    points = f", points from {table.shots} shots on {table.backend}" if table.shots else ""
    if table.approximation:
        points += ", Pauli noise"
    rate = "success rate, on a square-root scale" if table.varies else "success rate"
    return label(ax, f"{table.code}: lines exact{points}", table.varies or "queries k", rate)


def _classical_lines(ax: Axes, table: SuccessTable) -> None:
    for index, queries in enumerate(sorted({row.queries for row in table.rows})):
        line = sorted({(row.level, row.classical) for row in table.rows if row.queries == queries})
        ax.plot(
            *zip(*line, strict=True), label=None if index else "classical bound", **CLASSICAL_BOUND
        )
        ax.annotate(f"k = {queries}   ", line[0], ha="right", va="center", color="0.35")
    ax.margins(x=0.16)
    ax.set_yscale("function", functions=(lambda y: np.sqrt(np.abs(y)), np.square))
    ax.set_yticks([0, 0.01, 0.05, 0.1, 0.25, 0.5, 1])


def _curve(ax: Axes, name: str, rows: dict[float, SuccessRow], index: int) -> None:
    style = curve_style(index)
    marks = {"marker": style.pop("marker"), "ms": 8, "mfc": "none", "clip_on": False}
    exact = {x: row.exact for x, row in rows.items() if row.exact is not None}
    dot = "." if len(exact) == 1 else None  # a line of one point would not show
    ax.plot(list(exact), list(exact.values()), lw=2, marker=dot, **style)
    if bounds := {x: row.lower_bound for x, row in rows.items() if row.lower_bound}:
        colour = style["color"]
        ax.plot(
            list(bounds), list(bounds.values()), "^", color=colour, label=f"{name}: lower bound"
        )
    sampled = {x: row.sampled for x, row in rows.items() if row.sampled}
    for x, rate in sampled.items():
        arms = np.abs(np.subtract(rate.interval, rate.value))[:, None]
        own_marks = marks | {"mfc": style["color"]} if rows[x].uses_povm else marks
        ax.errorbar(x, rate.value, arms, capsize=4, color=style["color"], **own_marks)
    if exact or bounds or sampled:
        ax.plot([], [], lw=2, label=name, **style, **(marks if sampled else {}))
    else:
        ax.plot([], [], ls="none", label=f"{name}: no rate")


def plot_confusion(code: ReedMuller, queries: int = 1, *, ax: Axes | None = None) -> Axes:
    """Plot the PGM's confusion matrix: the exact probability of each answer, for each word sent.

    Every row holds the same numbers, so of a large matrix only the top left corner is shown.

    Args:
        code: A code with up to 1024 phase states, such as RM(2,4).
        queries: The copies that are measured.
        ax: The axes to draw on; by default new ones.

    Returns:
        The axes.

    Raises:
        SizeError: If the code has more phase states.

    Examples:
        >>> plot_confusion(ReedMuller(2, 3), 2).get_title()
        'RM(2,3), PGM on 2 copies: success 0.4395'
    """
    require_type("the code", code, ReedMuller)
    if code.dimension - 1 > MAX_CONFUSION_UNKNOWNS:
        raise SizeError(f"{code} has too many words for a picture; the largest case is RM(2,4)")
    matrix = confusion_matrix(code, whole_number("queries", queries, 1))
    corner = f", the first {_WORDS_SHOWN} of {len(matrix)}" if len(matrix) > _WORDS_SHOWN else ""
    matrix = matrix[:_WORDS_SHOWN, :_WORDS_SHOWN]
    ax = axes_or_new(ax)
    # The square root keeps the faint wrong answers visible beside the diagonal.
    image = ax.imshow(matrix, cmap="Blues", norm=PowerNorm(0.5, vmin=0), interpolation="nearest")
    bar = ax.figure.colorbar(image, ax=ax)
    bar.set_label("probability", fontsize=TEXT_SIZE)
    bar.ax.tick_params(labelsize=TEXT_SIZE - 1)
    ticks = range(0, len(matrix), max(1, len(matrix) // 8))
    ax.set(xticks=ticks, yticks=ticks)
    copies = "1 copy" if queries == 1 else f"{queries} copies"
    return label(
        ax, f"{code}, PGM on {copies}: success {matrix[0, 0]:.4g}", "answer", f"word sent{corner}"
    )
