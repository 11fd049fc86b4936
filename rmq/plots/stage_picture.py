"""A circuit in its stages, with bars for the state under each."""

from dataclasses import replace
from textwrap import fill
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from qiskit import QuantumCircuit

from rmq.checks import whole_number
from rmq.codes.bits import Array
from rmq.errors import SizeError
from rmq.plots.circuit_picture import COLUMN_INCHES, SLIDE, Width, draw_gates, measure_width
from rmq.plots.diagram import Diagram, circuit_with_names, legend_lines, picture_legend
from rmq.plots.stage_states import Stage, simulate_stages, wire_names
from rmq.plots.style import BLUE, ORANGE, PALE, literal

MAX_COLUMNS = 20
_FONT_SIZE = 15
# In inches.
_LEFT, _GAP, _TOP = 1.5, 0.55, 0.6
_STAGE_TITLE, _BARS, _BELOW_BARS = 0.45, 1.7, 1.35
_MIN_WIDTH = 3.6
_LEVEL_DIGIT, _UPRIGHT_LABEL = 0.165, 0.26
_LETTER, _LINE = 0.115, 0.29
# Up to so many bits, the bars' labels are not turned on their side.
_MAX_LEVEL_BITS = 3


class _Panel(NamedTuple):
    stage: Stage
    gates: QuantumCircuit
    width: Width
    inches: float


def plot_stages(diagram: Diagram, *, legend: bool = True, per_row: int | None = None) -> Figure:
    """Show the state after each stage of a circuit, as bars under the gates that made it.

    A stage starts at each barrier, and each composite gate of a decoder is one. The bars are exact
    signed amplitudes, or probabilities under the measurements. They leave out any qubit that is 0
    after every stage.

    Args:
        diagram: From :func:`rmq.draw`, or ``rmq.Diagram(circuit, title)`` for your own circuit,
            whose barriers' labels name its stages.
        legend: Explain the gates and marks below the picture.
        per_row: The stages in a row. By default as many as suit a 16:9 slide; 2 suits a page.

    Returns:
        A new pyplot figure. Each stage has axes for its gates, and then axes for its bars.

    Raises:
        InputError: If an amplitude is complex, or the circuit is not gates and then measurements.
        SizeError: If it has over 5 qubits or 12 stages, or a stage is over 20 gates wide.

    Examples:
        >>> import rmq
        >>> figure = plot_stages(rmq.draw(rmq.ReedMuller(1, 3), "x1 + x2", flip=[2]))
    """
    import matplotlib.pyplot as plt

    stages = simulate_stages(diagram)
    wires = wire_names(diagram)
    panels = [_make_panel(diagram, stage) for stage in stages]
    row_height = _STAGE_TITLE + COLUMN_INCHES * len(wires) + _BARS + _BELOW_BARS
    if per_row is None:
        per_row = _best_per_row(panels, row_height)
    rows = _wrap(panels, whole_number("per_row", per_row, 1))
    width = _LEFT + max(map(_row_width, rows))
    notes = _legend(diagram, stages, width) if legend else []
    height = _TOP + len(rows) * row_height + len(notes) * _LINE

    figure = plt.figure(figsize=(width, height))
    largest = max(
        (abs(stage.values).max() for stage in stages if not stage.part.is_measurement), default=1
    )
    for number, row in enumerate(rows):
        left, top = _LEFT, height - _TOP - number * row_height - _STAGE_TITLE
        for panel in row:
            above = _add_axes(figure, left, top, panel.inches, COLUMN_INCHES * len(wires))
            below = _add_axes(figure, left, top - COLUMN_INCHES * len(wires), panel.inches, _BARS)
            draw_gates(above, panel.gates, panel.width, wires if panel is row[0] else [])
            title = f"{len(figure.axes) // 2}. {panel.stage.part.title}"
            above.set_title(literal(title), fontsize=_FONT_SIZE + 2, fontweight="bold")
            _draw_bars(below, panel.stage, largest)
            left += panel.inches + _GAP
    figure.suptitle(literal(diagram.title), fontsize=_FONT_SIZE + 3, y=1 - 0.1 / height)
    style = {"fontsize": _FONT_SIZE - 1, "linespacing": 1.4, "va": "top"}
    figure.text(0.3 / width, len(notes) * _LINE / height, literal("\n".join(notes)), style)
    return figure


def _make_panel(diagram: Diagram, stage: Stage) -> _Panel:
    gates = circuit_with_names(replace(diagram, circuit=stage.part.gates))
    width = measure_width(gates)
    if width.gates > MAX_COLUMNS:
        raise SizeError(
            f"the stage '{stage.part.name}' is too long to read, at over {MAX_COLUMNS} gates "
            "across; do not expand the circuit, or use a message with fewer terms"
        )
    is_level = len(stage.bits) <= _MAX_LEVEL_BITS
    label = _LEVEL_DIGIT * len(stage.bits) if is_level else _UPRIGHT_LABEL
    inches = max(_MIN_WIDTH, width.gates * COLUMN_INCHES, label * len(stage.values))
    return _Panel(stage, gates, width, inches)


