"""Whatever a user calls a gate, a wire or a strategy, every format shows it as text."""

import csv
import io
import shutil
import subprocess
from pathlib import Path

import pytest
from matplotlib.text import Text
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import HGate, XGate

import rmq
from rmq import ReedMuller
from rmq.strategies import STRATEGIES

TEXTS = ["5% noise", "a & b #1", "}{", r"$\ket{0}$", "two\nlines", "x_1^2 ~|<>", "Qq0n", "θ $"]
NAMES = ["=1+1", "_mine", "run-1e5", r"$\ket{0}$", "[a]", "span", "k"]
needs_latex = pytest.mark.skipif(
    not shutil.which("pdflatex")
    or not shutil.which("pdftotext")
    or subprocess.run(["kpsewhich", "qcircuit.sty"], capture_output=True).returncode != 0,
    reason="needs LaTeX with qcircuit, and pdftotext",
)


def diagram_with(text):
    """The text stands in the title, a wire, a bit, the legend, a barrier and four gates."""
    definition = QuantumCircuit(1, name=text)
    definition.x(0)
    circuit = QuantumCircuit(2, 1)
    circuit.barrier(label=text)
    circuit.append(XGate(label=text), [0])
    circuit.append(definition.to_gate(), [1])
    circuit.append(HGate(label=text).control(annotated=False), [0, 1])
    circuit.append(QuantumCircuit(2).to_gate(label=text), [0, 1])
    circuit.measure(0, 0)
    return rmq.Diagram(circuit, text, [text, "x1"], [text], {text: text})


def shown_in(figure):
    """What Matplotlib prints. Drawing fails if it takes any of it for mathematics."""
    figure.savefig(io.BytesIO(), format="svg")
    texts = [text.get_text() for text in figure.findobj(Text)]
    return " ".join(" ".join(text.replace(r"\$", "$") for text in texts).split())


def table_of(names, **options):
    hadamard = type(STRATEGIES["hadamard"])
    strategies = [type("Mine", (hadamard,), {"name": name})() for name in names]
    return rmq.success_table(ReedMuller(1, 2), [1, 2], strategies, **options)


def typeset(source):
    Path("page.tex").write_text(source)
    subprocess.run(["pdflatex", "-halt-on-error", "page.tex"], check=True, capture_output=True)
    return subprocess.check_output(["pdftotext", "page.pdf", "-"], text=True)


@pytest.mark.slow
@pytest.mark.parametrize("text", TEXTS)
def test_pictures_and_text_drawings(text):
    diagram, in_a_line = diagram_with(text), " ".join(text.split())
    assert shown_in(diagram.figure()).count(in_a_line) == 10
    assert diagram.text(200, legend=False).count(in_a_line) == 7
    assert diagram.circuit.data[1].label == text  # the user's own circuit is as it was


@pytest.mark.slow
def test_stages_and_captions():
    text = r"Prepare $\ket{0}$"
    assert shown_in(rmq.plots.plot_stages(diagram_with(text))).count(text) >= 5
    assert text in shown_in(rmq.plots.plot_signs("0110", caption=text).figure)


def nested_diagram(text):
    """The text is a parameter, a gate under an annotated control, and a label inside a branch."""
    circuit = QuantumCircuit(2, 1)
    circuit.rz(Parameter(text), 0)
    circuit.append(Gate(text, 1, []).control(annotated=True), [0, 1])
    with circuit.if_test((0, 1)):
        circuit.append(XGate(label=text), [1])
    return rmq.Diagram(circuit, "mine")


@pytest.mark.slow
def test_text_within_other_gates():
    text = r"5% $\foo$"
    assert shown_in(nested_diagram(text).figure()).count(text) == 3


@needs_latex
@pytest.mark.slow
def test_latex_compiles_text_within_other_gates():
    text = r"5% $\foo$"
    assert typeset(nested_diagram(text).latex()).count(text) >= 2  # Qiskit draws no branch's gates


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        ("5% & #1 $", r"5\% \& \#1 \$"),
        ("a--b", "a-{}-b"),
        ('"a"', r'\texttt{"}a\texttt{"}'),
        ("}{", r"\}\{"),
        ("two\nlines", "two lines"),
        ("a|b", r"a\textbar{}b"),
    ],
)
def test_latex_escapes_a_label(text, escaped):
    circuit = QuantumCircuit(1)
    circuit.append(Gate("mine", 1, [], label=text), [0])
    drawing = rmq.Diagram(circuit, "mine").latex()
    assert escaped in drawing.replace(r"\,", " ") and "Qq" not in drawing


@needs_latex
@pytest.mark.slow
def test_latex_compiles_a_circuit_and_prints_its_labels():
    printed = typeset(diagram_with("".join(TEXTS[:4])).latex())
    assert printed.count("5% noisea & b #1}{$\\ket{0}$") >= 7  # a wire is named in each row
    assert typeset(diagram_with("".join(TEXTS[4:])).latex()).count("Qq0n") >= 7


@needs_latex
@pytest.mark.slow
def test_latex_compiles_a_table_and_prints_its_names():
    tabular = table_of(NAMES, shots=1).latex()
    printed = typeset(
        f"\\documentclass{{article}}\n\\begin{{document}}\n{tabular}\\end{{document}}"
    )
    assert all(name.strip("_") in printed for name in NAMES)


def test_names_stay_text_in_a_table():
    table = table_of(NAMES)
    table.save("table.csv")
    with open("table.csv") as file:
        saved = {row["strategy"] for row in csv.DictReader(file)}
    assert saved == {"'=1+1", *NAMES[1:]}
    assert r" & \_mine & run-1e5 & " in table.latex()
    header, first, _ = table.cells()
    assert len(header) == len(NAMES) + 2 and (first[0], first[-1]) == ("1", "4/4")


@pytest.mark.parametrize("errors", [0, [0, 1]], ids=["each line named", "each colour named"])
def test_names_stay_text_in_a_legend(errors):
    ax = rmq.plots.plot_success(table_of(NAMES, errors=errors), x="queries")
    shown_in(ax.figure)
    entries = {text.get_text().replace(r"\$", "$") for text in ax.get_legend().texts}
    assert entries >= {*NAMES}


def test_a_users_own_curve_keeps_its_mathematics():
    import matplotlib.pyplot as plt

    ax = plt.subplots()[1]
    ax.plot([1, 2], [0, 1], label="$p^2$")
    legend = rmq.plots.plot_success(table_of(["mine"]), ax=ax).get_legend()
    assert legend.texts[0].get_text() == "$p^2$"
