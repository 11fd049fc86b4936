"""A truth table with one row for each input is one word."""

import random
from itertools import product
from pathlib import Path

import pytest

import rmq
from rmq.errors import InputError

# x1 + x2*x3, with x1 as the highest bit of the position
WORD = "00011110"
ROWS = [(*bits, value) for bits, value in zip(product("01", repeat=3), WORD, strict=True)]


def read(text, **options):
    Path("table").write_text(text)
    with pytest.warns(UserWarning) as notes:
        words = rmq.read_words("table", **options)
    return [rmq.bit_string(word) for word in words], str(notes[0].message)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("x1,x2,x3,f", "{},{},{},{}", {}),
        ("A B C f(A, B, C)", "{} {} {} {}", {}),
        ("x2;x1;x0;y", "{};{};{};{}", {}),
        ("```\n| a | b | c | out |\n|---|---|---|---|", "| {} | {} | {} | {} |", {}),
        (",x1,x2,x3,f", "7,{},{},{},{}", {}),
        ("f,a,b,c,remark", "{3},{0},{1},{2},seen twice", {}),
        ("# sorted\n,f,a,b,c", "7,{3},{0},{1},{2}", {}),
        ("a b c | f\n------+--", "{} {} {} | {} # checked", {}),
        ("", "{},{},{},{}", {"length": 8}),
        ("input,value", "{}{}{},{}", {"length": 8}),
        ("a,b,c,carry,sum", "{},{},{},1,{}", {"columns": "sum"}),
    ],
)
def test_rows_in_any_order(header, row, options, seed):
    lines = [row.format(*cells) for cells in random.Random(seed).sample(ROWS, 8)]
    words, note = read("\n".join([header, *lines]), **options)
    assert words == [WORD] and "truth table" in note


def test_positions_as_numbers_in_any_order():
    assert read("x,f\n3,1\n0,0\n2,1\n1,0\n")[0] == ["0011"]


def test_the_majority_function(cli):
    rows = [f"{a},{b},{c},{int(a + b + c > 1)}" for a, b, c in product((0, 1), repeat=3)]
    Path("table").write_text("\n".join(["x1,x2,x3,f", *rows]))
    assert cli("decode -r 2 --method reed --input table --convention wikipedia").out == "0000111\n"


def test_rows_that_may_as_well_be_words_are_words_with_a_note():
    words, note = read("\n".join(map(",".join, ROWS)))
    assert len(words) == 8 and "`columns=4`" in note


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("\n".join(["x1,x2,x3,f", *map(",".join, ROWS[:7])]), "needs 8 rows.*there are 7"),
        ("\n".join(["x1,x2,x3,f", *map(",".join, ROWS[:1] + ROWS)]), "line 3 repeats"),
        (".i 2\n.o 1\n11 1\n.e\n", "PLA"),
        ('OPENQASM 2.0;\ninclude "qelib1.inc";\n', "OpenQASM.*decode_oracle"),
    ],
)
def test_a_refusal_names_the_cause(text, said):
    Path("table").write_text(text)
    with pytest.raises(InputError, match=said):
        rmq.read_words("table")


@pytest.mark.parametrize("text", ["0\n" + "\n".join("01101001"), "ERROR: timeout\n01101001"])
def test_python_is_warned_of_a_dropped_row(text):
    assert read(text)[0] == ["01101001"]


def test_no_advice_names_an_argument_that_does_not_exist():
    with pytest.raises(InputError, match=r"got 0\.5$"):
        rmq.walsh_spectrum([0.5, 1, 0, 1])


def test_a_line_above_the_header_is_named():
    words, note = read("ERROR: timeout\nx1,x2,f\n0,0,0\n0,1,1\n1,0,0\n1,1,1\n")
    assert words == ["0101"] and "line 1 is taken as a title" in note
