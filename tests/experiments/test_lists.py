"""List decoding, against brute force."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from helpers import built

import rmq
from rmq import ReedMuller
from rmq.errors import InputError, JobPending, SizeError

SCHATZ = "x1*x2*x3 + x1*x4*x5 + x2*x3*x6 + x2*x4*x6 + x3*x5*x6"
WANG_STANICA = "x1*x2*x3 + x1*x4*x5 + x2*x4*x6 + x3*x5*x6 + x4*x5*x6 + x1*x6*x7"


def cubic(f, m):
    return ReedMuller(3, m, "qiskit").encode(f)


@cache
def all_codewords(code):
    messages = np.arange(2**code.dimension)[:, None] >> np.arange(code.dimension)[::-1] & 1
    return messages, code.encode(messages)


def assert_is_brute_force(found, code, word, radius):
    messages, codewords = all_codewords(code)
    distances = (codewords ^ word).sum(axis=1)
    near = np.flatnonzero(distances <= (distances.min() if radius is None else radius))
    near = near[np.argsort(distances[near], kind="stable")]
    assert found.messages.tolist() == messages[near].tolist()
    assert found.distances.tolist() == distances[near].tolist()


def word_with(errors, code, seed):
    rng, limit = np.random.default_rng(seed), code.length >> code.r
    word = code.encode(code.random_messages(seed=rng))
    if errors == "cubic":
        return word ^ cubic("x1*x2*x3", code.m)
    count = limit // 2 if errors == "tie" else limit - 1
    word[rng.choice(code.length if errors == "random" else limit, count, replace=False)] ^= 1
    return word


@pytest.mark.parametrize("method", ["quantum", "exhaustive"])
@pytest.mark.parametrize("errors", ["random", "clustered", "tie", "cubic"])
@pytest.mark.parametrize(
    "code", [ReedMuller(1, 5), ReedMuller(2, 4, "plotkin"), ReedMuller(2, 5, "komm")], ids=str
)
@pytest.mark.slow
def test_against_brute_force(code, errors, method):
    word = word_with(errors, code, code.m)
    for radius in (None, 0, (code.length >> code.r) - 1):
        found = rmq.list_decode(code, word, radius, method=method, seed=1)
        assert_is_brute_force(found, code, word, radius)


@pytest.mark.parametrize("code", [ReedMuller(0, 2), ReedMuller(1, 1), ReedMuller(2, 3)], ids=str)
def test_exhaustive_search_at_any_radius(code):
    word = np.random.default_rng(1).integers(2, size=code.length, dtype=np.uint8)
    for radius in range(code.length + 1):
        found = rmq.list_decode(code, word, radius, method="exhaustive")
        assert_is_brute_force(found, code, word, radius)


@pytest.mark.parametrize(("f", "m", "distance"), [(SCHATZ, 6, 18), (WANG_STANICA, 7, 40)])
def test_published_distances(f, m, distance):
    code, word = ReedMuller(2, m), cubic(f, m)
    found = rmq.list_decode(code, word, method="exhaustive")
    assert set((code.encode(found.messages) ^ word).sum(axis=1)) == {distance}


def test_an_oracle_gets_estimates_with_intervals():
    code, word = ReedMuller(2, 6, "qiskit"), cubic("x1*x2*x3", 6)
    exact = rmq.list_decode(code, word, method="exhaustive")
    found = rmq.list_decode(code, built(6, ("ccz", 0, 1, 2)), 1 / 8, seed=1)
    assert set(found.polynomials) == set(exact.polynomials) and len(exact.messages) == 8
    assert sum(low <= 8 <= high for low, high in found.intervals) >= 7
    assert found.queries > found.shots > 0 and "estimates" in found.verdict


def test_a_wide_oracle_on_stim():
    oracle = built(40, ("cz", 0, 39), ("z", 5))
    found = rmq.list_decode(ReedMuller(1, 40, "qiskit"), oracle, 0.25, backend="stim", seed=1)
    expected = {"x6", "x1 + x6", "x6 + x40", "x1 + x6 + x40"}
    assert set(map(str, found.polynomials)) == expected and not found.constant_read


def test_noise_may_leave_the_list_incomplete(cli):
    result = cli("decode -r 1 --list --radius 2 00010001 --gate-noise 0.005 --seed 1")
    assert result.status == 1 and "4 codewords" in result.out and "incomplete" in result.out


def test_a_list_on_hardware_resumes(cloud):
    code, backend = ReedMuller(1, 3), rmq.open_backend("ibm", yes=True, wait=False)
    with pytest.raises(JobPending) as pending:
        rmq.list_decode(code, "00010001", 2, backend=backend)
    found = rmq.resume_job(pending.value.record, yes=True)
    assert found.distances.tolist() == [2] * 4
    assert rmq.resume_job(pending.value.record).as_json() == found.as_json()


def test_the_command(cli):
    assert "--list" in cli("decode -r 1 00010001").err
    listed = json.loads(cli("decode -r 1 --list --method exhaustive --json 00010001 0x3c").out)
    assert [one["distances"] for one in listed] == [[2] * 4, [0]]
    Path("f").write_text('OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; cz q[0],q[1];')
    assert "4 nearest codewords" in cli("decode -r 1 --list --oracle f --seed 1").out
    assert "add --list" in cli("decode -r 1 --radius 2 00010001").err


@pytest.mark.parametrize(
    ("r", "m", "radius", "method", "error", "said"),
    [
        (2, 6, 16, "quantum", InputError, "up to 15"),
        (1, 14, 8191, "quantum", SizeError, "shots"),
        (3, 4, 1, "quantum", InputError, "second order"),
        (2, 9, 1, "exhaustive", SizeError, "m = 8"),
        (2, 7, 64, "exhaustive", SizeError, "over 1,048,576"),
        (1, 3, 1.5, "quantum", InputError, "radius"),
    ],
)
def test_refusals(r, m, radius, method, error, said):
    with pytest.raises(error, match=said):
        rmq.list_decode(ReedMuller(r, m), np.zeros(2**m, int), radius, method=method)


def test_the_line_of_a_radius_meets_the_bars_of_the_list():
    ax = rmq.plots.plot_spectrum("00010001", radius=2)
    (height, _) = ax.lines[0].get_ydata()
    assert sum(bar.get_height() >= height for bar in ax.patches) == 4
