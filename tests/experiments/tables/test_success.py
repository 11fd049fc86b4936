"""Tables of exact and sampled success rates."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, Recording, is_plausible, only_record

import rmq
from rmq import ReedMuller, theory
from rmq.errors import InputError
from rmq.experiments.tables import success_sampling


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


@pytest.mark.parametrize(("m", "noise"), [(7, None), (3, rmq.Noise(readout=0.01))])
def test_rows_too_large_to_run_keep_their_exact_rate(m, noise):
    backend = rmq.open_backend(noise=noise)
    table = rmq.success_table(ReedMuller(2, m), 9, ["hadamard", "pgm"], shots=2, backend=backend)
    large = table.rows[1]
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
    assert "classical" in str(table) and table.varies in str(table)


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


@pytest.mark.slow
@pytest.mark.parametrize(("m", "k"), [(5, 5), (5, 7), (6, 6), (3, 128), (3, 129), (3, 10**9)])
def test_any_number_of_copies_is_sampled(m, k):
    (row,) = rmq.success_table(ReedMuller(2, m), k, "pgm", shots=1000, seed=1).rows
    assert row.uses_povm and is_plausible(*row.sampled, row.exact)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("r", "m", "strategies", "queries", "options"),
    [
        (2, 2, "pgm", [1, 2, 3, 9], {}),  # the circuits would be 0.05 too high on two copies
        (2, 4, "pgm", [4, 8], {"errors": 1}),
        (3, 3, "pgm", 5, {"flip_probability": 0.05}),
        (2, 2, ["hadamard", "hadamard-guess", "optimal"], 1, {"errors": 1}),
        (2, 2, "hadamard", [2, 5], {}),
        (1, 3, "pgm", [1, 2, 3, 4, 6], {"backend": "stim"}),
    ],
)
def test_query_noise_is_sampled_beside_its_exact_rate(r, m, strategies, queries, options):
    table = rmq.success_table(
        ReedMuller(r, m), queries, strategies, query_noise=0.1, shots=6000, seed=1, **options
    )
    assert all(is_plausible(*row.sampled, row.exact) for row in table.rows)


def test_a_backend_has_its_query_noise_for_one_row_alone():
    backend = rmq.open_backend()
    table = rmq.success_table(
        ReedMuller(1, 3), 1, "pgm", query_noise=[0.5, 0], shots=200, backend=backend, seed=1
    )
    assert [row.sampled.hits < 60 for row in table.rows] == [True, False]
    assert table.rows[1].sampled.hits == 200 and backend.query_noise == 0
    noisy = rmq.open_backend(noise=rmq.Noise(query=0.1))
    with pytest.raises(InputError, match="query noise already"):
        rmq.success_table(ReedMuller(1, 3), 1, query_noise=0.1, shots=9, backend=noisy)


@pytest.mark.parametrize(("most_seconds", "uses_povm"), [(0, True), (60, False)])
def test_slow_gates_give_way_to_the_povm(monkeypatch, most_seconds, uses_povm):
    monkeypatch.setattr(success_sampling, "_MAX_GATE_SECONDS", most_seconds)
    (row,) = rmq.success_table(ReedMuller(2, 3), 2, "pgm", errors=1, shots=300, seed=1).rows
    assert row.uses_povm == uses_povm and is_plausible(*row.sampled, 0.125)


def test_the_povm_never_stands_in_for_the_vote_of_first_order():
    few, many = rmq.success_table(ReedMuller(1, 2), [3, 129], "pgm", shots=9).rows
    assert few.sampled and not many.sampled and "up to 128 queries" in many.note


def test_several_codes_give_the_rows_of_each():
    codes = [ReedMuller(2, 4), ReedMuller(1, 3), ReedMuller(3, 3, "komm")]
    table = rmq.success_table(codes, [1, 4], "pgm", errors=[0, 1], shots=200, seed=1)
    alone = [rmq.success_table(code, [1, 4], "pgm", errors=[0, 1]) for code in codes]
    expected = [(row.code, row.exact) for one in alone for row in one.rows]
    assert [(row.code, row.exact) for row in table.rows] == expected and table.codes == codes
    assert all(is_plausible(*row.sampled, row.exact) for row in table.rows)
    side_by_side = rmq.success_table(codes, [1, 2]).cells()
    assert [line[0] for line in side_by_side[1::2]] == list(map(str, codes))


def test_each_code_has_its_own_fewest_queries(cli):
    rows = json.loads(cli("success -r 2 -m 3..5 --target 0.9 --json").out)
    assert [(row["m"], row["queries"]) for row in rows] == [(3, 3), (4, 4), (5, 5)]


def test_a_code_that_is_too_large_is_refused_before_any_row():
    heard = []
    with pytest.raises(InputError, match="22 message bits"):
        rmq.success_table([ReedMuller(3, 3), ReedMuller(3, 5)], 1, watch=lambda *_: heard.append(1))
    assert not heard


def test_hardware_takes_one_code_at_a_time(cloud, cli):
    result = cli("success -r 2 -m 2,3 --queries 1 --shots 9 --backend ibm --yes")
    assert result.status == 2 and "one code" in result.err


def test_records_are_flat_and_are_what_the_csv_file_holds(cli):
    line = "success -r 2 -m 2,3 --queries 2 --strategy pgm,optimal --query-noise 0,0.1 --shots 20"
    result = cli(f"{line} --seed 1 -o t.csv -o t.tex")
    assert result.status == 0 and "not known" in result.out and "counts" not in result.err
    codes = [ReedMuller(2, 2), ReedMuller(2, 3)]
    table = rmq.success_table(codes, 2, ["pgm", "optimal"], query_noise=[0, 0.1], shots=20, seed=1)
    records = table.records()
    assert all(isinstance(v, int | float | str | None) for one in records for v in one.values())
    frame, saved = pd.DataFrame(records).dropna(axis=1, how="all"), pd.read_csv("t.csv")
    pd.testing.assert_frame_equal(frame, saved.dropna(axis=1, how="all"))
    assert list(saved) == list(records[0]) and list(saved.m) == [2] * 4 + [3] * 4
    assert saved.exact[6] == 29 / 64 and "not known with query noise" in saved.note[7]
    assert Path("t.tex").read_text() == table.latex()


def test_the_manual_lists_every_column():
    section = (ROOT / "docs/reference/files.md").read_text("utf-8").split("## Success tables")[1]
    (record,) = rmq.success_table(ReedMuller(2, 2), 1, "pgm").records()
    assert all(f"`{column}`" in section.split("##")[0] for column in record)


def test_latex_has_no_character_that_tex_would_misread():
    class Odd(rmq.strategies.OneCircuit):
        name = "a_b & 5%"

    plain = rmq.success_table(ReedMuller(2, 64), [1, 64], ["optimal", Odd()]).latex()
    bounded = rmq.success_table(ReedMuller(2, 8), 9, "pgm", errors=1).latex()
    assert r"a\_b \& 5\%" in plain and r"\cdot10^{-607}$" in plain and "$2^{2080}$" in plain
    assert r"\geq" in bounded and (plain + bounded).isascii()
    for line in plain.splitlines()[3:-2]:
        outside_math = re.sub(r"\$.*?\$|\\ensuremath\{.*?\}|\\.", "", line)
        assert not set(outside_math) & set("^_<>%") and outside_math.count("&") in (0, 3)


def test_a_rate_that_is_not_the_povms_and_shots_that_are_not_say_so(cli):
    code = ReedMuller(1, 3)
    one, vote = rmq.success_table(code, [1, 3], "pgm", errors=1).rows
    state = np.array([-1, *[1] * 7]) / 8**0.5
    assert vote.exact > rmq.pretty_good_measurement(code, 3).probabilities(state)[0]
    assert one.remark is None and "a vote" in vote.as_flat_record()["note"]
    line = "success -r 2 -m 2 --queries 2 --strategy pgm --query-noise 0.2 --shots 9"
    assert "can score higher" in cli(f"{line} --readout-error 0.001").err
    assert cli(line).err == ""


def test_latex_puts_what_all_rows_share_in_a_comment():
    lines = rmq.success_table(ReedMuller(2, 3), [1, 2], "pgm", errors=1).latex().splitlines()
    assert lines[1:3] == ["% strategy: pgm", "% errors: 1"]
    assert r"2 & 0.125 & 0.453125 & 0.046875 \\" in lines


def test_strategies_that_equal_the_default_give_its_rows():
    code, names = ReedMuller(3, 4), ["hadamard", "hadamard-guess", "pgm", "optimal"]
    tables = [rmq.success_table(code, [1, 2], given) for given in (names, tuple(names))]
    assert tables[0].rows == tables[1].rows == rmq.success_table(code, [1, 2]).rows
    assert len(rmq.success_table(code, [1, 2], names[::-1]).rows) > len(tables[0].rows)
