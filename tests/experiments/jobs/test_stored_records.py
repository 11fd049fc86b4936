"""Job records, as each release wrote them, give the answers that it gave."""

import json
import re
import shutil
from functools import cache

import numpy as np
import pytest
from helpers import ROOT, assert_extends, strings

from rmq.backends.ibm import records
from rmq.experiments.jobs.old_records.tasks import _Stream
from rmq.experiments.jobs.resume import resume_job
from rmq.experiments.task import Task

pytestmark = pytest.mark.usefixtures("first_layout")

STORED = ROOT / "tests/stored"


MORE = json.loads((STORED / "more-answers.json").read_text())


ANSWERS = json.loads((STORED / "answers.json").read_text()) | {
    name: case["answer"] for name, case in MORE.items()
}


# The measured bits of each circuit in the first round of the waiting records.
WIDTHS = {"waiting-optimal": [3, 3], "waiting-bell": [6]}


def install(*paths):
    records.directory().mkdir(parents=True)
    for path in paths:
        shutil.copy(path, records.directory())


@pytest.mark.parametrize("name", ANSWERS)
def test_the_answer_is_the_same_whatever_numpy_draws(cloud, cli, monkeypatch, name):
    install(*STORED.glob(f"*jobs/{name}.json"))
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
        answer = json.loads(cli(f"jobs resume {name} --yes --json").out)
        assert_extends(answer, ANSWERS[name], TRANSPILED if later else ())
    assert [job.instance for job in cloud.jobs] == ["paid"] * (name in WIDTHS) * (1 + len(later))


def test_the_spelt_out_stream_is_that_of_numpy_2():
    if not np.__version__.startswith("2."):
        pytest.skip("only NumPy 2 wrote format 1")
    stream, rng = _Stream(5), np.random.default_rng(5)
    for shape in [(1, 3), (2, 7), (1, 4), (5, 11), (1, 1)]:
        assert (stream.bits(*shape) == rng.integers(0, 2, shape, np.uint8)).all()
        assert (stream.uniform(9) / 2**53 == rng.random(9)).all()


# A round that is sent now is transpiled now.
TRANSPILED = {"depth", "two_qubit_gates", "qubits"}


@cache
def cases_of(release):
    return json.loads((release / "answers.json").read_text())


def records_of(releases):
    paths = sorted(STORED.glob(f"{releases}/jobs/*"))
    return [pytest.param(path, id=f"{path.parents[1].name}-{path.stem}") for path in paths]


def set_up(path, cloud):
    """Install a record, and have the service hold the jobs that it has yet to fetch."""
    name, stage = re.fullmatch("(.*)-(waiting|between-rounds|done)", path.stem).groups()
    case = cases_of(path.parents[1])[name]
    install(path, path.with_stem(f"{name}-done"))
    done = records.Record.load(f"{name}-done")
    first, *later = (job for one in done.rounds for job in one.jobs)
    if stage == "done":
        later = []
    cloud.plant(first.id, "paid", "ibm_guadalupe", first.counts, case["widths"], first.shots)
    cloud.canned = [job.counts for job in later]
    return case, done, later


@pytest.mark.slow
@pytest.mark.parametrize("path", records_of("0.*"))
def test_a_record_resumes_to_its_answer_from_every_stage(cloud, cli, path):
    case, done, later = set_up(path, cloud)
    for _ in range(2):  # the second time from the record as it is written now
        printed = cli(f"jobs resume {path.stem} --yes --json")
        assert_extends(json.loads(printed.out), case["answer"], TRANSPILED if later else ())
        assert printed.status == case.get("status", printed.status)
    assert len(cloud.jobs) == 1 + len(later)
    # The stored counts stand for the later rounds only if those are the same circuits.
    resumed = records.Record.load(path.stem)
    assert [one.digest for one in resumed.rounds] == [one.digest for one in done.rounds]


@pytest.mark.slow
@pytest.mark.parametrize("path", records_of("0.5.0"))
def test_a_record_resumes_from_python(cloud, path):
    case, done, later = set_up(path, cloud)
    result = resume_job(path.stem, yes=True)
    if done.task["kind"] == "decode":
        messages = result.messages.reshape(-1, result.code.dimension)
        assert strings(messages) == [word["message"] for word in case["answer"]]
        assert [*np.ravel(result.corrected)] == [word["corrected"] for word in case["answer"]]
    elif done.task["kind"] == "success":
        rates = [row.sampled.value for row in result.rows]
        assert rates == [row["sampled"] for row in case["answer"]]
    else:
        answer = json.loads(json.dumps(result.as_json()))
        assert_extends(answer, case["answer"], TRANSPILED if later else ())


@pytest.mark.slow
@pytest.mark.parametrize("path", records_of("0.5.0"))
def test_a_record_resumes_to_a_report_for_people(cloud, cli, path):
    case, done, _ = set_up(path, cloud)
    printed = cli(f"jobs resume {path.stem} --yes")
    assert printed.status == case["status"]
    answer, kind = case["answer"], done.task["kind"]
    if kind == "decode":
        assert printed.out.split() == [word["message"] for word in answer]
    elif kind == "success":
        assert re.findall(r"([\d.]+) \[\d", printed.out) == [
            f"{row['sampled']:.4f}" for row in answer
        ]
    elif kind == "list":
        assert re.findall(r"\b[01]{3,}\b", printed.out) == answer["messages"]
    else:
        assert answer["message"] in printed.out.split()


def test_every_kind_of_task_has_an_unfinished_record_among_these():
    def kinds(cls):
        own = {cls.kind} if "kind" in vars(cls) else set()
        return own.union(*map(kinds, cls.__subclasses__()))

    waiting = STORED.glob("0.5.0/jobs/*-waiting.json")
    assert kinds(Task) == {json.loads(path.read_text())["task"]["kind"] for path in waiting}
