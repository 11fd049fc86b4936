"""One shape for the results of every way to decode."""

import json

import pytest
from helpers import CONVENTIONS, built

import rmq
from rmq import ReedMuller
from rmq.errors import InputError

CODE, F = ReedMuller(2, 4, "qiskit"), "x4 + x1*x3"
CALLS = {
    "decode": (rmq.DecodeResult, lambda: rmq.decode(CODE, CODE.encode(F), seed=1)),
    "run": (rmq.RunResult, lambda: rmq.run(CODE, F, errors=1, seed=1)),
    "oracle": (rmq.OracleResult, lambda: rmq.decode_oracle(CODE, built(4, ("cz", 0, 2), ("z", 3)))),
    "state": (rmq.OracleResult, lambda: rmq.decode_state(CODE, rmq.phase_state(CODE, F), seed=1)),
}


@pytest.mark.parametrize("name", CALLS)
def test_the_shared_shape(name):
    kind, call = CALLS[name]
    result = call()
    assert type(result) is kind and isinstance(result, rmq.Result) and result.corrected
    assert (result.message == CODE.message(F)).all()
    assert str(result.polynomial) == str(result.qubit_polynomial) == F
    assert (result.strategy, result.backend) == ("bell" if name == "state" else "derivative", "aer")
    assert result.queries > result.shots > 0
    for shown in (str(result), result._repr_html_()):
        assert (
            result.verdict in shown and F in shown and f"{result.strategy} decoder on aer" in shown
        )
    document = json.loads(json.dumps(result.as_json()))
    assert (document["message"], document["polynomial"]) == (rmq.bit_string(result.message), F)
    for key in ("verdict", "strategy", "backend", "queries", "shots", "corrected"):
        assert document[key] == getattr(result, key)


def test_a_batch_and_a_classical_method():
    result = rmq.decode(ReedMuller(1, 3), ["10111100", "11111100", "?0111100"], "reed")
    assert (result.strategy, result.backend) == ("reed", None)
    assert all(part in result.verdict for part in ("3 words", "2 corrected", "1 best guess"))
    assert "0110  0 errors and 1 erasure, corrected" in str(result)
    document = json.loads(json.dumps(result.as_json()))
    assert [word["corrected"] for word in document["words"]] == [True, False, True]
    assert not document["corrected"] and not hasattr(result, "polynomial")
    with pytest.raises(InputError, match="3 words; use its messages"):
        _ = result.message
    assert "0 words" in str(rmq.decode(CODE, CODE.encode(CODE.random_messages(0)), "reed"))


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_an_oracles_author_sees_the_circuits_own_qubits(convention):
    oracle = built(5, ("cz", 0, 3), ("z", 4))
    result = rmq.decode_oracle(ReedMuller(2, 5, convention), oracle)
    assert "in qubits     q4 + q0*q3\n" in str(result)
    result = rmq.decode_oracle(ReedMuller(2, 3, convention), oracle, inputs=[4, 0, 3])
    assert result.as_json()["in_qubits"] == "q4 + q0*q3"
    assert str(result.qubit_polynomial) == "x5 + x1*x4"
    state = built(2, ("h", [0, 1]), ("z", 1))
    assert str(rmq.decode_state(ReedMuller(1, 2, convention), state).qubit_polynomial) == "x2"
