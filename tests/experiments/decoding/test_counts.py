"""Counts that a user brings."""

import json
import re
import shlex
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2
from qiskit.primitives import BitArray, StatevectorSampler
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import RuntimeEncoder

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
        list(enumerate(SHOTS)),
        np.unique([int(shot, 2) for shot in SHOTS], return_counts=True),
        [{"outcome": key, "count": count} for key, count in COUNTS.items()],
        pd.Series(COUNTS, name="results"),
        pd.Series({tuple(map(int, key[::-1])): count for key, count in COUNTS.items()}),
    ],
    ids=range(13),
)
def test_objects(counts):
    assert_is_the_answer(rmq.decode_counts(CODE, counts))


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        ({"bits": "0100", "n": 2000}, "its count is empty"),
        ({"outcome": "#0100", "count": 2000}, "'#0100' is no outcome"),
        ({"outcome": "-", "count": "-"}, "'-' is no count"),
    ],
)
def test_no_record_is_passed_over(record, cause):
    records = [{"outcome": key, "count": count} for key, count in COUNTS.items()]
    with pytest.raises(InputError, match=cause):
        rmq.decode_counts(CODE, [*records, record])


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
        *(
            table(header, "{},{}")
            for header in ("bitstring,measurements", "outcome,sample", "sample,value")
        ),
        table(",result", "{},{}"),
        table("Anzahl;Bits", "{1};{0}"),
        table("outcome,expected count,count", "{},7,{}"),
        table("outcome,total_shots,frequency", "{},100,{}"),
    ],
    ids=range(20),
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
        ({"10": 970, "11": 30}, "decimal number, or bits.*0xb or as 0011"),
        ([[1, 1, 0, 0], [1, -1, 1, 1]], "no outcome"),
        ([[1, 1, 0, 0], [1, 1, 0]], "3 bits and some 4"),
        (dict(enumerate(SHOTS)), "as in a log"),
        ({"0011": "0110"}, "looks like bits"),
        ({"data": {"c": {"samples": ["11"], "num_bits": 4}}}, "start with 0x"),
        ([0.5, 0.25, 0.25], "no power of two"),
        ({"__type__": "PrimitiveResult", "__value__": {}}, "IBM's saved result, and is damaged"),
        ({"__type__": "settings", "__module__": "os", "__value__": {}}, "no measured bits"),
        ({"measuredQubits": [0, 1, 2, 3], "measurements": [[1, 1, 0]]}, "rows of 4 bits"),
        ({"data": {"c": {"samples": ["0x1f"], "num_bits": 4}}}, "an outcome has more"),
        ({"0011": float("nan")}, "no count"),
        ({}, "no counts"),
        ({"results": [COUNTS, COUNTS]}, "2 circuits"),
        ([COUNTS, None], "run 2: .*got NoneType"),
        ([COUNTS, {}], "run 2: .*no counts"),
        ([COUNTS, {"011": 5}], "run 2: the outcomes have 3 bits"),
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
        ("shots,96\n0011,90\n0001,6", "line 1"),
        ("0O11\n0011\n0011", "line 1"),
        ("0011\n0011\nERROR\n0011", "line 3"),
        ("0011,5\n0001", "line 2"),
        ("outcome,count\n0011,\n0001,6", "line 2: its count is empty"),
        ("0011,90\n0001,6\ntotal,100", "line 3: the total is 100, and the rows add up to 96"),
        ("0011,90\nTotal,90\n0001,6", "line 2: a total must be the last"),
        ("1,1,0,0\n1,x,0,0\n1,1,0,0", "line 2: 'x' is no bit"),
        ('# run 7\n{"0011": 5,\n"0001" 6}', "line 3"),
        ("{'0011': __import__('os').getpid()}", "neither JSON"),
        ("[[1 1 0 0]\n ...\n [1 1 0 0]]", "is not a list"),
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
    assert "fault of a device" in result.verdict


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


def saved(text):
    Path("counts").write_text(text)
    return "counts"


@pytest.mark.parametrize(
    "text",
    ["100 shots, run of 2026-01-10\n" + table("", "{},{}"), "ERROR timeout\n" + "\n".join(SHOTS)],
)
def test_a_title_is_named_and_passed_over(text):
    with pytest.warns(UserWarning, match="line 1 is taken as a title"):
        assert_is_the_answer(rmq.decode_counts(CODE, saved(text)))


@pytest.mark.parametrize("header", ["shot,outcome", "shots,outcome", ",m", ""])
@pytest.mark.parametrize("start", [0, 1])
def test_a_shot_number_is_no_count(header, start):
    rows = [f"{n},{shot}" for n, shot in enumerate(["0011"] * 60 + ["0110"] * 40, start)]
    result = rmq.decode_counts(CODE, saved("\n".join([header, *rows])))
    assert (str(result.polynomial), result.shots) == ("x1 + x2", 100)


