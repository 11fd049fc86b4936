"""Error rates from sweeps."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rmq.checks import listed
from rmq.errors import InputError
from rmq.plots.style import axes_or_new, curve_style, label, legend_beside
from rmq.sweeps import read_sweeps
from rmq.sweeps.batches import Total
from rmq.sweeps.plan import VARIED

_AXIS_NAMES = {
    "flips": "flipped bits",
    "bsc": "flip probability",
    "bec": "erasure probability",
    "awgn": "Eb/N0 in dB",
    "gate-noise": "gate noise",
    "shots": "shots for each circuit",
}
_DEFAULTS = {
    "convention": "textbook",
    "backend": "aer",
    "shots": 0,
    "gate_noise": 0,
    "readout_error": 0,
}


def plot_sweep(
    totals: Iterable[Total | str | os.PathLike[str]] | str | os.PathLike[str],
    *,
    ax: Axes | None = None,
) -> Axes:
    """Plot word error rates with 95 % bands. A point without errors is drawn as an upper limit.

    Args:
        totals: What :func:`rmq.sweep` or :func:`rmq.read_sweeps` gave, or the names of files.
        ax: The axes to draw on; by default new ones.

    Returns:
        The axes, whose y axis is logarithmic.

    Raises:
        InputError: If there are no results, or they sweep different quantities.

    Examples:
        >>> import rmq
        >>> totals = rmq.sweep(rmq.ReedMuller(1, 4), "reed", "bsc", [0.1, 0.2], max_words=99)
        >>> plot_sweep(totals).get_xlabel()
        'flip probability'
    """
    given = listed(totals)
    files = [item for item in given if not isinstance(item, Total)]
    points = [item for item in given if isinstance(item, Total)] + read_sweeps(*files)
    curves = defaultdict(list)
    quantities = set()
    for total in sorted(points, key=lambda total: total.setting.point):
        curves[_name(total)].append(total)
        setting = total.setting
        quantities.add(setting.channel if setting.vary == "channel" else setting.vary)
    if not curves:
        raise InputError("there are no finished batches to plot; let the sweep run longer")
    if len(quantities) > 1:
        raise InputError(
            f"sweeps over {' and '.join(sorted(quantities))} share no axis; plot them apart"
        )
    ax, (quantity,) = axes_or_new(ax), quantities
    has_limits = [_draw(ax, name, curves[name], index) for index, name in enumerate(sorted(curves))]
    if any(has_limits):
        ax.plot(
            [],
            [],
            ls="",
            marker=r"$\downarrow$",
            color="0.3",
            ms=12,
            label="no errors: upper limit",
        )
    ax.set_yscale("log")
    ax.set_ylim(top=min(ax.get_ylim()[1], 1.3))
    if quantity in ("flips", "shots"):
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.grid(which="both", alpha=0.25)
    legend_beside(ax)
    return label(ax, "", _AXIS_NAMES[quantity], "word error rate, with 95 % band")


def _draw(ax: Axes, name: str, totals: list[Total], index: int) -> bool:
    """Draw one curve, and tell whether it has upper limits."""
    # Hollow markers of different sizes stay apart where curves coincide.
    style: dict[str, Any] = curve_style(index) | {"ms": 6 + 3 * (index % 4), "mfc": "none"}
    x = np.array([total.setting.point for total in totals])
    rates = np.array([total.word_error_rate.value for total in totals])
    low, high = np.array([total.word_error_rate.interval for total in totals]).T
    seen, colour = rates > 0, style["color"]
    ax.plot(x[seen], rates[seen], lw=1.8, label=name, **style)
    ax.fill_between(x[seen], low[seen], high[seen], color=colour, alpha=0.2, lw=0)
    ax.vlines(x[seen], low[seen], high[seen], color=colour, lw=1)
    if not seen.all():
        # The curve's own marker above the arrow tells whose limit it is without colour.
        ax.plot(x[~seen], high[~seen], **style)[0].set_linestyle("")
        for point in zip(x[~seen], high[~seen], strict=True):
            arrow = {"arrowstyle": "<-", "color": colour, "lw": 1.4}
            ax.annotate("", point, (0, -22), textcoords="offset points", arrowprops=arrow)
            ax.update_datalim([(point[0], point[1] / 2.5)])
    return not seen.all()


def _name(total: Total) -> str:
    """A curve's name holds every setting that sets it apart, but for the swept one."""
    setting = total.setting
    words = [f"{setting.code} {setting.decoder}"]
    if setting.vary != "channel":
        words.append(f"{setting.channel} {setting.level:.8g}")
    for field, value in asdict(setting).items():
        if (
            field in _DEFAULTS
            and field != VARIED[setting.vary]
            and value not in (_DEFAULTS[field], "none")
        ):
            words.append(
                value if isinstance(value, str) else f"{field.replace('_', ' ')} {value:.8g}"
            )
    if total.approximation:
        words.append("Pauli noise")
    return ", ".join(words)
