"""The pretty good measurement as a POVM."""

import numpy as np
import pytest
from helpers import is_plausible, outcome_probabilities
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import (
    DensityMatrix,
    Operator,
    Statevector,
    random_density_matrix,
    random_statevector,
)
from qiskit_aer import AerSimulator
from scipy.linalg import fractional_matrix_power

import rmq
from rmq import pretty_good_measurement
from rmq.errors import InputError, SizeError

TRINE = [np.array([np.cos(a), np.sin(a)]) for a in np.arange(3) * 2 * np.pi / 3]


ENSEMBLES = {
    "trine": (TRINE, None),
    "one state": ([[1, 0]], None),
    "singular": ([random_statevector(8, seed=s) for s in range(3)], [0.5, 0.3, 0.2]),
    "mixed": ([random_density_matrix(4, rank=s, seed=s) for s in (1, 2, 4)], [0.1, 0.6, 0.3]),
    "qutrits": ([random_statevector(3, seed=1), random_density_matrix(3, seed=2).data], None),
    "unused state": ([[1, 0, 0, 0], [0.6, 0.8j, 0, 0], [0, 0, 1, 0]], [0.5, 0.5, 0]),
}


@pytest.mark.parametrize("name", ENSEMBLES)
def test_elements_follow_the_definition(name):
    states, priors = ENSEMBLES[name]
    povm = pretty_good_measurement(states, priors)
    weighted = [
        p * DensityMatrix(s).data
        for s, p in zip(states, priors or [1 / len(states)] * len(states), strict=True)
    ]
    average = sum(weighted)
    kernel = np.eye(len(average)) - average @ np.linalg.pinv(average, 1e-10)
    root = fractional_matrix_power(average + kernel, -0.5)
    expected = [root @ matrix @ root for matrix in weighted] + [kernel] * int(
        kernel.trace().real > 0.5
    )
    assert all(isinstance(element, Operator) for element in povm.elements)
    np.testing.assert_allclose([element.data for element in povm.elements], expected, atol=1e-9)
    np.testing.assert_allclose(
        sum(element.data for element in povm.elements), np.eye(len(average)), atol=1e-9
    )
    assert povm.success_rate == pytest.approx(
        sum(np.vdot(e, w) for e, w in zip(expected, weighted, strict=False))
    )
    probe = random_density_matrix(len(average), seed=9)
    assert povm.probabilities(probe) == pytest.approx(
        [np.vdot(e, probe.data).real for e in expected]
    )


@pytest.mark.parametrize("name", ENSEMBLES)
def test_the_circuit_on_aer_and_in_u_and_cx(name):
    povm = pretty_good_measurement(*ENSEMBLES[name])
    state, qubits = random_statevector(povm.dimension, seed=5), (povm.dimension - 1).bit_length()
    expected, dilation = povm.probabilities(state), povm.circuit()
    padded = np.pad(state.data, (0, 2**qubits - povm.dimension))
    circuit = QuantumCircuit(*dilation.qregs, *dilation.cregs)
    circuit.unitary(np.linalg.qr(padded[:, None], mode="complete").Q, range(qubits))
    circuit.compose(dilation, inplace=True)
    counts = (
        AerSimulator()
        .run(circuit, shots=4000, seed_simulator=1)
        .result()
        .get_counts()
        .int_outcomes()
    )
    assert max(counts) < len(povm)
    assert all(is_plausible(counts.get(i, 0), 4000, p) for i, p in enumerate(expected))
    lowered = transpile(circuit, basis_gates=["u", "cx"], seed_transpiler=1)
    np.testing.assert_allclose(outcome_probabilities(lowered)[: len(povm)], expected, atol=1e-6)


def test_the_trine():
    povm = pretty_good_measurement(TRINE)
    assert povm.probabilities(Statevector(TRINE[0])) == pytest.approx([2 / 3, 1 / 6, 1 / 6])
    assert len(povm.elements) == 3 and povm.elements[-1] == povm.elements[1:][1]


@pytest.mark.parametrize("prior", [0.5, 0.8])
def test_optimality_agrees_with_helstrom(prior):
    povm = pretty_good_measurement([[1, 0], [0.6, 0.8]], [prior, 1 - prior])
    helstrom = (1 + np.sqrt(1 - 4 * prior * (1 - prior) * 0.36)) / 2
    assert povm.is_optimal() == np.isclose(povm.success_rate, helstrom) == (prior == 0.5)


def test_commuting_mixed_states_are_not_optimal_although_gamma_is_hermitian():
    assert not pretty_good_measurement([np.diag([0.9, 0.1]), np.diag([0.2, 0.8])]).is_optimal()


def test_a_rare_state_is_not_cut_off():
    povm = pretty_good_measurement([[1, 0], [0, 1]], [1 - 1e-14, 1e-14])
    assert povm.probabilities([0, 1]) == pytest.approx([0, 1])


@pytest.mark.parametrize(
    ("states", "priors", "cause"),
    [
        ([[1, 0], [1, 0, 0]], None, "same size"),
        ([[1, 1]], None, "not normalised"),
        ([np.eye(2)], None, "not normalised"),
        ([np.diag([1.5, -0.5])], None, "not positive"),
        ([[[0.5, 0.5], [0, 0.5]]], None, "not Hermitian"),
        ([[np.nan, 1]], None, "finite"),
        (["zero"], None, "finite numbers"),
        ([1, 0], None, "vector or a square matrix"),
        ([], None, "empty"),
        (TRINE, [0.5, 0.5, 0.5], "add up to 1"),
        (TRINE, [1.5, -0.5, 0], "not negative"),
        (TRINE, [0.5, 0.5], "3 priors"),
    ],
)
def test_bad_ensembles(states, priors, cause):
    with pytest.raises(InputError, match=cause):
        pretty_good_measurement(states, priors)


def test_a_dilation_that_is_too_large():
    povm = pretty_good_measurement(rmq.theory.copies(rmq.ReedMuller(3, 4)))
    with pytest.raises(SizeError, match=r"2048.*bell"):
        povm.circuit()
