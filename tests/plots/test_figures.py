"""Figures show the right numbers."""

from pathlib import Path

import numpy as np
import pytest

import rmq
from rmq import ReedMuller, plots
from rmq.errors import InputError
from rmq.plots import style
from rmq.plots.style import offscreen_axes

CODE = ReedMuller(2, 3)


@pytest.mark.slow
def test_a_click_in_the_panel_flips_a_bit():
    summary, row, picture = rmq.plots.flip_panel(ReedMuller(1, 3), "0110").children
    before = bytes(picture.value)
    row.children[0].value = True
    assert "".join(button.description for button in row.children) == "10111100"
    assert ">7</span>" in summary.value
    assert "Errors: 1" in summary.value and bytes(picture.value) != before


@pytest.fixture
def drawn(cli, monkeypatch):
    """The axes of the figure that a command saves."""

    def draw(options):
        figures, save = [], style.save_figure
        monkeypatch.setattr(
            style, "save_figure", lambda *both: figures.append(both[0]) or save(*both)
        )
        assert cli(f"draw -r 2 -m 2 --figure {options} -o f.svg").status == 0
        assert b"RM(2,2)" in Path("f.svg").read_bytes()
        return figures[0].axes[0]

    return draw


def heights(ax):
    return [bar.get_height() for bar in ax.patches]


def test_the_command_draws_the_signs_of_the_received_word(drawn):
    ax = drawn("signs x1*x2 --convention komm --flip 1")
    assert heights(ax) == [1, -1, 1, -1] and ax.lines[0].get_xdata().tolist() == [1]


def test_the_command_draws_the_spectrum_with_its_shots(drawn):
    ax = drawn("spectrum x1*x2 --convention komm --flip 1 --shots 50")
    assert heights(ax) == ax.lines[0].get_ydata().tolist() == [0, 1, 0, 0]


def test_the_command_draws_exact_and_sampled_success(drawn):
    ax = drawn("success --queries 2 --shots 50 --seed 1")
    curves = [np.array(line.get_ydata(), float).round(6).tolist() for line in ax.lines]
    assert [0.5, 0.858915] in curves and [0.5, 0.875] in curves  # pgm and optimal
    assert len(ax.containers) == 2 * len(rmq.theory.STRATEGIES)


def test_the_command_draws_the_confusion_matrix(drawn):
    matrix = np.asarray(drawn("confusion").images[0].get_array())
    assert np.diagonal(matrix) == pytest.approx([0.5] * 8) and matrix.sum() == pytest.approx(8)


def test_the_command_draws_the_graph(drawn):
    lines = drawn("graph 'x1 + x1*x2'").lines
    assert [len(line.get_xdata()) for line in lines] == [2, 1, 1]
    assert [line.get_markerfacecolor() for line in lines[1:]] == [style.BLUE, "white"]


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
    assert "decoded correctly" in rmq.run(CODE)._repr_html_()
    assert "29/64" in rmq.success_table(CODE, 2)._repr_html_()
    assert CODE.polynomial("0000100")._repr_latex_() == "$x_{1}x_{2}$"
    assert rmq.draw(CODE)._repr_png_().startswith(b"\x89PNG")
