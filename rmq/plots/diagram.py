"""A circuit with its names and legend, in every format."""

import io
import math
import os
import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass, field
from textwrap import wrap

from matplotlib.figure import Figure
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import CircuitInstruction, Gate

from rmq.atomic import replacing
from rmq.errors import InputError, SizeError
from rmq.files.circuits import to_portable_qasm, to_qasm, to_qpy
from rmq.labels import QUERY_NAMES
from rmq.plots.quirk import quirk_link
from rmq.plots.style import ORANGE, PALE, PICTURE_ENDINGS, file_ending, save_figure
from rmq.traversal import qubit_indices

ENDINGS = (*PICTURE_ENDINGS, ".txt", ".tex", ".qasm", ".qpy")
MAX_QUBITS, MAX_GATES, MAX_LATEX_DEPTH = 24, 400, 40
#: A picture is folded into as many rows as make it largest on a slide of this shape.
_SLIDE, _MAX_ROWS, _NEVER_FOLDED = (16, 9), 12, 24
_FOLD_SLACK, _LETTERS_IN_A_COLUMN, _FONT_SIZE = 2, 7.4, 15
_READ, _WIDE = "read", "k"
_STYLE = {"name": "bw", "fontsize": _FONT_SIZE, "subfontsize": 11, "barrierfacecolor": "#e4e4e4"}


@dataclass(frozen=True)
class Diagram:
    """A circuit that prints as text, shows as a picture in Jupyter, and saves in any format."""

    circuit: QuantumCircuit
    title: str
    qubit_names: list[str] | None = None
    #: What each measured bit says.
    bit_names: list[str] | None = None
    #: What each named box or step does.
    legend: dict[str, str] = field(default_factory=dict)
    #: Gives the circuit with its boxes opened, for Quirk.
    opened: Callable[[], tuple[QuantumCircuit, object]] | None = None

    def text(self, width: int | None = None) -> str:
        """The drawing in characters, folded at ``width`` or at the terminal's, and its legend."""
        fold = width = max(40, width or shutil.get_terminal_size().columns)
        circuit = self._named()

        def lines(fold: int) -> list[str]:
            return str(circuit.draw("text", fold=fold, cregbundle=False)).splitlines()

        drawing = lines(fold)
        while (
            fold > 50
            and len(narrower := lines(fold := fold - 10)) == len(drawing)
            and "»" in "".join(drawing)
        ):
            drawing = narrower  # as many rows, of more even length
        notes = self._legend_lines(width)
        return "\n".join(line.rstrip() for line in (*drawing, *notes))

    def figure(self) -> Figure:
        """The drawing as a Matplotlib figure."""
        named = self._named()
        has_gaps = any(_skips_a_wire(named, gate) for gate in named.data)
        circuit, texts = _with_stand_ins(named, has_gaps)
        figure = _picture(circuit, texts, -1)
        width, height = figure.axes[0].get_xlim()[1], circuit.num_qubits + 1
        below = 0.5 * len(self.legend) + 1
        rows = min(
            range(1, _MAX_ROWS),
            key=lambda n: max((width / n + 4) / _SLIDE[0], (n * height + below) / _SLIDE[1]),
        )
        if rows > 1 and width > _NEVER_FOLDED:
            # The rows are of even length, so that the last is more than a stub.
            figure = _picture(circuit, texts, math.ceil(width / rows) + _FOLD_SLACK)
        ax = figure.axes[0]
        for text in list(ax.texts):
            name = text.get_text().strip("${}").replace(r"\;", " ")
            if name in (self.qubit_names or ()):  # Qiskit sets it as mathematics, in italics
                text.set(text=name, fontsize=_FONT_SIZE)
            elif name in texts:
                x, y = text.get_position()
                text.set(text=texts[name], x=x - 0.11 * (name[0] == _WIDE), y=y)
            elif name.isdecimal():  # the numbers of a box's ports, and of the columns
                is_port = text.get_horizontalalignment() == "left"
                text.set_text("▸" * (has_gaps and is_port))
        left, right = ax.get_xlim()
        ax.set_title(self.title, fontsize=_FONT_SIZE + 1)
        notes = self._legend_lines(max(50, round(_LETTERS_IN_A_COLUMN * (right - left))))
        notes += ["▸: a wire that the box acts on; others pass behind it"] * has_gaps
        style = {"va": "top", "fontsize": _FONT_SIZE - 1, "linespacing": 1.4}
        ax.text(0.02, 0, "\n".join(notes), style, transform=ax.transAxes)
        return figure

    def qasm(self, portable: bool = False) -> str:
        """OpenQASM 3 or, if ``portable``, OpenQASM 2 in standard gates and without barriers."""
        return (to_portable_qasm if portable else to_qasm)(self.circuit)

    def quirk(self) -> str:
        """A link that opens the expanded circuit in Quirk. Nothing is sent anywhere."""
        return quirk_link(self.opened()[0] if self.opened else self.circuit)

    def latex(self) -> str:
        """The drawing as a LaTeX document, for the package qcircuit."""
        if self._readable().depth() > MAX_LATEX_DEPTH:
            raise SizeError(
                f"LaTeX cannot fold a circuit, and this one is over {MAX_LATEX_DEPTH} gates deep; "
                "leave the oracle closed, or write a .pdf file"
            )
        # Qiskit writes a stage's name on the top wire, which strikes it through.
        name = r"\\raisebox{1.2em}[0pt][0pt]{\\makebox[3em]{\\small \1}}"
        lifted = r"\\push{\\rlap{" + name + r"}\\rule{3em}{0.4pt}} \\qw"
        source = self.circuit.draw("latex_source", cregbundle=False)
        source = re.sub(r"\\cds\{0\}\{\^\{\\mathrm\{([^{}]+)\}\}\}", lifted, source)
        for register, names in (("q", self.qubit_names), ("c", self.bit_names)):
            for place, name in enumerate(names or []):
                wire = f"{{{register}}}" + (f"_{{{place}}}" if len(names or []) > 1 else "")
                source = source.replace(f"{wire} :", f"{_in_latex(name)} :")
        notes = "".join(f"% {line}\n" for line in self._legend_lines(98))
        return f"{notes}{source}\n"

    def save(self, path: str | os.PathLike[str], portable: bool = False) -> None:
        """Write a file.

        Args:
            path: Its ending chooses the format: .png, .svg, .pdf, .txt, .tex, .qasm or .qpy.
            portable: For .qasm, write OpenQASM 2 in standard gates and without barriers.
        """
        ending = file_ending(path, ENDINGS)
        if portable and ending != ".qasm":
            raise InputError(f"portable is for OpenQASM, and has no effect on {ending}; use .qasm")
        if ending in PICTURE_ENDINGS:
            save_figure(self.figure(), path)
            return
        writers: dict[str, Callable[[], bytes]] = {
            ".txt": lambda: (self.text(100) + "\n").encode(),
            ".tex": lambda: self.latex().encode(),
            ".qasm": lambda: self.qasm(portable).encode(),
            ".qpy": lambda: to_qpy(self.circuit),
        }
        with replacing(path) as stream:
            stream.write(writers[ending]())

    def __str__(self) -> str:
        return f"{self.title}\n{self.text()}"

    def __repr__(self) -> str:
        return f"<Diagram: {self.title}>"

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.figure().savefig(stream, format="png", dpi=80, bbox_inches="tight")
        return stream.getvalue()

    def _legend_lines(self, width: int) -> list[str]:
        entries = (f"{name}: {text}" for name, text in self.legend.items())
        return [line for entry in entries for line in wrap(entry, width, subsequent_indent="    ")]

    def _named(self) -> QuantumCircuit:
        """A register for each wire, which is how Qiskit draws a name, and no classical wires."""
        circuit = self._readable()
        qubits = [QuantumRegister(1, name) for name in self.qubit_names or []]
        named = QuantumCircuit(*qubits or [circuit.qubits])
        for gate in circuit.data:
            operation = gate.operation
            if gate.name == "measure":
                bit = circuit.find_bit(gate.clbits[0]).index
                says = f": {self.bit_names[bit]}" if self.bit_names else ""
                operation = Gate(_READ, 1, [], f"bit {bit}{says}")
            elif gate.clbits:
                return circuit
            named.append(operation, qubit_indices(circuit, gate))
        return named

    def _readable(self) -> QuantumCircuit:
        qubits, gates = self.circuit.num_qubits, len(self.circuit)
        if qubits > MAX_QUBITS or gates > MAX_GATES:
            raise SizeError(
                f"{qubits} qubits and {gates} gates are too many to read (the limits are "
                f"{MAX_QUBITS} and {MAX_GATES}); draw a smaller code, leave the oracle closed, "
                "or write a .qasm or .qpy file"
            )
        return self.circuit


