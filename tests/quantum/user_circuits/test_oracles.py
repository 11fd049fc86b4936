"""Oracles as students write them."""

from functools import partial

import numpy as np
import pytest
from helpers import built, outcome_probabilities, random_words
from hypothesis import given
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import BitFlipOracleGate, DiagonalGate, PhaseOracleGate, ZGate
from qiskit.quantum_info import Clifford, Operator, Statevector

import rmq
from rmq import ReedMuller
from rmq.errors import InputError
from rmq.quantum.user_circuits.checks import Layout, check_oracle

CODE = ReedMuller(2, 3, "komm")
OCTAVE = ReedMuller(3, 4, "octave")
TARGET_FIRST = built(5, ("x", [1, 4]), ("ccx", 1, 3, 0), ("ccx", 2, 4, 0), ("x", [1, 4]))
COMPUTE = ("ccx", 0, 1, 4)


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
    assert str(result.polynomial) == f and result.constant_read != isinstance(oracle, Clifford)
    circuit = rmq.decoder_circuit(CODE, oracle, "optimal", 3)
    (outcome,) = np.flatnonzero(outcome_probabilities(circuit) > 1e-9)
    answer = rmq.read_outcome(CODE, outcome, "optimal", 3)
    assert (answer == CODE.without_constant(result.message)).all()


def test_a_received_word_as_a_gate():
    code = ReedMuller(2, 6)
    (message,), (word,) = random_words(code, 1, 7)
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
        (3, built(3, ("measure_all",)), "'measure' on qubit 0"),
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


def padded(circuit, width):
    """With idle work qubits, so that it is too wide to be checked on a whole state."""
    return QuantumCircuit(width).compose(circuit, range(circuit.num_qubits))


@pytest.mark.parametrize("width", [6, 30])
@pytest.mark.parametrize(
    ("oracle", "inputs", "target", "f"),
    [
        (TARGET_FIRST, [1, 2, 3, 4], 0, "x2 + x3 + x1*x3 + x2*x4"),
        (TARGET_FIRST, [4, 3, 2, 1], 0, "x2 + x3 + x1*x3 + x2*x4"),
        (built(6, COMPUTE, ("ccx", 4, 2, 5), COMPUTE, ("x", 5)), range(4), 5, "1 + x1*x2*x3"),
        (built(5, COMPUTE, ("cz", 2, 4), COMPUTE), range(4), None, "x1*x2*x3"),
        (
            built(5, ("x", 0), ("cz", [2, 4], 0), ("z", 0), ("x", 0)),
            [1, 2, 3, 4],
            None,
            "1 + x2 + x4",
        ),
        (built(6, ("mcx", [5, 1, 2], 3)), [5, 0, 1, 2], 3, "x1*x3*x4"),
    ],
)
def test_any_layout(oracle, inputs, target, f, width):
    result = rmq.decode_oracle(OCTAVE, padded(oracle, width), inputs=inputs, target=target, seed=1)
    assert str(result.polynomial) == f and result.corrected and result.constant_read


@pytest.mark.parametrize("strategy", ["bell", "sieve", "optimal", "elimination"])
def test_ancillas_with_other_strategies(strategy):
    oracle = built(4, ("cx", 1, 0), ("ccx", 0, 3, 2), ("cx", 1, 0), ("x", 2))
    options = {"strategy": strategy, "queries": {"optimal": 3, "elimination": 5}.get(strategy, 1)}
    code = ReedMuller(2, 2, "octave")
    result = rmq.decode_oracle(code, oracle, inputs=[1, 3], target=2, seed=1, **options)
    assert str(result.polynomial) == "1 + x1*x2"


