"""A circuit as a Matplotlib figure that fits a slide, on top of Qiskit's drawer."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from textwrap import wrap
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Gate

from rmq.circuit_tools.labels import QUERY_NAMES
from rmq.circuit_tools.traversal import qubit_indices
from rmq.plots.relabel import StandIns, relabelled
from rmq.plots.style import ORANGE, PALE, literal

# A picture is wrapped into as many rows as make it largest on a slide of this shape.
SLIDE = Bbox.from_bounds(0, 0, 16, 9)
# The width of a gate's column, and the distance between wires, in ``draw_gates``.
COLUMN_INCHES = 0.55
_MAX_ROWS = 11
# In Qiskit's columns.
_NEVER_WRAPPED = 24
_ROW_SLACK = 2
_LETTERS_IN_A_COLUMN = 7.4
_FONT_SIZE = 15
_STYLE = {"name": "bw", "fontsize": _FONT_SIZE, "subfontsize": 11, "barrierfacecolor": "#e4e4e4"}
# The first letter of a placeholder, on several wires and on one.
_TALL, _FLAT = "k", "n"
_PORT = "▸"


def circuit_picture(
    circuit: QuantumCircuit,
    title: str,
    legend_entries: int,
    legend_lines: Callable[[int], list[str]],
) -> Figure:
    """Draw a circuit with a title above it and a legend below.

    Args:
        circuit: The circuit, with a register for each named wire.
        title: The title.
        legend_entries: How many entries the legend has.
        legend_lines: Gives the legend's lines, wrapped at a number of letters.

    Returns:
        A figure that pyplot does not know of.
    """
    has_gaps = _has_gaps(circuit)
    wire_names = {register.name for register in circuit.qregs}
    circuit, labels, stand_ins = _with_placeholders(circuit, has_gaps)
    figure = _draw(circuit, labels, columns=-1)
    width = figure.axes[0].get_xlim()[1]
    rows = _best_rows(width, circuit.num_qubits + 1, legend_entries)
    if rows > 1 and width > _NEVER_WRAPPED:
        # The rows are of even length, so that the last is more than a stub.
        figure = _draw(circuit, labels, columns=math.ceil(width / rows) + _ROW_SLACK)
    ax = figure.axes[0]
    _restore_labels(ax, labels, stand_ins, wire_names, has_gaps)
    ax.set_title(literal(title), fontsize=_FONT_SIZE + 1)
    left, right = ax.get_xlim()
    legend = legend_lines(max(50, round(_LETTERS_IN_A_COLUMN * (right - left))))
    style = {"va": "top", "fontsize": _FONT_SIZE - 1, "linespacing": 1.4}
    ax.text(0.02, 0, literal("\n".join(legend)), style, transform=ax.transAxes)
    return figure


def port_legend(circuit: QuantumCircuit) -> dict[str, str]:
    """The entry for the one mark that pictures have and text does not, where it occurs."""
    if not _has_gaps(circuit):
        return {}
    return {_PORT: "a wire that the gate acts on; others pass behind it"}


class Width(NamedTuple):
    """How many of Qiskit's columns a circuit takes in one row: its gates, and the whole drawing."""

    gates: int
    whole: float


def measure_width(circuit: QuantumCircuit) -> Width:
    """Qiskit tells a circuit's width only by drawing it."""
    circuit, labels, _ = _with_placeholders(circuit, _has_gaps(circuit))
    ax = _draw(circuit, labels, columns=-1).axes[0]
    start, end = _wire_ends(ax)
    return Width(int(end - start), np.ptp(ax.get_xlim()))


def draw_gates(ax: Axes, circuit: QuantumCircuit, width: Width, wire_names: Sequence[str]) -> None:
    """Draw the gates in the middle of axes that are one column high for each wire."""
    has_gaps = _has_gaps(circuit)
    circuit, labels, stand_ins = _with_placeholders(circuit, has_gaps)
    circuit.global_phase = 0
    place = ax.get_position()
    columns = ax.bbox.width / ax.figure.dpi / COLUMN_INCHES
    # Qiskit scales its fonts to the axes that it is given, so they get its own width meanwhile.
    ax.set_position((0, 0, place.width * width.whole / columns, 1))
    ax.set_adjustable("datalim")
    circuit.draw("mpl", style=_style(labels), fold=-1, cregbundle=False, ax=ax)
    ax.set_position(place)
    ax.set_aspect("auto")

    start, end = _wire_ends(ax)
    left = (start + end - columns) / 2
    ax.set(xlim=(left, left + columns), ylim=(0.5 - circuit.num_qubits, 0.5))
    names = [text for text in ax.texts if text.get_horizontalalignment() == "right"]
    for artist in (*names, ax.patches[0]):  # the first patch is a white ground for the names
        artist.remove()
    _restore_labels(ax, labels, stand_ins, (), has_gaps)
    for wire in range(circuit.num_qubits):
        # They overhang, to meet those of the next axes.
        ends = [left - 0.5, left + columns + 0.5]
        ax.plot(
            ends,
            [-wire, -wire],
            color="black",
            lw=ax.lines[0].get_linewidth(),
            zorder=0,
            clip_on=False,
        )
    for wire, name in enumerate(wire_names):
        ax.text(left - 0.6, -wire, literal(name), size=_FONT_SIZE, ha="right", va="center")


