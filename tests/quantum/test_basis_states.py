"""Checking wide circuits on basis states."""

import numpy as np
import pytest
from helpers import circuit_of
from qiskit import QuantumCircuit
from qiskit.circuit.library import RCCXGate
from qiskit.quantum_info import Operator

import rmq
from rmq import ReedMuller
from rmq.circuit_tools.gate_sets import AER_GATES
from rmq.circuit_tools.traversal import decompose
from rmq.experiments.tables.resources import check_circuit
from rmq.strategies import STRATEGIES


@pytest.mark.slow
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