def test_the_index_of_cirqs_data_frame_is_no_outcome():
    frame = pd.DataFrame({"m": [6] * 16})
    for source in (frame, saved(frame.to_csv()), saved(str(frame))):
        result = rmq.decode_counts(CODE, source)
        assert (str(result.polynomial), result.shots) == ("x2 + x3", 16)
        assert "can be read as" not in result.verdict


@pytest.mark.parametrize(
    ("source", "answers"),
    [
        ([0, 0, 0, 15] + [0] * 12, {16: "0", 15: "x1 + x2"}),
        ("\n".join(map(str, [0, 0, 0, 15] + [0] * 12)), {16: "0", 15: "x1 + x2"}),
        ("\n".join(f"{n},{6 + (n == 9)}" for n in range(16)), {97: "x1 + x4", 16: "x2 + x3"}),
        ("6,1000", {6: "x4", 1000: "x2 + x3"}),
        (np.bincount([6] * 12 + [7]), {8: "0", 13: "x2 + x3"}),
        ([[4, 6], [1, 9]], {15: "x1", 10: "x2 + x3"}),
        ("counter,outcome\n0,0011\n2,0011\n4,0011\n20,0110", {26: "x2 + x3", 4: "x1 + x2"}),
        ("outcome,ideal counts,noisy counts\n0011,50,1\n0110,0,9", {50: "x1 + x2", 10: "x2 + x3"}),
    ],
    ids=range(8),
)
def test_two_readings_are_named_and_the_shots_choose(source, answers):
    source = saved(source) if isinstance(source, str) else source
    unsure = rmq.decode_counts(CODE, source)
    assert not unsure.corrected and unsure.doubtful.all()
    assert list(map(int, re.findall(r"shots=(\d+)", unsure.verdict))) == list(answers)
    for shots, answer in answers.items():
        result = rmq.decode_counts(CODE, source, shots=shots)
        assert "can be read as" not in result.verdict
        assert shots == 97 or str(result.polynomial) == answer


def test_bits_between_spaces_may_be_registers_or_a_row():
    unsure = rmq.decode_counts(CODE, saved("0 0 1 1\n" * 50))
    assert not unsure.corrected and "commas" in unsure.verdict and "spaces" in unsure.verdict
    assert str(rmq.decode_counts(CODE, "counts", reverse=True).polynomial) == "x3 + x4"
    assert rmq.decode_counts(CODE, saved("0 1 1 0\n" * 50)).corrected  # both readings agree


def test_several_registers_ask_for_the_bits(cli):
    saved(json.dumps({"110 000": 990, "100 000": 10}))
    line = "decode -r 1 --convention qiskit --counts counts"
    asked = cli(line)
    assert asked.status == 2 and "--bits 0,1,2 or --bits 3,4,5" in asked.err
    assert "--bits 3,4,5" in cli(f"{line} -m 3").err
    chosen = cli(f"{line} --bits 3..5")
    assert chosen.status == 0 and "x2 + x3\n" in chosen.out and "3, 4, 5 of 6" in chosen.out
    saved(json.dumps({"1 110": 1000}))
    assert cli(line).status == 1 and "--bits 0,1,2" in cli(line).out
    assert cli(f"{line} -m 4").status == 0


def test_a_measured_target_points_to_the_bits(cli):
    counts, code = {"1110": 500, "0110": 500}, ReedMuller(1, 3, "qiskit")
    with pytest.raises(InputError, match=r"bits=\[0, 1, 2\]`, since bit 3 is a fair coin"):
        rmq.decode_counts(code, counts)
    assert "choose --bits 0,1,2" in cli(f"decode -r 1 --counts {saved(json.dumps(counts))}").out
    result = rmq.decode_counts(code, counts, bits=[0, 1, 2])
    assert (str(result.polynomial), result.corrected) == ("x2 + x3", True)
    assert str(rmq.decode_counts(code, counts, bits=[2, 1, 0]).polynomial) == "x1 + x2"
    assert (
        str(rmq.decode_counts(code, counts, bits=range(1, 4), reverse=True).polynomial) == "x1 + x2"
    )


@pytest.mark.parametrize(
    ("counts", "options", "said"),
    [
        (COUNTS, {"bits": [0, 1]}, "names 2 bits"),
        (COUNTS, {"bits": [0, 1, 2, 2]}, "only once"),
        (COUNTS, {"bits": [1, 2, 3, 4]}, "bits 0 to 3"),
        ({3: 9}, {"bits": range(4), "reverse": True}, "other end"),
        (
            {"measuredQubits": range(4), "measurements": [[1] * 4]},
            {"reverse": True},
            "measured qubit already",
        ),
        ([[1, 1, 0, 0]], {"reverse": True}, "first entry already"),
    ],
)
def test_bad_choices_of_bits(counts, options, said):
    with pytest.raises(InputError, match=said):
        rmq.decode_counts(CODE, counts, **options)


def test_probabilities_keep_their_whole_mass():
    code = ReedMuller(1, 10, "qiskit")
    spread = dict.fromkeys(range(1024), 0.9 / 1023) | {6: 0.1}
    for probabilities in (spread, {6: 0.1}):
        result = rmq.decode_counts(code, probabilities, shots=500, sent="x2 + x3")
        assert (str(result.polynomial), result.corrected, result.shots) == ("x2 + x3", False, 500)
        assert result.agreement == result.sampled == (50, 500)
    assert rmq.decode_counts(code, {6: 0.9, 7: 0.05}, shots=500).corrected


