"""The second-order circuits from Toffoli gates, against tables, dense gates and basis states."""

import numpy as np
import pytest
from helpers import damaged, is_plausible, outcome_probabilities
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.circuit.library import RCCXGate
from qiskit.quantum_info import Operator

import rmq
from rmq import ReedMuller
from rmq.backends.aer import exact_distribution
from rmq.errors import InputError, SizeError
from rmq.experiments.tables.resources import check_circuit
from rmq.gate_sets import AER_GATES
from rmq.quantum.dense_pgm import dense_pgm
from rmq.quantum.optimal_tables import optimal_by_tables
from rmq.strategies import STRATEGIES
from rmq.theory.elimination import log2_bound
from rmq.traversal import decompose


def circuit_of(m, strategy, queries, oracle=None):
    return rmq.decoder_circuit(ReedMuller(2, m), oracle or Gate("oracle", m, []), strategy, queries)


@pytest.mark.parametrize("m", [2, 3, 4])
@pytest.mark.parametrize("errors", [0, 1])
def test_two_copies_give_the_distribution_of_the_dense_gate(m, errors):
    code = ReedMuller(2, m)
    for word in damaged(code, 3, errors)[1]:
        oracle = rmq.phase_oracle(word)
        ours = exact_distribution(circuit_of(m, "pgm", 2, oracle))
        dense = outcome_probabilities(dense_pgm(code, oracle, 2))
        assert [ours.get(x, 0) for x in range(len(dense))] == pytest.approx(dense, abs=1e-9)


def test_two_copies_of_rm_2_5_sample_at_the_exact_rate():
    (row,) = rmq.success_table(ReedMuller(2, 5), 2, "pgm", shots=20_000, seed=1).rows
    assert is_plausible(*row.sampled, row.exact)


@pytest.mark.parametrize(("m", "k"), [(2, 3), (2, 4), (3, 3), (3, 4), (4, 5), (4, 8)])
def test_optimal_gives_the_outcome_of_the_tables_with_certainty(m, k):
    code = ReedMuller(2, m)
    for word in damaged(code, 3, 0)[1]:
        oracle = rmq.phase_oracle(word)
        circuit = circuit_of(m, "optimal", k, oracle)
        assert circuit.count_ops()["oracle"] == k
        assert exact_distribution(circuit) == pytest.approx(
            exact_distribution(optimal_by_tables(code, oracle, k))
        )


@pytest.mark.parametrize(("m", "k"), [(2, 2), (2, 5), (3, 3), (3, 4)])
def test_the_enumerated_rate_of_elimination_is_the_mean_over_its_circuits(m, k):
    code = ReedMuller(2, m)
    messages = np.indices([2] * code.dimension).reshape(code.dimension, -1).T
    rates = [
        rmq.success_on_word(code, one, None, "elimination", k)
        for one in messages[: len(messages) // 2]
    ]
    exact = rmq.success_probability(code, k, "elimination")
    assert np.mean(rates) == pytest.approx(exact)
    assert 2 ** log2_bound(m, k) <= exact <= rmq.success_probability(code, k, "pgm")


def test_elimination_samples():
    (row,) = rmq.success_table(ReedMuller(2, 3), 4, "elimination", shots=4000, seed=1).rows
    assert is_plausible(*row.sampled, row.exact)
    result = rmq.run(ReedMuller(2, 4), strategy="elimination", queries=5, seed=1)
    assert result.corrected and is_plausible(*result.sampled, result.exact)


def test_beyond_enumeration_a_bound_is_named_as_one():
    table = rmq.success_table(ReedMuller(2, 32), 40, "elimination")
    (row,) = table.rows
    assert row.exact is None and 0.99 < row.lower_bound < row.pgm < 1 and "(bound)" in str(table)
    assert rmq.theory.fewest_queries(ReedMuller(2, 32), 0.99, "elimination") == 40
    with pytest.raises(SizeError, match="bound"):
        rmq.success_probability(ReedMuller(2, 32), 40, "elimination")
    with pytest.raises(InputError, match="at least m = 3"):
        circuit_of(3, "elimination", 2)


def test_what_is_nearly_certain_is_not_shown_as_certain(cli):
    assert rmq.success_table(ReedMuller(2, 64), 64, "optimal").rows[0].exact < 1
    assert cli("success -r 2 -m 64 --queries 64").out.split()[-2:] == [">0.999999", "<2^2080"]
    assert cli("success -r 2 -m 64 --queries 65").out.split()[-2:] == ["1", "2^2080"]


@pytest.mark.parametrize("m", [8, 9])
def test_wide_circuits_on_basis_states(m):
    table = rmq.resource_table(ReedMuller(2, m), ["pgm", "optimal", "elimination"], check=True)
    assert all(row.check.passed and row.check.states > 1000 for row in table.rows)
    assert (
        rmq.resource_table(ReedMuller(2, m), "elimination", queries=m, check=True)
        .rows[0]
        .check.passed
    )


@pytest.mark.parametrize(("strategy", "k"), [("pgm", 2), ("optimal", 5), ("elimination", 6)])
def test_the_check_notices_a_missing_gate(strategy, k):
    code, rng = ReedMuller(2, 4), np.random.default_rng(1)
    opened = decompose(circuit_of(4, strategy, k), AER_GATES | {"rccx", "ch"})
    assert check_circuit(code, STRATEGIES[strategy], opened, rng).passed
    places = [p for p, gate in enumerate(opened.data) if gate.name in ("ccx", "rccx", "sdg")]
    noticed = 0
    for place in places[:: len(places) // 10]:
        broken = opened.copy()
        del broken.data[place]
        noticed += not check_circuit(code, STRATEGIES[strategy], broken, rng).passed
    assert noticed >= 8  # a few gates only rearrange bits that are never read


def test_the_check_has_the_phases_of_qiskits_relative_toffoli_gate():
    modelled = QuantumCircuit(3)
    modelled.cz(0, 2)
    modelled.cs(0, 1)
    modelled.ccx(0, 1, 2)
    assert Operator(modelled) == Operator(RCCXGate())


@pytest.mark.parametrize(("strategy", "k", "most"), [("pgm", 2, 63), ("optimal", 3, 38)])
def test_counted_gates_are_those_of_the_transpiler(strategy, k, most):
    circuit = circuit_of(3, strategy, k, rmq.phase_oracle("00000000"))
    lowered = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)
    (row,) = rmq.resource_table(ReedMuller(2, 3), strategy).rows
    assert row.cost.two_qubit_gates == lowered.count_ops()["cx"] <= most


def test_resources_of_every_strategy():
    rows = {row.strategy: row for row in rmq.resource_table(ReedMuller(2, 6)).rows}
    assert list(rows) == list(STRATEGIES)
    assert rows["derivative"].cost[:3] == (11, 6, 0) and rows["optimal"].cost.queries == 7
    assert all(row.success.log2 <= row.limit.log2 + 1e-9 for row in rows.values())
    with pytest.raises(SizeError, match="up to m = 64"):
        rmq.resource_table(ReedMuller(2, 65))
