"""What each release offered still holds: names, arguments, flags and seeded results."""

import importlib
import inspect
import json
from functools import reduce

import pytest
import typer
from helpers import ROOT, assert_extends

import rmq
from rmq.cli import app

RELEASES = [json.loads(path.read_text()) for path in sorted(ROOT.glob("tests/**/interface.json"))]


def released(part):
    return [item for release in RELEASES for item in release.get(part, {}).items()]


def spelling(parameter):
    marks = {parameter.KEYWORD_ONLY: "*", parameter.VAR_KEYWORD: "**"}
    text = marks.get(parameter.kind, "") + parameter.name
    if parameter.default is parameter.empty:
        return text
    is_plain = isinstance(parameter.default, str | int | float | tuple | None)
    return f"{text}={repr(parameter.default) if is_plain else '...'}"


def test_names_and_arguments():
    for name, then in released("names"):
        module, path = name.split(":")
        thing = reduce(getattr, path.split("."), importlib.import_module(module))
        if then is None:
            continue
        now = [spelling(parameter) for parameter in inspect.signature(thing).parameters.values()]
        in_order = [argument for argument in then if not argument.startswith("*")]
        assert now[: len(in_order)] == in_order and set(then) <= set(now), name
        assert all("=" in added for added in set(now) - set(then)), name


@pytest.mark.parametrize(("path", "flags"), released("flags"))
def test_flags(path, flags):
    command = typer.main.get_command(app)
    for name in path.split():
        command = command.commands[name]
    assert set(flags.split()) <= {flag for option in command.params for flag in option.opts}


def test_attributes_of_results():
    names = {"rmq": rmq, "code": rmq.ReedMuller(2, 3)}
    for call, attributes in released("results"):
        assert set(attributes.split()) <= set(dir(eval(call, names))), call


@pytest.mark.parametrize("line", dict(released("seeded")))
def test_seeded_results(cli, line):
    printed = json.loads(cli(f"{line} --seed 1 --json").out)
    assert_extends(printed, dict(released("seeded"))[line])


def test_a_new_key_passes_and_a_lost_or_changed_one_does_not():
    released_answer = [{"message": "0110", "outcomes": {"11": 2}}]
    assert_extends([released_answer[0] | {"new": 1}], released_answer)
    for changed in [
        [{"message": "0110"}],
        [released_answer[0] | {"message": "0111"}],
        [released_answer[0] | {"outcomes": {"11": 2, "10": 1}}],
        [],
    ]:
        with pytest.raises(AssertionError):
            assert_extends(changed, released_answer)
