"""Several runs of one circuit are compared, as two placements are."""

import json
from pathlib import Path

import numpy as np
import pytest
from qiskit.primitives import BitArray

import rmq
from rmq import ReedMuller

CODE = ReedMuller(1, 4, "qiskit")
SOUND = {"1011": 930, "1010": 30, "0011": 25, "1001": 15}
LOST_A_GATE = {"1001": 900, "1011": 40, "1000": 35, "0001": 25}


def test_one_run_says_what_it_cannot_show():
    result = rmq.decode_counts(CODE, LOST_A_GATE)
    assert result.corrected and result.placements == 1
    assert "same counts" in result.verdict and "other qubits" in result.verdict
    assert str(rmq.decode_counts(CODE, [LOST_A_GATE])) == str(result)


def test_runs_that_agree():
    result = rmq.decode_counts(CODE, [SOUND, {"1011": 80, "1111": 20}], sent="x1 + x2 + x4")
    assert result.corrected and (result.placements, result.shots) == (2, 1100)
    assert result.sampled.hits == 1010 and "other qubits" not in result.verdict


@pytest.mark.parametrize("weight", [1, 100])
@pytest.mark.parametrize("sound_runs", [1, 2])
def test_a_bit_in_which_runs_differ_is_in_doubt_whichever_has_more_shots(weight, sound_runs):
    faulty = {outcome: weight * count for outcome, count in LOST_A_GATE.items()}
    result = rmq.decode_counts(CODE, [*[SOUND] * sound_runs, faulty])
    assert not result.corrected and np.flatnonzero(result.doubtful).tolist() == [2]
    assert "runs disagree" in result.verdict and "fair coin" not in result.verdict


def test_a_run_without_signal_confirms_nothing():
    noise = {f"{outcome:04b}": 10 for outcome in range(16)}
    result = rmq.decode_counts(CODE, [SOUND, noise])
    assert not result.corrected and result.doubtful[1:].all()


def test_each_run_has_its_own_form():
    Path("run.json").write_text(json.dumps(SOUND))
    forms = ["run.json", BitArray.from_counts(SOUND), ["1011"] * 50, [[1, 1, 0, 1]] * 50, SOUND]
    result = rmq.decode_counts(CODE, forms)
    assert result.corrected and (result.placements, result.shots) == (5, 3100)
    assert "in run 2, the shots of a Sampler" in result.reading["form"]


def test_one_run_in_doubt_leaves_all_unchecked():
    result = rmq.decode_counts(CODE, [SOUND, {"1011": 0.9, "0000": 0.1}])
    assert (
        result.verdict.startswith("not checked: in run 2, probabilities") and not result.corrected
    )


def test_copies_that_vote_are_compared_too():
    twice = [{key * 2: count for key, count in run.items()} for run in (SOUND, LOST_A_GATE)]
    result = rmq.decode_counts(CODE, twice, queries=2)
    assert not result.corrected and np.flatnonzero(result.doubtful).tolist() == [2]


def test_the_command_takes_several_files(cli):
    for name, counts in {"a": SOUND, "b": SOUND, "c": LOST_A_GATE}.items():
        Path(name).write_text(json.dumps(counts))
    agreed = cli("decode -r 1 --counts a --counts b --json")
    assert agreed.status == 0 and json.loads(agreed.out)["placements"] == 2 and not agreed.err
    assert cli("decode -r 1 --counts a --counts c").status == 1
    twice = cli("decode -r 1 --counts - --counts -")
    assert twice.status == 2 and "standard input holds one run" in twice.err
    assert not rmq.decode_counts(CODE, ["a", "c"]).corrected


def test_a_copy_of_a_run_is_pointed_out():
    assert "if they are copies" in rmq.decode_counts(CODE, [SOUND, SOUND]).verdict
