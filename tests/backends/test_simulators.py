"""Aer, Stim, their simple noise, and Qiskit's own objects as backends."""

import sys

import numpy as np
import pytest
from helpers import (
    is_plausible,
    random_words,
    sample,
    total_variation,
)
from qiskit import QuantumCircuit
from qiskit.primitives import StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, pauli_error
from qiskit_aer.primitives import SamplerV2

import rmq
from rmq import Noise, ReedMuller, open_backend
from rmq.backends import aer, lowering
from rmq.backends.devices.compiler import DeviceCompiler
from rmq.backends.devices.snapshots import load_snapshot
from rmq.backends.lowering import to_basis
from rmq.circuit_tools.traversal import decompose
from rmq.errors import BackendError, InputError, SizeError
from rmq.strategies.bell import bell_circuit
from rmq.strategies.derivative import derivative_circuit


@pytest.mark.parametrize(
    "lower",
    [lambda c: to_basis(c, ["u", "cx"]), DeviceCompiler("", load_snapshot("manila").target)],
)
def test_the_transpiler_cancels_no_oracle_call(lower):
    oracle = rmq.phase_oracle(rmq.Polynomial.parse("x3*x4").word(4))  # commutes with the shifts
    for directions in [(), (0,), (0, 1)]:
        assert lower(derivative_circuit(oracle, directions)).num_nonlocal_gates() == 2 ** len(
            directions
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["aer", "stim", AerSimulator(noise_model=Noise(gate=1).aer_model())]
)
@pytest.mark.parametrize("shots", [200, 2200])  # Aer seeds the circuits of a job 2113 apart
def test_shots_are_independent_across_circuits_batches_and_seeds(name, shots):
    backend = open_backend(name, noise=Noise(gate=1) if isinstance(name, str) else None)
    circuit = QuantumCircuit(8, 40)  # each noisy X tosses a new coin
    for first in range(0, 40, 8):
        circuit.x(range(8))
        circuit.measure(range(8), range(first, first + 8))
    outcomes = []
    for seed in (1, 2):
        rng = np.random.default_rng(seed)
        for _ in range(2):
            outcomes += [
                key for counts in backend.run([(circuit, shots)] * 2, rng) for key in counts
            ]
    assert len(set(outcomes)) == 8 * shots  # two equal 40-bit outcomes would be a shared shot


@pytest.mark.parametrize("name", ["aer", "stim"])
def test_simple_noise_has_its_stated_strength(name):
    circuit = QuantumCircuit(2, 2)
    circuit.x(0)
    circuit.cx(0, 1)
    circuit.measure([0, 1], [1, 0])
    counts = sample(open_backend(name, noise=Noise(gate=0.2)), circuit, 50_000)
    assert is_plausible(counts[0b11], 50_000, 0.9 * 0.8 + 0.2 / 4)
    counts = sample(open_backend(name, noise=Noise(readout=0.1)), circuit, 50_000)
    assert is_plausible(counts[0b11], 50_000, 0.81)


@pytest.mark.parametrize("noise", [None, Noise(gate=0.03, readout=0.02)])
def test_stim_agrees_with_aer(noise):
    circuit = bell_circuit(rmq.message_oracle(ReedMuller(2, 3), "x1*x2 + x3"))
    stim, aer = (
        sample(open_backend(name, noise=noise), circuit, 40_000) for name in ("stim", "aer")
    )
    assert total_variation(stim, aer) < 0.025


@pytest.mark.slow
def test_stim_decodes_and_refuses():
    assert rmq.run(ReedMuller(2, 256), backend="stim", seed=1).corrected
    noisy = open_backend("stim", noise=Noise(gate=1e-4, readout=0.05))
    assert rmq.run(ReedMuller(2, 40), backend=noisy, seed=1).corrected
    code = ReedMuller(2, 5)
    messages, words = random_words(code, 6, 0)
    assert (rmq.decode(code, words, backend="stim").messages == messages).all()
    with pytest.raises(BackendError, match="Clifford"):
        rmq.run(code, errors=1, backend="stim")


