"""A stuck readout gives the right answer, or doubt."""

import numpy as np
import pytest
from helpers import built
from qiskit_aer.noise import NoiseModel, ReadoutError

import rmq
from rmq import ReedMuller
from rmq.quantum.protocol import Request
from rmq.quantum.readout import measured_both_ways

FAULTS = {"on 0": [[1, 0], [1, 0]], "on 1": [[0, 1], [0, 1]], "inverted": [[0, 1], [1, 0]]}
MESSAGES = {1: "x2 + x3", 2: "x2 + x1*x3"}


def faulty(qubit, matrix):
    model = NoiseModel()
    model.add_readout_error(ReadoutError(matrix), [qubit])
    return model


def decoded(kind, r, model):
    code = ReedMuller(r, 3, "qiskit")
    source = rmq.phase_state if kind == "state" else rmq.message_oracle
    decode = rmq.decode_state if kind == "state" else rmq.decode_oracle
    result = decode(code, source(code, MESSAGES[r]), backend=model, shots=512, seed=1)
    return result, result.message != code.message(MESSAGES[r])


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(
    ("kind", "r", "qubits"), [("oracle", 1, 4), ("oracle", 2, 4), ("state", 1, 3), ("state", 2, 6)]
)
def test_each_qubit_in_turn(kind, r, qubits, fault):
    misled = []
    for qubit in range(qubits):
        result, is_wrong = decoded(kind, r, faulty(qubit, FAULTS[fault]))
        if fault != "inverted":
            assert not (is_wrong & ~result.doubtful).any()
        if result.corrected and is_wrong.any():
            misled.append(qubit)
    # An inverted readout gives the counts of another message, wherever nothing checks that bit.
    can_mislead = {("state", 1): [0, 1, 2], ("oracle", 1): [3], ("oracle", 2): [3]}
    assert misled == (can_mislead.get((kind, r), []) if fault == "inverted" else [])


def test_a_readout_that_is_nearly_stuck():
    state = built(6, ("h", range(6)), ("z", [1, 4]))
    model = faulty(4, [[1, 0], [0.88, 0.12]])
    result = rmq.decode_state(ReedMuller(1, 6, "qiskit"), state, backend=model, seed=1)
    assert str(result.polynomial) == "x2 + x5"


def test_the_shots_add_up_and_odd_ones_take_turns():
    circuit = built(2, ("measure", [0, 1], [1, 0]), clbits=3)

    def decoding():
        return (yield [Request(circuit, shots) for shots in (1, 1, 5, 8)])

    both_ways = measured_both_ways(decoding())
    asked = [("x" in circuit.count_ops(), shots) for circuit, shots in next(both_ways)]
    assert asked == [(False, 1), (True, 1), (False, 3), (True, 2), (False, 4), (True, 4)]
    with pytest.raises(StopIteration) as finished:
        both_ways.send([{0: shots} for _, shots in asked])
    assert finished.value.value == [{0: 1}, {3: 1}, {0: 3, 3: 2}, {0: 4, 3: 4}]


def test_only_where_the_readout_may_be_unequal():
    simple = rmq.open_backend(noise=rmq.Noise(readout=0.1))
    backends = ["aer", "stim", "fake:manila", simple, NoiseModel()]
    unequal = [rmq.open_backend(backend).may_read_unequally for backend in backends]
    assert np.flatnonzero(unequal).tolist() == [4]
