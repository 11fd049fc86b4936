"""IBM's real client, with its encoders and its logic of instances, on a made-up transport."""

import json
import sys

import numpy as np
import pytest
import qiskit_ibm_runtime as runtime
import requests
from helpers import only_record, random_words
from ibm_transport import CRNS, TOKEN
from qiskit import QuantumCircuit

import rmq
from rmq import ReedMuller
from rmq.backends.devices import jobs
from rmq.backends.ibm import records
from rmq.errors import InputError, JobPending, NotSubmitted
from rmq.experiments.decoding import forecast
from rmq.experiments.jobs.resume import cancel_job

pytestmark = pytest.mark.usefixtures("first_layout")

SECOND_ORDER = "decode -r 2 --backend ibm --shots 64 01101010"
ITS_MESSAGE = "0001100\n"


def payers(cloud):
    return [job.instance for job in cloud.jobs]


def test_a_batch_of_first_order_words_is_one_job(cloud, cli):
    result = cli("decode -r 1 --backend ibm:manila --yes 11000011 10111100 ?0111?00")
    assert (result.status, result.out) == (0, "1110\n0110\n0110\n") and payers(cloud) == ["free"]
    for shown in (
        "ibm_manila",
        "free (open plan, free)",
        "estimated QPU time",
        "450 s",
        "fidelity",
    ):
        assert shown in result.err
    assert 120 < cloud.jobs[0].cost < 200  # max_execution_time
    record = only_record()
    assert (record.status, record.instance) == ("done", CRNS["free"])
    assert TOKEN not in result.err + record.path.read_text()
    assert cli(f"jobs resume {record.id}").out == result.out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("named", "saved", "has_free", "payer"),
    [
        ("", None, True, "free"),
        ("--instance paid", None, True, "paid"),
        ("", "paid", True, "paid"),
        ("", None, False, "paid"),
    ],
)
def test_which_instance_pays(cloud, cli, monkeypatch, named, saved, has_free, payer):
    if saved:
        monkeypatch.setenv("QISKIT_IBM_INSTANCE", CRNS[saved])
    if not has_free:
        del cloud.devices["free"]
    result = cli(f"{SECOND_ORDER} --yes {named}")
    assert result.out == ITS_MESSAGE and payers(cloud) == [payer] * 2
    assert ("PAID" in result.err) == (payer == "paid")
    assert cloud.jobs[0].backend == {"free": "ibm_manila", "paid": "ibm_guadalupe"}[payer]


def test_a_backend_object_keeps_its_instance(cloud):
    backend = runtime.QiskitRuntimeService().backend("ibm_manila", instance=CRNS["paid"])
    code = ReedMuller(2, 3)
    with pytest.raises(InputError, match="belongs to the instance paid"):
        rmq.run(code, backend=rmq.open_backend(backend, instance="free", yes=True))
    with pytest.raises(JobPending) as pending:
        rmq.run(code, backend=rmq.open_backend(backend, yes=True, wait=False), shots=16)
    assert rmq.resume_job(pending.value.record, yes=True).corrected
    assert payers(cloud) == ["paid", "paid"]


@pytest.mark.slow
def test_nothing_is_sent_without_a_yes(cloud, cli, monkeypatch):
    assert cli(f"{SECOND_ORDER} --dry-run --yes").status == 0
    assert "--yes" in cli(SECOND_ORDER).err
    monkeypatch.setattr("builtins.input", lambda: "n")
    with pytest.raises(NotSubmitted):
        rmq.decode(ReedMuller(1, 2), "0110", backend="ibm")
    assert not cloud.jobs and not records.record_names()
    monkeypatch.setattr("builtins.input", lambda: "y")
    assert cli(SECOND_ORDER).out == ITS_MESSAGE and len(cloud.jobs) == 2


