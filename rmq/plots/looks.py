"""Telling lines apart by their settings: with colours, then dashes, and then widths."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from rmq.plots.style import COLOURS, curve_style, legend_entry
from rmq.plots.success_lines import Setting, describe, distinct, name_of, varying
from rmq.strategies import defaults

_WIDTH = 2
_WIDEST, _THINNEST = 3, 0.8


class Looks:
    """The look of each line of one figure.

    Attributes:
        coloured_by: The setting with the most values.
        others: The other settings that vary. The first has the dashes, and the rest the widths.
    """

    def __init__(self, settings: list[Setting]) -> None:
        names = sorted(varying(settings), key=lambda name: -len(distinct(settings, name)))
        self.coloured_by, *self.others = names or ["strategy"]
        self._shown = distinct(settings, self.coloured_by)
        self._colours = self._shown
        if self.coloured_by == "strategy":  # the usual ones keep their colours in every figure
            self._colours = list(dict.fromkeys([*defaults.FOR_A_TABLE[::-1], *self._shown]))
        self._dashes = list(dict.fromkeys(name_of(one, self.others[:1]) for one in settings))
        width_names = list(dict.fromkeys(name_of(one, self.others[1:]) for one in settings))
        widths = np.linspace(_WIDEST, _THINNEST, len(width_names)).tolist()
        self._widths = dict(zip(width_names, widths, strict=True)) if self.others[1:] else {}

    def of(self, setting: Setting) -> dict[str, Any]:
        """The colour, marker, dashes and width of a line."""
        value = setting[self.coloured_by]
        index = self._colours.index(value)  # dashes that repeat the colour help a print in grey
        if self.others:
            index = self._dashes.index(name_of(setting, self.others[:1]))
        width = self._widths.get(name_of(setting, self.others[1:]), _WIDTH)
        return curve_style(index) | {"color": self._colour(value), "lw": width}

    def explain(self, ax: Axes, marks: dict[str, Any]) -> None:
        """Add an entry to the legend for each colour, each kind of dashes and each width."""
        for value in self._shown:
            name = describe(self.coloured_by, [value])
            ax.plot([], [], lw=6, color=self._colour(value), label=legend_entry(name))
        for index, name in enumerate(self._dashes):
            style: dict[str, Any] = curve_style(index) | {"color": "0.2"} | marks
            ax.plot([], [], lw=_WIDTH, label=legend_entry(name), **style)
        for name, width in self._widths.items():
            ax.plot([], [], lw=width, color="0.55", label=legend_entry(name))

    def _colour(self, value: Any) -> Any:
        index = self._colours.index(value)
        if len(self._colours) <= len(COLOURS):
            return COLOURS[index]
        return colormaps["turbo"](0.05 + 0.9 * index / (len(self._colours) - 1))