def _row_width(row: list[_Panel]) -> float:
    return sum(panel.inches + _GAP for panel in row)


def _wrap(panels: list[_Panel], per_row: int) -> list[list[_Panel]]:
    return [panels[start : start + per_row] for start in range(0, len(panels), per_row)]


def _best_per_row(panels: list[_Panel], row_height: float) -> int:
    """As many panels to a row as make the picture largest on a slide."""

    def shrinkage(per_row: int) -> float:
        rows = _wrap(panels, per_row)
        across = (_LEFT + max(map(_row_width, rows))) / SLIDE.width
        return max(across, (_TOP + len(rows) * row_height) / SLIDE.height)

    return min(range(1, len(panels) + 1), key=shrinkage)


def _legend(diagram: Diagram, stages: list[Stage], inches: float) -> list[str]:
    entries = {"bars": "the exact state after the gates above them"}
    wires = enumerate(wire_names(diagram))
    if omitted := [wire for qubit, wire in wires if qubit not in stages[0].bits]:
        entries["bars"] += f", without the wires that are 0 after every stage: {', '.join(omitted)}"
    if any(stage.part.title != stage.part.name for stage in stages):
        entries["times −1"] = "a global phase, which the stage has beside its gates"
    if any("s12" in stage.bits.values() for stage in stages):
        entries["d1, d2, s12"] = (
            "the bits of d, and the product of a copy's two wires, summed over both copies"
        )
    entries |= picture_legend(diagram)
    entries.pop("grey bar", None)
    return legend_lines(entries, round(inches / _LETTER))


def _add_axes(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, (top - height) / up, width / across, height / up))


def _draw_bars(ax: Axes, stage: Stage, largest: float) -> None:
    """All amplitudes share one scale, so that a bar's growth shows."""
    positions = np.arange(len(stage.values))
    if stage.part.is_measurement:
        ax.bar(positions, stage.values, color=ORANGE)
        ax.set_ylim(0, 1.25)
        quantity, index = "probability", "outcome"
    else:
        ax.bar(positions, stage.values, color=PALE, edgecolor=BLUE)
        ax.set_ylim(-1.45 * largest, 1.45 * largest)
        quantity, index = "amplitude", "basis state"
    ax.axhline(0, color="black", lw=0.8)
    for position in _bars_to_label(stage):
        _label_bar(ax, stage.values, position)
    rotation = 0 if len(stage.bits) <= _MAX_LEVEL_BITS else 90
    ax.set_xticks(positions, stage.bit_strings, rotation=rotation, size=_FONT_SIZE - 1)
    names = [name.replace(" ", "\N{NO-BREAK SPACE}") for name in reversed(stage.bits.values())]
    letters = round(ax.bbox.width / ax.figure.dpi / _LETTER)
    ax.set_xlabel(literal(fill(f"{index} = {', '.join(names)}", letters)), size=_FONT_SIZE - 1)
    ax.set_ylabel(quantity, size=_FONT_SIZE - 1)
    ax.set_yticks([])
    ax.spines[["top", "right"]].set_visible(False)


def _label_bar(ax: Axes, values: Array, position: int) -> None:
    """A label can be wider than its bar, so it clears the neighbours, and a line leads to it."""
    value = values[position]
    reach = 1 if len(values) > 2**_MAX_LEVEL_BITS else 0
    near = values[max(position - reach, 0) : position + reach + 1]
    clear = near.max() if value > 0 else near.min()
    ax.plot([position, position], [value, clear], color="black", lw=0.8)
    side, points = ("bottom", 2) if value > 0 else ("top", -4)
    ax.annotate(
        _as_decimal(value).replace("-", "−"),
        (position, clear),
        (0, points),
        textcoords="offset points",
        size=_FONT_SIZE - 1,
        ha="center",
        va=side,
    )


def _as_decimal(value: float) -> str:
    """Three places, or four if that is exact, as for 9/16. Rounding noise decides no tie."""
    value = round(value, 9)
    return f"{round(value, 4 if value == round(value, 4) else 3):g}"


def _bars_to_label(stage: Stage) -> list[int]:
    """One bar of each height, as far as can be from the ends and from those before it."""
    heights = np.array([float(_as_decimal(abs(value))) for value in stage.values])
    chosen: list[int] = []
    ends = [-2, len(heights) + 1]
    for height in sorted(set(heights) - {0}, reverse=True):
        candidates = np.flatnonzero(heights == height)
        distances = abs(candidates[:, None] - [*ends, *chosen]).min(axis=1, initial=4)
        chosen.append(int(candidates[distances.argmax()]))
    return chosen