@pytest.mark.parametrize(
    ("r", "m"), [(2, 2), (3, 3), (3, 4), (3, 5), (3, 6), (4, 4), (4, 6), (5, 5)]
)
def test_stim_decodes_short_codewords_whose_oracle_is_a_diagonal(r, m):
    code = ReedMuller(r, m)
    messages, words = random_words(code, 3, 0)
    assert (rmq.decode(code, words, backend="stim", shots=1).messages == messages).all()
    assert rmq.run(code, np.ones(code.dimension, int), backend="stim").corrected


def test_gate_noise_reaches_the_inside_of_a_diagonal_oracle():
    backend = open_backend(noise=Noise(gate=0.02))
    result = rmq.run(ReedMuller(1, 5), errors=1, backend=backend, seed=1)
    assert result.corrected and result.footprint.two_qubit_gates >= 30
    assert result.sampled.value < 0.7 * result.exact


def test_a_noise_model_is_a_backend():
    model = NoiseModel(basis_gates=["unitary", "u", "cx"])
    model.add_all_qubit_quantum_error(pauli_error([("X", 0.1), ("I", 0.9)]), "measure")
    (row,) = rmq.success_table(ReedMuller(1, 3), 1, "pgm", shots=4000, backend=model, seed=1).rows
    assert row.exact == 1 and is_plausible(*row.sampled, 0.9**3)


@pytest.mark.parametrize(
    "backend", [AerSimulator(), GenericBackendV2(5, seed=1), SamplerV2(seed=1)]
)
def test_qiskit_objects_are_backends(backend):
    assert rmq.decode(ReedMuller(1, 3), "11000010", backend=backend, seed=1).messages.tolist() == [
        1,
        1,
        1,
        0,
    ]


def test_aer_picks_the_stabilizer_method_for_clifford_circuits(monkeypatch):
    methods, run = [], aer._run
    monkeypatch.setattr(
        aer, "_run", lambda c, method, **o: methods.append(method) or run(c, method, **o)
    )
    for errors in (0, 1):
        rmq.run(ReedMuller(1, 3), errors=errors, seed=1)
    assert methods == ["stabilizer", "statevector"]


def test_unknown_backends_and_oversized_circuits_are_refused(monkeypatch):
    with pytest.raises(InputError, match="fake:NAME"):
        open_backend("fake")
    with pytest.raises(BackendError, match="manila"):
        open_backend("fake:nowhere")
    with pytest.raises(InputError, match="aer and stim only"):
        open_backend("fake:manila", noise=Noise(gate=0.1))
    with pytest.raises(BackendError, match="6 qubits and fake:manila has 5"):
        rmq.run(ReedMuller(1, 6), backend="fake:manila")
    with pytest.raises(SizeError, match="28 qubits"):
        rmq.run(ReedMuller(2, 7), strategy="pgm", backend="fake:fez")
    with pytest.raises(SizeError, match="28 qubits"):
        rmq.run(ReedMuller(2, 7), strategy="pgm")
    monkeypatch.setitem(sys.modules, "stim", None)
    with pytest.raises(BackendError, match=r"pip install '.\[stim\]'"):
        open_backend("stim")


def test_a_qiskit_sampler_is_a_backend():
    code = ReedMuller(2, 4)
    messages, words = random_words(code, 2, 1)
    sampler = StatevectorSampler(seed=np.random.default_rng(1))
    assert (rmq.decode(code, words, backend=sampler).messages == messages).all()


def test_a_decoder_is_translated_once_for_all_messages(monkeypatch):
    calls, code = [], ReedMuller(2, 2)
    original = lowering.to_basis
    monkeypatch.setattr(lowering, "to_basis", lambda *args: calls.append(1) or original(*args))
    translate = lowering.Translator(rmq.Noise(gate=0.1).aer_model().basis_gates)
    for message in ("x1", "x2", "x1*x2"):
        flat = decompose(rmq.draw(code, message, strategy="pgm", queries=2).circuit)
        exact = aer.exact_distribution(flat)
        assert aer.exact_distribution(translate(flat)) == pytest.approx(exact)
        if message == "x1":
            for_the_first = len(calls)
    assert len(calls) == for_the_first > 0
