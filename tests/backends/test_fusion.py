"""Circuits with fused gates have the outcomes of the circuits that were asked for."""

import numpy as np
import pytest
from helpers import Recording, built, is_plausible, outcome_probabilities
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.quantum_info import Operator

import rmq
from rmq import ReedMuller
from rmq.backends import aer, fusion
from rmq.backends.fusion import GateFusion
from rmq.backends.lowering import is_clifford
from rmq.backends.sign_tables import shifted
from rmq.strategies.derivative import derivative_circuit

WIDTH = 5


SIGNS = [
    library.XGate(),
    library.ZGate(),
    library.CZGate(),
    library.CCZGate(),
    library.MCPhaseGate(np.pi, 3),
]


OTHERS = [
    *(library.HGate(), library.CXGate(), library.CCXGate(), library.MCXGate(3), library.SGate()),
    *(library.MCPhaseGate(1.0, 2), library.DiagonalGate([1, 1j]), library.GlobalPhaseGate(1.0)),
    rmq.bit_oracle("0111"),
]


tables = st.lists(st.sampled_from([1, -1]), min_size=8, max_size=8).map(library.DiagonalGate)


def circuits(width, gates):
    def build(steps, phase):
        circuit = QuantumCircuit(width, global_phase=phase)
        for gate, order in steps:
            if gate.num_qubits <= width:
                circuit.append(gate, order[: gate.num_qubits])
        return circuit

    steps = st.lists(st.tuples(gates, st.permutations(range(width))), max_size=7)
    return st.builds(build, steps, st.sampled_from([0, np.pi, 0.5]))


signs = st.sampled_from(SIGNS) | tables


anything = signs | st.sampled_from(OTHERS)


boxes = (circuits(3, signs) | circuits(3, anything)).map(QuantumCircuit.to_gate)


controlled = boxes.map(lambda box: box.control(annotated=False))


layers = st.sets(st.integers(0, WIDTH - 1)) | st.just(range(WIDTH))


@pytest.mark.slow
@settings(max_examples=200)
@given(
    layers, circuits(WIDTH, signs | boxes) | circuits(WIDTH, anything | boxes | controlled), layers
)
def test_fusion_keeps_the_outcomes_of_any_circuit(first, middle, last):
    def around(middle):
        circuit = QuantumCircuit(WIDTH)
        for qubits, after in ((first, middle), (last, middle), (range(WIDTH), None)):
            for qubit in qubits:
                circuit.h(qubit)
            circuit.compose(after or QuantumCircuit(WIDTH), inplace=True)
        return circuit.measure_all(inplace=False)

    as_matrix = built(WIDTH, ("unitary", Operator(middle), range(WIDTH)))  # worked out once
    circuit, expected = around(middle), outcome_probabilities(around(as_matrix))
    for most_state_qubits in (0, WIDTH):
        found = aer.exact_distribution(GateFusion(most_state_qubits)(circuit))
        assert [found.get(x, 0) for x in range(2**WIDTH)] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("strategy", "queries"),
    [("bell", 1), ("sieve", 1), ("pgm", 2), ("optimal", 3), ("elimination", 4)],
)
def test_the_circuits_of_every_strategy_on_a_received_word(strategy, queries):
    code, backend = ReedMuller(2, 3), Recording()
    rmq.run(code, errors=1, strategy=strategy, queries=queries, backend=backend, shots=8, seed=1)
    for circuit, _ in (request for requests in backend.rounds for request in requests[-2:]):
        assert aer.exact_distribution(GateFusion(20)(circuit)) == pytest.approx(
            aer.exact_distribution(circuit)
        )


def test_a_codewords_derivative_is_clifford_and_keeps_its_hadamards():
    code = ReedMuller(4, 16)
    circuit = GateFusion()(
        derivative_circuit(rmq.message_oracle(code, code.random_messages(seed=1)), [0, 5, 9])
    )
    assert is_clifford(circuit) and circuit.count_ops()["h"] == 32 and len(circuit) < 70


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["aer", "stim"])
def test_higher_orders_beyond_a_state_vector(backend):
    result = rmq.run(ReedMuller(3, 27), backend=backend, seed=1)
    assert result.corrected and result.queries == 4 * 325 + 2 * 26 + 1 + 1
    oracle = built(29, ("x", [3, 28]), ("ccx", 3, 9, 28), ("x", 3), ("cx", 1, 28))
    result = rmq.decode_oracle(
        ReedMuller(2, 28, "octave"), oracle, backend=backend, shots=32, seed=1
    )
    assert str(result.polynomial) == "1 + x2 + x10 + x4*x10" and result.corrected


@pytest.mark.parametrize("noise", [None, rmq.Noise(query=0.1)])
def test_a_received_word_succeeds_as_often_on_both_sides_of_the_width_that_is_fused(noise):
    for m in (fusion.MIN_FUSED_QUBITS - 1, fusion.MIN_FUSED_QUBITS):
        backend = rmq.open_backend(noise=noise)
        result = rmq.run(ReedMuller(1, m), errors=99, backend=backend, shots=2000, seed=1)
        unspoilt = (1 - 2 * backend.query_noise) ** 2
        assert is_plausible(*result.sampled, unspoilt * result.exact + (1 - unspoilt) / 2**m)


@pytest.mark.parametrize("width", [1, 2, 5])
def test_a_shifted_table(width):
    table = np.random.default_rng(1).random(2**width) < 0.5
    for shift in range(2**width):
        assert shifted(table, shift).tolist() == [table[x ^ shift] for x in range(2**width)]


def test_known_terms_and_shifts_go_into_the_state():
    word = np.random.default_rng(1).integers(2, size=2**6)
    known = rmq.Polynomial.parse("x1*x2*x3 + x2*x4*x6 + x2*x5", 6)
    circuit = derivative_circuit(rmq.phase_oracle(word), [1], known)
    fused = GateFusion(6)(circuit)
    assert fused.count_ops().keys() == {"set_statevector", "h", "barrier", "measure"}
    assert aer.exact_distribution(fused) == pytest.approx(aer.exact_distribution(circuit))


def test_circuits_that_share_their_stages_can_be_edited_apart():
    oracle = rmq.phase_oracle("0110")
    edited, before = derivative_circuit(oracle), derivative_circuit(oracle).copy()
    edited.metadata["edited"] = True
    edited.clear()
    again = derivative_circuit(oracle)
    assert again.count_ops() == before.count_ops() and not again.metadata


def test_gate_noise_meets_every_gate():
    backend = rmq.open_backend(noise=rmq.Noise(gate=1e-4))
    oracle = built(10, *[("cz", 0, 1)] * 40)
    rmq.decode_oracle(ReedMuller(1, 10), oracle, backend=backend, shots=1)
    assert backend.footprint.two_qubit_gates >= 40