def _picture(circuit: QuantumCircuit, texts: dict[str, str], fold: int) -> Figure:
    import matplotlib.pyplot as plt

    queries = [key for key, text in texts.items() if re.sub(r"\s", "_", text) in QUERY_NAMES]
    style = _STYLE | {
        "displaycolor": dict.fromkeys(queries, (ORANGE, "white")) | {"h": (PALE, "black")}
    }
    figure: Figure = circuit.draw("mpl", style=style, fold=fold, cregbundle=False)
    plt.close(figure)
    return figure


def _in_latex(name: str) -> str:
    words = re.sub(r"\b(?!x\d)([A-Za-z]+)\b", r"\\mathrm{\1}", name).replace(" ", r"\ ")
    return re.sub(r"x(\d+)", r"x_{\1}", words).replace("¬", r"\neg ").replace("·", r"\,")


def _with_stand_ins(
    circuit: QuantumCircuit, has_gaps: bool
) -> tuple[QuantumCircuit, dict[str, str]]:
    """Qiskit gives a box one line of text. Each gets a stand-in as wide as its wrapped name."""
    boxed, texts = circuit.copy_empty_like(), dict[str, str]()
    for instruction in circuit.data:
        if (name := _box_name(instruction)) and instruction.name != "barrier":
            is_tall = len(instruction.qubits) > 1
            lines = wrap(name, 8, break_long_words=False) if is_tall else [name]
            size = max(map(len, lines)) + 2 * has_gaps if is_tall else round(0.85 * len(name))
            texts[key := f"{_WIDE if is_tall else 'n'}{len(texts):0{size}}"] = "\n".join(lines)
            instruction = instruction.replace(
                operation=Gate("box", len(instruction.qubits), [], key)
            )
        boxed.append(instruction)
    return boxed, texts


def _box_name(gate: CircuitInstruction) -> str | None:
    return "Rccx" if gate.name == "rccx" else gate.label


def _skips_a_wire(circuit: QuantumCircuit, gate: CircuitInstruction) -> bool:
    places = qubit_indices(circuit, gate)
    return bool(_box_name(gate)) and max(places) - min(places) >= len(places)
