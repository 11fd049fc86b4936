"""The real Sampler in local mode on a fake device. Only the service object is replaced."""

import json
import shutil
import sys
from pathlib import Path

import pytest
import qiskit_ibm_runtime as runtime
from helpers import damaged
from ibm_stand_in import TOKEN

import rmq
from rmq.backends.ibm import device as ibm
from rmq.backends.ibm import records
from rmq.backends.ibm.records import Record
from rmq.errors import InputError, NotSubmitted

SECOND_ORDER = "decode -r 2 --backend ibm --shots 256 01101010"
ITS_MESSAGE = rmq.bit_string(rmq.decode(rmq.ReedMuller(2, 3), "01101010", "reed").messages) + "\n"


def only_record():
    (name,) = records.record_names()
    return Record.load(name)


def interrupt(*_):
    raise KeyboardInterrupt


def test_a_batch_of_first_order_words_is_one_job(service, cli):
    result = cli("decode -r 1 --backend ibm:fake_manila --instance mine --yes 11000011 10111100")
    assert (result.status, result.out) == (0, "1110\n0110\n")
    assert len(service.submitted) == 1 and service.options == {"instance": "mine"}
    for shown in (
        "fake_manila",
        "circuits",
        "shots",
        "depth",
        "two-qubit gates",
        "estimated fidelity",
    ):
        assert shown in result.err
    assert only_record().status == "done"
    assert TOKEN not in result.err + only_record().path.read_text()


def test_nothing_is_sent_without_a_yes(service, cli, monkeypatch):
    assert cli(f"{SECOND_ORDER} --dry-run --yes").status == 0
    assert "--yes" in cli(SECOND_ORDER).err
    monkeypatch.setattr("builtins.input", lambda: "n")
    with pytest.raises(NotSubmitted):
        rmq.decode(rmq.ReedMuller(1, 2), "0110", backend="ibm")
    assert not service.submitted and not records.record_names()
    monkeypatch.setattr("builtins.input", lambda: "y")
    assert cli(SECOND_ORDER).out == ITS_MESSAGE and len(service.submitted) == 2


def test_a_deep_circuit_gets_a_warning(service, cli):
    dry_run = "--seed 1 --backend ibm --dry-run"
    assert "drown" in cli(f"run -r 2 -m 2 x1*x2 --strategy optimal --queries 64 {dry_run}").err
    assert "drown" not in cli(f"run -r 1 -m 3 {dry_run}").err


def test_resuming_finishes_later_rounds_and_submits_nothing_twice(service, cli):
    first = cli(f"{SECOND_ORDER} --yes --no-wait")
    name = only_record().id
    assert (first.status, first.out) == (0, "") and f"rmq jobs resume {name}" in first.err
    assert json.loads(cli("jobs --json").out)[0]["status"] == "waiting"
    assert cli(f"jobs resume {name} --yes --no-wait").out == "" and len(service.submitted) == 2
    assert cli(f"jobs resume {name}").out == ITS_MESSAGE
    service.submitted.clear()  # a finished record needs no service
    assert cli(f"jobs resume {name}").out == ITS_MESSAGE and not service.submitted
    assert "done" in cli("jobs").out


@pytest.mark.parametrize(
    "command", ["run -r 1 -m 3 --errors 1", "success -r 2 -m 2 --queries 1..2 --shots 20"]
)
def test_random_messages_survive_a_resume(service, cli, command):
    cli(f"{command} --backend ibm --yes --no-wait --json")
    resumed = cli(f"jobs resume {only_record().id} --json")
    assert len(service.submitted) == 1 and resumed.status == 0
    seed = only_record().task["seed"]
    assert resumed.out == cli(f"{command} --backend ibm --yes --json --seed {seed}").out


@pytest.mark.parametrize("moment", ["while submitting", "while waiting"])
def test_an_interruption_loses_nothing(service, cli, moment):
    def queue(job):
        job.status, job.wait_for_final_state = lambda: "QUEUED", interrupt

    service.after_submitting = interrupt if moment == "while submitting" else queue
    assert cli(f"{SECOND_ORDER} --yes").status == 130
    service.after_submitting = lambda job: None
    (job,) = service.submitted.values()
    job.status = lambda: "DONE"
    assert cli(f"jobs resume {only_record().id} --yes").out == ITS_MESSAGE
    assert len(service.submitted) == 2


