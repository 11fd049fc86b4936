"""Tables of exact and sampled success rates."""

import json
from pathlib import Path

import pytest
from helpers import Recording, is_plausible, only_record

import rmq
from rmq import ReedMuller, theory
from rmq.errors import InputError


def test_what_is_nearly_certain_is_not_shown_as_certain(cli):
    assert rmq.success_table(ReedMuller(2, 64), 64, "optimal").rows[0].exact < 1
    assert cli("success -r 2 -m 64 --queries 64").out.split()[-2:] == [">0.999999", "<2^2080"]
    assert cli("success -r 2 -m 64 --queries 65").out.split()[-2:] == ["1", "2^2080"]


def test_the_interval_allows_for_success_that_depends_on_the_message():
    """A few messages sharing the shots would cover the truth far less often."""
    rows = [
        rmq.success_table(ReedMuller(2, 2), 1, "hadamard", shots=400, seed=s).rows[0]
        for s in range(60)
    ]
    assert sum(row.sampled.interval[0] <= 0.5 <= row.sampled.interval[1] for row in rows) >= 53


@pytest.mark.parametrize(
    ("k", "backend"), [(8, "aer"), (4, rmq.open_backend(noise=rmq.Noise(readout=0.01)))]
)
def test_rows_too_large_to_run_keep_their_exact_rate(k, backend):
    _, large = rmq.success_table(ReedMuller(2, 3), [1, k], "pgm", shots=10, backend=backend).rows
    assert large.sampled is None and "dense gate" in large.note and large.exact > 0.97


@pytest.mark.parametrize("level", [{}, {"errors": 1}, {"flip_probability": 0.05}], ids=str)
def test_the_pgm_without_a_circuit_is_sampled_from_its_povm(level):
    table = rmq.success_table(ReedMuller(2, 4), [3, 4, 5], "pgm", shots=1000, seed=1, **level)
    assert all(row.uses_povm and is_plausible(*row.sampled, row.exact) for row in table.rows)


def test_the_povms_shots_owe_nothing_to_the_exact_formula(monkeypatch):
    def sampled():
        return rmq.success_table(ReedMuller(2, 4), 3, "pgm", shots=500, seed=1).rows[0]

    honest = sampled()
    monkeypatch.setattr(rmq.theory.spectrum.Spectrum, "log2_pgm", -9)
    assert (sampled().sampled, sampled().exact) == (honest.sampled, 2**-9)


def test_the_row_the_json_and_the_plot_say_where_the_shots_came_from(cli):
    line = "success -r 2 -m 4 --queries 1,3 --strategy pgm --shots 50"
    *_, gates, povm = cli(f"{line} -o s.svg").out.splitlines()
    assert gates.endswith("  gates") and povm.endswith("the POVM, not gates")
    assert "POVM, not from gates" in Path("s.svg").read_text()
    rows = json.loads(cli(f"{line} --json").out)
    assert [row["sampled_from"] for row in rows] == ["gates", "povm"]


@pytest.mark.slow
@pytest.mark.parametrize("level", [{"errors": [0, 1, 2]}, {"flip_probability": 0.1}])
def test_sampled_rates_agree(level):
    table = rmq.success_table(
        ReedMuller(2, 2), 3, [*theory.STRATEGIES, "elimination"], shots=1500, seed=1, **level
    )
    assert all(is_plausible(*row.sampled, row.exact) for row in table.rows)
    assert "classical" in str(table) and rmq.plots.plot_success(table).get_xlabel() == table.varies


def test_every_shot_meets_fresh_errors():
    backend = Recording()
    rmq.success_table(ReedMuller(1, 6), 1, "pgm", errors=5, shots=50, backend=backend, seed=1)
    assert [shots for _, shots in backend.rounds[0]] == [1] * 50


@pytest.mark.slow
def test_the_command_and_a_record_on_hardware(cloud, cli):
    line = (
        "success -r 2 -m 2 --queries 2 --errors 0..2 --shots 30 --backend ibm --yes --json --seed 1"
    )
    rows = json.loads(cli(f"{line} -o s.png").out)
    assert [(row["errors"], row["shots"]) for row in rows] == [(0, 30), (1, 30), (2, 30)]
    assert Path("s.png").exists() and "classical" in rows[0]
    assert all(len(flipped) == 2 for _, _, flipped in only_record().task["trials"]["2"])
    only_record().path.unlink()
    cli(f"{line} --no-wait")
    assert json.loads(cli(f"jobs resume {only_record().id} --json").out) == rows


@pytest.mark.parametrize("options", ["", "--shots 20", "--errors 1", "-o s.svg"])
def test_a_named_strategy_has_its_row_or_else_a_note(cli, options):
    line = f"success -r 3 -m 3 --queries 2 --strategy hadamard-guess,elimination {options}"
    as_json, printed = cli(f"{line} --json"), cli(line)
    guess = json.loads(as_json.out)
    assert guess["strategy"] == "hadamard-guess" and "hadamard-guess" in printed.out
    assert guess.get("shots") == (20 if "shots" in options else None)
    assert all("rmq: elimination has no row" in one.err for one in (as_json, printed))


def test_python_is_warned_of_the_rows_that_are_left_out():
    with pytest.warns(UserWarning, match="elimination .* k = 1, 2: .* at least m = 3"):
        table = rmq.success_table(ReedMuller(2, 3), [1, 2, 3], ["pgm", "elimination"])
    assert [row.queries for row in table.rows] == [1, 2, 3, 3]
    assert all(row.exact for row in rmq.success_table(ReedMuller(3, 3), [1, 2]).rows)


def test_a_backend_without_shots_is_checked_and_said_to_be_unused():
    with pytest.raises(InputError, match="unknown backend"):
        rmq.success_table(ReedMuller(2, 3), 2, backend="nonsense")
    with pytest.warns(UserWarning, match="shots=") as caught:
        rmq.success_table(ReedMuller(2, 3), 2, backend="stim")
    assert caught[0].filename == __file__


def test_lines_rise_in_k_where_the_first_strategy_lacks_some():
    with pytest.warns(UserWarning, match="no row at k = 1, 2"):
        table = rmq.success_table(ReedMuller(2, 3), [1, 2, 3], ["elimination", "pgm"])
    assert [line[0] for line in table.cells()[1:]] == ["1", "2", "3"]
