"""A circuit with its names and legend, in every format."""

import base64
import io
import os
import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from html import escape
from textwrap import wrap

from matplotlib.figure import Figure
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate

from rmq.circuit_tools.traversal import qubit_indices
from rmq.errors import InputError, SizeError
from rmq.files.circuits import to_portable_qasm, to_qasm, to_qpy
from rmq.plots.circuit_picture import circuit_picture
from rmq.plots.quirk import quirk_link
from rmq.plots.style import save_figure
from rmq.system.atomic import replacing
from rmq.system.endings import PICTURE_ENDINGS, file_ending

ENDINGS = (*PICTURE_ENDINGS, ".txt", ".tex", ".qasm", ".qpy")
MAX_QUBITS = 24
MAX_GATES = 400
MAX_LATEX_DEPTH = 40


@dataclass(frozen=True)
class Diagram:
    """A circuit that prints as text, shows as a picture in Jupyter, and saves in any format.

    Attributes:
        circuit: The Qiskit circuit.
        title: The code, the strategy and the message.
        qubit_names: What each wire holds.
        bit_names: What each measured bit says.
        legend: What each named gate or mark means.
        opened: Gives the circuit with its composite gates decomposed, for Quirk.
        comments: The lines that exported OpenQASM starts with, after the title.
    """

    circuit: QuantumCircuit
    title: str
    qubit_names: list[str] | None = None
    bit_names: list[str] | None = None
    legend: dict[str, str] = field(default_factory=dict)
    opened: Callable[[], tuple[QuantumCircuit, object]] | None = None
    comments: list[str] = field(default_factory=list)

    def text(self, width: int | None = None) -> str:
        """Draw the circuit in characters.

        Args:
            width: Where to wrap it. By default at the terminal's width.

        Returns:
            The drawing and its legend.

        Raises:
            SizeError: If it has over 24 qubits or 400 gates.
        """
        width = max(40, width or shutil.get_terminal_size().columns)
        circuit = self._circuit_with_names()

        def lines(columns: int) -> list[str]:
            return str(circuit.draw("text", fold=columns, cregbundle=False)).splitlines()

        drawing = lines(width)
        if "»" in "".join(drawing):  # it is wrapped, so look for as many rows of more even length
            for columns in range(width - 10, 40, -10):
                narrower = lines(columns)
                if len(narrower) != len(drawing):
                    break
                drawing = narrower
        return "\n".join(line.rstrip() for line in (*drawing, *self._legend_lines(width)))

    def figure(self, legend: bool = True) -> Figure:
        """Draw the circuit as a picture that fits a 16:9 slide.

        Args:
            legend: Write the legend below it. Leave it out where the page shows it as text.

        Returns:
            A Matplotlib figure.

        Raises:
            SizeError: If it has over 24 qubits or 400 gates.
        """
        shown = self if legend else replace(self, legend={})
        wires = self.qubit_names or ()
        entries = len(shown.legend)
        return circuit_picture(
            self._circuit_with_names(), self.title, wires, entries, shown._legend_lines
        )

    def qasm(self, portable: bool = False) -> str:
        """Export the circuit as OpenQASM.

        Args:
            portable: Write OpenQASM 2, in the oldest standard gates and without barriers.

        Returns:
            The program; by default OpenQASM 3.

        Raises:
            SizeError: If it would have over 600,000 two-qubit gates.
        """
        lines = "\n".join([self.title, *self.comments]).splitlines()
        header = "".join(f"// {line}\n" for line in lines)
        return header + (to_portable_qasm if portable else to_qasm)(self.circuit)

    def quirk(self) -> str:
        """Export the expanded circuit to Quirk, a simulator in the browser. Nothing is sent.

        Returns:
            A link that holds the whole circuit.

        Raises:
            SizeError: If it has over 16 qubits or 2000 columns.
        """
        return quirk_link(self.opened()[0] if self.opened else self.circuit)

    def latex(self) -> str:
        """Draw the circuit with the LaTeX package qcircuit.

        Returns:
            A whole document.

        Raises:
            SizeError: If it is over 40 gates deep.
        """
        if self._readable().depth() > MAX_LATEX_DEPTH:
            raise SizeError(
                f"LaTeX cannot wrap a circuit, and this one is over {MAX_LATEX_DEPTH} gates deep; "
                "do not expand it, or write a .pdf file"
            )
        # Qiskit writes a stage's name on the top wire, which strikes it through.
        name = r"\\raisebox{1.2em}[0pt][0pt]{\\makebox[3em]{\\small \1}}"
        lifted = r"\\push{\\rlap{" + name + r"}\\rule{3em}{0.4pt}} \\qw"
        source = self.circuit.draw("latex_source", cregbundle=False)
        source = re.sub(r"\\cds\{0\}\{\^\{\\mathrm\{([^{}]+)\}\}\}", lifted, source)
        for register, names in (("q", self.qubit_names or []), ("c", self.bit_names or [])):
            for index, name in enumerate(names):
                wire = f"{{{register}}}_{{{index}}}" if len(names) > 1 else f"{{{register}}}"
                source = source.replace(f"{wire} :", f"{_in_latex(name)} :")
        notes = "".join(f"% {line}\n" for line in self._legend_lines(98))
        return f"{notes}{source}\n"

    def save(self, path: str | os.PathLike[str], portable: bool = False) -> None:
        """Write the diagram to a file, whole or not at all.

        Args:
            path: Its ending chooses the format: .png, .svg, .pdf, .txt, .tex, .qasm or .qpy.
            portable: For .qasm, write OpenQASM 2 in standard gates and without barriers.

        Raises:
            InputError: If the ending is unknown, or the folder does not exist.
            SizeError: If the circuit is too large for the format.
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
        return _as_png(self.figure())

    def _repr_html_(self) -> str:
        """The legend is text, so that it wraps on a narrow screen."""
        data = base64.b64encode(_as_png(self.figure(legend=False))).decode()
        entries = "".join(
            f"<li><b>{escape(name)}</b>: {escape(text)}</li>" for name, text in self.legend.items()
        )
        picture = f'<img alt="{escape(self.title)}" src="data:image/png;base64,{data}">'
        return f'{picture}<ul style="font-size:smaller">{entries}</ul>'

    def _legend_lines(self, width: int) -> list[str]:
        entries = (f"{name}: {text}" for name, text in self.legend.items())
        return [line for entry in entries for line in wrap(entry, width, subsequent_indent="    ")]

    def _circuit_with_names(self) -> QuantumCircuit:
        """A register for each wire, which is how Qiskit draws a name, and no classical wires."""
        circuit = self._readable()
        qubits = [QuantumRegister(1, name) for name in self.qubit_names or []]
        named = QuantumCircuit(*qubits or [circuit.qubits])
        for gate in circuit.data:
            operation = gate.operation
            if gate.name == "measure":
                bit = circuit.find_bit(gate.clbits[0]).index
                says = f": {self.bit_names[bit]}" if self.bit_names else ""
                operation = Gate("read", 1, [], f"bit {bit}{says}")
            elif gate.clbits:
                return circuit
            named.append(operation, qubit_indices(circuit, gate))
        return named

    def _readable(self) -> QuantumCircuit:
        qubits = self.circuit.num_qubits
        gates = len(self.circuit)
        if qubits > MAX_QUBITS or gates > MAX_GATES:
            raise SizeError(
                f"{qubits} qubits and {gates} gates are too many to read (the limits are "
                f"{MAX_QUBITS} and {MAX_GATES}); draw a smaller code, do not expand it, "
                "or write a .qasm or .qpy file"
            )
        return self.circuit


def _in_latex(name: str) -> str:
    words = re.sub(r"\b(?!x\d)([A-Za-z]+)\b", r"\\mathrm{\1}", name).replace(" ", r"\ ")
    return re.sub(r"x(\d+)", r"x_{\1}", words).replace("¬", r"\neg ").replace("·", r"\,")


def _as_png(figure: Figure) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=80, bbox_inches="tight")
    return stream.getvalue()