def test_rounds_split_at_the_services_limit(service, monkeypatch):
    monkeypatch.setattr(ibm, "MAX_EXECUTIONS", 4 * 64)
    code = rmq.ReedMuller(1, 3)
    messages, words = damaged(code, 3, 0)
    result = rmq.decode(code, words, backend=rmq.open_backend("ibm", yes=True), shots=64)
    assert (result.messages == messages).all()
    assert [job.circuits for job in only_record().rounds[0].jobs] == [4, 2]


@pytest.mark.parametrize(
    ("status", "reason", "said"),
    [
        ("ERROR", f"bad token {TOKEN}", "bad token ***"),
        ("ERROR", "RAN TOO LONG", "fewer shots"),
        ("CANCELLED", "", "was cancelled"),
    ],
)
def test_a_job_that_ends_badly_is_not_resubmitted(service, cli, status, reason, said):
    def spoil(job):
        job.status, job.error_message = lambda: status, lambda: reason

    service.after_submitting = spoil
    result = cli(f"{SECOND_ORDER} --yes")
    assert result.status == 2 and said in result.err and TOKEN not in result.err
    assert "run the command again" in cli(f"jobs resume {only_record().id} --yes").err
    assert len(service.submitted) == 1


def test_a_resume_cannot_race_the_command_that_is_still_waiting(service):
    def resume_meanwhile(job):
        with pytest.raises(InputError, match="another rmq"):
            rmq.resume_job(only_record().id, yes=True)

    service.after_submitting = resume_meanwhile
    rmq.run(rmq.ReedMuller(2, 2), backend=rmq.open_backend("ibm", yes=True), shots=8)
    assert len(service.submitted) == 2


def test_cancel(service, cli):
    cli(f"{SECOND_ORDER} --yes --no-wait")
    (job,), cancelled = service.submitted.values(), []
    job.status, job.cancel = lambda: "QUEUED", lambda: cancelled.append(True)
    assert cli(f"jobs resume {only_record().id} --no-wait").status == 0
    assert cli(f"jobs cancel {only_record().id}").status == 0
    assert cancelled and only_record().status == "cancelled"


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("run -r 1 -m 3 --backend ibm:nowhere --yes", "your account has fake_manila"),
        ("run -r 1 -m 8 --backend ibm --yes", "9 qubits"),
        ("run -r 2 -m 5 --backend ibm:fake_manila --yes", "needs 6 qubits"),  # in its second round
        ("jobs resume ../other", "no job record"),
    ],
)
def test_refusals_before_anything_is_sent(service, cli, command, said):
    result = cli(command)
    assert result.status == 2 and said in result.err and not service.submitted


def test_no_account_and_no_extra(cli, monkeypatch):
    def no_account():
        raise runtime.accounts.AccountNotFoundError

    monkeypatch.setattr(runtime, "QiskitRuntimeService", no_account)
    assert "save_account" in cli(SECOND_ORDER).err
    monkeypatch.setitem(sys.modules, "qiskit_ibm_runtime", None)
    assert "pip install '.[ibm]'" in cli(SECOND_ORDER).err


def test_lost_jobs_and_damaged_records(service, cli):
    cli(f"{SECOND_ORDER} --yes --no-wait")
    record = only_record()
    text = record.path.read_text()
    service.submitted.clear()
    assert "Job not found" in cli(f"jobs resume {record.id}").err
    for spoilt, said in [
        (text[:50], "damaged"),
        (text.replace('"version": 1', '"version": 2'), "upgrade"),
        (text.replace('"decode"', '"other"'), "damaged"),
        (text.replace('"shots": 256, "id"', '"shots": "many", "id"'), "damaged"),
        (text.replace(record.rounds[0].digest, "0"), "not those that this rmq builds"),
    ]:
        record.path.write_text(spoilt)
        result = cli(f"jobs resume {record.id}")
        assert result.status == 2 and said in result.err
        assert cli("jobs").status == 0


@pytest.mark.parametrize("kind", ["decode", "run", "success"])
def test_records_of_format_1_still_give_their_answer(service, cli, kind):
    stored = Path(__file__).parent / "stored"
    shutil.copytree(stored / "jobs", records.directory())
    answer = json.loads(cli(f"jobs resume {kind} --json").out)
    assert answer == json.loads((stored / "answers.json").read_text())[kind]
    assert not service.submitted
