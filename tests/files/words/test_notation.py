"""Words and messages as other people write them, in the command and in Python alike."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

import rmq
from rmq import Polynomial, ReedMuller, bit_string
from rmq.errors import InputError

CODE = ReedMuller(1, 3)
WORD = np.array([1, 0, 1, 1, 1, 1, 0, 0])
REED = "decode -r 1 --method reed"


@pytest.mark.parametrize(
    "text", ["0xbc", "0XBC", "0xb_c", "1011 1100", "1011_1100", "(1, 0, 1, 1, 1, 1, 0, 0)"]
)
def test_one_word_in_every_spelling(cli, text):
    Path("in").write_text(f"word\n{text}\n{text}\n")
    assert (rmq.read_words("in") == WORD).all() and len(rmq.read_words("in")) == 2
    assert cli(f"{REED} '{text}'").out == "0110\n"
    assert rmq.decode(CODE, text, "reed").errors == 1


def test_hexadecimal_in_and_out(cli):
    assert cli("encode -r 1 -m 3 0110 x1 --hex").out == "3c\nf0\n"
    assert cli("encode -r 1 -m 3 x1 --hex --reverse").out == "0f\n"
    assert (
        cli(f"{REED} --hex --reverse 0f").out == cli(f"{REED} --reverse 00001111").out == "0100\n"
    )
    assert cli(f"{REED} 0110").out == "011\n" != cli(f"{REED} --hex 0110").out
    for flag in ("", "--hex"):
        (bent,) = json.loads(
            cli(f"decode -r 1 --method hadamard --json {flag} 0113077C165E76A8").out
        )
        assert bent["errors"] == 28


@pytest.mark.parametrize(
    "content", ["dead\nbeef\n", "id,word\n0,dead\n1,0xBEEF\n", "de ad\nbe ef\n", '["dead", "beef"]']
)
def test_hexadecimal_files(content):
    Path("in").write_text(content)
    assert [bit_string(word, hex=True) for word in rmq.read_words("in", hex=True)] == [
        "dead",
        "beef",
    ]


def test_damaged_hexadecimal_is_no_title_and_a_label_is_no_word():
    Path("in").write_text("3g\n3c\n")
    with pytest.raises(InputError, match="line 1"):
        rmq.read_words("in", hex=True)
    Path("in").write_text("id,word\na3f9c2e4,10111100\n")
    assert (rmq.read_words("in") == WORD).all()


def test_groups_that_count_up_are_no_index():
    Path("in").write_text("0000 1111\n0001 0001\n")
    assert list(map(bit_string, rmq.read_words("in"))) == ["00001111", "00010001"]


@pytest.mark.parametrize("soft", [False, True])
def test_a_column_is_one_word(soft):
    word = 1.5 - 3 * WORD if soft else WORD
    np.savetxt("a", word)
    np.savetxt("b", word, fmt="%g", header="a word")
    np.save("c.npy", word[:, None])
    savemat("d.mat", {"y": word[:, None]})
    for name in ("a", "b", "c.npy", "d.mat"):
        for length in (None, 8):
            assert rmq.read_words(name, length, soft=soft).tolist() == [word.tolist()]
    assert rmq.decode(CODE, word[:, None], "reed", soft).errors == 1


def test_mat_files():
    savemat("one.mat", {"words": [WORD, 1 - WORD], "m": 3, "title": "two words"})
    assert rmq.read_words("one.mat").tolist() == [WORD.tolist(), (1 - WORD).tolist()]
    savemat("two.mat", {"sent": [WORD], "received": [WORD]})
    with pytest.raises(InputError, match="sent, received"):
        rmq.read_words("two.mat")
    Path("cut.mat").write_bytes(Path("one.mat").read_bytes()[:150])
    with pytest.raises(InputError, match="damaged"):
        rmq.read_words("cut.mat")


@pytest.mark.parametrize(
    "content",
    [
        "10111100,Ada\n10111100,\n10111100,run 3\n",
        "b0,b1,b2,b3,b4,b5,b6,b7,name\n" + "1,0,1,1,1,1,0,0,Ada\n" * 3,
        "id;word;note\n" + "".join(f"{i};10111100;a long note that goes on\n" for i in range(3)),
        "10111100,Ada,a note\n10111100,,another\n10111100,Bob,\n",
        "1011 1100 the first word\n" * 3,
    ],
)
def test_a_last_column_of_notes(cli, content):
    Path("in").write_text(content)
    result = cli(f"{REED} -i in")
    assert result.out == "0110\n" * 3 and "names or notes" in result.err


def test_erasures_in_files_and_in_json(cli):
    Path("in").write_text("??1?1100\n0,0,1,1,?,1,0,0\n")
    rows = json.loads(cli(f"{REED} -i in --json").out)
    assert [(row["message"], row["erasures"], row["errors"]) for row in rows] == [
        ("0110", 3, 0),
        ("0110", 1, 0),
    ]
    assert rmq.decode(CODE, rmq.read_words("in"), "syndrome").erasures.tolist() == [3, 1]
    with pytest.raises(InputError, match="erasure"):
        rmq.phase_oracle("01?0")


def test_either_sign_of_ratios(cli):
    ratios = 3.0 * WORD - 1.5
    assert cli(f"{REED} --soft --positive-means 1 '{' '.join(map(str, ratios))}'").out == "0110\n"
    assert bit_string(rmq.decode(CODE, ratios, "reed", True, positive_means=1).messages) == "0110"
    with pytest.raises(InputError, match="look like bits"):
        rmq.decode(CODE, CODE.encode("0110"), "reed", soft=True)


@pytest.mark.parametrize("kind", ["Int64", "boolean"])
def test_pandas_types_that_allow_missing_values(kind):
    frame = pd.DataFrame([WORD, WORD]).astype(kind)
    assert rmq.decode(CODE, frame, "reed").errors.tolist() == [1, 1]
    frame.iloc[0, 0] = pd.NA
    with pytest.raises(InputError, match=r"NA|nan"):
        rmq.decode(CODE, frame, "reed")


def test_polynomials_wherever_a_message_goes(cli):
    words = ["11111111", "00111100", "00000000"]
    Path("in").write_text("# messages\n1\nx1 + x2\n0\n")
    assert cli("encode -r 1 -m 3 -i in").out.split() == words
    assert cli("encode -r 1 -m 3 1 x1+x2 0").out.split() == words
    assert list(map(bit_string, CODE.encode(["1", Polynomial("x1+x2"), "0"]))) == words
    assert (
        bit_string(CODE.encode("1")) == words[0]
        and bit_string(CODE.encode(list("0110"))) == words[1]
    )
    Path("in").write_text("x0 x1 x2 x3\n0 1 1 0\n")
    assert cli("encode -r 1 -m 3 -i in").out.split() == words[1:2]
    Path("in").write_text("1010\n1\n")  # what a spreadsheet leaves of 0001
    assert "leading zeros" in cli("encode -r 1 -m 3 -i in").err


def test_a_guess_is_not_called_a_failure(cli):
    said = cli(f"{REED} 11111100").err
    assert "beyond the guaranteed radius" in said and "not corrected" not in said


def test_a_circuit_is_sent_to_decode_oracle():
    with pytest.raises(InputError, match="decode_oracle"):
        rmq.decode(CODE, rmq.phase_state(CODE, "0110"))


def test_arguments_that_could_be_groups_and_a_punctured_word(cli):
    result = cli(f"{REED} 0011 1100")
    assert result.out.count("\n") == 2 and "RM(1,2)" in result.err
    assert "with ?" in cli(f"{REED} {'0' * 15}").err