@pytest.mark.parametrize("values", [{"0110": 1008, "0100": -5}, {"0110": 1.03, "0100": -0.03}])
def test_mitigated_values_give_an_answer_that_is_not_checked(values):
    for shots in (None, 1000):
        result = rmq.decode_counts(CODE, values, shots=shots)
        assert str(result.polynomial) == "x2 + x3"
        assert result.verdict.startswith("not checked: mitigated")


def test_the_report_says_how_the_counts_were_read_and_when_they_contradict_that():
    code = ReedMuller(2, 3, "qiskit")
    counts = {"001101": 760, "001100": 240}  # as from optimal with 3 queries
    assumed = rmq.decode_counts(code, counts)
    assert "pgm with 1 query, assumed" in assumed.reading["circuit"]
    assert (
        "contradict" in assumed.verdict and "0.76" in assumed.verdict and "0.125" in assumed.verdict
    )
    named = rmq.decode_counts(code, counts, strategy="optimal", queries=3, reverse=True)
    assert named.reading == {
        "form": "outcomes with their counts: 1000 shots",
        "bits": "all 6; bit 0 is the leftmost digit",
        "circuit": "optimal with 3 queries",
    }
    assert all(text in str(named) for text in named.reading.values())
    assert rmq.OracleResult.from_json(code, named.as_json()).reading == named.reading


@pytest.mark.parametrize("queries", [1, 2])
def test_a_circuits_own_counts_do_not_contradict_it(queries):
    code = ReedMuller(2, 3)
    for seed in range(5):
        result = rmq.run(code, strategy="pgm", queries=queries, shots=4000, seed=seed)
        again = rmq.decode_counts(code, result.counts, queries=queries, sent=result.sent)
        assert "contradict" not in again.verdict


def test_saved_results_with_two_registers_are_read_as_their_objects_are():
    circuit = QuantumCircuit(
        QuantumRegister(4), ClassicalRegister(3, "z"), ClassicalRegister(1, "a")
    )
    circuit.x([0, 3])
    circuit.measure(range(4), range(4))
    of_sampler = StatevectorSampler().run([circuit], shots=50).result()
    of_backend = AerSimulator().run(circuit, shots=50).result()
    texts = [json.dumps(one, cls=RuntimeEncoder) for one in (of_sampler, of_sampler[0], of_backend)]
    for text in (*texts, json.dumps(of_backend.to_dict(), default=str)):
        result = rmq.decode_counts(CODE, saved(text))
        assert (str(result.polynomial), result.corrected, result.shots) == ("x1 + x4", True, 50)
        with pytest.raises(InputError, match="have 4 bits"):
            rmq.decode_counts(ReedMuller(1, 5), "counts")
    rest = {
        "a": {"samples": ["0x1"] * 50, "num_bits": 1},
        "z": {"samples": ["0x1"] * 50, "num_bits": 3},
    }
    assert "circuit's order" in rmq.decode_counts(CODE, {"results": [{"data": rest}]}).verdict
    assert rmq.decode_counts(CODE, {"results": [{"data": rest}]}, bits=[1, 2, 3, 0]).corrected


def test_brakets_probabilities_come_with_their_shots_and_their_qubits():
    document = {
        "measurementProbabilities": {"0011": 0.9, "0010": 0.06, "1011": 0.04},
        "measuredQubits": [7, 6, 1, 0],
        "taskMetadata": {"shots": 100},
    }
    assert_is_the_answer(rmq.decode_counts(CODE, saved(json.dumps(document))))


def test_registers_of_one_bit_are_all_inputs(cli):
    result = cli(f"decode -r 1 --convention qiskit --counts {saved(json.dumps({'1 1 0': 99}))}")
    assert result.status == 0 and "x2 + x3\n" in result.out


def test_a_usual_number_of_shots_has_no_absurd_second_reading():
    assert rmq.decode_counts(ReedMuller(1, 10), saved("1010101010\n" * 1024)).corrected
    assert rmq.decode_counts(ReedMuller(1, 3), [6] * 1024, bits=range(3)).corrected
    assert rmq.decode_counts(ReedMuller(1, 10), [6] * 100).corrected


@pytest.mark.parametrize("template", ["{:04b}", "{:#x}", '"{:04b}"', "{:d}"])
def test_a_long_log_loses_no_shot_and_names_a_damaged_line(template):
    lines = [template.format(number) for number in [3, 3, 3, 6] * 5000]
    lines.insert(18_000, "# a pause")
    result = rmq.decode_counts(CODE, saved("\n".join([*lines, "total"])))
    assert result.agreement == (15_000, 20_000)
    with pytest.raises(InputError, match="line 17001"):
        rmq.decode_counts(CODE, saved("\n".join([*lines[:17_000], "ERROR", *lines[17_000:]])))
