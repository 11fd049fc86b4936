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
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate

from rmq.atomic import replacing
from rmq.errors import InputError, SizeError
from rmq.files.circuits import to_portable_qasm, to_qasm, to_qpy
from rmq.labels import QUERY_NAMES
from rmq.plots.quirk import quirk_link
from rmq.plots.style import ORANGE, PALE, PICTURE_ENDINGS, file_ending, save_figure

ENDINGS = (*PICTURE_ENDINGS, ".txt", ".tex", ".qasm", ".qpy")
MAX_QUBITS, MAX_GATES, MAX_LATEX_DEPTH = 24, 400, 40
#: A picture up to this many columns wide stays in one row.
_FOLD = 48
_FOLD_SLACK, _LETTERS_IN_A_COLUMN = 3, 8
_PADDING = "  {}  "
_STYLE = {
    "name": "bw",
    "fontsize": 14,
    "subfontsize": 11,
    "barrierfacecolor": "#e4e4e4",
    "displaycolor": {
        **{_PADDING.format(name.replace("_", " ")): (ORANGE, "white") for name in QUERY_NAMES},
        "h": (PALE, "black"),
    },
}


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
        circuit = _padded(self._named())
        figure = _picture(circuit, -1)
        left, right = figure.axes[0].get_xlim()
        if right > _FOLD:  # rows of even length, so that the last is more than a stub
            figure = _picture(circuit, math.ceil(right / math.ceil(right / _FOLD)) + _FOLD_SLACK)
            left, right = figure.axes[0].get_xlim()
        ax = figure.axes[0]
        for text in ax.texts:  # Qiskit sets a wire's name as mathematics, in italics
            name = text.get_text().strip("${}").replace(r"\;", " ")
            if name in (*(self.qubit_names or ()), *(self.bit_names or ())):
                text.set(text=name, fontsize=14)
        ax.set_title(self.title, fontsize=14)
        notes = "\n".join(self._legend_lines(max(50, round(_LETTERS_IN_A_COLUMN * (right - left)))))
        ax.text(0.02, 0, notes, transform=ax.transAxes, va="top", fontsize=12, linespacing=1.5)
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
        """The circuit with a register for each wire, which is how Qiskit draws a name."""
        circuit = self._readable()
        qubits = [QuantumRegister(1, name) for name in self.qubit_names or []]
        bits = [ClassicalRegister(1, name) for name in self.bit_names or []]
        is_named = len(bits) == circuit.num_clbits
        named = QuantumCircuit(*qubits or [circuit.qubits], *bits if is_named else circuit.cregs)
        named.compose(circuit, inplace=True)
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


def _picture(circuit: QuantumCircuit, fold: int) -> Figure:
    import matplotlib.pyplot as plt

    figure: Figure = circuit.draw("mpl", style=dict(_STYLE), fold=fold, cregbundle=False)
    plt.close(figure)
    return figure


def _in_latex(name: str) -> str:
    words = re.sub(r"\b(?!x\d)([A-Za-z]+)\b", r"\\mathrm{\1}", name).replace(" ", r"\ ")
    return re.sub(r"x(\d+)", r"x_{\1}", words).replace("¬", r"\neg ").replace("·", r"\,")


def _padded(circuit: QuantumCircuit) -> QuantumCircuit:
    """Qiskit draws a box so tightly that its name touches the numbers of its wires."""
    padded = circuit.copy_empty_like()
    for instruction in circuit.data:
        name = "Rccx" if instruction.name == "rccx" else instruction.label
        if name and instruction.name != "barrier":
            box = Gate("box", len(instruction.qubits), [], _PADDING.format(name))
            instruction = instruction.replace(operation=box)
        padded.append(instruction)
    return padded
