"""Messages name arguments to Python callers, and flags to the command's users."""

import re
from pathlib import Path

import pytest
import typer
from helpers import ROOT

import rmq
from rmq.cli import app
from rmq.cli.flags import with_flags
from rmq.errors import InputError

CODE = rmq.ReedMuller(1, 3)
LIBRARY = [path for path in ROOT.glob("rmq/**/*.py") if path.parent.name != "cli"]


def test_one_mistake_in_both_spellings(cli):
    Path("in").write_text("1.5 -2 1 1\n")
    with pytest.raises(InputError, match="pass `soft=True`") as refusal:
        rmq.read_words("in")
    said = cli("decode -r 1 -i in").err
    assert "--" not in str(refusal.value) and "pass --soft" in said and "=" not in said


def test_every_name_in_the_packages_messages_becomes_a_flag_that_exists():
    commands = typer.main.get_command(app).commands.values()
    flags = {flag for command in commands for option in command.params for flag in option.opts}
    for path in LIBRARY:
        text = re.sub(r"``.*?``|:\w+:`.*?`", "", path.read_text("utf-8"), flags=re.S)
        # Exported OpenQASM quotes a command.
        assert path.name == "examples.py" or not re.search(r"\s--[a-z]", text), path
        for name in re.findall(r"`(?:\w+=|rmq\.).*?`", re.sub(r"\{.*?\}", "x", text)):
            rewritten = with_flags(name)
            assert rewritten.startswith("'rmq ") or rewritten.split()[0] in flags, name


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("run -r 2 -m 3 --copies 2", "use --queries"),
        ("run --order 2 -m 3", "use -r"),
        ("run -r 2 -m 3 --method pgm", "use --strategy"),
        ("decode -r 1 0110 --method sieve", "use --strategy sieve"),
        ("decode -r 1 0110 --strategy reed", "use --method reed"),
    ],
)
def test_a_likely_mistake_names_the_right_flag(cli, command, said):
    result = cli(command)
    assert result.status == 2 and said in result.err


def test_a_likely_mistake_names_the_right_argument():
    with pytest.raises(InputError, match="`strategy='sieve'`"):
        rmq.decode(CODE, "00111100", "sieve")
    with pytest.raises(TypeError, match="use queries="):
        rmq.run(CODE, copies=2)
    with pytest.raises(TypeError, match="unexpected keyword"):
        rmq.run(CODE, colour=2)
