"""The figure of a success table: its axis, its lines, its legend and its title."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest

import rmq
from rmq import ReedMuller, plots, success_table
from rmq.errors import InputError
from rmq.plots.style import offscreen_axes

CODES = [ReedMuller(2, m) for m in (2, 3, 4)]


def draw(*tables, **options):
    ax = offscreen_axes()
    for table in tables:
        plots.plot_success(table, ax=ax, **options)
    return ax


def curves(ax):
    """The lines of exact rates, which are not bounds and not the legend's keys."""
    return [line for line in ax.lines if line.get_marker() == "." and len(line.get_xdata())]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def look(line):
    return line.get_color(), line._unscaled_dash_pattern, line.get_linewidth()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("codes", "copies", "strategies", "levels"),
    list(
        product(
            [CODES[:1], CODES], [[2], [1, 2, 3]], [["pgm"], ["pgm", "optimal"]], [[0.02], [0, 0.02]]
        )
    ),
)
def test_every_row_is_drawn_once_on_a_line_with_its_own_look(codes, copies, strategies, levels):
    table = success_table(codes, copies, strategies, flip_probability=levels)
    ax = draw(table)
    sizes = {"queries k": len(copies), "flip probability": len(levels), "variables m": len(codes)}
    assert ax.get_xlabel() == max(sizes, key=sizes.get) and ax.get_xlim()[0] >= 0
    lines = curves(ax)
    assert len(lines) == len(table.rows) // max(sizes.values())
    assert sorted(y for line in lines for y in line.get_ydata()) == sorted(
        r.exact for r in table.rows
    )
    assert len({repr(look(line)) for line in lines}) == len(lines)
    assert len(set(legend(ax))) == len(legend(ax))
    assert "0.02" in ax.get_title() or ax.get_xlabel() == "flip probability"


def test_the_axis_can_be_chosen():
    table = success_table(CODES, [1, 2], "pgm", query_noise=[0.1, 0.2])
    assert legend(draw(table, x="queries"))[0] == "RM(2,2), query noise 0.1"
    assert draw(table, x="query_noise").get_xlabel() == "query noise"
    with pytest.raises(InputError, match="unknown x"):
        draw(table, x="copies of it")


def test_kinds_of_noise_are_named_alone_and_bounds_can_be_left_out():
    noises = [{}, {"errors": 1}, {"flip_probability": 0.02}, {"query_noise": 0.02}]
    ax = draw(*(success_table(CODES[1], [1, 2], "pgm", **noise) for noise in noises), bounds=False)
    assert legend(ax) == ["no noise", "1 error", "flip probability 0.02", "query noise 0.02"]
    assert len({line.get_color() for line in curves(ax)}) == 4
    orders = success_table([ReedMuller(r, 3) for r in (1, 2)], [1, 2], "pgm")
    assert draw(orders).get_title().startswith("RM(r,3)")


def test_the_command_chooses_the_axis(cli):
    assert cli("success -r 2 -m 2..4 --queries 1,2 --x-axis queries -o f.svg").status == 0
    assert "queries k" in Path("f.svg").read_text()
    assert "no effect" in cli("success -r 2 -m 2 --x-axis m -o f.csv").err


def test_what_has_no_rate_is_in_the_title_and_not_in_the_legend():
    ax = draw(success_table(CODES[1], [2, 3], ["pgm", "optimal"], query_noise=0.1))
    assert legend(ax) == ["pgm", "classical bound"] and "not known for optimal" in ax.get_title()
    with pytest.warns(UserWarning, match="figure is empty"):
        empty = draw(success_table(CODES[1], [2, 5], "optimal", query_noise=0.1))
    assert empty.get_xlim()[1] >= 5
    assert empty.get_legend() is None and "not known" in empty.get_title()


def test_tables_on_the_same_axes_make_one_figure_and_leave_the_users_own_lines():
    ax = offscreen_axes()
    own = ax.axhline(0.9, label="goal")
    for code in CODES:
        plots.plot_success(success_table(code, [1, 4], "pgm", shots=9, seed=1), ax=ax)
    assert legend(ax)[:4] == ["goal", "RM(2,2)", "RM(2,3)", "RM(2,4)"] and own in ax.lines
    assert len({line.get_color() for line in curves(ax)}) == len(curves(ax)) == 3
    assert len(ax.containers) == 6 and ax.get_title().startswith("RM(2,m)")
    ax.clear()
    assert len(curves(plots.plot_success(success_table(CODES[0], [1, 2], "pgm"), ax=ax))) == 1


def test_the_confusion_matrix_of_any_povm():
    povm = rmq.pretty_good_measurement([[1, 0, 0], [0.6, 0.8, 0]])
    image = plots.plot_confusion(povm, ax=offscreen_axes()).images[0]
    np.testing.assert_allclose(image.get_array(), [[0.9, 0.1], [0.1, 0.9]])
    large = plots.plot_confusion(ReedMuller(2, 5), 5, ax=offscreen_axes())
    assert "first 64 of 32768" in large.get_ylabel() and "0.9168" in large.get_title()
    with pytest.raises(InputError, match="copies already"):
        plots.plot_confusion(povm, 2)
