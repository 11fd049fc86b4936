"""Transpiling for a device: layouts, routing and dead parts."""

from itertools import pairwise

import numpy as np
import pytest
from helpers import built, outcome_probabilities, random_derivative, sample
from hypothesis import given
from hypothesis import strategies as st
from qiskit import transpile
from qiskit.quantum_info import Operator

import rmq
from rmq import ReedMuller
from rmq.backends.devices import pauli_noise, router
from rmq.backends.devices.compiler import DeviceCompiler
from rmq.backends.devices.line import best_line, route_cz_layers, route_star
from rmq.backends.devices.passes import MAX_THOROUGH_QUBITS, MergeSwaps
from rmq.backends.devices.snapshots import load_snapshot, without_idle_qubits
from rmq.backends.devices.targets import estimated_fidelity, measured_qubits, with_scaled_errors
from rmq.backends.devices.view import DeviceView
from rmq.backends.stim import Stim, sample_program
from rmq.circuit_tools.traversal import decompose
from rmq.strategies.derivative import derivative_circuit


def test_a_line_has_the_same_outcomes_and_only_neighbours():
    circuit = decompose(random_derivative(6))
    circuit.data.insert(8, circuit.data[1])  # one more H, so that the outcome is not certain
    lined = route_cz_layers(circuit)
    assert outcome_probabilities(lined) == pytest.approx(outcome_probabilities(circuit))
    pairs = [
        [lined.find_bit(q).index for q in gate.qubits] for gate in lined.get_instructions("cx")
    ]
    assert pairs and all(abs(a - b) == 1 for a, b in pairs)


def test_the_best_line_is_a_path():
    target = load_snapshot("fez").target
    line = best_line(DeviceView(target), 30)
    assert len(set(line)) == 30 and all(target["cz"][pair].error < 0.02 for pair in pairwise(line))
    assert best_line(DeviceView(load_snapshot("lima").target), 5) is None  # it is shaped like a T


def test_several_seeds_beat_one(monkeypatch):
    target = load_snapshot("fez").target
    circuit = rmq.decoder_circuit(ReedMuller(2, 3), rmq.phase_oracle("00010010"), "pgm", 2)
    best = estimated_fidelity(DeviceCompiler("", target)(circuit), target)
    monkeypatch.setattr(router, "_SEEDS", 1)
    assert best > estimated_fidelity(DeviceCompiler("", target)(circuit), target)


@given(
    st.lists(
        st.tuples(st.sampled_from(["cx", "cz", "h", "s"]), st.integers(0, 3), st.booleans()),
        max_size=12,
    )
)
def test_a_routed_star_has_the_same_outcomes_and_only_neighbours(steps):
    circuit = built(5, ("h", [0, 1, 4]), ("cx", 2, 4))
    for name, leaf, is_first in steps:
        getattr(circuit, name)(*[leaf, 4][:: 1 if is_first else -1][: len(name)])
    circuit.h([1, 4])
    circuit.measure_all()
    lined, length = route_star(circuit)
    assert outcome_probabilities(lined) == pytest.approx(outcome_probabilities(circuit))
    for gate in lined.get_instructions("cx") + lined.get_instructions("cz"):
        low, high = sorted(lined.find_bit(qubit).index for qubit in gate.qubits)
        assert low + 1 == high < length


@pytest.mark.parametrize("name", ["fez", "rochester"])
def test_the_circuits_of_a_round_are_placed_alike_and_keep_their_outcomes(name):
    code, target = ReedMuller(2, 8), load_snapshot(name).target
    oracle = rmq.message_oracle(code, code.random_messages(seed=1))
    circuits = [derivative_circuit(oracle, [qubit]) for qubit in (0, 3, 7)]
    fitted = DeviceCompiler("", target).each(circuits).circuits
    assert len({tuple(measured_qubits(circuit)) for circuit in fitted}) == 1
    for circuit, compiled in zip(circuits, fitted, strict=True):
        small = without_idle_qubits(compiled)[1]
        assert outcome_probabilities(small) == pytest.approx(outcome_probabilities(circuit))


@pytest.mark.slow
def test_dead_parts_are_avoided_where_there_is_a_choice():
    target = load_snapshot("torino").target
    tangle = built(110, ("h", range(110)), ("cx", range(107), range(3, 110)), ("measure_all",))
    dead_parts = DeviceView(target).dead_parts
    assert dead_parts([transpile(tangle, target=target, optimization_level=1, seed_transpiler=0)])
    assert not dead_parts([DeviceCompiler("", target)(tangle)])


@pytest.mark.parametrize("width", [MAX_THOROUGH_QUBITS, MAX_THOROUGH_QUBITS + 1])
def test_a_routed_clifford_circuit_stays_clifford_and_keeps_its_outcome(width, first_layout):
    target = with_scaled_errors(load_snapshot("fez").target, 0)
    pairs = range(width - 3), range(3, width)
    circuit = built(width, ("x", [0, 2]), ("cx", *pairs), ("cx", [0, 1, 2], 5), ("measure_all",))
    program = pauli_noise.noisy_program(DeviceCompiler("", target)(circuit), target)
    assert sample_program(*program, 4, np.random.default_rng(1)) == sample(Stim(), circuit, 4)


@given(
    st.lists(
        st.tuples(st.sampled_from(["cx", "cz", "swap", "h", "s", "t"]), st.permutations(range(3))),
        max_size=12,
    )
)
def test_merging_swaps_keeps_the_operator_and_adds_no_cx(steps):
    def cx_gates(circuit):
        gates = circuit.count_ops()
        return gates.get("cx", 0) + gates.get("cz", 0) + 3 * gates.get("swap", 0)

    circuit = built(3, *((name, *qubits[: min(len(name), 2)]) for name, qubits in steps))
    merged = MergeSwaps()(circuit)
    assert Operator(merged).equiv(Operator(circuit)) and cx_gates(merged) <= cx_gates(circuit)
    assert cx_gates(MergeSwaps()(built(2, ("cz", 0, 1), ("swap", 0, 1)))) == 2


@pytest.mark.slow
@pytest.mark.parametrize(("r", "m"), [(1, 7), (1, 24), (2, 7), (2, 9)])
def test_the_loss_is_within_a_tenth_of_that_of_level_2(r, m):
    code, target = ReedMuller(r, m), load_snapshot("fez").target
    oracle = rmq.message_oracle(code, code.random_messages(seed=1))
    circuits = [decompose(derivative_circuit(oracle, [qubit][: r - 1])) for qubit in (0, 1)]
    ours = DeviceCompiler("", target).each(circuits).circuits[0]
    qiskits = transpile(circuits[0], target=target, optimization_level=2, seed_transpiler=1)
    assert estimated_fidelity(ours, target) >= estimated_fidelity(qiskits, target) ** 1.1


@pytest.mark.slow
@pytest.mark.parametrize("is_wide", [False, True])
def test_only_a_wide_circuit_takes_a_line_that_loses_clearly_more(is_wide, monkeypatch):
    code, target = ReedMuller(2, router.MAX_NARROW_LINE + is_wide), load_snapshot("fez").target
    circuit = derivative_circuit(rmq.message_oracle(code, code.random_messages(seed=5)), [0])
    chosen = DeviceCompiler("", target)(circuit)
    monkeypatch.setattr(router, "route_cz_layers", lambda _: None)
    routed = DeviceCompiler("", target)(circuit)
    assert (DeviceView(target).loss(chosen) > 1.05 * DeviceView(target).loss(routed)) == is_wide
    assert (chosen.depth() < 0.7 * routed.depth()) == is_wide
