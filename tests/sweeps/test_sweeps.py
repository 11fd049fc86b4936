"""Error-rate sweeps: their totals, their file, and resuming."""

import math
import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT, hear, is_plausible
from scipy.stats import binom

import rmq
from rmq import ReedMuller
from rmq.errors import BackendError, InputError
from rmq.strategies import STRATEGIES
from rmq.sweeps import executors
from rmq.sweeps.csv_file import COLUMNS, appending


@pytest.mark.slow
def test_a_sweep_of_strategies_beside_a_classical_method(cli):
    line = "sweep -r 2 -m 3 --channel bsc --points 0..0.1:0.05 --max-words 2 -o s.csv --seed 1"
    shown = cli(f"{line} --method quantum,reed --strategy sieve,pgm").out
    assert "quantum sieve" in shown and cli(line).status == 0
    totals = rmq.read_sweeps("s.csv")
    assert {total.setting.strategy for total in totals} == {"sieve", "pgm", "derivative", "none"}
    assert {total.setting.point for total in totals} == {0, 0.05, 0.1}
    assert not any(total.word_errors for total in totals if total.setting.point == 0)
    assert "quantum only" in cli(f"{line} --method reed --strategy pgm").err


def test_a_repetition_code_against_the_binomial():
    for total in rmq.sweep(ReedMuller(0, 3), "reed", "bsc", [0.1, 0.3], max_words=100_000, seed=1):
        p = total.setting.point
        assert is_plausible(*total.word_error_rate, binom.sf(4, 8, p) + binom.pmf(4, 8, p) / 2)
    (total,) = rmq.sweep(ReedMuller(0, 3), "reed", "awgn", [3], max_words=100_000, seed=1)
    assert is_plausible(*total.word_error_rate, math.erfc(10**0.15) / 2)


@pytest.mark.slow
def test_recursive_is_near_the_published_maximum_likelihood_rate():
    (total,) = rmq.sweep(ReedMuller(3, 7), "recursive", "awgn", [2], max_words=8000, seed=1)
    assert 0.014 < total.word_error_rate.value <= 0.025


@pytest.mark.slow
def test_quantum_sweeps_over_flips_shots_and_noise():
    def errors(points, **options):
        totals = rmq.sweep(ReedMuller(1, 3), "quantum", "flips", points, seed=1, **options)
        return [total.word_errors for total in totals]

    assert errors([0, 1, 3], max_words=16) == [0, 0, 16]
    one, many = errors([1, 100], vary="shots", level=1, max_words=200)
    assert many == 0 and is_plausible(one, 200, 1 - 9 / 16 * 7 / 8)
    quiet, loud = errors([0, 0.5], vary="gate-noise", shots=1, backend="stim", max_words=48)
    assert quiet == 0 and loud > 30


def sweep(**options):
    defaults = {"max_words": 20_000, "max_errors": 300, "seed": 1}
    return rmq.sweep(
        ReedMuller(1, 4), ["reed", "hadamard"], "awgn", [-1.5, 2, 9], **defaults | options
    )


def counts(totals):
    return {total.setting: (total.words, total.word_errors, total.bit_errors) for total in totals}


def test_points_stop_at_either_limit_and_the_file_opens_in_pandas():
    totals = sweep(out="s.csv")
    assert all((total.words == 20_000) != (300 <= total.word_errors < 700) for total in totals)
    table = pd.read_csv("s.csv")
    assert list(table) == COLUMNS and table.point.dtype == float and not table.isna().any().any()
    assert table.word_errors.sum() == sum(total.word_errors for total in totals)
    assert counts(rmq.read_sweeps("s.csv")) == counts(totals)


@pytest.mark.slow
def test_totals_do_not_depend_on_workers():
    with ThreadPoolExecutor(5) as pool:
        assert counts(sweep()) == counts(sweep(workers=2)) == counts(sweep(executor=pool))
    assert counts(sweep()) != counts(sweep(seed=2))


@pytest.mark.slow
def test_a_file_cut_anywhere_resumes_to_the_same_totals():
    expected, whole = counts(sweep(out="s.csv", max_words=300)), Path("s.csv").read_bytes()
    for size in [0, 30, *range(140, len(whole), 211), *range(len(whole) - 12, len(whole) + 1)]:
        for padding in (b"", b"\0\0\0" * (size > 200)):
            Path("s.csv").write_bytes(whole[:size] + padding)
            assert counts(sweep(out="s.csv", max_words=300)) == expected
            assert pd.read_csv("s.csv").words.sum() == 6 * 300


def test_without_a_seed_the_same_call_resumes_and_a_higher_limit_goes_on():
    first, size = counts(sweep(out="s.csv", seed=None, max_words=100)), Path("s.csv").stat().st_size
    assert counts(sweep(out="s.csv", seed=None, max_words=100)) == first
    assert Path("s.csv").stat().st_size == size
    assert {total.words for total in sweep(out="s.csv", seed=None, max_words=150)} == {150}


