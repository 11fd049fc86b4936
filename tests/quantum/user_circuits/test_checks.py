"""Wide circuits are checked, or said to be taken on trust."""

from itertools import combinations, islice

import numpy as np
import pytest
from helpers import built
from qiskit import QuantumCircuit
from qiskit.circuit.library import PermutationGate
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator

import rmq
from rmq import ReedMuller
from rmq.errors import InputError
from rmq.quantum.user_circuits import checks, sparse
from rmq.quantum.user_circuits.layouts import find_oracle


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
