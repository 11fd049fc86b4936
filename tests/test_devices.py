"""Fitting circuits to devices, and simulating wide ones with Pauli noise."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from helpers import built, damaged, outcome_probabilities, total_variation
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.providers import BackendV2, Options
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel

import rmq
from rmq import ReedMuller
from rmq.backends.devices import compiler, pauli_noise
from rmq.backends.devices.compiler import DeviceCompiler
from rmq.backends.devices.line import best_line, route_cz_layers, route_star
from rmq.backends.devices.snapshots import load_snapshot, without_idle_qubits
from rmq.backends.devices.targets import dead_parts, estimated_fidelity, measured_qubits, part_of
from rmq.backends.stim import Stim, sample_program
from rmq.strategies.derivative import derivative_circuit
from rmq.traversal import decompose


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
    circuit = decompose(derivative(6))
    circuit.data.insert(8, circuit.data[1])  # one more H, so that the outcome is not certain
    lined = route_cz_layers(circuit)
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
    circuit = decompose(derivative(5))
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


@given(
    st.lists(
        st.tuples(st.sampled_from(["cx", "cz", "h", "s"]), st.integers(0, 3), st.booleans()),
        max_size=12,
    )
)
def test_a_walking_hub_has_the_same_outcomes_and_only_neighbours(steps):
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
    fitted = DeviceCompiler("", target).each(circuits)
    assert len({tuple(measured_qubits(circuit)) for circuit in fitted}) == 1
    for circuit, compiled in zip(circuits, fitted, strict=True):
        small = without_idle_qubits(compiled)[1]
        assert outcome_probabilities(small) == pytest.approx(outcome_probabilities(circuit))


def test_dead_parts_are_avoided_where_there_is_a_choice():
    target = load_snapshot("torino").target
    tangle = built(110, ("h", range(110)), ("cx", range(107), range(3, 110)), ("measure_all",))
    assert dead_parts(
        [transpile(tangle, target=target, optimization_level=1, seed_transpiler=0)], target
    )
    assert not dead_parts([DeviceCompiler("", target)(tangle)], target)


def test_a_whole_chip_with_a_bad_readout():
    target = load_snapshot("torino").target
    edges = [pair for pair in target["cz"] if pair[0] < pair[1] and target["cz"][pair].error < 1]
    inputs = list(range(133))[::-1]  # so that only the user's numbering follows the wiring
    oracle, code = built(133, *(("cz", *pair) for pair in edges)), ReedMuller(2, 133, "octave")
    result = rmq.decode_oracle(
        code, oracle, inputs=inputs, backend="fake:torino", shots=512, seed=1
    )
    truth = code.message(rmq.Polynomial([1 << 132 - a | 1 << 132 - b for a, b in edges]))
    wrong = result.message != truth
    assert wrong[134:].sum() <= 2 and not (wrong & ~result.doubtful).any()
    assert result.doubtful.sum() < 30 and result.qubits[132 - 20] == 20
    assert result.contrast[result.qubits.index(86)] < 0.25 < np.median(result.contrast)
    legend = rmq.plots.plot_device(result, "fake:torino").get_legend()
    assert legend.texts[0].get_text() == f"CZ found: {result.message[134:].sum()}"


def test_a_secret_of_100_bits_and_its_constant():
    code = ReedMuller(1, 100, "octave")
    secret = np.flatnonzero(code.random_messages(seed=1)[1:]).tolist()
    result = rmq.decode_oracle(
        code, built(101, ("cx", secret, 100), ("x", 100)), backend="fake:fez", seed=1
    )
    assert np.flatnonzero(result.message).tolist() == [0, *(qubit + 1 for qubit in secret)]
    assert not result.doubtful.any()


def test_a_readout_that_is_upside_down_or_dead_spoils_no_term():
    class Faulty(Stim):
        """Bit 2 is turned over, and bit 5 is a coin."""

        def execute(self, requests, rng):
            for index, counts in super().execute(requests, rng):
                shots = np.repeat(list(counts), list(counts.values()))
                if requests[index][0].num_clbits > 1:
                    shots ^= 4 | 32 * rng.integers(0, 2, len(shots))
                yield index, Counter(shots.tolist())

    code = ReedMuller(2, 8, "octave")
    message = code.random_messages(seed=1)
    oracle, backend = rmq.message_oracle(code, message), Faulty(rmq.Noise(readout=0.01))
    result = rmq.decode_oracle(code, oracle, backend=backend, seed=1)
    assert set(np.flatnonzero(result.message != message)) <= {6}
    assert rmq.decode_oracle(code, oracle, backend="stim", shots=1).queries == 2 * 8 - 1 + 1


@pytest.mark.parametrize(
    "command",
    [
        "run -r 1 -m 9",
        "run -r 1 -m 24 --json",
        "decode -r 1 --shots 4 " + "0" * 256,
        "success -r 1 -m 8 --queries 1 --strategy pgm --shots 2",
        "queries -r 2 -m 8 --words 1 --strategy derivative --json",
        "sweep -r 1 -m 8 --channel flips --points 0 --max-words 1 --shots 4 -o s.csv",
    ],
    ids=lambda command: command[:14],
)
def test_every_command_names_the_approximation(cli, command):
    name = "rochester" if "24" in command else "guadalupe"
    for _ in range(1 + command.startswith("sweep")):  # also when nothing is left to run
        result = cli(f"{command} --backend fake:{name} --seed 1")
        assert result.status < 2 and "Pauli noise" in result.out + result.err