def test_seeds_merge_and_a_batch_counts_once():
    for name, seed, words in [("a", 1, 100), ("b", 2, 100), ("c", 1, 200)]:
        sweep(out=name, seed=seed, max_words=words)
    Path("joined").write_bytes(Path("a").read_bytes() + Path("b").read_bytes())
    for files, words in [("aa", 100), ("ab", 200), ("ac", 200), ("abc", 300), (["joined"], 200)]:
        assert {total.words for total in rmq.read_sweeps(*files)} == {words}


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"sep": ";", "decimal": ",", "encoding": "utf-8-sig", "lineterminator": "\r\n"},
        {"sep": "\t", "encoding": "utf-16"},
        {"quoting": 1, "float_format": "%.2E"},
    ],
)
def test_a_file_saved_by_a_spreadsheet_plots_and_resumes(options, cli):
    expected = counts(sweep(out="s.csv"))
    table = pd.read_csv("s.csv")
    table[COLUMNS[::-1]].sort_values("words").to_csv("s.csv", index=False, **options)
    assert counts(rmq.read_sweeps("s.csv")) == counts(sweep(out="s.csv")) == expected
    table.assign(rate=table.word_errors / table.words).to_csv("s.csv", index=False, **options)
    before = Path("s.csv").read_bytes()
    assert cli("plot s.csv -o s.svg").status == 0
    with pytest.raises(InputError, match="did not write"):
        sweep(out="s.csv")
    assert Path("s.csv").read_bytes() == before


@pytest.mark.parametrize("content", [b"notes", b"\n", b"a,b\n1,2\n", bytes(range(256)), b"r"])
def test_another_file_is_never_overwritten(content):
    Path("s.csv").write_bytes(content)
    with pytest.raises(InputError, match="not a sweep's file"):
        sweep(out="s.csv")
    assert Path("s.csv").read_bytes() == content


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (",2\n", ",3\n", "upgrade"),
        (",reed,", ",=1+1,", "a name"),
        (",16,", ",1.600,", "whole number"),
    ],
)
def test_a_damaged_row_is_reported(old, new, said):
    sweep(out="s.csv", max_words=16)
    Path("s.csv").write_text(Path("s.csv").read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=f"line 2.*{said}"):
        rmq.read_sweeps("s.csv")


def test_a_sweep_of_format_1_still_opens_and_resumes_to_the_same_totals():
    shutil.copy(ROOT / "tests/stored/sweep.csv", "s.csv")
    table, totals = pd.read_csv("s.csv"), rmq.read_sweeps("s.csv")
    assert sum(total.bit_errors for total in totals) == table.bit_errors.sum() > 0
    assert counts(sweep(out="s.csv", max_words=48)) == counts(totals)
    assert len(pd.read_csv("s.csv")) == len(table)


def test_a_sweep_with_erasures_of_version_0_2_resumes():
    shutil.copy(ROOT / "tests/stored/0.2.0/sweep.csv", "s.csv")
    stored = counts(rmq.read_sweeps("s.csv"))
    case = ReedMuller(2, 4), ["ensemble", "reed", "quantum"], "bec", [0.1, 0.3]
    assert counts(rmq.sweep(*case, max_words=48, out="s.csv")) == stored
    assert len(pd.read_csv("s.csv")) == 12


@pytest.mark.parametrize(
    ("release", "r", "case", "strategy", "size"),
    [
        ("0.3.0", 2, (["reed", "quantum"], "bsc", [0.02, 0.1]), ["derivative", "sieve", "pgm"], 8),
        ("0.4.0", 1, (["reed", "hadamard", "quantum"], "awgn", [0, 3]), None, 6),
        ("0.5.0", 2, (["reed", "quantum"], "flips", [0, 1]), ["derivative", "separable"], 6),
    ],
)
def test_a_sweep_of_format_2_opens_whole_and_resumes(release, r, case, strategy, size):
    shutil.copy(ROOT / f"tests/stored/{release}/sweep.csv", "s.csv")
    totals, before = rmq.read_sweeps("s.csv"), Path("s.csv").read_text()
    for column in ("words", "word_errors", "bit_errors"):
        assert sum(getattr(total, column) for total in totals) == pd.read_csv("s.csv")[column].sum()
    resumed = rmq.sweep(ReedMuller(r, 3), *case, strategy=strategy, max_words=24, out="s.csv")
    assert counts(resumed) == counts(totals)
    assert Path("s.csv").read_text() == before and len(totals) == size


def test_files_of_both_formats_can_be_joined():
    sweep(out="new.csv", max_words=16, seed=2)
    old = ROOT / "tests/stored/sweep.csv"
    Path("both.csv").write_text(old.read_text() + Path("new.csv").read_text())
    assert counts(rmq.read_sweeps("both.csv")) == counts(rmq.read_sweeps(old, "new.csv"))