@pytest.mark.slow
def test_a_dry_run_warns_and_forecasts(cloud, cli, monkeypatch):
    dry_run = "--seed 1 --backend ibm --dry-run --shots 32"
    with monkeypatch.context() as patch:
        patch.setattr(forecast, "_ENOUGH_SECONDS", 0)  # one run at each error rate
        deep = cli(f"run -r 3 -m 5 --errors 1 {dry_run}").err
    assert "lost in noise" in deep and "Forecast: un" in deep
    shallow = cli(f"run -r 1 -m 3 {dry_run}").err
    assert "lost in noise" not in shallow and "Forecast: likely" in shallow and not cloud.jobs


def test_resuming_finishes_later_rounds_and_submits_nothing_twice(cloud, cli):
    first = cli(f"{SECOND_ORDER} --yes --no-wait")
    name = only_record().id
    assert (first.status, first.out) == (0, "") and f"rmq jobs resume {name}" in first.err
    assert json.loads(cli("jobs --json").out)[0]["status"] == "waiting"
    assert cli(f"jobs resume {name} --yes --no-wait").out == "" and len(cloud.jobs) == 2
    assert cli(f"jobs resume {name}").out == ITS_MESSAGE and "done" in cli("jobs").out


def drop():
    raise requests.ConnectionError("connection reset")


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "run -r 1 -m 3 --errors 1 --shots 50",
        "run -r 2 -m 3 --strategy sieve --shots 5",
        "success -r 2 -m 2 --queries 1..2 --shots 20",
    ],
)
def test_a_record_needs_neither_random_streams_nor_circuits(cloud, cli, monkeypatch, command):
    line = f"{command} --backend ibm --yes --json --seed 1"
    expected = cli(line).out
    only_record().path.unlink()
    cli(f"{line} --no-wait")
    monkeypatch.setattr(
        np.random, "default_rng", lambda _=None: np.random.Generator(np.random.MT19937(9))
    )
    assert cli(f"jobs resume {only_record().id} --yes --json").out == expected
    cloud.before = lambda *_: drop()
    monkeypatch.setattr(QuantumCircuit, "__init__", None)
    assert cli(f"jobs resume {only_record().id} --json").out == expected


def test_an_oracle_and_a_strategy_of_ones_own_can_be_resumed(cloud, cli):
    class Mine(type(rmq.strategies.STRATEGIES["derivative"])):
        name = "mine"

    oracle, backend = rmq.bit_oracle("10010011"), rmq.open_backend("ibm", yes=True, wait=False)
    code = ReedMuller(3, 3)
    with pytest.raises(JobPending) as pending:
        rmq.decode_oracle(code, oracle, strategy=Mine(), backend=backend, shots=4)
    assert "strategy of your own" in cli(f"jobs resume {pending.value.record}").err
    result = rmq.resume_job(pending.value.record, strategy=Mine(), yes=True)
    assert rmq.bit_string(code.encode(result.message)) == "10010011"
    assert json.loads(cli(f"jobs resume {pending.value.record} --json").out) == result.as_json()


def on(method, ending, action):
    """A hook of the transport that acts on one kind of request."""
    return lambda asked, path: action() if asked == method and path.endswith(ending) else None


def interrupt():
    raise KeyboardInterrupt


@pytest.mark.slow
@pytest.mark.parametrize("instance", ["free", "paid"])
@pytest.mark.parametrize(("blow", "status"), [(drop, 2), (interrupt, 130)])
def test_a_lost_reply_loses_nothing(cloud, cli, instance, blow, status):
    cloud.after = on("POST", "/jobs", blow)
    result = cli(f"{SECOND_ORDER} --yes --instance {instance}")
    assert result.status == status and (blow is interrupt or "connection reset" in result.err)
    cloud.after = None
    assert cli(f"jobs resume {only_record().id} --yes").out == ITS_MESSAGE
    assert payers(cloud) == [instance] * 2


