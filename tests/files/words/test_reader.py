"""Files of words, as people and libraries write them."""

import csv
import io
import json
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

import rmq
from rmq.errors import InputError
from rmq.files import text as text_module
from rmq.files.words.reader import Reader
from rmq.files.words.values import Notation

WORDS = ["00111100", "10111100", "01010101"]
BITS = np.array([list(word) for word in WORDS], int)
NAMES = [f"b{i}" for i in range(8)]
SOFT = np.array([[1.5, -0.25, np.inf, -3], [-1e-3, 2, -np.inf, 0], [4, 5.5, 6, -7]])
COLUMN = [1.5, 2.5, -1.1, -2, -1, -2, 1, 3]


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
    pd.Series(WORDS).to_csv(index=False),
    "7 0011 1100 first one\n8 1011 1100 second\n9 0101 0101 third\n",
    "0011 1100\n10111100\n01010101\n",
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
        ("1 -1 1 1\n", "line 1.*soft=True"),
        ("0,1,1,0\n0,NaN,1,0\n", "line 2.*NaN"),
        ("0,1,,0\n", "line 1.*empty"),
        ("0110,1001\n", "one word on a line.*columns="),
        ("1,0,1,1,0\n", "line 1.*index"),
        ("b3,b2,b1,b0\n0,1,1,0\n", "rising order.*columns="),
        ("b0,b1,b2,b3\n0,1,,\n", "line 2.*value 3 is empty"),
        ("[[0,1,1,0],\n[0,1", "line 2.*never closed"),
        ("[[0,1,1,0],\n1]", "line 2.*not a list"),
        ("[[0,1,1,0],[]]", "got 0"),
        ('{"words": [[0, 1]]}', "no words|'word'"),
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
        (npy(np.array([[0, 1], [1, -1]])), "row 2.*soft=True"),
        (npy(np.zeros((0, 8))), "no words"),
    ]:
        with pytest.raises(InputError, match=said):
            read(content)


def test_large_files_come_in_blocks_and_long_lines_are_refused(monkeypatch):
    Path("in").write_text("00111100\n" * 50_000 + "damaged\n")
    assert 0 < len(next(Reader(Notation()).file("in"))) < 50_000
    monkeypatch.setattr(text_module, "MAX_LINE", 64)
    with pytest.raises(InputError, match="line 1: over"):
        read("0" * 128)


@pytest.mark.slow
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


@pytest.mark.slow
def test_pipes():
    Path("in").write_text("0110\n" * 200_000)
    command = f"{sys.executable} -m rmq"
    line = f"{command} encode -r 1 -m 3 --errors 1 -i in | "
    line += f"{command} decode -r 1 --method reed -i - | head -2"
    result = subprocess.run(line, shell=True, capture_output=True, text=True)
    assert (result.stdout, result.stderr) == ("0110\n0110\n", "")


@st.composite
def tables(draw):
    """Words, and a file that holds them as some library writes it."""
    soft, length = draw(st.booleans()), draw(st.sampled_from([4, 8, 16]))
    value = st.floats(-99, 99).map(lambda x: round(x, 3) + 0.0625) if soft else st.integers(0, 1)
    words = draw(
        st.lists(st.lists(value, min_size=length, max_size=length), min_size=1, max_size=5)
    )
    shape = draw(st.sampled_from(["values", "column"] + ["strings"] * (not soft)))
    if shape == "column":
        words = words[:1]
        frame = pd.DataFrame({draw(st.sampled_from(["llr", "x", 0])): words[0]})
    elif shape == "strings":
        frame = pd.DataFrame({"word": ["".join(map(str, word)) for word in words]})
    else:
        frame = pd.DataFrame(words).add_prefix(draw(st.sampled_from(["", "b", "bit "])))
    has_notes, header, index = (draw(st.booleans()) for _ in range(3))
    if has_notes:
        alphabet = st.sampled_from(list(",;\t|\"'#\\ \n01[ae.-é")) | st.characters(
            codec="utf-8", min_codepoint=32
        )
        note = st.text(alphabet, max_size=8) | st.sampled_from(["ok; retry", "a,b", "x\n0110\n"])
        frame["note"] = draw(st.lists(note, min_size=len(frame), max_size=len(frame)))
    separator, end = draw(st.sampled_from(",;\t| ")), draw(st.sampled_from(["\n", "\r\n"]))
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]))
    library, stream = draw(st.sampled_from(["csv", "pandas", "numpy"])), io.StringIO()
    stream.write(draw(st.sampled_from(["", "Words of 3 May\n", "Run 7; second try, café\n\n"])))
    if library == "pandas":
        mark = draw(st.sampled_from(".," if separator in ";\t" else "."))
        style = {"sep": separator, "decimal": mark, "quoting": quoting, "lineterminator": end}
        frame.to_csv(stream, header=header, index=index, **style)
    elif library == "csv":
        frame = frame.reset_index(names="id") if index else frame
        writer = csv.writer(stream, delimiter=separator, quoting=quoting, lineterminator=end)
        writer.writerows([list(frame.columns)] * header + frame.to_numpy(object).tolist())
    else:
        np.savetxt(
            stream,
            words[0] if shape == "column" else words,
            delimiter=separator,
            header="a, b" * header,
        )
        has_notes = index = False
    # Without a header, a short index or a note that looks like a value can be taken for data.
    notes = frame["note"] if has_notes else []
    is_unclear = not header and (
        (index and len(frame) < 3) or any(re.search(r"[\d?]", n) for n in notes)
    )
    is_unclear |= header and has_notes and 0 in frame  # the header 0,note looks like a row
    return words, soft, stream.getvalue(), is_unclear


