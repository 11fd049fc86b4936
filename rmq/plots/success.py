"""The figure of a success table."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rmq.checks import one_of, require_type
from rmq.errors import warn
from rmq.experiments.tables.success_rows import NOISES
from rmq.experiments.tables.success_table import SuccessTable
from rmq.plots.looks import Looks
from rmq.plots.style import (
    CLASSICAL_BOUND,
    QUANTUM_BOUND,
    axes_or_new,
    label,
    legend_beside,
    legend_entry,
)
from rmq.plots.success_lines import (
    AXES,
    Line,
    describe,
    distinct,
    lines_along,
    name_of,
    points_of,
    varying,
    widest_axis,
)
from rmq.theory import classical_success_limit

# With more lines, the legend explains the colours and the dashes, and not each line.
_MAX_NAMED_LINES = 8
_MAX_CLASSICAL_LINES = 6
_TITLE_WIDTH = 56
_MARKS: dict[str, Any] = {"ms": 8, "mfc": "none", "clip_on": False}
_LOWER_BOUND: dict[str, Any] = {"linestyle": "none", "marker": "^", "clip_on": False}
_ONE_POINT: dict[str, Any] = {"ls": "none", "marker": "_", "ms": 20}  # a line would not show
# The settings that change no bound.
_SHARE_THEIR_BOUNDS = ("strategy", "backend")


@dataclass
class _Drawn:
    """The tables that some axes show, and what was drawn of them."""

    tables: list[SuccessTable] = field(default_factory=list)
    artists: list[Artist] = field(default_factory=list)
    containers: list[Any] = field(default_factory=list)


def plot_success(
    table: SuccessTable, *, x: str | None = None, bounds: bool = True, ax: Axes | None = None
) -> Axes:
    """Plot exact success rates as lines, sampled ones with their 95 % intervals, and the bounds.

    There is one line for each combination of the settings that are not on the x axis. Tables that
    are drawn on the same axes in turn make one figure together.

    Args:
        table: From :func:`rmq.success_table`.
        x: What the axis shows: queries, errors, flip_probability, query_noise or m. By default it
            is the one with the most values, and of several the first in that list.
        bounds: Whether to draw the upper bounds, for any algorithm on codewords and for classical
            queries.
        ax: The axes to draw on; by default new ones.

    Returns:
        The axes.

    Examples:
        >>> import rmq
        >>> plot_success(rmq.success_table(rmq.ReedMuller(2, 3), [1, 2, 3])).get_xlabel()
        'queries k'
    """
    require_type("the table", table, SuccessTable)
    axis = None if x is None else one_of("x", x, AXES)
    ax = axes_or_new(ax)
    tables = [*_take_back(ax), table]
    before = {*ax.get_children()}
    containers_before = len(ax.containers)
    _draw(ax, tables, axis, bounds)
    added = [artist for artist in (*ax.lines, *ax.collections) if artist not in before]
    vars(ax)["_rmq_success"] = _Drawn(tables, added, ax.containers[containers_before:])
    return ax


def _take_back(ax: Axes) -> list[SuccessTable]:
    """Erase the tables that the axes still show, to draw them anew beside another."""
    drawn: _Drawn = vars(ax).get("_rmq_success", _Drawn())
    present = {*ax.get_children()}.intersection(drawn.artists)
    if not present:  # the axes may have been cleared since
        return []
    for artist in present:
        artist.remove()
    ax.containers[:] = [one for one in ax.containers if one not in drawn.containers]
    ax.relim()
    ax.autoscale()
    return drawn.tables


def _draw(ax: Axes, tables: list[SuccessTable], axis: str | None, has_bounds: bool) -> None:
    points = points_of(tables)
    axis = axis or widest_axis(tables)
    all_lines = lines_along(points, axis)
    lines = [line for line in all_lines if _has_a_rate(line)]
    # A line's name must also tell it from those that are missing.
    names = varying([line.setting for line in all_lines])
    looks = Looks([line.setting for line in lines])
    is_each_named = len(lines) <= _MAX_NAMED_LINES or not looks.others
    for line in lines:
        name = name_of(line.setting, names or ["strategy"])
        _curve(ax, line, looks.of(line.setting), name if is_each_named else None)
    if not is_each_named:
        looks.explain(ax, _MARKS if any(table.shots for table in tables) else {"marker": ""})
    if has_bounds:
        _quantum_bound(ax, lines)
        _classical_bounds(ax, lines, looks)
    _explain_marks(ax, lines)
    if lines:
        legend_beside(ax)
    else:
        warn("the figure is empty, since no rate of this table is known; `shots=` samples them")
    _frame(ax, axis, sorted({x for line in all_lines for x in line.xs}))
    title = _title(tables, all_lines)
    rate = "success rate, on a square-root scale" if axis in NOISES else "success rate"
    label(ax, title, AXES[axis], rate)


def _has_a_rate(line: Line) -> bool:
    return any(row.exact is not None or row.lower_bound or row.sampled for row in line.rows)


def _curve(ax: Axes, line: Line, style: dict[str, Any], name: str | None) -> None:
    marks = _MARKS | {"marker": style.pop("marker")}
    # A rate that is not known leaves a gap, and one that stands alone is a dot.
    exact = np.array([np.nan if row.exact is None else row.exact for row in line.rows])
    is_known = np.pad(~np.isnan(exact), 1)
    stands_alone = ~(is_known[:-2] | is_known[2:])
    if is_known.any():
        ax.plot(line.xs, exact, marker=".", markevery=stands_alone.tolist(), ms=10, **style)
    if bounds := [(x, row.lower_bound) for x, row in line.points if row.lower_bound]:
        ax.plot(*zip(*bounds, strict=True), color=style["color"], **_LOWER_BOUND)
    for x, row in line.points:
        if rate := row.sampled:
            arms = np.abs(np.subtract(rate.interval, rate.value))[:, None]
            own_marks = marks | {"mfc": style["color"]} if row.uses_povm else marks
            ax.errorbar(x, rate.value, arms, capsize=4, color=style["color"], **own_marks)
    if not name:
        return
    key = dict(style)
    if not (is_known[:-1] & is_known[1:]).any():  # no stretch of line was drawn
        key |= {"linestyle": "none", "marker": ".", "ms": 10} if is_known.any() else _LOWER_BOUND
    if any(row.sampled for row in line.rows):
        key |= marks
    ax.plot([], [], label=legend_entry(name), **key)


def _quantum_bound(ax: Axes, lines: list[Line]) -> None:
    """Draw the limit for codewords, where all lines share it and have no noise."""
    rows = [row for line in lines for row in line.rows]
    is_shared = set(varying([line.setting for line in lines])) <= set(_SHARE_THEIR_BOUNDS)
    if rows and is_shared and not any(any(row.noise.values()) for row in rows):
        optima = {x: row.optimum for line in lines for x, row in line.points}
        _bound(ax, optima, label="quantum bound", zorder=1, mew=9, **QUANTUM_BOUND)


def _classical_bounds(ax: Axes, lines: list[Line], looks: Looks) -> None:
    """Draw one for each colour, or one for all. Where lines share one, it is their highest."""
    highest: dict[Any, dict[float, float]] = defaultdict(dict)
    is_grey = looks.coloured_by in _SHARE_THEIR_BOUNDS
    for line in lines:
        limits = highest[None if is_grey else looks.of(line.setting)["color"]]
        for x, row in line.points:
            limit = classical_success_limit(row.code, row.queries, **row.noise)
            limits[x] = max(limit, limits.get(x, 0))
    if not 0 < len(highest) <= _MAX_CLASSICAL_LINES:
        return
    for colour, limits in highest.items():
        own = {} if colour is None else {"color": colour, "lw": 1.2}
        _bound(ax, limits, zorder=1.5, **CLASSICAL_BOUND | own)
    is_one_of_several = set(looks.others) - set(_SHARE_THEIR_BOUNDS)
    name = "highest classical bound" if is_one_of_several else "classical bound"
    are_points = all(len(limits) == 1 for limits in highest.values())
    ax.plot([], [], label=name, **CLASSICAL_BOUND | (_ONE_POINT if are_points else {}))


def _bound(ax: Axes, by_x: dict[float, float], **style: Any) -> None:
    if len(by_x) == 1:
        style |= _ONE_POINT
    ax.plot(*zip(*sorted(by_x.items()), strict=True), **style)


def _explain_marks(ax: Axes, lines: list[Line]) -> None:
    rows = [row for line in lines for row in line.rows]
    if any(row.lower_bound for row in rows):
        ax.plot([], [], color="0.3", label="lower bound", **_LOWER_BOUND)
    if any(row.uses_povm and row.sampled for row in rows):
        name = "filled: sampled from the\nPOVM, not from gates"
        ax.plot([], [], "s", color="0.3", ms=8, label=name)


def _frame(ax: Axes, axis: str, xs: list[float]) -> None:
    is_whole = axis not in ("flip_probability", "query_noise")
    ticks = MaxNLocator(12 if is_whole else 6, integer=is_whole, min_n_ticks=1, steps=[1, 2, 5, 10])
    ax.xaxis.set_major_locator(ticks)
    ax.update_datalim([(x, 0) for x in xs], updatey=False)  # also where no rate is known
    ax.autoscale_view(scaley=False)
    if len(xs) == 1 and is_whole:
        ax.set_xlim(xs[0] - 0.9, xs[0] + 0.9)
    if ax.get_xlim()[0] < 0:
        ax.set_xlim(left=0)
    if axis in NOISES:  # rates fall steeply with noise
        ax.set_yscale("function", functions=(lambda y: np.sqrt(np.abs(y)), np.square))
        ax.set_yticks([0, 0.01, 0.05, 0.1, 0.25, 0.5, 1])
    else:
        ax.set_yscale("linear")
    ax.set_ylim(0 if axis in NOISES else -0.03, 1.05)
    ax.grid(alpha=0.3)


def _title(tables: list[SuccessTable], all_lines: list[Line]) -> str:
    """What all lines share, with the noise; how they were found; and what is missing."""
    settings = [line.setting for line in all_lines]
    parts = []
    for name in settings[0] if settings else ():
        values = distinct(settings, name)
        if name == "code" and len(values) > 1:
            orders, sizes = map(set, zip(*values, strict=True))
            family = (
                "r" if len(orders) > 1 else orders.pop(),
                "m" if len(sizes) > 1 else sizes.pop(),
            )
            parts.append(describe(name, [family]))
        elif name == "noise":
            parts.append(describe(name, values))
        elif name in NOISES:
            parts += [describe(name, values)] if any(values) else []
        elif len(values) == 1 and name != "backend":
            parts.append(describe(name, values))
    method = _method(tables)
    has_gaps = (line for line in all_lines if any(row.exact is None for row in line.rows))
    if unknown := distinct((line.setting for line in has_gaps), "strategy"):
        method += f"; some are not known for {', '.join(unknown)}"
    lines = "; ".join(parts), method
    return "\n".join(textwrap.fill(line, _TITLE_WIDTH, break_on_hyphens=False) for line in lines)


def _method(tables: list[SuccessTable]) -> str:
    runs = dict.fromkeys(
        f"{table.shots} shots on {table.backend}" + (", Pauli noise" if table.approximation else "")
        for table in tables
        if table.shots
    )
    return f"points from {' and '.join(runs)}; lines are exact rates" if runs else "exact rates"
