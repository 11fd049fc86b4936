"""Job records, as each release wrote them, give the answers that it gave."""

import json
import re
import shutil

import numpy as np
import pytest
from helpers import ROOT, assert_extends

from rmq.backends.ibm import records
from rmq.experiments.jobs.old_records.tasks import _Stream

STORED = ROOT / "tests/stored"


MORE = json.loads((STORED / "more-answers.json").read_text())


ANSWERS = json.loads((STORED / "answers.json").read_text()) | {
    name: case["answer"] for name, case in MORE.items()
}


# The measured bits of each circuit in the first round of the waiting records.
WIDTHS = {"waiting-optimal": [3, 3], "waiting-bell": [6]}


@pytest.mark.parametrize("name", ANSWERS)
def test_the_answer_is_the_same_whatever_numpy_draws(cloud, cli, monkeypatch, name):
    for folder in ("jobs", "more-jobs"):
        shutil.copytree(STORED / folder, records.directory(), dirs_exist_ok=True)
    monkeypatch.setattr(
        np.random, "default_rng", lambda _=None: np.random.Generator(np.random.MT19937(9))
    )
    later = []
    if name in WIDTHS:  # its job went to the paid instance, which the record does not say
        record, ((first,), *later) = records.Record.load(name), MORE[name]["counts"]
        cloud.devices = {"free": {record.device: 0}, "paid": {record.device: 0}}
        cloud.plant(record.rounds[0].jobs[0].id, "paid", record.device, first, WIDTHS[name])
        cloud.canned = [counts for (counts,) in later]
    for _ in range(2):  # the second time from the record in format 2
        answer, expected = json.loads(cli(f"jobs resume {name} --yes --json").out), ANSWERS[name]
        if later:  # a round that is sent now is transpiled now
            answer |= {key: expected[key] for key in ("depth", "two_qubit_gates")}
        assert_extends(answer, expected)
    assert [job.instance for job in cloud.jobs] == ["paid"] * (name in WIDTHS) * (1 + len(later))


def test_the_spelt_out_stream_is_that_of_numpy_2():
    if not np.__version__.startswith("2."):
        pytest.skip("only NumPy 2 wrote format 1")
    stream, rng = _Stream(5), np.random.default_rng(5)
    for shape in [(1, 3), (2, 7), (1, 4), (5, 11), (1, 1)]:
        assert (stream.bits(*shape) == rng.integers(0, 2, shape, np.uint8)).all()
        assert (stream.uniform(9) / 2**53 == rng.random(9)).all()


# New rounds are transpiled now, and the verdict is in today's words.
WORKED_OUT_NOW = {"depth", "two_qubit_gates", "qubits", "verdict"}


@pytest.mark.slow
@pytest.mark.parametrize(
    "path",
    sorted(STORED.glob("0.*/jobs/*")),
    ids=lambda path: f"{path.parents[1].name}-{path.stem}",
)
def test_each_file_ending_gives_its_format_2_and_3_at_every_stage(cloud, cli, path):
    name, stage = re.fullmatch("(.*)-(waiting|between-rounds|done)", path.stem).groups()
    case = json.loads((path.parents[1] / "answers.json").read_text())[name]
    shutil.copytree(path.parent, records.directory())
    first, *later = (job for one in records.Record.load(f"{name}-done").rounds for job in one.jobs)
    cloud.plant(first.id, "paid", "ibm_guadalupe", first.counts, case["widths"], first.shots)
    cloud.canned = [job.counts for job in later]
    expected = case["answer"]
    if isinstance(expected, dict) and stage != "done":
        expected = {key: expected[key] for key in expected.keys() - WORKED_OUT_NOW}
    for _ in range(2):  # the second time from the record as it is written now
        assert_extends(json.loads(cli(f"jobs resume {path.stem} --yes --json").out), expected)
    later_jobs = 0 if stage == "done" else len(later)
    assert len(cloud.jobs) == 1 + later_jobs
