"""Decoding on device snapshots, and their noise."""

from collections import Counter

import numpy as np
import pytest
from helpers import (
    built,
    outcome_probabilities,
    random_derivative,
    random_words,
    sample,
    total_variation,
)
from qiskit import QuantumCircuit, transpile
from qiskit.providers import BackendV2, Options
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel

import rmq
from rmq import ReedMuller, open_backend
from rmq.backends.devices import pauli_noise
from rmq.backends.devices.aer_noise import DeviceNoise
from rmq.backends.devices.compiler import DeviceCompiler
from rmq.backends.devices.line import best_line
from rmq.backends.devices.snapshots import load_snapshot
from rmq.backends.devices.targets import error_of, part_of
from rmq.backends.devices.view import DeviceView
from rmq.backends.stim import Stim, sample_program
from rmq.circuit_tools.traversal import decompose
from rmq.strategies.derivative import derivative_circuit


@pytest.mark.slow
@pytest.mark.parametrize(("r", "m", "errors"), [(1, 4, 0), (2, 4, 0), (1, 3, 1)])
def test_words_decode_on_manila_with_the_defaults(r, m, errors):
    code = ReedMuller(r, m)
    messages, words = random_words(code, 8, errors)
    assert (rmq.decode(code, words, backend="fake:manila", seed=1).messages == messages).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["fake:torino", "fake:fez"])
def test_large_snapshots_report_noise_and_size(name):
    result = rmq.run(ReedMuller(1, 3), errors=1, backend=name, shots=4000, seed=1)
    assert result.corrected and result.exact == 9 / 16 > result.sampled.value - 0.02
    assert result.footprint.depth > result.footprint.two_qubit_gates >= 6


@pytest.mark.slow
def test_keeping_only_the_qubits_in_use_keeps_the_statistics():
    device = load_snapshot("guadalupe")
    circuit = derivative_circuit(rmq.phase_oracle("0001001001000111"), [0])
    whole = AerSimulator(noise_model=NoiseModel.from_backend(device))
    compiled = DeviceCompiler("device", device.target)(circuit)
    expected = whole.run(compiled, shots=100_000, seed_simulator=1).result().get_counts()
    ours = sample(open_backend(device), circuit, 100_000)
    assert total_variation(ours, expected.int_outcomes()) < 0.008
    assert total_variation(ours, sample(open_backend(), circuit, 100_000)) > 0.05


@pytest.mark.parametrize("errors", [0, 7])
def test_the_constant_is_read_without_a_spare_qubit(errors):
    code = ReedMuller(1, 5)
    messages, words = random_words(code, 4, errors)
    backend = type("Narrow", (rmq.backends.Aer,), {"has_qubits": lambda _, count: count <= 5})()
    assert (rmq.decode(code, words, backend=backend, seed=1).messages == messages).all()
    assert rmq.run(code, messages[errors % 2], backend="fake:manila", seed=1).corrected


class Device(BackendV2):
    target = max_circuits = run = None

    @classmethod
    def _default_options(cls):
        return Options()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["manila", "fez", "sherbrooke"])  # CX, CZ and ECR
def test_pauli_noise_against_aers_model_with_idle_qubits(name):
    whole = load_snapshot(name).target
    operations = [(name, qubits) for name in whole for qubits in whole[name] if qubits]
    errors = {operation: error_of(whole, *operation) for operation in operations}
    target = part_of(whole, best_line(DeviceView(whole), 5), errors)
    circuit = decompose(random_derivative(5))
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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("r", "m", "name"), [(2, 14, "fez"), (2, 9, "sherbrooke"), (1, 156, "fez")]
)
def test_wide_words_decode_and_the_approximation_is_named(cli, r, m, name):
    result = cli(f"run -r {r} -m {m} --backend fake:{name} --seed 1")
    assert result.status == 0 and "Pauli noise" in result.out


def test_narrow_circuits_are_not_approximated_and_keep_to_chosen_qubits(monkeypatch):
    simulated, model = set(), DeviceNoise.model

    def noting_qubits(noise, qubits, circuits):
        simulated.update(qubits)
        return model(noise, qubits, circuits)

    monkeypatch.setattr(DeviceNoise, "model", noting_qubits)
    backend = rmq.open_backend("fake:fez", qubits=[20, 21, 22, 23])
    assert rmq.run(ReedMuller(2, 3), backend=backend, seed=1).approximation is None
    assert simulated == {20, 21, 22, 23}


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_secret_of_100_bits_and_its_constant():
    code = ReedMuller(1, 100, "octave")
    secret = np.flatnonzero(code.random_messages(seed=1)[1:]).tolist()
    result = rmq.decode_oracle(
        code, built(101, ("cx", secret, 100), ("x", 100)), backend="fake:fez", seed=1
    )
    assert np.flatnonzero(result.message).tolist() == [0, *(qubit + 1 for qubit in secret)]
    assert not result.doubtful.any()


def test_a_readout_that_is_inverted_or_dead_spoils_no_term():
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


@pytest.mark.parametrize("name", ["manila", "cairo", "fez"])
def test_a_snapshot_is_read_as_its_own_class_reads_it(name):
    def figures(target):
        gates = {
            (gate, qubits): known and (known.error, known.duration)
            for gate in target
            for qubits, known in target[gate].items()
        }
        return gates, [(qubit.t1, qubit.t2) for qubit in target.qubit_properties], target.dt

    snapshot = load_snapshot(name)
    assert figures(snapshot.target) == figures(type(snapshot)().target)


def test_the_noise_of_each_gate_is_worked_out_once(monkeypatch):
    worked_out, errors_of = [], DeviceNoise._errors_of

    def counting(noise, *operation):
        worked_out.append(operation)
        return errors_of(noise, *operation)

    monkeypatch.setattr(DeviceNoise, "_errors_of", counting)
    assert rmq.run(ReedMuller(2, 3), backend="fake:manila", shots=64, seed=1).placements == 2
    assert len(worked_out) == len(set(worked_out)) > 0