def test_a_job_whose_reply_was_lost_is_cancelled(cloud, cli):
    cloud.status, cloud.after = "Queued", on("POST", "/jobs", drop)
    cli(f"{SECOND_ORDER} --yes")
    cloud.after = None
    assert cli(f"jobs cancel {only_record().id}").status == 0
    assert [job.status for job in cloud.jobs] == [
        "Cancelled"
    ] and only_record().status == "cancelled"


def test_a_repeated_submission_is_paid_once(cloud, cli):
    def twin():
        cloud.jobs.append(type(cloud.jobs[0])(**vars(cloud.jobs[0]) | {"id": "twin"}))

    cloud.status, cloud.after = "Queued", on("POST", "/jobs", twin)
    cli(f"{SECOND_ORDER} --yes --no-wait")
    assert [job.status for job in cloud.jobs] == ["Queued", "Cancelled"]


def test_ctrl_c_while_waiting(cloud, cli):
    polls = iter([None, interrupt])
    cloud.status, cloud.before = "Queued", on("GET", "/job0", lambda: (next(polls) or int)())
    assert cli(f"{SECOND_ORDER} --yes").status == 130
    cloud.before, cloud.status, cloud.jobs[0].status = None, "Completed", "Completed"
    assert cli(f"jobs resume {only_record().id} --yes").out == ITS_MESSAGE and len(cloud.jobs) == 2


@pytest.mark.parametrize("state", ["Queued", "Completed"])
def test_a_cancel_stops_the_run_that_is_waiting(cloud, cli, state):
    def cancel_meanwhile():
        cloud.before = None
        with pytest.raises(InputError, match="another rmq"):
            rmq.resume_job(only_record().id, yes=True)
        cancel_job(only_record().id)

    cloud.status, cloud.before = state, on("GET", "/job0", cancel_meanwhile)
    result = cli(f"{SECOND_ORDER} --yes")
    assert result.status == 2 and "cancelled" in result.err and len(cloud.jobs) == 1


@pytest.mark.parametrize("finishes", ["before", "during"])
def test_a_result_that_was_paid_for_survives_a_cancel(cloud, cli, finishes):
    cloud.status = "Completed" if finishes == "before" else "Queued"
    cli("decode -r 1 10111100 --backend ibm --yes --no-wait")
    cloud.before = on("POST", "/cancel", lambda: setattr(cloud.jobs[0], "status", "Completed"))
    assert "fetch it" in cli(f"jobs cancel {only_record().id}").err
    assert cli(f"jobs resume {only_record().id}").out == "0110\n"


@pytest.mark.parametrize("ending", ["/backends", "/configuration", "/properties"])
def test_a_dropped_connection_is_named(cloud, cli, ending):
    cloud.before = on("GET", ending, drop)
    result = cli(f"{SECOND_ORDER} --yes")
    assert (result.status, result.err.count("\n")) == (2, 1) and "connection reset" in result.err


def test_options_reach_the_job_and_later_rounds(cloud, cli):
    cli(f"{SECOND_ORDER} --yes")
    assert "delay" in cloud.jobs[0].program.items[0].circuit.count_ops()
    only_record().path.unlink()
    options = (
        "--no-decoupling --twirling --qubits 8,11,14,13 --instance paid --backend ibm:guadalupe"
    )
    cli(f"{SECOND_ORDER} {options} --yes --no-wait")
    result = cli(f"jobs resume {only_record().id} --yes")
    assert result.out == ITS_MESSAGE, result.err
    for item in cloud.jobs[-1].program.items:
        circuit = item.circuit
        used = {
            circuit.find_bit(q).index for g in circuit.data if g.name != "barrier" for q in g.qubits
        }
        assert used <= {8, 11, 13, 14} and "delay" not in circuit.count_ops() and item.samplex