def _wire_ends(ax: Axes) -> tuple[float, float]:
    start, end = np.asarray(ax.lines[0].get_xdata())
    return start, end


def _best_rows(width: float, row_height: int, legend_entries: int) -> int:
    legend_height = 0.5 * legend_entries + 1

    def shrinkage(rows: int) -> float:
        across = (width / rows + 4) / SLIDE.width
        down = (rows * row_height + legend_height) / SLIDE.height
        return max(across, down)

    return min(range(1, _MAX_ROWS + 1), key=shrinkage)


def _draw(circuit: QuantumCircuit, labels: dict[str, str], columns: int) -> Figure:
    import matplotlib.pyplot as plt

    figure: Figure = circuit.draw("mpl", style=_style(labels), fold=columns, cregbundle=False)
    plt.close(figure)
    return figure


def _style(labels: dict[str, str]) -> dict[str, object]:
    queries = [key for key, text in labels.items() if re.sub(r"\s", "_", text) in QUERY_NAMES]
    colours = dict.fromkeys(queries, (ORANGE, "white")) | {"h": (PALE, "black")}
    return _STYLE | {"displaycolor": colours}


def _with_placeholders(
    circuit: QuantumCircuit, has_gaps: bool
) -> tuple[QuantumCircuit, dict[str, str], StandIns]:
    """Qiskit gives a gate one line of text, so a placeholder makes room for each wrapped label."""
    result = circuit.copy_empty_like()
    labels: dict[str, str] = {}
    for instruction in circuit.data:
        label = _label_of(instruction)
        wires = len(instruction.qubits)
        if not label or instruction.name == "barrier":
            result.append(instruction)
            continue
        if wires > 1:
            lines = wrap(label, 8, break_long_words=False)
            room_for_ports = 2 if has_gaps else 0
            placeholder = f"{_TALL}{len(labels):0{max(map(len, lines)) + room_for_ports}}"
        else:
            lines = [label]
            placeholder = f"{_FLAT}{len(labels):0{round(0.85 * len(label))}}"
        labels[placeholder] = "\n".join(lines)
        result.append(instruction.replace(operation=Gate("labelled", wires, [], placeholder)))
    stand_ins = StandIns()
    return relabelled(result, stand_ins.stand_in_for), labels, stand_ins


def _restore_labels(
    ax: Axes,
    labels: dict[str, str],
    stand_ins: StandIns,
    wire_names: Collection[str],
    has_gaps: bool,
) -> None:
    for text in list(ax.texts):
        name = text.get_text().strip("${}").replace(r"\;", " ")
        if (users_text := stand_ins.restored(name, literal)) != name:
            text.set_text(users_text)
        elif name in wire_names:  # Qiskit sets it as mathematics, in italics
            text.set(text=name, fontsize=_FONT_SIZE)
        elif name in labels:
            text.set_text(literal(labels[name]))
            if name.startswith(_TALL):  # Qiskit leaves room for the ports' numbers
                text.set_x(text.get_position()[0] - 0.11)
        elif name.isdecimal():  # the numbers of a gate's ports, and of the columns
            is_port = text.get_horizontalalignment() == "left"
            text.set_text(_PORT if has_gaps and is_port else "")


def _label_of(gate: CircuitInstruction) -> str | None:
    return "Rccx" if gate.name == "rccx" else gate.label


def _has_gaps(circuit: QuantumCircuit) -> bool:
    return any(_skips_a_wire(circuit, gate) for gate in circuit.data)


def _skips_a_wire(circuit: QuantumCircuit, gate: CircuitInstruction) -> bool:
    qubits = qubit_indices(circuit, gate)
    return bool(_label_of(gate)) and max(qubits) - min(qubits) >= len(qubits)
