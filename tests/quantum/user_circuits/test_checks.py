"""Wide circuits are checked, or said to be taken on trust."""

from itertools import combinations, islice

import numpy as np
import pytest
from helpers import built
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import PermutationGate
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Clifford, Operator

import rmq
from rmq import ReedMuller
from rmq.errors import InputError
from rmq.quantum.user_circuits import checks, sparse
from rmq.quantum.user_circuits.layouts import find_oracle
from rmq.quantum.user_circuits.states import find_state


@pytest.mark.parametrize("seed", range(10))
def test_sparse_states_agree_with_the_matrix(seed):
    circuit = random_circuit(4, 5, max_operands=3, seed=seed)
    starts = np.arange(16)[:, None] >> np.arange(4) & 1
    states = sparse.evolved_sparsely(starts, circuit)
    matrix = np.zeros((16, 16), complex)
    matrix[(1 << np.arange(4)) @ states.bits, states.origins] = states.amplitudes
    assert np.allclose(matrix, Operator(circuit).data)


def test_decomposed_toffoli_gates_make_a_bit_oracle():
    pairs = list(islice(combinations(range(17), 2), 0, 105, 3))
    oracle = find_oracle(built(18, *[("ccx", *pair, 17) for pair in pairs]).decompose(), None)
    assert (oracle.num_qubits, oracle.is_bit_oracle, oracle.note) == (17, True, None)


@pytest.mark.parametrize("width", [21, 22])
@pytest.mark.slow
def test_t_gates_that_cancel_hide_no_target(width):
    gates = built(width, ("cx", 0, -1), ("cx", 5, -1), ("t", 3), ("tdg", 3))
    assert find_oracle(gates, None).num_qubits == width - 1
    with pytest.raises(InputError, match="complex phase"):
        find_oracle(built(width, ("cz", 0, 5), ("t", 3)), None)


@pytest.mark.parametrize("width", [4, 18])
@pytest.mark.parametrize("turns", [0.5, 0.75, 1])
def test_a_complex_global_phase_is_no_constant_at_any_width(width, turns):
    gates = built(width, ("z", [0] * 521))
    gates.global_phase = turns * np.pi
    assert find_oracle(gates, width).has_constant == (turns == 1)


def test_what_cannot_be_checked_is_asked_for_and_said_to_be_trusted(monkeypatch):
    monkeypatch.setattr(checks, "MAX_CHECKED_QUBITS", 0)
    monkeypatch.setattr(sparse, "MAX_TERMS", 1)
    oracle, code = built(3, ("ccx", 0, 1, 2)).decompose(), ReedMuller(2, 2, "qiskit")
    with pytest.raises(InputError, match="`inputs=`"):
        rmq.decode_oracle(code, oracle)
    result = rmq.decode_oracle(code, oracle, inputs=[0, 1], target=2, seed=1)
    assert str(result.polynomial) == "x1*x2"
    assert "taken on trust" in result.note and "taken on trust" in result.verdict


def test_boxes_loops_and_permutations_are_read():
    oracle = QuantumCircuit(3)
    oracle.append(PermutationGate([1, 2, 0]), range(3))
    with oracle.box():
        oracle.z(0)
    oracle.append(PermutationGate([2, 0, 1]), range(3))
    with oracle.for_loop(range(3)) as turns:
        oracle.cp(turns * np.pi, 0, 2)
    assert str(rmq.decode_oracle(ReedMuller(2, 3, "qiskit"), oracle).polynomial) == "x2 + x1*x3"


def test_the_advice_on_a_target_mentions_ancillas():
    oracle = built(4, ("ccx", 0, 1, 3), ("cx", 3, 2), ("ccx", 0, 1, 3))
    with pytest.raises(InputError, match=r"`target=2`.*`inputs=`"):
        find_oracle(oracle, None)


@pytest.mark.parametrize("width", [8, 22, 60])
@pytest.mark.parametrize(
    ("gates", "fault"),
    [
        ([("p", 0.6 * np.pi, 3)], "complex"),
        ([("ccz", 0, 1, 2), ("ry", 0.3, 5)], "differ in size"),
        ([("ccx", 0, 1, 2), ("h", 7)], "differ in size"),
        ([("ccz", 0, 1, 2), ("ccx", 1, 2, 3), ("cx", 3, 0)], None),  # it only permutes the signs
    ],
)
def test_a_state_gets_the_same_verdict_at_any_width(width, gates, fault):
    circuit = built(width, ("h", range(width)), *gates)
    if fault is None:
        assert find_state(circuit, width).note is None
        return
    with pytest.raises(InputError, match=fault):
        find_state(circuit, width)


def test_a_wide_state_without_its_h_gates_is_refused():
    with pytest.raises(InputError, match="only 2 of its amplitudes"):
        find_state(built(30, ("h", 0), ("ccz", 0, 1, 2)), 30)


def test_a_clifford_has_no_constant_unless_it_is_a_bit_oracle():
    code, minus_z = ReedMuller(1, 1, "qiskit"), built(1, ("x", 0), ("z", 0), ("x", 0))
    assert str(rmq.decode_oracle(code, minus_z).polynomial) == "1 + x1"
    for source in (Clifford(minus_z), built(1, ("append", Clifford(minus_z), [0]))):
        result = rmq.decode_oracle(code, source)
        assert (str(result.polynomial), result.constant_read) == ("x1", False)
    negation = Clifford(built(2, ("x", 1), ("cx", 0, 1)))
    assert str(rmq.decode_oracle(code, negation).polynomial) == "1 + x1"


@pytest.mark.slow
def test_a_default_transpile_changes_an_oracle_and_the_result_says_so():
    code, oracle = ReedMuller(3, 4, "qiskit"), built(5, ("mcx", [0, 1, 2], 4), ("cx", 3, 4))
    changed = rmq.decode_oracle(code, transpile(oracle, basis_gates=["cx", "u"]), seed=1)
    assert str(changed.polynomial) != "x4 + x1*x2*x3"
    assert "qubits_initially_zero=False" in changed.note
    kept = transpile(oracle, basis_gates=["cx", "u"], qubits_initially_zero=False)
    assert str(rmq.decode_oracle(code, kept, seed=1).polynomial) == "x4 + x1*x2*x3"
    assert find_oracle(oracle, 4).note is None


def test_a_defined_gate_in_nested_loops_gets_every_value():
    angle = Parameter("angle")
    gate, oracle = built(1, ("p", angle, 0)), QuantumCircuit(1)
    with oracle.for_loop(range(2)) as outer, oracle.for_loop([1, 2]) as inner:
        oracle.append(gate.to_gate({angle: np.pi * outer * inner}), [0])
    assert str(rmq.decode_oracle(ReedMuller(1, 1, "qiskit"), oracle).polynomial) == "x1"