def test_rounds_split_at_the_services_limit(cloud, monkeypatch):
    monkeypatch.setattr(jobs, "MAX_EXECUTIONS", 4 * 64)
    code = ReedMuller(1, 5)  # all five qubits, so none is left for a control
    messages, words = random_words(code, 3, 0)
    result = rmq.decode(code, words, backend=rmq.open_backend("ibm", yes=True), shots=64)
    assert (result.messages == messages).all()
    assert [job.circuits for job in only_record().rounds[0].jobs] == [8, 4]


def test_a_sampler_of_ones_own_gets_one_job(cloud):
    sampler = runtime.Sampler(runtime.QiskitRuntimeService().backend("ibm_manila"))
    (row,) = rmq.success_table(ReedMuller(1, 4), 1, "pgm", shots=300, backend=sampler, seed=1).rows
    assert row.sampled == (300, 300) and len(cloud.jobs) == 1


@pytest.mark.parametrize(
    ("status", "reason", "said"),
    [
        ("Failed", f"bad token {TOKEN}", "bad token ***"),
        ("Failed", "RAN TOO LONG", "fewer shots"),
        ("Cancelled", "", "was cancelled"),
        ("Cancelled", "over the quota", "was cancelled (over the quota)"),
    ],
)
def test_a_job_that_ends_badly_is_not_resubmitted(cloud, cli, status, reason, said):
    cloud.status = status
    cloud.after = on("POST", "/jobs", lambda: setattr(cloud.jobs[0], "reason", reason))
    result = cli(f"{SECOND_ORDER} --yes")
    assert result.status == 2 and said in result.err and TOKEN not in result.err
    assert "run the command again" in cli(f"jobs resume {only_record().id} --yes").err
    assert len(cloud.jobs) == 1


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("run -r 1 -m 3 --backend ibm:nowhere --yes", "your account has ibm_manila"),
        ("run -r 1 -m 3 --backend ibm:guadalupe --yes", "--instance can name paid"),
        ("run -r 1 -m 3 --backend ibm --instance other --yes", "other"),
        ("run -r 1 -m 8 --backend ibm --yes", "8 qubits"),
        ("run -r 0 -m 5 --backend ibm:manila --yes", "needs 6 qubits"),
        ("run -r 1 -m 2 --backend ibm --qubits 0,1 --yes", "named device"),
        ("run -r 1 -m 2 --backend ibm:manila --qubits 0,1,4 --yes", "not all connected"),
        ("run -r 1 -m 2 --backend ibm:manila --qubits 4,5 --yes", "from 0 to 4"),
        ("jobs resume ../other", "no job record"),
    ],
)
def test_refusals_before_anything_is_sent(cloud, cli, command, said):
    result = cli(command)
    assert result.status == 2 and said in result.err and not cloud.jobs


def test_no_account_and_no_extra(cli, monkeypatch):
    def no_account():
        raise runtime.accounts.AccountNotFoundError

    monkeypatch.setattr(runtime, "QiskitRuntimeService", no_account)
    assert "save_account" in cli(SECOND_ORDER).err
    monkeypatch.setitem(sys.modules, "qiskit_ibm_runtime", None)
    assert "pip install '.[ibm]'" in cli(SECOND_ORDER).err


def test_lost_jobs_and_damaged_records(cloud, cli):
    cli(f"{SECOND_ORDER} --yes --no-wait")
    record = only_record()
    text = record.path.read_text()
    cloud.jobs.clear()
    assert "Job not found" in cli(f"jobs resume {record.id}").err
    for spoilt, said in [
        (text[:50], "damaged"),
        (text.replace('"version": 5', '"version": 6'), "upgrade"),
        (text.replace('"decode"', '"other"'), "damaged"),
        (text.replace('"shots": 32, "id"', '"shots": "many", "id"'), "damaged"),
        (text.replace(record.rounds[0].digest, "0"), "not those that this rmq builds"),
    ]:
        record.path.write_text(spoilt)
        result = cli(f"jobs resume {record.id}")
        assert result.status == 2 and said in result.err
        assert cli("jobs").status == 0
