"""Figures of the one-circuit strategies."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.ticker import MaxNLocator

from rmq.checks import require_type, whole_number
from rmq.codes import ReedMuller
from rmq.errors import SizeError
from rmq.experiments.tables.success_rows import SuccessTable
from rmq.plots.style import TEXT_SIZE, axes_or_new, curve_style, label
from rmq.theory import STRATEGIES, classical_success_limit
from rmq.theory.states import confusion_matrix
from rmq.theory.success import RATED_STRATEGIES

MAX_CONFUSION_UNKNOWNS = 10
_WORDS_SHOWN = 64


def plot_success(table: SuccessTable, *, ax: Axes | None = None) -> Axes:
    """Success against queries: exact lines, sampled points with 95 % intervals, and the limits.

    Args:
        table: From :func:`rmq.success_table`.
        ax: The axes to draw on; by default new ones.
    """
    require_type("the table", table, SuccessTable)
    ax = axes_or_new(ax)
    limit = dict(sorted((row.queries, row.optimum) for row in table.rows))
    ax.plot(list(limit), list(limit.values()), color="0.8", lw=9, label="quantum limit")
    classical = [classical_success_limit(table.code, queries) for queries in limit]
    ax.plot(
        list(limit), classical, color="0.45", lw=2, ls=(0, (1, 1)), label="classical limit $2^k/M$"
    )
    for index, strategy in enumerate([*reversed(STRATEGIES), *RATED_STRATEGIES[len(STRATEGIES) :]]):
        rows = sorted(
            (row for row in table.rows if row.strategy == strategy), key=lambda row: row.queries
        )
        if not rows:
            continue
        style = curve_style(index)
        marker = style.pop("marker")
        dot = "." if len(rows) == 1 else None  # a line of one point would not show
        exact = {row.queries: row.exact for row in rows if row.exact is not None}
        ax.plot(list(exact), list(exact.values()), lw=2, marker=dot, **style)
        if bounds := {row.queries: row.lower_bound for row in rows if row.lower_bound}:
            name, colour = f"{strategy}: lower bound", style["color"]
            ax.plot(list(bounds), list(bounds.values()), "^", color=colour, label=name)
        sampled = [(row.queries, row.sampled) for row in rows if row.sampled]
        for queries, rate in sampled:
            arms = np.abs(np.subtract(rate.interval, rate.value))[:, None]
            ax.errorbar(
                queries,
                rate.value,
                arms,
                marker=marker,
                ms=8,
                mfc="none",
                capsize=4,
                color=style["color"],
            )
        ax.plot(
            [],
            [],
            lw=2,
            marker=marker if sampled else None,
            ms=8,
            mfc="none",
            label=strategy,
            **style,
        )
    ax.set_ylim(-0.03, 1.05)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.grid(alpha=0.3)
    ax.legend(fontsize=TEXT_SIZE - 1, handlelength=3)
    points = f", points from {table.shots} shots on {table.backend}" if table.shots else ""
    points += ", Pauli noise" * bool(table.approximation)
    return label(ax, f"{table.code}: lines exact{points}", "queries k", "success rate")


def plot_confusion(code: ReedMuller, queries: int = 1, *, ax: Axes | None = None) -> Axes:
    """The exact chance of each answer of the PGM, for each word sent.

    Every row holds the same numbers, so of a large matrix only the top left corner is shown.

    Args:
        code: A code with up to 1024 phase states, such as RM(2,4).
        queries: The copies that are measured.
        ax: The axes to draw on; by default new ones.
    """
    require_type("the code", code, ReedMuller)
    if code.dimension - 1 > MAX_CONFUSION_UNKNOWNS:
        raise SizeError(f"{code} has too many words for a picture; the largest case is RM(2,4)")
    matrix = confusion_matrix(code, whole_number("queries", queries, 1))
    corner = f", the first {_WORDS_SHOWN} of {len(matrix)}" * (len(matrix) > _WORDS_SHOWN)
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
