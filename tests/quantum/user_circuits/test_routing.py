"""A transpiled circuit is read in the qubits that it had before."""

import pytest
from helpers import built
from qiskit import qpy, transpile
from qiskit.transpiler import CouplingMap
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

import rmq
from rmq import ReedMuller

CODE = ReedMuller(2, 3, "qiskit")


def test_a_swap_that_went_into_the_layout():
    state = transpile(built(3, ("h", [0, 1, 2]), ("cz", 0, 1), ("swap", 0, 2)))
    assert str(rmq.decode_state(CODE, state, seed=1).polynomial) == "x2*x3"


def test_an_initial_layout_from_an_object_and_from_qpy(cli):
    line = CouplingMap.from_line(3)
    oracle = transpile(built(3, ("cz", 0, 1)), coupling_map=line, initial_layout=[2, 1, 0])
    assert str(rmq.decode_oracle(CODE, oracle, seed=1).polynomial) == "x1*x2"
    with open("oracle.qpy", "wb") as stream:
        qpy.dump(oracle, stream)
    assert "q0*q1\n" in cli("decode -r 2 --oracle oracle.qpy").out


@pytest.mark.parametrize("level", range(4))
def test_circuits_that_were_routed_through_other_qubits(level):
    def routed(circuit):
        options = {"initial_layout": [4, 0, 2], "optimization_level": level, "seed_transpiler": 1}
        return transpile(circuit, FakeManilaV2(), **options)

    oracle = routed(built(3, ("ccx", 1, 2, 0)))
    result = rmq.decode_oracle(ReedMuller(2, 2), oracle, inputs=[1, 2], target=0, seed=1)
    assert str(result.qubit_polynomial) == "x2*x3"
    state = routed(built(3, ("h", [0, 1, 2]), ("cz", 0, 1), ("cz", 0, 2), ("z", 1)))
    assert str(rmq.decode_state(CODE, state, seed=1).polynomial) == "x2 + x1*x2 + x1*x3"
