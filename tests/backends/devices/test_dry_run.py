"""A dry run on a snapshot shows the real device's cost, and a failure says what would work."""

import re

import pytest

import rmq
from rmq import ReedMuller
from rmq.backends import Backend
from rmq.errors import NotSubmitted
from rmq.experiments.decoding import forecast

pytestmark = pytest.mark.usefixtures("first_layout")


def test_the_cost_is_that_of_the_real_device(cloud, cli, monkeypatch):
    monkeypatch.setattr(forecast, "_ENOUGH_SECONDS", 0)  # one run for each figure
    cloud.devices = {"free": {"ibm_manila": 0}}
    real, snapshot = (
        cli(f"run -r 1 -m 2 010 --backend {name} --dry-run") for name in ("ibm", "fake:manila")
    )
    assert snapshot.status == 0 and not snapshot.out and not cloud.jobs
    for label in ("circuits", "shots", "two-qubit gates", "estimated QPU time"):
        assert re.search(f"  {label} .*", real.err)[0] in snapshot.err
    assert re.search(r"Forecast: likely.*Fewer shots would do: --shots \d+", snapshot.err)


@pytest.mark.parametrize("command", ["decode -r 1 0110", "success -r 1 -m 2 --queries 1 --shots 9"])
def test_it_needs_no_account_and_leaves_no_record(cli, command):
    shown = cli(f"{command} --backend fake:manila@5 --qubits 0..3 --dry-run")
    assert (
        shown.status == 0 and "QPU time" in shown.err and not cli("jobs --json").out.strip("[]\n")
    )


def test_another_noise_scale_is_refused(cli):
    assert "leave out the noise scale" in cli("run -r 1 -m 3 --backend fake:manila@3 --dry-run").err


def test_twirling_shows_its_cost_in_a_dry_run_alone(cli):
    command = "success -r 1 -m 2 --queries 1 --shots 9 --backend fake:manila --twirling"
    assert "64 a circuit" in cli(f"{command} --dry-run").err
    assert "simulates no choice of twirling" in cli(command).err


def test_a_forecast_does_not_blame_noise_for_too_many_errors(cli, monkeypatch):
    monkeypatch.setattr(forecast, "_ENOUGH_SECONDS", 0)
    said = cli("run -r 1 -m 3 --errors 7 --backend fake:manila --dry-run --shots 64").err
    assert "fails without noise too" in said and "sparser" not in said


class Rehearsal(Backend):
    name = "rehearsal"

    def simulator(self):
        return self

    def execute(self, requests, rng):
        raise AssertionError("the trials below run no circuit")


@pytest.mark.parametrize(
    ("needed", "said"),
    [
        (1, "`shots=32`"),
        (128, "`shots=128`"),
        (129, "`shots=512`"),
        (513, "not found to be enough"),
    ],
)
def test_the_fewest_shots_that_did(needed, said):
    rehearsal = forecast.forecast(Rehearsal(), "it", 2048, lambda _, shots, rng: shots >= needed)
    with pytest.raises(NotSubmitted, match=said), rehearsal:
        raise NotSubmitted("dry run", dry_run=True)


def test_a_failed_run_says_what_would_work():
    code = ReedMuller(2, 12)
    failed = rmq.run(code, backend="fake:fez@5", shots=256, seed=1)
    assert not failed.corrected and "a smaller m or a sparser word" in failed.verdict
    sparser = rmq.run(code, "x1*x2 + x3*x4 + x12", backend="fake:fez@5", shots=256, seed=1)
    assert sparser.corrected and sparser.advice is None


def test_noise_is_not_blamed_for_too_many_errors():
    result = rmq.run(ReedMuller(1, 3), errors=5, backend="fake:manila", shots=64, seed=1)
    assert not result.came_back and result.advice is None
