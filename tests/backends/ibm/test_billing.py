"""What the question shows is what is sent, and only an allowed instance pays."""

import numpy as np
import pytest
import qiskit_ibm_runtime as runtime
from helpers import built, only_record

import rmq
from rmq import ReedMuller
from rmq.backends.devices import jobs
from rmq.errors import BackendError, JobPending

ONE_WORD = "decode -r 1 0110 --backend ibm --yes"


def submitted(work, backend="ibm", **options):
    """The proposal for the first round, which is then sent."""
    shown = []
    confirm = lambda proposal: shown.append(proposal) or True  # noqa: E731
    with pytest.raises(JobPending):
        work(rmq.open_backend(backend, wait=False, confirm=confirm, **options))
    return shown[0]


def test_every_job_fits_its_cap(cloud):
    cloud.configuration, code = (
        {"default_rep_delay": 4000, "rep_delay_range": [0, 5000]},
        ReedMuller(1, 2),
    )
    words = code.encode(code.random_messages(20, seed=1))
    shown = submitted(lambda backend: rmq.decode(code, words, backend=backend, shots=70_000))
    assert shown.seconds > 11_200 and shown.jobs == len(cloud.jobs) > 1
    assert sum(job.cost for job in cloud.jobs) == shown.most_seconds
    for job in cloud.jobs:
        assert 4 * len(job.program.items) * 35_000 * 0.004 < job.cost <= 10_800
    with pytest.raises(BackendError, match="IBM cancels a job"):
        rmq.decode(code, "0110", backend=rmq.open_backend("ibm", yes=True), shots=6_000_000)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("saved", "payer"),
    [
        ({"plans_preference": ["pay-as-you-go"]}, "paid"),
        ({"plans_preference": ["Pay-as-you-go", "open"]}, "paid"),
        ({"plans_preference": ["open", "pay-as-you-go"]}, "free"),
        ({"region": "us-east"}, "paid"),
        ({"tags": ["Team-paid"]}, "paid"),
        ({"tags": ["team-free"]}, "free"),
    ],
)
def test_the_accounts_preferences_choose_the_instance(cloud, saved, payer):
    work = lambda backend: rmq.decode(ReedMuller(1, 2), "0110", backend=backend)  # noqa: E731
    shown = submitted(work, service=runtime.QiskitRuntimeService(**saved))
    assert [job.instance for job in cloud.jobs] == [payer] == [shown.instance]


@pytest.mark.parametrize("saved", [{"region": "eu-de"}, {"plans_preference": ["open"]}])
def test_an_excluded_instance_does_not_pay_for_a_device_that_only_it_has(cloud, saved):
    backend = rmq.open_backend(
        "ibm:guadalupe", service=runtime.QiskitRuntimeService(**saved), yes=True
    )
    with pytest.raises(BackendError, match="no device"):
        rmq.decode(ReedMuller(1, 2), "0110", backend=backend)
    assert not cloud.jobs


@pytest.mark.parametrize("twirling", [False, True])
def test_only_the_qubits_that_are_shown_get_pulses(cloud, twirling):
    options = {"instance": "paid", "qubits": [8, 11, 14, 13], "twirling": twirling}
    shown = submitted(
        lambda backend: rmq.run(ReedMuller(1, 2), backend=backend), "ibm:guadalupe", **options
    )
    pulsed = {
        item.circuit.find_bit(qubit).index
        for item in cloud.jobs[0].program.items
        for gate in item.circuit.data
        for qubit in gate.qubits
        if gate.name not in ("barrier", "delay")
    }
    assert pulsed == set(shown.qubits) <= {8, 11, 13, 14}


@pytest.mark.parametrize(("shots", "paid"), [(65, 128), (5000, 5024)])
def test_twirled_shots_are_shown_and_split_as_they_run(cloud, cli, monkeypatch, shots, paid):
    monkeypatch.setattr(jobs, "MAX_EXECUTIONS", 2 * paid - 1)
    result = cli(f"{ONE_WORD} --twirling --shots {2 * shots} --no-wait")  # half of them each way
    assert f"{paid} a circuit" in result.err and len(cloud.jobs) == 4
    for job in cloud.jobs:
        (item,) = job.program.items
        assert item.shape[0] * job.program.shots == paid


@pytest.mark.parametrize(
    ("usage", "said", "is_warned"),
    [
        ({"usage_limit_seconds": 500, "usage_limit_reached": True}, "none, says IBM", True),
        ({"usage_limit_ru": 90, "usage_consumed_ru": 30}, "60 resource units", False),
        ({"usage_limit_ru": 90, "usage_consumed_ru": 90}, "0 resource units", True),
    ],
)
def test_the_quota_is_what_ibm_says(cloud, cli, recwarn, usage, said, is_warned):
    cloud.usage = usage
    shown = cli(f"{ONE_WORD} --no-wait").err
    assert said in shown and "500 s" not in shown and ("limit is reached" in shown) == is_warned
    assert not [warning for warning in recwarn if "Workloads" in str(warning.message)]


def test_a_rejection_is_named_and_can_be_resumed(cloud, cli):
    cloud.refusal = 400, {"errors": [{"message": "circuit too long", "code": 1}]}
    result = cli(ONE_WORD)
    assert result.status == 2 and "rejected" in result.err and "circuit too long" in result.err
    assert "may have the job" not in result.err and only_record().status == "stopped"
    cloud.refusal = ()
    assert cli(f"jobs resume {only_record().id} --yes").out == "011\n"


@pytest.mark.slow
def test_the_proposal_warns_of_a_dead_part_that_must_be_used(cloud):
    cloud.devices = {"free": {"ibm_torino": 0}}
    for m, is_warned in ((133, True), (100, False)):
        oracle = built(m, ("z", 0))
        shown = submitted(lambda b: rmq.decode_oracle(ReedMuller(1, m), oracle, backend=b, shots=8))  # noqa: B023
        assert ("dead parts must be used: readout 86" in str(shown)) == is_warned


@pytest.mark.slow
def test_a_wide_oracle_resumes_with_its_map(cloud):
    code, options = ReedMuller(2, 13, "octave"), {"instance": "paid", "yes": True, "wait": False}
    oracle = built(13, ("cz", [0, 1, 4], [1, 2, 7]), ("z", 5))
    with pytest.raises(JobPending) as pending:
        rmq.decode_oracle(
            code, oracle, backend=rmq.open_backend("ibm:guadalupe", **options), shots=64
        )
    result = rmq.resume_job(pending.value.record, yes=True)
    assert str(result.polynomial) == "x6 + x1*x2 + x2*x3 + x5*x8" and result.corrected
    assert [len(job.program.items) for job in cloud.jobs] == [28, 4]
    assert rmq.resume_job(pending.value.record).qubits == result.qubits
    assert np.allclose(result.contrast, 1) and rmq.plots.plot_device(result, "ibm:guadalupe")