def test_resuming_never_drops_a_column_without_a_name():
    expected = counts(sweep(out="s.csv", max_words=16))
    padded = Path("s.csv").read_text().replace("\n", ",,\n")
    noted = padded.replace(",2,,\n", ",2,check this,\n", 1)
    Path("s.csv").write_text(noted)
    assert counts(rmq.read_sweeps("s.csv")) == expected
    with pytest.raises(InputError, match="did not write"):
        sweep(out="s.csv", max_words=16)
    assert Path("s.csv").read_text() == noted
    Path("s.csv").write_text(padded)  # empty columns hold nothing to lose
    assert counts(sweep(out="s.csv", max_words=16)) == expected


def test_a_second_run_on_one_file_is_turned_away():
    with appending("s.csv"), pytest.raises(InputError, match="another sweep"):
        sweep(out="s.csv")


LONG = "sweep -r 2 -m 6 --method reed --channel bsc --points 0.1,0.12 --max-words 1000000 --seed 1"


@pytest.fixture(scope="module")
def long_totals():
    return counts(
        rmq.sweep(ReedMuller(2, 6), "reed", "bsc", [0.1, 0.12], max_words=1_000_000, seed=1)
    )


def start(extra, **options):
    command = [sys.executable, "-m", "rmq", *f"{LONG} --out s.csv {extra}".split()]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def wait_for_rows(rows):
    deadline = time.monotonic() + 60
    while not (Path("s.csv").exists() and Path("s.csv").read_text().count("\n") > rows):
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.mark.slow
@pytest.mark.parametrize("blow", ["ctrl-c", "kill", "full disk"])
def test_resuming_after_a_blow(blow, cli, long_totals):
    if blow == "full disk":
        process = start(
            "", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
        )
    else:
        process = start("--workers 2", start_new_session=True, preexec_fn=hear)
        wait_for_rows(16)
        os.killpg(process.pid, signal.SIGINT) if blow == "ctrl-c" else process.kill()
    said = process.communicate(timeout=60)[1]  # returns only once the workers have gone too
    assert process.returncode == {"ctrl-c": 130, "kill": -9, "full disk": 2}[blow]
    assert said == "" if blow != "full disk" else "finished batches are kept" in said
    before = Path("s.csv").read_text()
    assert cli(f"{LONG} --out s.csv").status == 0
    assert Path("s.csv").read_text().startswith(before)
    assert counts(rmq.read_sweeps("s.csv")) == long_totals
    assert pd.read_csv("s.csv").words.sum() == 2_000_000


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker(long_totals, monkeypatch):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=0, threads_per_worker=1, **options) as cluster:
        monkeypatch.setattr(executors, "CLUSTER_TIMEOUT", 1)
        with pytest.raises(BackendError, match="no workers"):
            sweep(scheduler=cluster.scheduler_address)
        cluster.scale(2)
        cluster.wait_for_workers(2)
        process = start(f"--scheduler {cluster.scheduler_address}")
        wait_for_rows(16)
        os.kill(next(iter(cluster.workers.values())).pid, signal.SIGKILL)
        assert process.poll() is None
        process.communicate(timeout=120)
        address = cluster.scheduler_address
    assert process.returncode == 0 and counts(rmq.read_sweeps("s.csv")) == long_totals
    with pytest.raises(BackendError, match="no Dask scheduler"):
        sweep(scheduler=address)


def test_the_erasure_channel_against_its_closed_form():
    """A repetition code fails only if all is erased, and its guess is then wrong half the time."""
    for total in rmq.sweep(
        ReedMuller(0, 2), ["reed", "syndrome"], "bec", [0.6], max_words=20_000, out="e.csv", seed=1
    ):
        assert is_plausible(*total.word_error_rate, 0.6**4 / 2)
    assert rmq.plots.plot_sweep("e.csv").get_xlabel() == "erasure probability"


def test_a_sweep_on_a_snapshot_with_more_noise_opens_again():
    case = ReedMuller(1, 1), "quantum", "flips", [0]
    totals = rmq.sweep(*case, backend="fake:manila@2.5", shots=8, max_words=1, out="s.csv")
    assert counts(rmq.read_sweeps("s.csv")) == counts(totals)


def test_a_name_that_could_not_be_read_back_is_not_written(monkeypatch):
    monkeypatch.setitem(STRATEGIES, "=1+1", STRATEGIES["derivative"])
    with pytest.raises(InputError, match="cannot hold"):
        rmq.sweep(
            ReedMuller(1, 1), "quantum", "flips", [0], strategy="=1+1", max_words=1, out="s.csv"
        )
    assert rmq.read_sweeps("s.csv") == []
