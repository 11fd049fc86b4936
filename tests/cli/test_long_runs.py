"""Ctrl-C, the warning before long work, the progress bar, and rows that appear as they finish."""

import os
import queue
import select
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import psutil
import pytest
from helpers import hear

import rmq
from rmq import ReedMuller
from rmq.backends import aer, estimates
from rmq.backends.devices import snapshots
from rmq.cli import progress
from rmq.system import long_work, processes
from rmq.system.long_work import Announcer


@pytest.mark.slow
@pytest.mark.parametrize("delay", [0, 0.1, 0.45, 1.5])
def test_ctrl_c_at_any_moment_leaves_no_word_no_worker_and_no_draft(delay):
    start = "from rmq import __main__ as m; m.exit_on_interrupt(); print(flush=True); m.main()"
    command = "sweep -r 2 -m 9 --channel bsc --points 0.1 --workers 2 -o s.csv"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "preexec_fn": hear}
    line = [sys.executable, "-c", start, *command.split()]
    with subprocess.Popen(line, start_new_session=True, **pipes) as process:
        process.stdout.readline()
        time.sleep(delay)
        os.killpg(process.pid, signal.SIGINT)
        # The pipes close only once the workers have gone too.
        assert (process.communicate(timeout=60), process.returncode) == ((b"", b""), 130)
    assert not list(Path().glob(".*.tmp"))


def wait_for_work(pid, seconds):
    """Until a process and its workers have used that much more processor time."""
    process = psutil.Process(pid)

    def used():
        return sum(sum(one.cpu_times()[:2]) for one in (process, *process.children()))

    enough, deadline = used() + seconds, time.monotonic() + 60
    while used() < enough:
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "advice"),
    [
        ("run -r 1 -m 4096", "--backend stim"),
        ("run -r 1 -m 13 --errors 1 --gate-noise 0.001 --seed 1", "--shots"),
    ],
)
def test_long_work_is_announced_and_ctrl_c_ends_it(command, advice):
    line = [sys.executable, "-m", "rmq", *command.split()]
    with subprocess.Popen(line, stderr=subprocess.PIPE, text=True, preexec_fn=hear) as process:
        try:
            assert select.select([process.stderr], [], [], 60)[0], "no warning came"
            warning = process.stderr.readline()
            wait_for_work(process.pid, 3)  # into the simulation, which would go on for minutes
            process.send_signal(signal.SIGINT)
            assert process.wait(20) == 130 and process.stderr.read() == ""
        finally:
            process.kill()
    assert "will take roughly" in warning and advice in warning


@pytest.mark.slow
def test_a_worker_gives_the_same_counts(monkeypatch):
    def result():
        backend = rmq.open_backend(noise=rmq.Noise(gate=0.01, query=0.05))
        return rmq.run(ReedMuller(2, 3), backend=backend, seed=1).as_json()

    here = result()
    monkeypatch.setattr(processes, "_LONG_SECONDS", 0)
    monkeypatch.setattr(aer, "AerSimulator", None)  # so only the worker can run it
    with processes.interruptible():
        assert result() == here


def test_the_advice_says_how_to_get_stim(monkeypatch):
    monkeypatch.setitem(sys.modules, "stim", None)
    assert "pip install '.[stim]'" in aer.stim_advice()


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "success -r 2 -m 2 --shots 10 --gate-noise 0.01",
        "queries -r 2 -m 3,4 --flip-probability 0.02 --words 2",
        "decode -r 2 " + "01101010 " * 100,
    ],
)
def test_one_fraction_for_a_whole_command_that_never_goes_back(cli, monkeypatch, command):
    shares = []
    monkeypatch.setattr(
        progress.Progress, "update", lambda _, share: shares.append(round(share, 9))
    )
    assert cli(command).status == 0
    assert shares == sorted(shares) and shares[0] < 0.2 and shares[-1] == 1


def test_rows_are_printed_before_the_next_one_runs(cli, monkeypatch, capsys):
    printed, run = [], aer._run
    monkeypatch.setattr(
        aer, "_run", lambda *a, **o: printed.append(capsys.readouterr().out) or run(*a, **o)
    )
    rest = cli("success -r 2 -m 2 --queries 1..3 --strategy pgm --shots 32 --seed 1").out
    table = rmq.success_table(ReedMuller(2, 2), [1, 2, 3], "pgm", shots=32, seed=1)
    _, *later = (part for part in (*printed, rest) if part)
    assert later == f"{table}\n".splitlines(keepends=True)[-2:]
    assert "".join(printed) + rest == f"{table}\n"


def test_the_bar_goes_to_a_terminal_on_standard_error(cli, monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    assert cli("decode -r 1 10111100").err == ""
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    result = cli("decode -r 1 10111100")
    assert result.out == "0110\n" and "circuits" in result.err


def test_a_slow_pace_is_announced_once(monkeypatch, capsys):
    clock = iter(range(0, 100, 3))
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(clock))
    bar = progress.Progress("work", "less is faster")
    for share in (0.01, 0.02, 0.03):
        bar.update(share)
    said = capsys.readouterr().err
    assert said.count("will take") == 1
    assert "3 minutes to 29 minutes" in said and "less is faster" in said and "Ctrl-C" in said


def test_an_estimate_is_renewed_for_a_far_longer_round():
    said = []
    announcer = Announcer(said.append)
    for seconds in (10, 40, 100, 1000):
        announcer.expect(seconds)
    assert [text.split(";")[0] for text in said] == [
        "this will take roughly 10 seconds to 2 minutes",
        "the next part alone will take roughly 6 minutes to 50 minutes",
    ]


@pytest.mark.parametrize("call", [rmq.run, partial(rmq.query_table, words=2)], ids=["run", "table"])
def test_python_gets_one_warning(call, monkeypatch):
    monkeypatch.setattr(long_work, "LONG_SECONDS", 0)
    with pytest.warns(UserWarning, match="will take roughly") as warnings:
        call(ReedMuller(3, 4), flip_probability=0.01, seed=1)
    assert [warning.filename for warning in warnings] == [__file__]


def test_a_sieve_that_drags_on_says_how_long_it_may_take(monkeypatch, cli):
    monkeypatch.setattr(estimates, "_USUAL_SECONDS", 0)
    monkeypatch.setattr(long_work, "LONG_SECONDS", 1)
    assert "will take" not in cli("run -r 2 -m 4 --errors 1").err
    assert "will take" in cli("run -r 2 -m 4 --errors 1 --strategy sieve").err


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_a_noisy_pgm_on_a_snapshot_is_announced_before_it_is_simulated(monkeypatch, cli, seed):
    def stop(*_):
        raise rmq.errors.BackendError("stopped")

    monkeypatch.setattr(snapshots, "simulate", stop)
    line = f"run -r 2 -m 4 --strategy pgm --queries 2 --backend fake:fez@5 --seed {seed}"
    assert "will take roughly" in cli(line).err.partition("stopped")[0]


def test_work_that_outlasts_its_estimate_is_owned_up_to(monkeypatch):
    said = queue.Queue()
    monkeypatch.setattr(progress, "note", said.put)
    monkeypatch.setattr(progress, "_OVERDUE_SECONDS", 0)
    with progress.Progress("work", "less is faster"):
        assert said.get(timeout=60).startswith("this is taking longer than expected; less is")
