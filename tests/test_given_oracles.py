"""Oracles as students write them."""

import numpy as np
import pytest
from helpers import damaged, outcome_probabilities
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import BitFlipOracleGate, DiagonalGate, PhaseOracleGate, ZGate
from qiskit.quantum_info import Clifford

import rmq
from rmq import ReedMuller
from rmq.errors import InputError

CODE = ReedMuller(2, 3, "komm")


def built(width, *steps, clbits=0):
    circuit = QuantumCircuit(width, clbits)
    for name, *arguments in steps:
        getattr(circuit, name)(*arguments)
    return circuit


def in_registers():
    x, y = QuantumRegister(3, "x"), QuantumRegister(1, "y")
    circuit = QuantumCircuit(x, y, ClassicalRegister(3), name="h")
    circuit.ccx(x[0], x[2], y)
    circuit.barrier()
    circuit.x(y)
    return circuit


FORMS = [
    (built(3, ("cz", 0, 1), ("barrier",), ("z", 2), clbits=3), "x3 + x1*x2"),
    (built(3, ("h", 1), ("cx", 0, 1), ("h", 1)), "x1*x2"),
    (built(3, ("x", 0), ("z", 0), ("x", 0)).to_gate(), "1 + x1"),
    (built(3, ("cp", np.pi, 0, 2), ("t", [1] * 4), clbits=1).to_instruction(), "x2 + x1*x3"),
    (built(3, ("append", ZGate().control(annotated=True), [2, 1])), "x2*x3"),
    (Clifford(built(3, ("cz", 0, 1))), "x1*x2"),
    (PhaseOracleGate("(a & ~b) ^ c"), "x1 + x3 + x1*x2"),
    (PhaseOracleGate("~(a ^ b ^ c)"), "1 + x1 + x2 + x3"),
    (DiagonalGate([-1, -1, -1, 1] * 2), "1 + x1*x2"),
    (in_registers(), "1 + x1*x3"),
    (BitFlipOracleGate("(a | b) ^ c"), "x1 + x2 + x3 + x1*x2"),
]


@pytest.mark.parametrize(("oracle", "f"), FORMS)
def test_every_form_decodes(oracle, f):
    result = rmq.decode_oracle(CODE, oracle, seed=1)
    assert str(result.polynomial) == f and result.constant_read
    circuit = rmq.decoder_circuit(CODE, oracle, "optimal", 3)
    (outcome,) = np.flatnonzero(outcome_probabilities(circuit) > 1e-9)
    answer = rmq.read_outcome(CODE, outcome, "optimal", 3)
    assert (answer == CODE.without_constant(result.message)).all()


def test_a_damaged_word_as_a_gate():
    code = ReedMuller(2, 6)
    (message,), (word,) = damaged(code, 1, 7)
    for oracle in (DiagonalGate(1 - 2.0 * word), rmq.phase_oracle(word), rmq.bit_oracle(word)):
        assert (rmq.decode_oracle(code, oracle, seed=1).message == message).all()


def test_a_clifford_oracle_on_80_qubits():
    code = ReedMuller(2, 80)
    message = code.random_messages(seed=1) | np.eye(1, code.dimension, dtype=np.uint8)[0]
    oracle = rmq.message_oracle(code, message).definition.copy()
    oracle.swap(0, 1)
    oracle.rz(np.pi, [0, 0])
    oracle.swap(0, 1)
    result = rmq.decode_oracle(code, oracle, backend="stim", shots=1)
    assert (result.message == code.without_constant(message)).all() and result.queries == 159
    assert not result.constant_read and "could not be read" in str(result)


@pytest.mark.parametrize("backend", ["aer", "stim"])
@pytest.mark.parametrize("r", [1, 2])
def test_a_wide_bit_oracle_gives_its_constant(backend, r):
    oracle = built(41, ("cx", [0, 7, 39], 40), ("x", 40))
    result = rmq.decode_oracle(ReedMuller(r, 40, "komm"), oracle, backend=backend, shots=3)
    assert str(result.polynomial) == "1 + x1 + x8 + x40"


def test_a_complex_phase_hides_the_constant():
    result = rmq.decode_oracle(CODE, built(3, ("rz", np.pi, 1)))
    assert str(result.polynomial) == "x2" and not result.constant_read


@pytest.mark.parametrize(
    ("m", "oracle", "said"),
    [
        (3, built(5), "3 qubits, got 5"),
        (3, "01100110", "gate or a circuit"),
        (3, built(3, ("measure_all",)), "measure"),
        (3, built(3, ("reset", 0)), "reset"),
        (3, Gate("opaque", 3, []), "opaque"),
        (3, built(3, ("p", Parameter("a"), 0)), "parameter a"),
        *[
            (m, built(m, step), "no phase oracle")
            for m in (3, 50)
            for step in [("h", 0), ("x", 1), ("s", 0), ("cx", 0, 1)]
        ],
        *[
            (m, built(m + 1, step), "no bit oracle")
            for m in (3, 50)
            for step in [("cx", m, 0), ("cz", 0, 1), ("z", 0), ("z", m)]
        ],
    ],
)
def test_what_is_no_oracle(m, oracle, said):
    with pytest.raises(InputError, match=said):
        rmq.decode_oracle(ReedMuller(2, m), oracle)
