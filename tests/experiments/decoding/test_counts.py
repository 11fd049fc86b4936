"""Counts that a user brings."""

import json
import shlex
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from qiskit import qasm2
from qiskit.primitives import BitArray, StatevectorSampler
from qiskit_aer import AerSimulator

import rmq
from rmq import ReedMuller
from rmq.circuit_tools.traversal import decompose
from rmq.errors import InputError

CODE = ReedMuller(1, 4, "qiskit")
COUNTS = {"0011": 90, "0001": 6, "1011": 4}
SHOTS = [key for key, count in COUNTS.items() for _ in range(count)]


def table(header, row):
    return "\n".join([*filter(None, [header]), *(row.format(*pair) for pair in COUNTS.items())])


def assert_is_the_answer(result):
    assert (str(result.polynomial), result.corrected, result.shots) == ("x1 + x2", True, 100)
    assert result.agreement == (90, 100) and not result.constant_read


@pytest.mark.parametrize(
    "counts",
    [
        COUNTS,
        {f"{key[:1]} {key[1:]}": count for key, count in COUNTS.items()},
        {hex(int(key, 2)): np.int64(count) for key, count in COUNTS.items()},
        {int(key, 2): count for key, count in COUNTS.items()},
        {str(int(key, 2)): count for key, count in COUNTS.items()},
        BitArray.from_counts(COUNTS),
        SHOTS,
        [COUNTS],
    ],
    ids=range(8),
)
def test_objects(counts):
    assert_is_the_answer(rmq.decode_counts(CODE, counts))


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(COUNTS, indent=2),
        json.dumps({"device": "a", "counts": COUNTS}),
        json.dumps(SHOTS),
        str(Counter(COUNTS)),
        f"counts = {COUNTS}",
        table("", "{},{}.0"),
        table("", "{}: {}"),
        table("", "  {1} {0}"),
        table("Measurement outcome,Frequency", '"{}",{}'),
        table("count;probability;bitstring", "{1};0,5;{0}"),
        table("| state | shots |\n|---|---|", "| {} | {} |"),
        "\n".join(SHOTS),
        "\n".join(f"{shot[:2]} {shot[2:]}" for shot in SHOTS),
    ],
    ids=range(13),
)
def test_files(text, cli):
    Path("counts").write_text(text)
    assert_is_the_answer(rmq.decode_counts(CODE, "counts"))
    assert "q0 + q1\n" in cli("decode -r 1 --counts counts").out


def test_the_reverse_bit_order():
    reverse = {key[::-1]: count for key, count in COUNTS.items()}
    assert_is_the_answer(rmq.decode_counts(CODE, reverse, reverse=True))


@pytest.mark.parametrize("probabilities", [{"0011": 0.9, "0001": 0.06, "1011": 0.04}, {3: 1.0}])
def test_probabilities_are_not_checked_without_shots(probabilities):
    result = rmq.decode_counts(CODE, probabilities)
    assert str(result.polynomial) == "x1 + x2" and result.verdict.startswith("not checked")
    assert rmq.decode_counts(CODE, probabilities, shots=100).corrected


@pytest.mark.parametrize(
    ("counts", "said"),
    [
        ({"00011": 5}, "have 5 bits.*measures 4"),
        ({16: 5}, "at least 5 bits.*measures 4"),
        ({"0011": 5, "11": 2}, "leading zeros"),
        ({"0011": 5, "0021": 2}, "neither all bits"),
        ({"0011": -5}, "no count"),
        ({"0011": float("nan")}, "no count"),
        ({}, "no counts"),
        ([COUNTS, COUNTS], "2 circuits"),
        (7, "got int"),
    ],
)
def test_bad_objects(counts, said):
    with pytest.raises(InputError, match=said):
        rmq.decode_counts(CODE, counts)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('{"0011": 5, "0011": 6}', "2 times"),
        ('{"0011": 5, "00', "neither JSON"),
        ("0011,5\n0O01,3", "line 2"),
        ("OO11,5\n0001,3", "line 1"),
        ("ERROR timeout\n0011,90\n0001,6", "line 1"),
        ("oops\n0011\n0011", "line 1"),
        ("0011,5\n0001", "line 1"),
        ("outcome,count\n0011,\n0001,", "is empty"),
        ("0011;1.024\n0001;3", "thousands"),
        ("0011 1\n0001 1", "could be a count"),
    ],
)
def test_bad_files(text, said):
    Path("counts").write_text(text)
    with pytest.raises(InputError, match=said):
        rmq.decode_counts(CODE, "counts")


def test_counts_are_not_taken_for_words(cli):
    Path("counts").write_text(json.dumps(COUNTS))
    assert "--counts" in cli("decode -r 1 --input counts").err


def test_a_qubit_with_less_signal_than_the_others_is_in_doubt():
    result = rmq.decode_counts(CODE, {"0011": 2600, "0111": 1400})
    assert np.flatnonzero(result.doubtful).tolist() == [3] and not result.corrected
    assert "stuck" in result.verdict and "coherent" in result.verdict


@pytest.mark.parametrize(
    ("r", "strategy", "queries", "exact"),
    [(1, "hadamard", 3, 1), (2, "pgm", 2, None), (2, "optimal", 3, 1), (2, "elimination", 5, None)],
)
def test_export_run_and_decode(r, strategy, queries, exact, cli):
    code = ReedMuller(r, 3, "wikipedia")
    message = code.without_constant(code.random_messages(seed=2))
    program = rmq.draw(code, message, strategy=strategy, queries=queries).qasm(portable=True)
    job = AerSimulator().run(qasm2.loads(program), shots=2000, seed_simulator=1)
    result = rmq.decode_counts(code, job.result(), strategy=strategy, queries=queries, sent=message)
    assert (result.message == message).all() and not result.doubtful.any()
    low, high = result.sampled.interval
    assert low - 0.02 <= result.exact <= high + 0.02 and exact in (None, round(result.exact, 9))
    assert rmq.OracleResult.from_json(code, result.as_json()).sampled == result.sampled

    Path("counts.json").write_text(json.dumps(job.result().get_counts()))
    command = next(line for line in program.splitlines() if line.startswith("// rmq "))
    printed = cli(shlex.join(command.split()[2:]) + " --json").out
    assert json.loads(printed)["message"] == rmq.bit_string(message)


def test_a_samplers_result():
    circuit = decompose(rmq.draw(CODE, "x1 + x4").circuit)
    result = StatevectorSampler(seed=1).run([circuit]).result()
    for counts in (result, result[0], result[0].data):
        assert str(rmq.decode_counts(CODE, counts).polynomial) == "x1 + x4"


@pytest.mark.parametrize("strategy", ["hadamard", "hadamard-guess", "pgm", "optimal"])
def test_above_first_order_only_the_counts_of_hadamard_can_be_corrected(strategy):
    counts = {"101" if strategy == "hadamard" else "000101": 1000}
    result = rmq.decode_counts(ReedMuller(2, 3, "qiskit"), counts, strategy=strategy)
    assert str(result.polynomial) == "x1 + x3" and result.corrected == (strategy == "hadamard")
