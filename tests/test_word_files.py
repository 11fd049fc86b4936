import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rmq
from rmq.errors import InputError
from rmq.files import text as text_module
from rmq.files.words import Reader

WORDS = ["00111100", "10111100", "01010101"]
BITS = np.array([list(word) for word in WORDS], int)
SOFT = np.array([[1.5, -0.25, np.inf, -3], [-1e-3, 2, -np.inf, 0], [4, 5.5, 6, -7]])
NAMES = [f"b{i}" for i in range(8)]


def lines(template, separator=""):
    return "".join(template.format(separator.join(word), i) + "\n" for i, word in enumerate(WORDS))


def savetxt(array, **options):
    stream = io.StringIO()
    np.savetxt(stream, array, **options)
    return stream.getvalue()


def read(content, **options):
    Path("in").write_bytes(content if isinstance(content, bytes) else content.encode())
    return rmq.read_words("in", **options)


HARD_FORMS = [
    *(lines("{0}", separator) for separator in ("", " ", ",", ", ", ";", "\t", "  ")),
    *(
        lines(template)
        for template in ('"{0}"', '="{0}"', "'{0}", "{1},{0}", "w{1}\t{0}", "{0} # a note")
    ),
    lines("[{0}.]", ". "),
    lines("[{0}]", ", "),
    lines("{0},", ","),
    lines("{1};{0}", ";"),
    "id,word\n" + lines('{1},"[{0}]"', ", "),
    "codeword\n" + lines("{0}"),
    "Received words, 2020-01-10\n\n" + lines("{0}"),
    "Experiment 1\n" + ",".join(NAMES) + "\n,,,,,,,\n" + lines("{0}", ","),
    "# comment\n\nsep=;\n" + lines("{0}", ";"),
    str(BITS),
    np.array2string(BITS * 1.0, max_line_width=16),
    savetxt(BITS),
    *(json.dumps(value, indent=indent) for value in (WORDS, BITS.tolist()) for indent in (None, 2)),
    *(
        pd.DataFrame(BITS, columns=columns).to_csv(index=index, header=header, sep=separator)
        for columns in (None, NAMES)
        for index in (False, True)
        for header in (False, True)
        for separator in ",\t"
    ),
    pd.DataFrame(BITS == 1, index=[7, 3, 9]).to_csv(),
    pd.DataFrame({"word": WORDS}).to_csv(),
]


@pytest.mark.parametrize("content", HARD_FORMS)
def test_every_form_gives_the_same_words(content):
    for length in (None, 8):
        assert read(content, length=length).tolist() == BITS.tolist()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, end):
    assert read(end.join(["Wörter", "# café", *WORDS]).encode(encoding)).tolist() == BITS.tolist()


@pytest.mark.parametrize(
    "content",
    [
        savetxt(SOFT),
        savetxt(SOFT, fmt="%g").replace(".", ",").replace("-", "−"),
        str(SOFT),
        json.dumps(SOFT.tolist()),
        *(
            pd.DataFrame(SOFT).to_csv(index=index, header=header, sep=separator, decimal=mark)
            for index in (False, True)
            for header in (False, True)
            for separator, mark in (",.", ";,", ",,", "\t,")
        ),
    ],
)
def test_soft_forms(content):
    np.testing.assert_array_equal(read(content, soft=True), SOFT)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("00111100\n111100\n", "line 2.*leading zeros"),
        ("111100\n10111100\n", "line 1.*leading zeros"),
        ("1.11E+07\n10111100\n", "line 1.*spreadsheet"),
        ("1 -1 1 1\n", "line 1.*--soft"),
        ("0,1,1,0\n0,NaN,1,0\n", "line 2.*NaN"),
        ("0,1,,0\n", "line 1.*empty"),
        ("0110,1001\n", "line 1.*one word on a line"),
        ("1,0,1,1,0\n", "line 1.*index"),
        ("0,0110\n1,0110\n2,0110\n4,0110\n", "line 4.*3 is missing"),
        ("b3,b2,b1,b0\n0,1,1,0\n", "line 1.*rising order"),
        ("b0,b1,b2,b3\n0,1,,\n", "line 1.*4 columns"),
        ("[[0,1,1,0],\n[0,1", "line 2.*never closed"),
        ("[[0,1,1,0],\n1]", "line 2.*not a list"),
        ("[[0,1,1,0],[]]", "got 0"),
        ('{"words": []}', "JSON object"),
        ("0110\n\0\0\n0110\n0110\n", "line 2.*NUL"),
        ("# nothing\n", "no words"),
        (b"PK\x03\x04", "xlsx"),
    ],
)
def test_damage_is_reported_with_its_line(content, said):
    with pytest.raises(InputError, match=said):
        read(content)


