"""Diagrams of the encoder and the decoders."""

import io
import os
import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass

from matplotlib.figure import Figure
from numpy.typing import ArrayLike
from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from rmq.atomic import replacing
from rmq.backends.lowering import to_basis
from rmq.codes import Polynomial, ReedMuller
from rmq.errors import SizeError
from rmq.files.circuits import to_qasm, to_qpy
from rmq.plots.examples import example_circuit
from rmq.plots.style import ORANGE, PALE, PICTURE_ENDINGS, file_ending, save_figure
from rmq.query_gates import QUERY_NAMES
from rmq.strategies import Strategy

ENDINGS = (*PICTURE_ENDINGS, ".txt", ".tex", ".qasm", ".qpy")
MAX_QUBITS, MAX_GATES, MAX_LATEX_DEPTH = 24, 400, 40
_FOLD = 32
_DRAWN_GATES = ("z", "cz", "ccz", "mcphase", "rz", "cx")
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

    def text(self, width: int | None = None) -> str:
        """The drawing in characters, folded at ``width`` or at the terminal's."""
        fold = max(40, width or shutil.get_terminal_size().columns)
        drawing = self._readable().draw("text", fold=fold)
        return "\n".join(line.rstrip() for line in str(drawing).splitlines())

    def figure(self) -> Figure:
        """The drawing as a Matplotlib figure."""
        import matplotlib.pyplot as plt

        figure: Figure = _padded(self._readable()).draw("mpl", style=dict(_STYLE), fold=_FOLD)
        plt.close(figure)
        figure.axes[0].set_title(self.title, fontsize=14)
        return figure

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
        return (
            re.sub(
                r"\\cds\{0\}\{\^\{\\mathrm\{(\w+)\}\}\}", lifted, self.circuit.draw("latex_source")
            )
            + "\n"
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .png, .svg, .pdf, .txt, .tex, .qasm or .qpy, by the ending of ``path``."""
        ending = file_ending(path, ENDINGS)
        if ending in PICTURE_ENDINGS:
            save_figure(self.figure(), path)
            return
        writers: dict[str, Callable[[], bytes]] = {
            ".txt": lambda: (self.text(100) + "\n").encode(),
            ".tex": lambda: self.latex().encode(),
            ".qasm": lambda: to_qasm(self.circuit).encode(),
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

    def _readable(self) -> QuantumCircuit:
        qubits, gates = self.circuit.num_qubits, len(self.circuit)
        if qubits > MAX_QUBITS or gates > MAX_GATES:
            raise SizeError(
                f"{qubits} qubits and {gates} gates are too many to read (the limits are "
                f"{MAX_QUBITS} and {MAX_GATES}); draw a smaller code, leave the oracle closed, "
                "or write a .qasm or .qpy file"
            )
        return self.circuit


def draw(
    code: ReedMuller,
    message: ArrayLike | Polynomial | None = None,
    *,
    strategy: str | Strategy | None = None,
    queries: int = 1,
    errors: int = 0,
    expand: bool = False,
    seed: int | None = None,
) -> Diagram:
    """A circuit for a message, all ones by default, whose word has ``errors`` random flips.

    The strategy is any that :func:`rmq.run` takes, or ``encoder``, or ``constant`` for the
    Hadamard test. Of several circuits the first is drawn. ``expand`` opens the oracle into gates.

    >>> print(draw(ReedMuller(1, 2), "010", strategy="encoder", expand=True).text())
    global phase: π
          prepare ┌───┐ oracle
    q_0: ────░────┤ H ├───░─────────
             ░    ├───┤   ░    ┌───┐
    q_1: ────░────┤ H ├───░────┤ Z ├
             ░    └───┘   ░    └───┘
    """
    circuit, title = example_circuit(code, message, strategy, queries, errors, seed)
    return Diagram(_expanded(circuit) if expand else circuit, title)


def _padded(circuit: QuantumCircuit) -> QuantumCircuit:
    """Qiskit draws a box so tightly that its name touches the numbers of its wires."""
    padded = circuit.copy_empty_like()
    for instruction in circuit.data:
        if instruction.label and instruction.name != "barrier":
            box = Gate("box", len(instruction.qubits), [], _PADDING.format(instruction.label))
            instruction = instruction.replace(operation=box)
        padded.append(instruction)
    return padded


def _expanded(circuit: QuantumCircuit) -> QuantumCircuit:
    opened = circuit.copy_empty_like()
    for instruction in circuit.data:
        if instruction.name in (*QUERY_NAMES, "cancel"):
            gates = to_basis(instruction.operation.definition, _DRAWN_GATES)
            opened.compose(gates, instruction.qubits, inplace=True)
        else:
            opened.append(instruction)
    return opened
