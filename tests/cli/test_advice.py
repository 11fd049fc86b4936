"""Advice leads to something that works: each is read from its message, and then followed."""

import re
import shlex

import numpy as np
import pytest

import rmq
from rmq import ReedMuller, bit_string
from rmq.errors import InputError


def word(r, m, errors):
    code = ReedMuller(r, m)
    return bit_string(rmq.flip_exactly(code.encode(code.random_messages(seed=1)), errors, seed=2))


WORDS = {
    "RANDOM_1024": bit_string(np.random.default_rng(1).integers(2, size=1024)),
    "RANDOM_64": bit_string(np.random.default_rng(1).integers(2, size=64)),
    "NEAR_512": word(2, 9, 66),
    "THIRD_ORDER": word(3, 5, 2),
}


def spelt_out(line):
    return " ".join(WORDS.get(part, part) for part in line.split())


def followed(line, message):
    """The command as a user would change it, going by the message's remedy alone."""
    remedy = message.strip().rpartition("; ")[2].rpartition("or else ")[2]
    words = shlex.split(line)
    if re.search("without a list|no list", remedy):
        words.remove("--list")
        if "radius" in remedy:
            words = without(words, "--radius")
    if "leave it out" in remedy or "leave out" in remedy:
        (flag,) = re.findall(r"--[a-z-]+", message)[:1]
        return shlex.join(without(words, flag))
    for flag, value in re.findall(r"(--[a-z-]+|-m\b)(?: (?!with|for|to)([a-z]+|\d+|N))?", remedy):
        words = [*without(words, flag), flag, *filter(None, [value.replace("N", "10")])]
    assert words != shlex.split(line), f"there is nothing to follow in: {message}"
    return shlex.join(words)


def without(words, flag):
    if flag not in words:
        return words
    at = words.index(flag)
    takes_a_value = flag not in ("--list", "--soft", "--hex")
    return words[:at] + words[at + 1 + takes_a_value :]


@pytest.mark.parametrize(
    "line",
    [
        pytest.param("decode -r 2 --list RANDOM_1024", marks=pytest.mark.slow),
        "decode -r 2 --list --method exhaustive RANDOM_1024",
        "decode -r 2 --list --method exhaustive NEAR_512",
        "decode -r 2 --list --radius 300 RANDOM_1024",
        "decode -r 2 --list --radius 255 RANDOM_1024",
        "decode -r 2 --list --radius 16 RANDOM_64",
        "decode -r 0 --list 0111",
        "decode -r 3 --list THIRD_ORDER",
        "decode -r 3 --list --radius 2 THIRD_ORDER",
        "decode -r 3 --radius 2 THIRD_ORDER",
        "decode -r 3 --method exhaustive THIRD_ORDER",
        "decode -r 1 --radius 2 00010001",
        "decode -r 2 --method hadamard RANDOM_64",
        "decode -r 1 --method syndrome RANDOM_64",
        "decode -r 1 --soft 0,1,1,0",
        "decode -r 1 --columns 1 0110",
        "run -r 1 -m 3 --strategy bell",
        "run -r 0 -m 3 --strategy sieve",
        "run -r 2 -m 3 --strategy elimination",
        "success -r 2 -m 3 --strategy elimination --queries 2",
        "queries -r 2 -m 3 --strategy elimination --words 1",
        "sweep -r 2 -m 3 --method quantum --strategy elimination --channel flips --points 0 "
        "--max-words 1 -o s.csv",
        "success -r 1 -m 2 --backend stim",
        "draw -r 1 -m 2 --shots 5",
    ],
)
def test_the_remedy_of_a_refusal_is_not_refused(cli, line):
    refusal = cli(line := spelt_out(line))
    assert refusal.status == 2
    answer = cli(followed(line, refusal.err))
    assert answer.status != 2 and answer.out, answer.err
    assert "smaller --radius" not in refusal.err or "--radius" in line


@pytest.mark.parametrize("line", ["-r 1 00010001", "-r 0 0011", "-r 2 RANDOM_64", "-r 2 NEAR_512"])
def test_the_advice_beside_a_best_guess_gives_a_list(cli, line):
    guess = cli(line := spelt_out(f"decode --method reed {line}"))
    answer = cli(followed(line, guess.err))
    assert (guess.status, answer.status) == (1, 0) and "nearest codeword" in answer.out


@pytest.mark.parametrize(
    ("r", "received", "soft"),
    [
        (3, "THIRD_ORDER", False),
        (2, "RANDOM_1024", False),
        (1, "0??10001", False),
        (1, [1, 2, 3, -4], True),
    ],
)
def test_no_list_is_advised_where_list_decoding_refuses(cli, r, received, soft):
    typed = "--soft " + ",".join(map(str, received)) if soft else spelt_out(received)
    values = received if soft else typed
    verdict = rmq.decode(ReedMuller(r, len(values).bit_length() - 1), values, "reed", soft).verdict
    printed = cli(f"decode -r {r} --method reed {typed}")
    assert "best guess" in verdict and "best guess" in printed.err
    assert "list" not in verdict + printed.err
    assert cli(f"decode -r {r} --list --method exhaustive {typed}").status == 2


@pytest.mark.parametrize("command", ["run -r 1 --received", "decode -r 1 --list", "decode -r 1"])
def test_a_punctured_word_is_sent_to_the_command_that_takes_it(cli, command):
    (advised,) = re.findall(r"'rmq (\w+)' takes a punctured word", cli(f"{command} 1011110").err)
    assert cli(f"{advised} -r 1 0011110?").out == "0110\n"


def test_a_strategy_and_a_method_are_pointed_to_their_own_arguments():
    for wrong in ({"method": "sieve"}, {"strategy": "reed"}):
        with pytest.raises(InputError) as refusal:
            rmq.decode(ReedMuller(1, 3), "00111100", **wrong)
        argument, value = re.search(r"`(\w+)='(\w+)'`", str(refusal.value)).groups()
        assert rmq.decode(ReedMuller(1, 3), "00111100", **{argument: value}, seed=1).corrected