@pytest.mark.parametrize("width", [6, 30])
@pytest.mark.parametrize(
    ("steps", "target", "said"),
    [
        ([COMPUTE, ("ccx", 4, 2, 5)], 5, "ancilla 4 does not return to 0"),
        ([("cx", 1, 4), ("cx", 4, 5)], 5, "ancilla 4 does not return to 0"),
        ([("x", 1), ("ccx", 0, 1, 5)], 5, "input qubit 1 does not keep"),
        ([("cx", 3, 2)], None, "input qubit 2 does not keep"),
        ([("ccx", 0, 1, 5)], None, "bit oracle with `target=5`"),
        ([("s", 2)], None, "complex phase where only qubit 2 is 1"),
        ([("h", 5)], 5, "its target, qubit 5"),
        ([("ccx", 0, 1, 5), ("z", 3)], 5, "a sign of its own.* 3"),
        # A part of a faulty oracle is no program's oracle.
        ([COMPUTE, ("barrier",), ("ccx", 4, 2, 5), ("barrier",)], 5, "ancilla 4"),
    ],
)
def test_a_refusal_names_the_qubit(steps, target, said, width):
    with pytest.raises(InputError, match=said):
        rmq.decode_oracle(OCTAVE, built(width, *steps), inputs=range(4), target=target)


@pytest.mark.parametrize(
    ("oracle", "layout", "said"),
    [
        (TARGET_FIRST, {}, "`target=0`"),
        (TARGET_FIRST, {"target": 5}, "from 0 to 4"),
        (TARGET_FIRST, {"inputs": [0, 1, 2, 3], "target": 3}, "qubit 3 is named twice"),
        (TARGET_FIRST, {"inputs": [0, 1]}, "4 inputs, got 2"),
        (built(6), {"target": 0}, "name the inputs"),
        (rmq.phase_state(OCTAVE, "x1*x2"), {}, "decode_state"),
        (Statevector.from_label("++++"), {}, "decode_state"),
    ],
)
def test_a_wrong_layout_is_explained(oracle, layout, said):
    with pytest.raises(InputError, match=said):
        rmq.decode_oracle(OCTAVE, oracle, **layout)


@given(
    st.lists(
        st.tuples(st.sampled_from(["x", "cx", "ccx", "cz", "z"]), st.permutations(range(5))),
        max_size=4,
    ),
    st.booleans(),
)
def test_the_checks_agree_with_the_matrix(steps, has_target):
    circuit = built(5, *((name, *order[: len(name)]) for name, order in steps))
    layout = Layout([0, 1, 2], 3 if has_target else None)
    starts = range(16 if has_target else 8)
    columns = Operator(circuit).data[:, starts]
    ends = np.abs(columns).argmax(axis=0)
    is_oracle = all(end & ~(8 * has_target) == x & 7 for x, end in zip(starts, ends, strict=True))
    is_oracle &= not has_target or len({*columns.sum(axis=0).round()}) == 1
    for width in (5, 30):
        assert (check_oracle(padded(circuit, width), layout).fault is None) == is_oracle


@pytest.mark.slow
def test_records_with_ancillas_and_of_states_resume(cloud, cli):
    code = ReedMuller(2, 2, "octave")
    oracle = built(4, ("cx", 1, 0), ("cz", 0, 3), ("cx", 1, 0), ("z", 1))
    calls = [
        partial(rmq.decode_oracle, code, oracle, inputs=[1, 3]),
        partial(rmq.decode_state, code, rmq.phase_state(code, "x1 + x1*x2")),
        partial(
            rmq.decode_state, code, rmq.phase_state(code, "x1 + x1*x2"), strategy="pgm", queries=2
        ),
    ]
    for call in calls:
        with pytest.raises(rmq.errors.JobPending) as pending:
            call(backend=rmq.open_backend("ibm", yes=True, wait=False), shots=64)
        result = rmq.resume_job(pending.value.record, yes=True)
        assert str(result.polynomial) == "x1 + x1*x2" and result.corrected
        again = rmq.resume_job(pending.value.record)
        assert (str(again), again.agreement) == (str(result), (64, 64))