@pytest.mark.slow
@settings(max_examples=300)
@given(tables())
def test_any_table_is_read_whole(case):
    words, soft, content, is_unclear = case
    try:
        assert read(content, soft=soft).tolist() == words
    except InputError:
        assert is_unclear, content


@pytest.mark.parametrize(
    "content",
    [
        "index,llr\n" + "".join(f"{n},{x}\n" for n, x in enumerate(COLUMN, 1)),
        '"","x"\n' + "".join(f'"{n}",{x}\n' for n, x in enumerate(COLUMN, 1)),
        '"x"\n' + "".join(f'"{n}" {x}\n' for n, x in enumerate(COLUMN, 1)),
        *(pd.Series(COLUMN).to_csv(index=index) for index in (False, True)),
    ],
)
def test_one_column_with_its_index_is_one_word(cli, content):
    Path("in").write_text(content)
    assert cli("decode -r 1 --soft --method reed -i in").out == "0110\n"


@pytest.mark.parametrize(
    "content",
    [
        f"id,{','.join(NAMES)},note\n" + lines("{1},{0},ok; retry", ","),
        "word,snr\n" + lines("{0},{1}.5"),
        "word snr\n" + lines("{0} -{1}"),
        f"snr,{','.join(NAMES)},trial\n" + lines("2.5,{0},{1}", ","),
        "label,word\n" + lines("#{1},{0}").replace("#0", "first"),
    ],
)
def test_other_columns_are_named_and_passed_over(cli, content):
    assert read(content).tolist() == BITS.tolist()
    assert "passed over" in cli("decode -r 1 --method reed -i in").err


def test_columns_settle_what_is_ambiguous():
    both = "sent,received\n" + lines("11110000,{0}")
    backwards = ",".join(NAMES[::-1]) + "\n" + savetxt(BITS[:, ::-1], fmt="%d", delimiter=",")
    for content, choices in [(both, ["received", 2]), (backwards, [NAMES, "8..1"])]:
        with pytest.raises(InputError, match="columns="):
            read(content)
        for columns in choices:
            assert read(content, columns=columns).tolist() == BITS.tolist()
    with pytest.raises(InputError, match="columns="):
        read("llr,snr\n" + "1.5,3\n" * 4, soft=True)
    with pytest.raises(InputError, match="'other' is not one of the columns 1 to 2"):
        read(both, columns="other")


def test_whole_numbers(cli):
    for content in ("-1\n65535\n", "id,word\n1,4294967295\n2,65535\n", "[-1, 65535]"):
        words = read(content, length=32, decimal=True, reverse=True)
        assert words.tolist() == [[1] * 32, [1] * 16 + [0] * 16]
    for word in ("-1\n65535", "65535"):
        with pytest.raises(InputError, match="decimal=True"):
            read(word)
    with pytest.raises(InputError, match="does not fit"):
        read("256", length=8, decimal=True)
    assert cli("encode -r 1 -m 3 0110 x1 --decimal").out == "60\n240\n"
    assert cli("decode -r 1 -m 3 --decimal -- 60 -16").out == "0110\n0100\n"


def test_what_one_command_writes_another_reads(cli):
    cli("encode -r 1 -m 3 0110 x1 --errors 1 -o words.json")
    assert cli("decode -r 1 -i words.json -o messages.json").status == 0
    assert [row["errors"] for row in json.loads(Path("messages.json").read_text())] == [1, 1]
    assert cli("encode -r 1 -m 3 -i messages.json").out == "00111100\n11110000\n"
    for indent in (None, 2):
        entry = json.loads(cli("run -r 1 -m 3 0110 --flip 0 --json").out)
        for document in (entry, [entry]):
            assert read(json.dumps(document, indent=indent)).tolist() == BITS[1:2].tolist()


def test_a_mat_file_of_version_4_and_a_piped_array(monkeypatch):
    savemat("old.mat", {"words": BITS * 1.0}, format="4")
    assert rmq.read_words("old.mat").tolist() == BITS.tolist()
    np.save(stream := io.BytesIO(), np.asfortranarray(BITS))
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BytesIO(stream.getvalue())))
    assert rmq.read_words("-").tolist() == BITS.tolist()
