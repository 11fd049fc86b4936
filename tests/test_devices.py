"""Fitting circuits to devices, and simulating wide ones with Pauli noise."""

from itertools import pairwise

import numpy as np
import pytest
from helpers import damaged, outcome_probabilities, total_variation
from qiskit import QuantumCircuit, transpile
from qiskit.providers import BackendV2, Options
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel

import rmq
from rmq import ReedMuller
from rmq.backends.devices import compiler, pauli_noise
from rmq.backends.devices.compiler import DeviceCompiler, estimated_fidelity
from rmq.backends.devices.line import best_line, on_a_line
from rmq.backends.devices.snapshots import load_snapshot
from rmq.backends.devices.targets import part_of
from rmq.backends.lowering import open_boxes
from rmq.backends.stim import sample_program
from rmq.strategies.derivative import derivative_circuit


class Device(BackendV2):
    target = max_circuits = run = None

    @classmethod
    def _default_options(cls):
        return Options()


def derivative(m):
    code = ReedMuller(2, m)
    return derivative_circuit(rmq.message_oracle(code, code.random_messages(seed=2)), [1])


@pytest.mark.parametrize("errors", [0, 7])
def test_the_constant_is_read_without_a_spare_qubit(errors):
    code = ReedMuller(1, 5)
    messages, words = damaged(code, 4, errors)
    backend = type("Narrow", (rmq.backends.Aer,), {"has_qubits": lambda _, count: count <= 5})()
    assert (rmq.decode(code, words, backend=backend, seed=1).messages == messages).all()
    assert rmq.run(code, messages[errors % 2], backend="fake:manila", seed=1).corrected


def test_a_line_has_the_same_outcomes_and_only_neighbours():
    circuit = open_boxes(derivative(6))
    circuit.data.insert(8, circuit.data[1])  # one more H, so that the outcome is not certain
    lined = on_a_line(circuit)
    assert outcome_probabilities(lined) == pytest.approx(outcome_probabilities(circuit))
    pairs = [
        [lined.find_bit(q).index for q in gate.qubits] for gate in lined.get_instructions("cx")
    ]
    assert pairs and all(abs(a - b) == 1 for a, b in pairs)


def test_the_best_line_is_a_path():
    target = load_snapshot("fez").target
    line = best_line(target, 30)
    assert len(set(line)) == 30 and all(target["cz"][pair].error < 0.02 for pair in pairwise(line))
    assert best_line(load_snapshot("lima").target, 5) is None  # it is shaped like a T


def test_several_seeds_beat_one(monkeypatch):
    target = load_snapshot("fez").target
    circuit = rmq.decoder_circuit(ReedMuller(2, 3), rmq.phase_oracle("00010010"), "pgm", 2)
    best = estimated_fidelity(DeviceCompiler("", target)(circuit), target)
    monkeypatch.setattr(compiler, "_SEEDS", 1)
    assert best > estimated_fidelity(DeviceCompiler("", target)(circuit), target)


@pytest.mark.parametrize("name", ["manila", "fez", "sherbrooke"])  # CX, CZ and ECR
def test_pauli_noise_against_aers_model_with_idle_qubits(name):
    whole = load_snapshot(name).target
    target = part_of(whole, best_line(whole, 5))
    circuit = open_boxes(derivative(5))
    compiled = transpile(circuit, target=target, optimization_level=1, seed_transpiler=1)
    program = pauli_noise.noisy_program(compiled, target)
    ours = sample_program(*program, 50_000, np.random.default_rng(1))

    scheduled = transpile(
        compiled,
        target=target,
        optimization_level=0,
        scheduling_method="alap",
        layout_method="trivial",
    )
    device = Device()
    device.target = target
    simulator = AerSimulator(noise_model=NoiseModel.from_backend(device), method="density_matrix")
    theirs = simulator.run(scheduled, shots=50_000, seed_simulator=1).result().get_counts()
    ideal = dict(enumerate(outcome_probabilities(circuit)))
    assert total_variation(ours, theirs.int_outcomes()) < 0.25 * total_variation(ours, ideal)


def test_a_waiting_qubit_dephases_by_its_t2():
    target = load_snapshot("manila").target
    circuit = QuantumCircuit(5, 1)
    circuit.sx(0)
    circuit.x([1] * 2000)
    circuit.barrier()
    circuit.sx([0] * 3)
    circuit.measure(0, 0)
    counts = sample_program(
        *pauli_noise.noisy_program(circuit, target), 10**5, np.random.default_rng(1)
    )
    kept = np.exp(-1999 * target["x"][1,].duration / target.qubit_properties[0].t2)
    kept *= 1 - 2 * target["measure"][0,].error
    assert counts[1] / 10**5 == pytest.approx((1 - kept) / 2, abs=0.006)


@pytest.mark.parametrize(
    ("r", "m", "name"), [(2, 14, "fez"), (2, 9, "sherbrooke"), (1, 156, "fez")]
)
def test_wide_words_decode_and_the_approximation_is_named(cli, r, m, name):
    result = cli(f"run -r {r} -m {m} --backend fake:{name} --seed 1")
    assert result.status == 0 and "Pauli noise" in result.out


def test_narrow_circuits_are_not_approximated_and_keep_to_chosen_qubits():
    backend = rmq.open_backend("fake:fez", qubits=[20, 21, 22, 23])
    assert rmq.run(ReedMuller(2, 3), backend=backend, seed=1).approximation is None
    assert all(set(qubits) <= {20, 21, 22, 23} for qubits in backend._models)
