"""The oracle in a whole program is found by its wires."""

import numpy as np
import pytest
from helpers import built
from qiskit.circuit.library import grover_operator
from random_circuits import outcome

import rmq
from rmq import ReedMuller
from rmq.errors import InputError

PREPARE = [("x", 2), ("h", [0, 1, 2])]
FINISH = [("h", [0, 1]), ("measure", [0, 1], [0, 1])]
BARRIER = ("barrier",)


def decoded(circuit, m=2, **layout):
    return rmq.decode_oracle(ReedMuller(2, m, "qiskit"), circuit, seed=1, **layout)


@pytest.mark.parametrize(
    ("steps", "f"),
    [
        ([*PREPARE, ("x", 0), BARRIER, ("ccx", 0, 1, 2), BARRIER, ("x", 0)], "x2 + x1*x2"),
        ([*PREPARE, BARRIER, ("cx", 0, 2), BARRIER, ("cx", 1, 2)], "x1 + x2"),
        ([("reset", [0, 1, 2]), *PREPARE, ("cx", 1, 2)], "x2"),
        ([("h", [0, 1, 2]), ("z", 2), ("cx", 1, 2)], "x2"),
        ([("initialize", "-", 2), ("h", [0, 1]), ("cx", 0, 2)], "x1"),
        ([*PREPARE, ("cx", 0, 2), ("cz", 0, 1)], "x1 + x1*x2"),
        ([("h", [0, 1]), ("cz", 0, 1)], "x1*x2"),
    ],
)
def test_barriers_play_no_part(steps, f):
    result = decoded(built(3, *steps, *FINISH, clbits=2))
    assert (str(result.polynomial), result.corrected) == (f, True)


def test_an_idle_qubit_is_no_input_unless_the_code_needs_one():
    steps = [("x", 3), ("h", [0, 2, 3]), ("cx", 2, 3), ("h", [0, 2]), ("measure", [0, 2], [0, 1])]
    program = built(4, *steps, clbits=2)
    assert [str(decoded(program, m).polynomial) for m in (2, 3)] == ["x2", "x3"]
    with pytest.raises(InputError, match="2 inputs, qubits 0, 2, and the code has m = 5"):
        decoded(program, 5)


def test_a_programs_global_phase_is_its_oracles_constant():
    program = built(2, ("h", [0, 1]), BARRIER, ("z", 0), BARRIER, *FINISH, clbits=2)
    program.global_phase = np.pi
    assert str(decoded(program).polynomial) == "1 + x1"


def test_a_diffuser_is_never_taken_for_the_oracle():
    iteration = grover_operator(built(3, ("cz", 0, 1)), insert_barriers=True)
    with pytest.raises(InputError):
        decoded(iteration, 3)
    search = built(3, ("h", [0, 1, 2])).compose(iteration).compose(iteration)
    search.measure_all()
    result = decoded(search, 3)
    assert (str(result.polynomial), result.constant_read) == ("x1*x2", False)


def test_no_part_of_a_faulty_oracle_is_answered_for():
    steps = [*PREPARE, ("cx", 0, 2), BARRIER, ("t", 1), BARRIER]
    with pytest.raises(InputError, match="complex phase"):
        decoded(built(3, *steps, *FINISH, clbits=2))


def test_a_circuit_with_two_readings_says_which_was_taken():
    result = decoded(built(3, ("h", [0, 1, 2]), ("z", 2), ("z", 2), ("h", [0, 1, 2])), 3)
    assert "whole circuit is an oracle" in result.note


@pytest.mark.slow
@pytest.mark.parametrize("first", [0, 40])
def test_random_circuits_are_read_or_refused(first, tmp_path):
    for seed in range(first, first + 40):
        verdict, steps = outcome(seed, tmp_path)
        may_be_refused = "program" in steps and {"transpiled", "decomposed"} & set(steps)
        assert verdict == "right" or (verdict == "refused" and may_be_refused), (seed, steps)
