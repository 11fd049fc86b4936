"""What version 0.1.0 offered still holds: names, arguments, flags and seeded results."""

import importlib
import inspect
import json
from functools import reduce

import pytest
import typer
from helpers import ROOT

from rmq.cli import app

RELEASED = json.loads((ROOT / "tests/stored/interface.json").read_text())


def spelling(parameter):
    marks = {parameter.KEYWORD_ONLY: "*", parameter.VAR_KEYWORD: "**"}
    text = marks.get(parameter.kind, "") + parameter.name
    if parameter.default is parameter.empty:
        return text
    is_plain = isinstance(parameter.default, str | int | float | tuple | None)
    return f"{text}={repr(parameter.default) if is_plain else '...'}"


def test_names_and_arguments():
    for name, released in RELEASED["names"].items():
        module, path = name.split(":")
        thing = reduce(getattr, path.split("."), importlib.import_module(module))
        if released is None:
            continue
        now = [spelling(parameter) for parameter in inspect.signature(thing).parameters.values()]
        in_order = [argument for argument in released if not argument.startswith("*")]
        assert now[: len(in_order)] == in_order and set(released) <= set(now), name
        assert all("=" in added for added in set(now) - set(released)), name


@pytest.mark.parametrize(("path", "flags"), RELEASED["flags"].items())
def test_flags(path, flags):
    command = typer.main.get_command(app)
    for name in path.split():
        command = command.commands[name]
    assert set(flags.split()) <= {flag for option in command.params for flag in option.opts}


@pytest.mark.parametrize("line", RELEASED["seeded"])
def test_seeded_results(cli, line):
    def rounded(text):
        return json.loads(text, parse_float=lambda digits: round(float(digits), 9))

    assert rounded(cli(f"{line} --seed 1 --json").out) == rounded(
        json.dumps(RELEASED["seeded"][line])
    )
