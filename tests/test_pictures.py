"""Drawings that agree with the lesson, and exports that other tools read."""

import json
from pathlib import Path
from urllib.parse import unquote

import cirq
import numpy as np
import pytest
from cirq.contrib.qasm_import import circuit_from_qasm
from helpers import CONVENTIONS, outcome_probabilities
from qiskit import qasm3
from qiskit.quantum_info import Operator

import rmq
from rmq import ReedMuller
from rmq.plots.examples import DRAWABLE

CODE = ReedMuller(2, 3)
CASES = [
    *({"strategy": name} for name in DRAWABLE if name not in ("encoder", "elimination")),
    *(
        {"strategy": name, "queries": k}
        for name, k in [("pgm", 2), ("optimal", 3), ("elimination", 3)]
    ),
]


def in_cirq(circuit, wires):
    """The distribution on these wires, the first of them the lowest bit of the outcome."""
    gates = cirq.Circuit(op for op in circuit.all_operations() if not cirq.is_measurement(op))
    order = [*reversed(wires), *(circuit.all_qubits() - set(wires))]
    state = gates.final_state_vector(qubit_order=order, dtype=np.complex128)
    return (abs(state) ** 2).reshape(2 ** len(wires), -1).sum(axis=1)


@pytest.mark.parametrize("options", CASES, ids=str)
def test_cirq_reads_the_portable_file_and_the_quirk_link(options):
    diagram = rmq.draw(CODE, "1 + x3 + x1*x2", flip=[5], **options)
    circuit, expected = diagram.circuit, outcome_probabilities(diagram.circuit)
    wires = [circuit.find_bit(gate.qubits[0]).index for gate in circuit.get_instructions("measure")]
    portable = circuit_from_qasm(diagram.qasm(portable=True))
    assert in_cirq(portable, [cirq.NamedQubit(f"q_{w}") for w in wires]) == pytest.approx(
        expected, abs=1e-7
    )
    linked = cirq.quirk_url_to_circuit(diagram.quirk())
    assert in_cirq(linked, [cirq.LineQubit(w) for w in wires]) == pytest.approx(expected, abs=1e-7)


def test_quirk_takes_tables_and_many_flips():
    for diagram in (
        rmq.draw(ReedMuller(2, 2), strategy="optimal", queries=2),
        rmq.draw(ReedMuller(1, 5), errors=9, seed=1),
    ):
        wires = cirq.LineQubit.range(diagram.circuit.num_clbits)
        linked = cirq.quirk_url_to_circuit(diagram.quirk())
        assert in_cirq(linked, wires) == pytest.approx(
            outcome_probabilities(diagram.circuit), abs=1e-7
        )


def test_the_commands_print_both(cli):
    columns = json.loads(unquote(cli("draw -r 1 -m 2 x1 --quirk").out.split("=")[1]))["cols"]
    assert columns[1::3] == [["Amps2"]] * 3 and columns[3] == [1, "Z"]
    cli("draw -r 1 -m 2 --portable -o c.qasm")
    assert cli("draw -r 1 -m 2 --portable").out == Path("c.qasm").read_text()


def test_qiskit_writes_our_oracles_as_openqasm_3():
    circuit = rmq.decoder_circuit(ReedMuller(1, 4), rmq.phase_oracle("0110100110010111"))
    assert outcome_probabilities(qasm3.loads(qasm3.dumps(circuit))) == pytest.approx(
        outcome_probabilities(circuit)
    )


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_one_gate_for_each_term_and_one_for_each_flip(convention):
    code = ReedMuller(3, 4, convention)
    options = {"message": "1 + x3 + x1*x2 + x2*x3*x4", "strategy": "encoder", "flip": [0, 9, 15]}
    closed, opened = (rmq.draw(code, expand=expand, **options).circuit for expand in (False, True))
    assert Operator(opened) == Operator(closed)
    stages = "".join(
        "|" if gate.name == "barrier" else str(len(gate.qubits)) for gate in opened.data
    )
    assert stages == "|1111|123|4|4|4"


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_each_measured_bit_is_the_coefficient_that_it_is_called(convention):
    code = ReedMuller(1, 3, convention)
    diagram = rmq.draw(code, "1 + x1")
    assert (
        diagram.bit_names[outcome_probabilities(diagram.circuit).argmax().item().bit_length() - 1]
        == "coef x1"
    )
    for constant, f in enumerate(["x1", "1 + x1"]):
        for expand in (False, True):
            test = rmq.draw(code, f, strategy="constant", expand=expand).circuit
            assert outcome_probabilities(test)[constant] == pytest.approx(1)


def test_wires_carry_the_variables():
    assert rmq.draw(CODE).qubit_names == ["¬x3", "¬x2", "¬x1"]
    assert rmq.draw(ReedMuller(1, 2, "komm"), strategy="constant").qubit_names == [
        "x1",
        "x2",
        "control",
    ]


@pytest.mark.parametrize(
    "options",
    [*CASES, {"strategy": "optimal", "queries": 2}, {"strategy": "pgm", "queries": 3}],
    ids=str,
)
@pytest.mark.parametrize("expand", [False, True])
def test_every_named_box_is_explained(options, expand):
    diagram = rmq.draw(CODE, expand=expand, **options)
    boxes = {gate.label for gate in diagram.circuit.data if gate.name != "barrier"} - {None}
    assert boxes <= diagram.legend.keys() and all(f"{box}: " in diagram.text() for box in boxes)


def test_a_click_in_the_panel_flips_a_bit():
    summary, row, picture = rmq.plots.flip_panel(ReedMuller(1, 3), "0110").children
    before = bytes(picture.value)
    row.children[0].value = True
    assert "".join(button.description for button in row.children) == "10111100"
    assert ">7</span>" in summary.value
    assert "Errors: 1" in summary.value and bytes(picture.value) != before


@pytest.mark.parametrize(("m", "width"), [(1, 2), (2, 2), (3, 2), (4, 4), (5, 3), (6, 6), (7, 4)])
def test_quirk_has_room_after_each_display_and_rotation(m, width):
    link = rmq.draw(ReedMuller(1, m), errors=9 * (m > 4), seed=1).quirk()
    columns, wide = json.loads(unquote(link.split("=")[1]))["cols"], 0
    for place, column in enumerate(columns):
        widths = [-(-(len(gate["arg"]) + 1) // 5) for gate in column if isinstance(gate, dict)]
        room = max([1, *widths, *[width] * (column == [f"Amps{m}"])])
        assert columns[place + 1 : place + room] == [[]] * (room - 1)
        wide += room > 1
    assert wide >= 3


@pytest.mark.parametrize("options", CASES, ids=str)
def test_a_drawing_is_readable_on_a_slide(options):
    figure = rmq.draw(CODE, **options).figure()
    box = figure.get_tightbbox()
    scale = min(13.33 / box.width, 7.5 / box.height)  # a 16:9 slide, in inches
    texts = [text for text in figure.axes[0].texts if text.get_text().strip("▸")]
    assert scale * min(text.get_fontsize() for text in texts) >= 7.5
    assert not any(text.get_text().isdecimal() for text in texts)
