"""One look for all figures: large type, and marks that differ in greyscale too."""

import os
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rmq.checks import require_type
from rmq.system.atomic import replacing
from rmq.system.endings import file_ending

TEXT_SIZE = 13
BLUE, ORANGE, GREEN, PURPLE, PALE = "#0059a0", "#d55e00", "#008060", "#a8508c", "#b9d5ea"
# In every figure, these two looks mean the same.
QUANTUM_BOUND: dict[str, Any] = {"color": "0.8", "lw": 9}
CLASSICAL_BOUND: dict[str, Any] = {"color": "0.45", "lw": 2, "ls": (0, (1, 1))}
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, "black")
_MARKERS = ("o", "s", "D", "^", "P", "X", "*")
# Dots are for the classical bound.
_LINES = (
    "-",
    "--",
    "-.",
    (0, (8, 2)),
    (0, (4, 1, 1, 1, 1, 1)),
    (0, (2, 3)),
    (0, (8, 1, 2, 1)),
    (0, (5, 5)),
)
_SIZE = (8, 5)
_INVISIBLE = "\N{ZERO WIDTH SPACE}"


def curve_style(index: int) -> dict[str, Any]:
    """The colour, marker and line of the curve with this number."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "linestyle": _LINES[index % len(_LINES)],
    }


def axes_or_new(ax: Axes | None) -> Axes:
    """The given axes, or new ones that pyplot and Jupyter will show."""
    if ax is not None:
        require_type("ax", ax, Axes)
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=_SIZE, layout="constrained")[1]


def offscreen_axes() -> Axes:
    """Axes for a file, which need no screen."""
    return Figure(figsize=_SIZE, layout="constrained").subplots()


def literal(text: str) -> str:
    """A text that Matplotlib shows as it stands, and does not take for mathematics."""
    return text.replace("$", r"\$")


def legend_entry(text: str) -> str:
    """The same for an artist's label, which a legend would skip if it began with an underscore."""
    return literal(_INVISIBLE + text if text.startswith("_") else text)


def label(ax: Axes, title: str, x: str = "", y: str = "") -> Axes:
    """Name the figure and its axes."""
    ax.set_title(literal(title), fontsize=TEXT_SIZE + 1)
    ax.set_xlabel(x, fontsize=TEXT_SIZE)
    ax.set_ylabel(y, fontsize=TEXT_SIZE)
    ax.tick_params(labelsize=TEXT_SIZE - 1)
    return ax


def legend_beside(ax: Axes) -> None:
    """A legend that can cover no point."""
    legend = ax.legend(
        fontsize=TEXT_SIZE - 2, handlelength=3, loc="upper left", bbox_to_anchor=(1, 1)
    )
    for entry in legend.texts:
        entry.set_text(entry.get_text().removeprefix(_INVISIBLE))


def save_figure(figure: Any, path: str | os.PathLike[str]) -> None:
    """Write a figure whole or not at all, with the same bytes each time."""
    ending = file_ending(path)
    undated = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}.get(ending)
    with replacing(path) as stream, matplotlib.rc_context({"svg.hashsalt": "rmq"}):
        figure.savefig(stream, format=ending[1:], dpi=150, bbox_inches="tight", metadata=undated)
