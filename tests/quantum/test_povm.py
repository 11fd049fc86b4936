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
    entropy,
    random_density_matrix,
    random_statevector,
)
from qiskit_aer import AerSimulator
from scipy.linalg import fractional_matrix_power
from scipy.special import rel_entr

import rmq
from rmq import pretty_good_measurement
from rmq.errors import InputError, SizeError
from rmq.quantum.povm import copies, of_ensemble
from rmq.quantum.povm.states import factor_of
from rmq.system import long_work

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
    np.testing.assert_allclose(ours.confusion_matrix(), dense.confusion_matrix(), atol=1e-12)
    assert ours.mutual_information == pytest.approx(dense.mutual_information)
    assert ours.holevo_bound == pytest.approx(dense.holevo_bound, abs=1e-12)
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


@pytest.mark.slow
@pytest.mark.parametrize(("fits", "too_large"), [((2, 6), (3, 5)), ((1, 21), (1, 22))])
def test_both_sides_of_the_limit_on_message_bits(fits, too_large):
    code = rmq.ReedMuller(*fits)
    rate = pretty_good_measurement(code, copies=7).success_rate
    assert rate == pytest.approx(rmq.success_probability(code, 7))
    with pytest.raises(SizeError, match="22 message bits"):
        pretty_good_measurement(rmq.ReedMuller(*too_large))


def test_only_what_spans_all_copies_is_limited_to_22_qubits():
    code = rmq.ReedMuller(2, 2)
    fits, too_large = (pretty_good_measurement(code, copies=k) for k in (11, 12))
    assert fits.probabilities(np.full(2**22, 2.0**-11))[0] == pytest.approx(fits.success_rate)
    for work in (
        lambda: too_large.probabilities(QuantumCircuit(24)),
        lambda: too_large.elements[0],
        too_large.circuit,
    ):
        with pytest.raises(SizeError, match="up to 22 qubits"):
            work()
    endless = pretty_good_measurement(code, copies=10**9)
    assert "size 2^2000000000" in repr(endless) and endless.success_rate == pytest.approx(1)


@pytest.mark.parametrize(("r", "m"), [(2, 2), (2, 3), (2, 4), (2, 5), (3, 3), (3, 4), (4, 4)])
def test_spans_and_rates_agree_with_the_formulas_at_any_number_of_copies(r, m):
    code = rmq.ReedMuller(r, m)
    for k in (*range(1, 18), 40, 2000):
        povm = pretty_good_measurement(code, copies=k)
        assert povm.rank == rmq.theory.span_dimension(code, k)
        assert povm.success_rate == pytest.approx(rmq.success_probability(code, k), rel=1e-10)


@pytest.mark.parametrize(
    ("m", "k", "information", "bound"),
    [(3, 2, 1.993988, 4.75), (4, 4, 8.803918, 9.715459), (5, 5, 13.805665, 14.717207)],
)
def test_reference_values_of_information(m, k, information, bound):
    povm = pretty_good_measurement(rmq.ReedMuller(2, m), copies=k)
    assert (povm.mutual_information, povm.holevo_bound) == pytest.approx((information, bound))


@pytest.mark.parametrize("name", ENSEMBLES)
def test_confusion_and_information_follow_their_definitions(name):
    states, priors = ENSEMBLES[name]
    povm, matrices = pretty_good_measurement(states, priors), list(map(DensityMatrix, states))
    priors = np.array(priors or [1 / len(states)] * len(states))
    confusion = np.array(
        [[rho.expectation_value(e).real for e in povm.elements] for rho in matrices]
    )
    np.testing.assert_allclose(povm.confusion_matrix(), confusion, atol=1e-9)
    joint = priors[:, None] * confusion.clip(0)
    independent = np.outer(priors, joint.sum(axis=0))
    assert povm.mutual_information == pytest.approx(rel_entr(joint, independent).sum() / np.log(2))
    average = DensityMatrix(sum(p * rho.data for p, rho in zip(priors, matrices, strict=True)))
    holevo = entropy(average) - priors @ [entropy(rho) for rho in matrices]
    assert povm.holevo_bound == pytest.approx(holevo, abs=1e-9)


