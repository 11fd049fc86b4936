"""Exported circuits, as other tools read them."""

import io
import json
from pathlib import Path
from urllib.parse import unquote

import cirq
import numpy as np
import pytest
import qiskit
from cirq.contrib.qasm_import import circuit_from_qasm
from helpers import DRAWABLE, DRAWINGS, outcome_probabilities
from qiskit import qasm3, qpy
from qiskit.circuit import Gate, library

import rmq
from rmq import ReedMuller

CODE = ReedMuller(2, 3)
QUERIES = {"pgm": 2, "optimal": 3, "elimination": 3}


def in_cirq(circuit, wires):
    """The distribution on these wires, the first of them the lowest bit of the outcome."""
    gates = cirq.Circuit(op for op in circuit.all_operations() if not cirq.is_measurement(op))
    order = [*reversed(wires), *(circuit.all_qubits() - set(wires))]
    state = gates.final_state_vector(qubit_order=order, dtype=np.complex128)
    return (abs(state) ** 2).reshape(2 ** len(wires), -1).sum(axis=1)


@pytest.mark.parametrize("options", DRAWINGS, ids=str)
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


@pytest.mark.slow
@pytest.mark.parametrize("strategy", DRAWABLE[1:])
@pytest.mark.parametrize(("message", "errors"), [("0100000", 0), ("1011010", 1)])
def test_exported_and_expanded_circuits_keep_their_statistics(strategy, message, errors):
    options = {
        "strategy": strategy,
        "queries": QUERIES.get(strategy, 1),
        "errors": errors,
        "seed": 1,
    }
    diagram = rmq.draw(CODE, message, **options)
    diagram.save("c.qasm")
    diagram.save("c.qpy")
    with open("c.qpy", "rb") as stream:
        copies = [
            qasm3.load("c.qasm"),
            *qpy.load(stream),
            rmq.draw(CODE, message, expand=True, **options).circuit,
        ]
    expected = outcome_probabilities(diagram.circuit)
    for copy in copies:
        np.testing.assert_allclose(outcome_probabilities(copy), expected, atol=1e-9)


def through_qpy(circuit):
    stream = io.BytesIO()
    qpy.dump(circuit, stream)
    return qpy.load(io.BytesIO(stream.getvalue()))[0]


@pytest.mark.parametrize("errors", [0, 1])  # an oracle of terms, and one that is a diagonal
@pytest.mark.parametrize("options", DRAWINGS, ids=str)
def test_qiskits_own_qpy_dump_keeps_a_diagrams_circuit(options, errors):
    circuit = rmq.draw(ReedMuller(2, 3), errors=errors, seed=1, **options).circuit
    loaded = through_qpy(circuit)
    assert loaded.count_ops() == circuit.count_ops()
    assert outcome_probabilities(loaded) == pytest.approx(outcome_probabilities(circuit))


def test_a_phase_state_is_decoded_from_qiskits_own_qpy_dump():
    code = ReedMuller(2, 3)
    with open("state.qpy", "wb") as file:
        qpy.dump(rmq.phase_state(code, "x1 + x2*x3"), file)
    assert str(rmq.decode_state(code, "state.qpy", seed=1).polynomial) == "x1 + x2*x3"


def test_no_gate_of_rmq_has_the_name_of_one_of_qiskits():
    def own_names(cls):
        own = {cls.__name__} if str(cls.__module__).startswith("rmq.") else set()
        return own.union(*map(own_names, cls.__subclasses__()))

    rmq.decode_state, rmq.draw  # noqa: B018 (they load every gate)
    names = own_names(Gate)
    assert len(names) > 5 and names.isdisjoint([*dir(library), *dir(qiskit.circuit)])
