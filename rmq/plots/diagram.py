"""A circuit with its names and legend, in every format."""

import base64
import io
import os
import shutil
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from html import escape
from textwrap import wrap

from matplotlib.figure import Figure
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate

from rmq.circuit_tools.traversal import qubit_indices
from rmq.errors import InputError, SizeError
from rmq.files.circuits import to_portable_qasm, to_qasm, to_qpy
from rmq.plots.circuit_picture import circuit_picture, port_legend
from rmq.plots.latex import circuit_latex
from rmq.plots.quirk import quirk_link
from rmq.plots.relabel import relabelled
from rmq.plots.style import save_figure
from rmq.system.atomic import replacing
from rmq.system.endings import PICTURE_ENDINGS, file_ending

ENDINGS = (*PICTURE_ENDINGS, ".txt", ".tex", ".qasm", ".qpy")
MAX_QUBITS = 24
MAX_GATES = 400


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
        wires_after: By the name of a stage, what the wires hold from its end on.
    """

    circuit: QuantumCircuit
    title: str
    qubit_names: list[str] | None = None
    bit_names: list[str] | None = None
    legend: dict[str, str] = field(default_factory=dict)
    opened: Callable[[], tuple[QuantumCircuit, object]] | None = None
    comments: list[str] = field(default_factory=list)
    wires_after: dict[str, list[str]] = field(default_factory=dict)

    def text(self, width: int | None = None, *, legend: bool = True) -> str:
        """Draw the circuit in characters.

        Args:
            width: Where to wrap it. By default at the terminal's width.
            legend: Write the legend below it.

        Returns:
            The drawing.

        Raises:
            SizeError: If it has over 24 qubits or 400 gates.
        """
        width = max(40, width or shutil.get_terminal_size().columns)
        circuit = circuit_with_names(self)

        def lines(columns: int) -> list[str]:
            return str(circuit.draw("text", fold=columns, cregbundle=False)).splitlines()

        drawing = lines(width)
        if "»" in "".join(drawing):  # it is wrapped, so look for as many rows of more even length
            for columns in range(width - 10, 40, -10):
                narrower = lines(columns)
                if len(narrower) != len(drawing):
                    break
                drawing = narrower
        notes = legend_lines(self.legend, width) if legend else []
        return "\n".join(line.rstrip() for line in (*drawing, *notes))

    def figure(self, legend: bool = True) -> Figure:
        """Draw the circuit as a picture that fits a 16:9 slide.

        Args:
            legend: Write the legend below it. Leave it out for a slide.

        Returns:
            A Matplotlib figure.

        Raises:
            SizeError: If it has over 24 qubits or 400 gates.
        """
        entries = picture_legend(self) if legend else {}
        return circuit_picture(
            circuit_with_names(self),
            self.title,
            len(entries),
            partial(legend_lines, entries),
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

    def latex(self, legend: bool = True) -> str:
        """Draw the circuit with the LaTeX package qcircuit, in rows that fit a page.

        Args:
            legend: Start with the legend, as comments.

        Returns:
            A whole document. A circuit of one row is cropped to its size.

        Raises:
            SizeError: If it has over 24 qubits or 400 gates.
        """
        notes = legend_lines(self.legend, 98) if legend else []
        comments = "".join(f"% {line}\n" for line in notes)
        return comments + circuit_latex(circuit_with_names(self), self.qubit_names or [])

    def save(
        self, path: str | os.PathLike[str], portable: bool = False, *, legend: bool = True
    ) -> None:
        """Write the diagram to a file, whole or not at all.

        Args:
            path: Its ending chooses the format: .png, .svg, .pdf, .txt, .tex, .qasm or .qpy.
            portable: For .qasm, write OpenQASM 2 in standard gates and without barriers.
            legend: For a drawing, write the legend too. Leave it out for a slide.

        Raises:
            InputError: If the ending is unknown or an option has no effect on it, or the folder
                does not exist.
            SizeError: If the circuit is too large for the format.
        """
        ending = file_ending(path, ENDINGS)
        if portable and ending != ".qasm":
            raise InputError(f"portable is for OpenQASM, and has no effect on {ending}; use .qasm")
        if not legend and ending in (".qasm", ".qpy"):
            raise InputError(f"only a drawing has a legend to leave out, and {ending} is none")
        if ending in PICTURE_ENDINGS:
            save_figure(self.figure(legend), path)
            return
        writers: dict[str, Callable[[], bytes]] = {
            ".txt": lambda: (self.text(100, legend=legend) + "\n").encode(),
            ".tex": lambda: self.latex(legend).encode(),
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
            f"<li><b>{escape(name)}</b>: {escape(text)}</li>"
            for name, text in picture_legend(self).items()
        )
        picture = f'<img alt="{escape(self.title)}" src="data:image/png;base64,{data}">'
        return f'{picture}<ul style="font-size:smaller">{entries}</ul>'


def picture_legend(diagram: Diagram) -> dict[str, str]:
    """The legend, with the marks that only a picture has."""
    return diagram.legend | port_legend(diagram.circuit)


def legend_lines(legend: dict[str, str], width: int) -> list[str]:
    """An entry to a paragraph, wrapped at so many letters."""
    entries = (f"{name}: {text}" for name, text in legend.items())
    return [line for entry in entries for line in wrap(entry, width, subsequent_indent="    ")]


def circuit_with_names(diagram: Diagram) -> QuantumCircuit:
    """A register for each wire, which is how Qiskit draws a name, and no classical wires."""
    circuit = diagram.circuit
    if circuit.num_qubits > MAX_QUBITS or len(circuit) > MAX_GATES:
        raise SizeError(
            f"{circuit.num_qubits} qubits and {len(circuit)} gates are too many to read (the "
            f"limits are {MAX_QUBITS} and {MAX_GATES}); draw a smaller code, do not expand it, "
            "or write a .qasm or .qpy file"
        )
    qubits = [QuantumRegister(1, name) for name in diagram.qubit_names or []]
    named = QuantumCircuit(*qubits or [circuit.qubits])
    for gate in circuit.data:
        operation = gate.operation
        if gate.name == "measure":
            bit = circuit.find_bit(gate.clbits[0]).index
            says = f": {diagram.bit_names[bit]}" if diagram.bit_names else ""
            operation = Gate("read", 1, [], f"bit {bit}{says}")
        elif gate.clbits:
            named = circuit
            break
        named.append(operation, qubit_indices(circuit, gate))
    return relabelled(named, lambda text: " ".join(text.splitlines()))


def _as_png(figure: Figure) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=80, bbox_inches="tight")
    return stream.getvalue()
