"""Exact success rates and spans."""

import math
from decimal import Decimal

import numpy as np
import pytest
from qiskit.quantum_info import DensityMatrix, Statevector

import rmq
from rmq import ReedMuller, theory
from rmq.errors import InputError, SizeError
from rmq.theory.spectrum import walsh_span, walsh_spectrum_of_copies
from rmq.theory.success import format_rate

REFERENCE = [
    (2, 2, 2, 0.8589150429, 7 / 8),
    (2, 3, 1, 1 / 8, 8 / 64),
    (2, 3, 2, 225 / 512, 29 / 64),
    (2, 3, 3, 0.9313432697, 1),
    (2, 4, 2, 0.1151033212, 121 / 1024),
    (2, 4, 3, 0.5223954676, 576 / 1024),
    (2, 4, 4, 0.9023442626, 996 / 1024),
    (2, 4, 5, 0.9746334098, 1),
    (2, 5, 5, 0.9167849133, 1),
    (2, 8, 8, 0.9115563414, 68606595072 / 2**36),
    (2, 64, 64, 0.9121115308, None),
    (3, 4, 7, 0.7318551189, 1),
]


@pytest.mark.parametrize(("r", "m", "k", "pgm", "best"), REFERENCE)
def test_reference_values(r, m, k, pgm, best):
    code = ReedMuller(r, m)
    assert rmq.success_probability(code, k) == pytest.approx(pgm, abs=1e-10)
    if best:
        assert rmq.success_probability(code, k, "optimal") == best
        assert theory.span_dimension(code, k) == best * 2 ** (code.dimension - 1)


def test_a_rate_that_underflows():
    log2 = theory.log2_success_probability(ReedMuller(2, 64), 2)
    assert float(Decimal(2) ** Decimal(log2) / Decimal("1.225796758e-588")) == pytest.approx(
        1, abs=1e-9
    )
    assert format_rate(rmq.success_probability(ReedMuller(2, 64), 2), log2) == "1.2258e-588"


@pytest.mark.parametrize("m", [2, 3, 4, 5])
def test_the_rank_walk_equals_the_walsh_transform(m):
    code = ReedMuller(2, m)
    for k in [*range(1, m + 4), 100]:
        spectrum = walsh_spectrum_of_copies(2, m, k)
        assert theory.log2_success_probability(code, k) == pytest.approx(
            spectrum.log2_pgm, abs=1e-11
        )
        assert theory.span_dimension(code, k) == walsh_span(2, m, k)


@pytest.mark.parametrize("m", [7, 40, 300])
def test_closed_forms_at_any_m(m):
    code, n, unknowns = ReedMuller(2, m), 2**m, m * (m + 1) // 2
    assert theory.log2_success_probability(code, 1) == pytest.approx(m - unknowns, abs=1e-9)
    pairs = n * (n - 1) // 2
    assert theory.span_dimension(code, 2) == pairs + 1
    two = 2 * math.log2(math.sqrt(1 / n) + pairs * math.sqrt(2) / n) - unknowns
    assert theory.log2_success_probability(code, 2) == pytest.approx(two, abs=1e-9)
    for k in (3, m // 2, m):
        expected = math.log2(theory.span_dimension(code, k)) - unknowns
        assert theory.log2_success_probability(code, k, "optimal") == pytest.approx(
            expected, abs=1e-9
        )
    assert theory.fewest_queries(code, 1, "optimal") == m + (m % 2 == 0)


@pytest.mark.parametrize(
    ("r", "m", "k"), [(1, 3, 2), (2, 2, 3), (2, 3, 2), (2, 3, 3), (3, 3, 2), (2, 4, 2)]
)
def test_formulas_equal_the_dense_measurement(r, m, k):
    code = ReedMuller(r, m)
    states = theory.copies(code, k)
    povm = rmq.pretty_good_measurement(states)
    assert povm.success_rate == pytest.approx(rmq.success_probability(code, k))
    assert povm.rank == theory.span_dimension(code, k)
    assert povm.is_optimal()


def test_the_average_of_mixed_states_and_of_qiskits_objects():
    vectors = theory.copies(ReedMuller(2, 2), 2)[:3] * 1j
    matrices = np.array([0.9 * np.outer(v, v.conj()) + 0.1 * np.eye(16) / 16 for v in vectors])
    pure = theory.average_state(vectors)
    for mixed in (matrices, list(matrices), list(map(DensityMatrix, matrices))):
        np.testing.assert_allclose(theory.average_state(mixed), 0.9 * pure + np.eye(16) / 160)
    for same in (list(map(Statevector, vectors)), vectors[:, :, None]):
        np.testing.assert_allclose(theory.average_state(same), pure)


@pytest.mark.parametrize(
    ("states", "cause"),
    [
        (np.eye(4) / 4, "one density matrix"),
        (np.array([1.0, 0]), "put a single state in a list"),
        (np.ones((3, 2)), "state 0 is not normalised"),
        ([np.eye(2) / 2, np.eye(2)], "state 1 is not normalised"),
        ([np.diag([1.5, -0.5])], "not positive"),
        ([[1, 0], np.eye(2) / 2], "all vectors, or all matrices"),
        ([], "got shape"),
    ],
)
def test_what_has_no_average_is_refused(states, cause):
    with pytest.raises(InputError, match=cause):
        theory.average_state(states)


def test_the_other_results_of_the_paper():
    for m, span in [(2, 7), (3, 29), (4, 121)]:
        code = ReedMuller(2, m)
        np.testing.assert_allclose(
            theory.average_state(theory.copies(code)), np.eye(2**m) / 2**m, atol=1e-12
        )
        assert np.linalg.matrix_rank(theory.copies(code, 2)) == span
    average = theory.average_state(theory.copies_without_repeats(ReedMuller(2, 3)))
    np.testing.assert_allclose(np.linalg.eigvalsh(average), [0] * 28 + [1 / 28] * 28, atol=1e-12)


def test_fewest_queries():
    code = ReedMuller(2, 4)
    assert [theory.fewest_queries(code, rate) for rate in (0, 0.5, 0.9, 0.97)] == [1, 3, 4, 5]
    assert theory.fewest_queries(ReedMuller(3, 4), 1, "optimal") == 7
    assert theory.fewest_queries(ReedMuller(1, 500), 1) == 1
    for strategy, rate in [("pgm", 1), ("hadamard", 0.5)]:
        with pytest.raises(InputError, match="no number of queries"):
            theory.fewest_queries(code, rate, strategy)


def test_rates_at_the_limits_of_their_arguments():
    assert rmq.success_probability(ReedMuller(2, 3), 10**9) == 1
    with pytest.raises(SizeError, match=r"RM\(3,4\)"):
        rmq.success_probability(ReedMuller(3, 5), 2)
    with pytest.raises(InputError, match="queries"):
        rmq.success_probability(ReedMuller(2, 3), 0)
