from pathlib import Path

import numpy as np
import pytest
from helpers import outcome_probabilities
from qiskit import qasm3, qpy

import rmq
from rmq import ReedMuller, plots
from rmq.errors import InputError
from rmq.plots.examples import DRAWABLE
from rmq.plots.style import offscreen_axes

CODE = ReedMuller(2, 3)
QUERIES = {"pgm": 2, "optimal": 3, "elimination": 3}


@pytest.mark.parametrize("strategy", DRAWABLE)
@pytest.mark.parametrize("expand", [False, True])
def test_every_circuit_draws_with_its_stages(strategy, expand):
    diagram = rmq.draw(CODE, strategy=strategy, queries=QUERIES.get(strategy, 1), expand=expand)
    stages = ["prepare", "oracle"] + ["decode", "measure"] * (strategy != "encoder")
    assert all(stage in diagram.text(80) for stage in stages)
    assert max(map(len, diagram.text(80).splitlines())) <= 80
    assert any("oracle" in name for name in diagram.circuit.count_ops()) != expand


@pytest.mark.parametrize("strategy", DRAWABLE[1:])
@pytest.mark.parametrize(("message", "errors"), [("0100000", 0), ("1011010", 1)])
def test_exported_and_expanded_circuits_keep_their_statistics(strategy, message, errors):
    options = {
        "strategy": strategy,
        "queries": QUERIES.get(strategy, 1),
        "errors": errors,
        "seed": 1,
    }
    diagram = rmq.draw(CODE, message, **options)
    diagram.save("c.qasm")
    diagram.save("c.qpy")
    with open("c.qpy", "rb") as stream:
        copies = [
            qasm3.load("c.qasm"),
            *qpy.load(stream),
            rmq.draw(CODE, message, expand=True, **options).circuit,
        ]
    for copy in copies:
        np.testing.assert_allclose(
            outcome_probabilities(copy), outcome_probabilities(diagram.circuit), atol=1e-9
        )


@pytest.mark.parametrize(
    ("ending", "mark"),
    [
        ("png", b"PNG"),
        ("svg", b"<svg"),
        ("pdf", b"%PDF"),
        ("tex", b"Qcircuit"),
        ("txt", b"prepare"),
    ],
)
def test_formats(cli, ending, mark):
    assert cli(f"draw -r 1 -m 3 -o c.{ending}").status == 0
    assert mark in Path(f"c.{ending}").read_bytes()


@pytest.mark.parametrize("figure", ["signs", "spectrum", "success", "confusion", "graph"])
def test_figures_from_the_command_line(cli, figure):
    options = {"signs": "--flip 1", "spectrum": "--errors 1 --shots 50", "success": "--shots 50"}
    assert cli(f"draw -r 2 -m 2 --figure {figure} {options.get(figure, '')} -o f.svg").status == 0
    assert b"RM(2,2)" in Path("f.svg").read_bytes()


def test_word_figures_show_the_right_numbers():
    ax = plots.plot_signs("11100110", "01100110", ax=offscreen_axes())
    assert [bar.get_height() for bar in ax.patches] == [-1, -1, -1, 1, 1, -1, -1, 1]
    assert ax.lines[0].get_xdata().tolist() == [0]
    ax = plots.plot_spectrum("11100110", {"011": 3, "100": 1}, ax=offscreen_axes())
    assert [16 * bar.get_height() for bar in ax.patches] == [1, 1, 1, 9, 1, 1, 1, 1]
    assert ax.lines[0].get_ydata().tolist() == [0, 0, 0, 0.75, 0.25, 0, 0, 0]
    ax = plots.plot_graph(CODE, "x1 + x1*x2 + x2*x3", ax=offscreen_axes())
    assert sum(len(line.get_xdata()) == 2 for line in ax.lines) == 2


def test_sweep_curves_differ_without_colour_and_show_upper_limits():
    totals = rmq.sweep(
        ReedMuller(1, 4), ["reed", "hadamard"], "flips", [3, 4, 5], max_words=100, seed=1
    )
    given = offscreen_axes()
    assert plots.plot_sweep(totals, ax=given) is given and given.get_yscale() == "log"
    curves, names = given.get_legend_handles_labels()
    assert names == ["RM(1,4) hadamard", "RM(1,4) reed", "no errors: upper limit"]
    assert (
        curves[0].get_marker() != curves[1].get_marker()
        and curves[0].get_ls() != curves[1].get_ls()
    )
    assert curves[0].get_xdata().tolist() == [4, 5]
    assert given.texts[0].xy == pytest.approx((3, 1 - 0.025**0.01))
    with pytest.raises(InputError, match="share no axis"):
        plots.plot_sweep(totals + rmq.sweep(CODE, "reed", "bsc", [0.1], max_words=1))


def test_jupyter_displays():
    assert "11110000" in CODE._repr_html_() and "2^64" in ReedMuller(1, 64)._repr_html_()
    assert "best guess" in rmq.decode(ReedMuller(1, 2), "1000", "reed")._repr_html_()
    assert "came back" in rmq.run(CODE)._repr_html_()
    assert "29/64" in rmq.success_table(CODE, 2)._repr_html_()
    assert CODE.polynomial("0000100")._repr_latex_() == "$x_{1}x_{2}$"
    assert rmq.draw(CODE)._repr_png_().startswith(b"\x89PNG")