@pytest.mark.parametrize(
    "first",
    [
        *("O0111100", "0011x100", "OOllllOO", "xxxxxxxx", "NaN", "#VALUE!", "#N/A"),
        *(
            "0,0,1,x,1,1,0,0",
            "x,0,1,1,1,1,0,0",
            "O,O,l,l,l,l,O,O",
            "one,0,1,1,1,1,0,0",
            "0 0 1 1 error",
        ),
        *("nan,nan,nan,nan,nan,nan,nan,nan", "a,b,c,d,e,f,0,1", "word 00111100", "abc00111"),
    ],
)
def test_a_damaged_first_row_never_passes_for_a_header(first):
    for rest in (lines("{0}"), lines("{0}", ",")):
        for length in (None, 8):
            with pytest.raises(InputError, match="line 1"):
                read(f"{first}\n{rest}", length=length)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("nan 1.0\n1.0 2.0\n", "line 1.*nan"),
        ("0,1,2,3\n1,-2,3,4\n", "line 1.*column numbers or soft values"),
        ("1.5;2\n1,500;2\n", "line 2.*decimal mark"),
        ("0 1 1 0\n", "look like bits"),
        ("1_0 2\n", "line 1"),
    ],
)
def test_ambiguous_soft_values(content, said):
    with pytest.raises(InputError, match=said):
        read(content, soft=True)


def test_npy_files():
    def npy(array):
        stream = io.BytesIO()
        np.save(stream, array)
        return stream.getvalue()

    for array in (BITS, BITS == 1, np.asfortranarray(BITS * 1.0), BITS[None], np.array(WORDS)):
        assert read(npy(array)).tolist() == BITS.tolist()
    np.testing.assert_array_equal(read(npy(SOFT), soft=True), SOFT)
    for content, said in [
        (npy(np.array([{}], dtype=object)), "pickles"),
        (npy(BITS)[:-8], "damaged"),
        (npy(np.array([[0, 1], [1, -1]])), "row 2.*--soft"),
        (npy(np.zeros((0, 8))), "no words"),
    ]:
        with pytest.raises(InputError, match=said):
            read(content)


def test_large_files_come_in_blocks_and_long_lines_are_refused(monkeypatch):
    Path("in").write_text("00111100\n" * 50_000 + "damaged\n")
    assert 0 < len(next(Reader().file("in"))) < 50_000
    monkeypatch.setattr(text_module, "MAX_LINE", 64)
    with pytest.raises(InputError, match="line 1: over"):
        read("0" * 128)


def test_output_is_whole_or_untouched(cli):
    Path("in").write_text("00111100\n" * 50_000 + "0011\n")
    Path("out").write_text("precious")
    result = cli("decode -r 1 --method reed --input in --output out")
    assert result.status == 2 and "line 50001" in result.err
    assert Path("out").read_text() == "precious" and len(list(Path().iterdir())) == 2
    Path("in").write_text("title\n" + "00111100\n" * 50_000)
    result = cli("decode -r 1 --method reed --input in --output out --json")
    assert "line 1 is taken as a title" in result.err
    assert [row["message"] for row in json.loads(Path("out").read_text())] == ["0110"] * 50_000


def test_pipes():
    Path("in").write_text("0110\n" * 200_000)
    command = f"{sys.executable} -m rmq"
    line = f"{command} encode -r 1 -m 3 --errors 1 -i in | "
    line += f"{command} decode -r 1 --method reed -i - | head -2"
    result = subprocess.run(line, shell=True, capture_output=True, text=True)
    assert (result.stdout, result.stderr) == ("0110\n0110\n", "")
