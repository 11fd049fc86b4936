"""A circuit in the LaTeX package qcircuit, wrapped to fit a page, on top of Qiskit's drawer."""

import re
from collections.abc import Iterator, Sequence

from qiskit import QuantumCircuit

from rmq.codes.display import latex_text
from rmq.plots.relabel import StandIns, relabelled

# In ems. The text is 17 cm wide, which is 48 em, and the widths of gates are estimates.
_ROW_WIDTH = 47
_LETTER, _BOX, _GAP = 0.45, 0.9, 1.0
_BARRIER = re.compile(r" ?\\barrier\[0em\]\{\d+\}")
_PORT = re.compile(r"_<+\{\d+\}")
_STAGE_NAME = re.compile(r"\\cds\{0\}\{\^\{\\mathrm\{([^{}]+)\}\}\}")
_PACKAGES = "\\usepackage[braket, qm]{qcircuit}\n\\usepackage{graphicx}\n"
_CROPPED = "\\documentclass[border=4pt]{standalone}\n"
_PAGES = (
    "\\documentclass{article}\n\\usepackage[textwidth=17cm, textheight=24cm]{geometry}\n"
    "\\pagestyle{empty}\n"
)
# This shrinks a row only if the estimate fell short.
_FITTED = r"\noindent\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}"

Column = tuple[str, ...]


def circuit_latex(circuit: QuantumCircuit, wire_names: Sequence[str]) -> str:
    """A whole document: cropped to the circuit if that fits one row, and else of whole pages."""
    stand_ins = StandIns()
    circuit = relabelled(circuit, stand_ins.stand_in_for)
    wire_names = list(map(stand_ins.stand_in_for, wire_names))
    source = circuit.draw("latex_source", cregbundle=False, barrier_label_len=40)
    wires = re.findall(r"^\s*\\nghost.*? & (.*)\\\\$", source, re.M)
    first, *columns = zip(*(wire.split(" & ") for wire in wires), strict=True)
    names = [re.sub(r"^\\lstick\{(.*)\}$", r"\1", _BARRIER.sub("", cell)) for cell in first]
    names[: len(wire_names)] = map(_as_mathematics, wire_names)
    room = _ROW_WIDTH - _estimate_width(tuple(names))

    rows = []
    before = first
    for row in _wrap(list(map(_without_idle_ports, columns[:-1])), room):  # the last is bare wires
        rows.append(_format_row(names, before, row))
        before = row[-1]
    if len(rows) == 1:
        preamble, body = _CROPPED, rows[0]
    else:
        preamble = _PAGES
        body = "\n\n\\medskip\n".join(f"{_FITTED}{{%\n{row}}}" for row in rows)
    body = stand_ins.restored(body, lambda text: rf"\mbox{{{latex_text(text)}}}")
    return f"{preamble}{_PACKAGES}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"


def _without_idle_ports(column: Column) -> Column:
    """The numbers of a box's ports are needed only where some wire passes behind it."""
    if any(r"\ghost" in cell and not _PORT.search(cell) for cell in column):
        return column
    return tuple(_PORT.sub("", cell) for cell in column)


def _wrap(columns: list[Column], room: float) -> Iterator[list[Column]]:
    row: list[Column] = []
    for column in columns:
        if row and sum(map(_estimate_width, [*row, column])) > room:
            # A stage's name stays with its first gate.
            moved = [row.pop()] if len(row) > 1 and _STAGE_NAME.search("".join(row[-1])) else []
            yield row
            row = moved
        row.append(column)
    yield row


def _estimate_width(column: Column) -> float:
    def width(cell: str) -> float:
        box = _BOX if "gate{" in cell else 0
        cell = _BARRIER.sub("", _PORT.sub("", cell))
        text = re.sub(r"\\[A-Za-z]+(\{-?\d+\})?|[\\{}^_]", "", cell)
        return box + _LETTER * len(text.strip())

    return _GAP + max(map(width, column))


def _format_row(names: list[str], before: Column, columns: list[Column]) -> str:
    """Qiskit writes a barrier in the column before its own, which may be in the row above."""
    lines = []
    for wire, name in enumerate(names):
        barrier = "".join(_BARRIER.findall(before[wire]))
        cells = [column[wire] for column in columns]
        cells[-1] = _BARRIER.sub("", cells[-1])
        end = r"\cw" if r"\cw" in cells[-1] else r"\qw"
        cells = [rf"\nghost{{{name}}}", rf"\lstick{{{name}}}{barrier}", *map(_restyle, cells), end]
        lines.append(f"  {' & '.join(cells)} \\\\\n")
    return f"\\Qcircuit @C={_GAP}em @R=0.3em @!R {{ \\\\\n{''.join(lines)}}}"


def _restyle(cell: str) -> str:
    """Qiskit writes a stage's name on the top wire, which strikes it through."""

    def lift(stage: re.Match[str]) -> str:
        letters = len(stage[1].replace("\\,", " "))
        width = f"{_LETTER * letters:.1f}em"
        name = rf"\raisebox{{1.2em}}[0pt][0pt]{{\makebox[{width}]{{\small {stage[1]}}}}}"
        return rf"\push{{\rlap{{{name}}}\rule{{{width}}}{{0.4pt}}}} \qw"

    if _STAGE_NAME.search(cell):  # a name is set as text, which has no subscripts
        return _STAGE_NAME.sub(lift, cell)
    return _with_symbols(cell)


def _as_mathematics(name: str) -> str:
    words = re.sub(r"\b(?!x\d)([A-Za-z]+)\b", r"\\mathrm{\1}", name).replace(" ", r"\ ")
    return _with_symbols(words)


def _with_symbols(text: str) -> str:
    return re.sub(r"\bx(\d+)", r"x_{\1}", text).replace("¬", r"\neg ").replace("·", r"\,")
