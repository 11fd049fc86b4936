"""The one walker through circuits and their definitions."""

import numpy as np
import pytest
from helpers import built
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit.library import CXGate, DiagonalGate, HGate, SXdgGate, TGate
from qiskit.quantum_info import Operator

from rmq.circuit_tools.gate_sets import AER_GATES
from rmq.circuit_tools.traversal import all_but, decompose, walk, without


def circuits(gates):
    def build(steps, phase):
        circuit = QuantumCircuit(3, global_phase=phase)
        for gate, order in steps:
            circuit.append(gate, order[: gate.num_qubits])
        return circuit

    steps = st.lists(st.tuples(gates, st.permutations(range(3))), max_size=4)
    return st.builds(build, steps, st.sampled_from([0, 0.5, np.pi]))


PLAIN = st.sampled_from([HGate(), TGate(), SXdgGate(), CXGate(), DiagonalGate([1, 1j, -1, 1])])
NESTED = st.recursive(PLAIN, lambda inner: circuits(inner).map(QuantumCircuit.to_gate))


@pytest.mark.slow
@given(circuits(NESTED))
def test_walking_and_decomposing_keep_the_matrix_with_its_global_phase(circuit):
    walked = circuit.copy_empty_like()
    for gate in walk(circuit, all_but(AER_GATES)):
        gate.append_to(walked)
    for flat in (walked, decompose(circuit)):
        assert AER_GATES.issuperset(flat.count_ops()) and Operator(flat) == Operator(circuit)


def test_bits_are_those_of_the_outermost_circuit():
    inner = built(2, ("measure", 1, 0), clbits=2).to_instruction()
    middle = built(3, ("append", inner, [2, 0], [1, 0]), clbits=2).to_instruction()
    outer = built(4, ("append", middle, [3, 1, 0], [0, 2]), clbits=3)
    (gate,) = walk(outer, all_but(AER_GATES))
    assert (gate.name, gate.qubits, gate.clbits) == ("measure", [3], [2])
    assert [gate.name for gate in walk(outer)] == [middle.name]


def test_leaving_instructions_out():
    assert without(built(1, ("h", 0), ("x", 0), ("barrier",)), "x", "barrier") == built(1, ("h", 0))