def test_a_large_confusion_matrix_comes_row_by_row():
    povm = pretty_good_measurement(rmq.ReedMuller(2, 5), copies=5)
    with pytest.raises(SizeError, match="some rows"):
        povm.confusion_matrix()
    rows = povm.confusion_matrix([0, 77])
    assert rows[0, 0] == rows[1, 77] == povm.success_rate and rows.sum() == pytest.approx(2)


@pytest.mark.parametrize(("m", "k", "rank"), [(2, 5, 2), (2, 5, 4), (4, 2, 3), (4, 3, 16)])
def test_both_ways_to_measure_a_mixed_state_and_its_shots(m, k, rank, monkeypatch):
    povm = pretty_good_measurement(rmq.ReedMuller(2, m), copies=k)
    state = random_density_matrix(2**m, rank=rank, seed=1)
    measured = povm._copies_of(factor_of(state, "", lambda _: None))
    np.testing.assert_allclose(measured._by_pairs(), measured._by_products(), atol=1e-13)
    expected = povm.probabilities(state)
    monkeypatch.setattr(copies, "_MAX_WORK", 0)  # so each copy draws an eigenvector
    counts = povm.sample(state, 4000, seed=1)
    for element in (expected[:-1].argmax(), len(povm) - 1):
        assert is_plausible(counts.get(element, 0), 4000, expected[element])
    with pytest.raises(SizeError, match="sample"):
        povm.probabilities(state)


def test_forty_depolarised_copies():
    code = rmq.ReedMuller(2, 4)
    pure = DensityMatrix(rmq.phase_state(code, "x1*x2")).data
    povm = pretty_good_measurement(code, copies=40)
    found = povm.probabilities(0.98**2 * pure + (1 - 0.98**2) * np.eye(16) / 16)
    exact = rmq.success_probability(code, 40, query_noise=0.01)
    assert found[povm.element_of("x1*x2")] == pytest.approx(exact)


@pytest.mark.parametrize("rank", [16, 9])
def test_an_ensemble_that_is_too_large_is_refused_before_it_is_factored(rank, monkeypatch):
    states = [random_density_matrix(16, rank=rank, seed=seed).data for seed in range(20)]
    monkeypatch.setattr(of_ensemble, "MAX_ARRAY_BYTES", 64 * 16 * 20 * rank)
    assert pretty_good_measurement(states).rank == 16
    monkeypatch.setattr(of_ensemble, "MAX_ARRAY_BYTES", 64 * 16 * 20 * rank - 1)
    with pytest.raises(SizeError, match="ranks"):
        pretty_good_measurement(iter(states))
    factored, eigh = [], np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda matrix: factored.append(1) or eigh(matrix))
    with pytest.raises(SizeError, match="ranks"):
        pretty_good_measurement(states)
    assert len(factored) == 1


def test_qutips_objects_are_named_with_the_way_out():
    qobj = type("Qobj", (), {"dims": [[2], [1]], "full": lambda self: np.eye(2, 1)})()
    for call in (
        lambda: pretty_good_measurement([qobj]),
        lambda: pretty_good_measurement(qobj),
        lambda: pretty_good_measurement(TRINE).probabilities(qobj),
        lambda: rmq.theory.average_state([qobj]),
    ):
        with pytest.raises(InputError, match=r"Qobj.*\.full\(\)"):
            call()


def test_long_work_on_a_povm_says_so_first(monkeypatch):
    monkeypatch.setattr(long_work, "LONG_SECONDS", 0)
    povm = pretty_good_measurement(rmq.ReedMuller(2, 2), copies=3)
    for work in (lambda: pretty_good_measurement(TRINE), lambda: povm.sample(np.eye(4) / 4, 1)):
        with pytest.warns(UserWarning, match="will take roughly"):
            work()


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


@pytest.mark.parametrize(("m", "k"), [(2, 37), (3, 30), (4, 30)])
def test_rounding_does_not_break_holevos_bound(m, k):
    povm = pretty_good_measurement(rmq.ReedMuller(2, m), copies=k)
    assert povm.mutual_information <= povm.holevo_bound
