"""The pretty good measurement as a POVM."""

from functools import reduce

import numpy as np
import pytest
from helpers import CONVENTIONS, is_plausible, outcome_probabilities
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
        (Statevector([1, 0]), None, "a code or a list"),
        (rmq.ReedMuller(1, 1), [0.5, 0.5], "equally likely"),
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


CODES = [(0, 2, 2), (1, 3, 2), (2, 2, 3), (2, 3, 1), (2, 3, 2), (3, 3, 2), (2, 3, 3)]


@pytest.mark.parametrize(("r", "m", "k"), CODES)
def test_a_codes_measurement_is_the_dense_one(r, m, k):
    code = rmq.ReedMuller(r, m)
    ours = pretty_good_measurement(code, copies=k)
    dense = pretty_good_measurement(rmq.theory.copies(code, k))
    assert (len(ours), ours.rank, ours.is_optimal()) == (len(dense), dense.rank, dense.is_optimal())
    assert ours.success_rate == pytest.approx(dense.success_rate)
    for index in (0, len(ours) // 2, -1):
        assert ours.elements[index] == dense.elements[index]
    for copy in (random_statevector(2**m, seed=1), random_density_matrix(2**m, rank=3, seed=2)):
        all_copies = reduce(type(copy).tensor, [copy] * k)
        for state in (copy, all_copies):
            assert ours.probabilities(state) == pytest.approx(dense.probabilities(all_copies))
    entangled = random_statevector(2 ** (m * k), seed=3)
    assert ours.probabilities(entangled) == pytest.approx(dense.probabilities(entangled))


@pytest.mark.parametrize(
    ("m", "k", "rate"),
    [(4, 3, 0.5223954676), (4, 4, 0.9023442626), (4, 5, 0.9746334098), (5, 4, 0.5070369620)],
)
def test_many_copies_of_a_circuit(m, k, rate):
    code = rmq.ReedMuller(2, m)
    povm, message = pretty_good_measurement(code, k), code.random_messages(seed=k)
    state, right = rmq.phase_state(code, message), povm.element_of(message)
    assert povm.success_rate == pytest.approx(rate) == povm.probabilities(state)[right]
    counts = povm.sample(state, 4000, seed=1)
    assert sum(counts.values()) == 4000 and is_plausible(counts[right], 4000, rate)
    assert counts == povm.sample(state, 4000, seed=1) != povm.sample(state, 4000, seed=2)


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_each_element_names_the_message_whose_state_it_favours(convention):
    code = rmq.ReedMuller(2, 2, convention)
    povm = pretty_good_measurement(code, copies=2)
    *messages, inconclusive = povm.messages
    assert inconclusive is None and len(messages) == 8
    for index, message in enumerate(messages):
        assert povm.probabilities(rmq.phase_state(code, message)).argmax() == index
        assert povm.element_of(message) == index
    assert list(pretty_good_measurement(TRINE).messages) == [0, 1, 2]


def test_circuits_for_all_copies_and_in_a_list_and_the_dilation_of_a_code():
    code = rmq.ReedMuller(2, 2)
    povm, copy = pretty_good_measurement(code, copies=2), rmq.phase_state(code, "x1*x2")
    assert povm.probabilities(copy.tensor(copy)) == pytest.approx(povm.probabilities(copy))
    circuit = povm.circuit().compose(copy.tensor(copy), range(4), front=True)
    assert outcome_probabilities(circuit)[:9] == pytest.approx(povm.probabilities(copy))
    states = [rmq.phase_state(code, f) for f in ("x1", "x2")]
    assert pretty_good_measurement(states).success_rate == pytest.approx(1)
    with pytest.raises(InputError, match="one copy on 2 qubits, or all copies on 4"):
        povm.probabilities(QuantumCircuit(3))


@pytest.mark.parametrize(
    ("fits", "too_large"),
    [((2, 2, 11), (2, 2, 12)), ((2, 6, 1), (3, 5, 1)), ((1, 21, 1), (1, 22, 1))],
)
def test_both_sides_of_the_size_limits(fits, too_large):
    code = rmq.ReedMuller(*fits[:2])
    rate = pretty_good_measurement(code, copies=fits[2]).success_rate
    assert rate == pytest.approx(rmq.success_probability(code, fits[2]))
    with pytest.raises(SizeError, match="22 qubits of copies and 22 message bits"):
        pretty_good_measurement(rmq.ReedMuller(*too_large[:2]), copies=too_large[2])


def meets_the_optimality_condition(povm, states):
    """Holevo's condition, with dense matrices."""
    weighted = [np.outer(state, state) / len(states) for state in states]
    gamma = sum(rho @ element.data for rho, element in zip(weighted, povm.elements, strict=False))
    return all(np.linalg.eigvalsh(gamma - rho)[0] > -1e-12 for rho in weighted)


@pytest.mark.parametrize("factor", [1, -1, 0.9, 0])
@pytest.mark.parametrize(("r", "m", "copies"), [(1, 2, 1), (2, 2, 2), (2, 2, 3)])
def test_a_codes_measurement_with_one_wrong_weight_is_not_optimal(r, m, copies, factor):
    code = rmq.ReedMuller(r, m)
    povm = pretty_good_measurement(code, copies=copies)
    povm._scale[1] *= factor  # with −1 it is still a POVM
    by_matrices = meets_the_optimality_condition(povm, rmq.theory.copies(code, copies))
    assert povm.is_optimal() == by_matrices == (factor == 1)


def test_weights_that_are_no_measurement_are_not_optimal():
    povm = pretty_good_measurement(rmq.ReedMuller(2, 3), copies=2)
    povm._scale *= 1.1
    assert povm.success_rate > rmq.success_probability(rmq.ReedMuller(2, 3), 2)
    assert not povm.is_optimal()
