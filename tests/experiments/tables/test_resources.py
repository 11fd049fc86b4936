"""Counting qubits and gates."""

import pytest
from helpers import circuit_of
from qiskit import transpile

import rmq
from rmq import ReedMuller
from rmq.errors import SizeError
from rmq.strategies import STRATEGIES


@pytest.mark.parametrize(("strategy", "k", "most"), [("pgm", 2, 63), ("optimal", 3, 38)])
def test_counted_gates_are_those_of_the_transpiler(strategy, k, most):
    circuit = circuit_of(3, strategy, k, rmq.phase_oracle("00000000"))
    lowered = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)
    (row,) = rmq.resource_table(ReedMuller(2, 3), strategy).rows
    assert row.cost.two_qubit_gates == lowered.count_ops()["cx"] <= most


def test_resources_of_every_strategy():
    rows = {row.strategy: row for row in rmq.resource_table(ReedMuller(2, 6)).rows}
    assert [*rows, "separable"] == list(STRATEGIES)
    (on_request,) = rmq.resource_table(ReedMuller(2, 6), "separable").rows
    assert on_request.cost.qubits == 6 and on_request.cost.queries > 21
    assert rows["derivative"].cost[:3] == (11, 6, 0) and rows["optimal"].cost.queries == 7
    assert all(row.success.log2 <= row.limit.log2 + 1e-9 for row in rows.values())
    with pytest.raises(SizeError, match="up to m = 64"):
        rmq.resource_table(ReedMuller(2, 65))
