"""What each release offered still holds: names, arguments, flags, keys and exact figures."""

import importlib
import inspect
import json
from functools import reduce
from pathlib import Path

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


def assert_takes(function, then, name):
    now = [spelling(parameter) for parameter in inspect.signature(function).parameters.values()]
    # An argument that had to be given may gain a default.
    now = [bare if (bare := argument.partition("=")[0]) in then else argument for argument in now]
    in_order = [argument for argument in then if not argument.startswith("*")]
    assert now[: len(in_order)] == in_order and set(then) <= set(now), name
    assert all("=" in added for added in set(now) - set(then)), name


def test_names_and_arguments():
    for name, then in released("names"):
        module, path = name.split(":")
        thing = reduce(getattr, path.split("."), importlib.import_module(module))
        if then is not None:
            assert_takes(thing, then, name)


@pytest.mark.parametrize(("path", "flags"), released("flags"))
def test_flags(path, flags):
    command = typer.main.get_command(app)
    for name in path.split():
        command = command.commands[name]
    assert set(flags.split()) <= {flag for option in command.params for flag in option.opts}


def test_attributes_and_methods_of_results(cloud):
    names = {"rmq": rmq, "code": rmq.ReedMuller(2, 3)}
    results = {call: eval(call, names) for call in dict(released("results"))}
    for call, attributes in released("results"):
        assert set(attributes.split()) <= set(dir(results[call])), call
    for call, methods in released("methods"):
        for name, then in methods.items():
            assert_takes(getattr(results[call], name), then, f"{call}.{name}")


SAMPLED = {"sampled", "interval", "agreement", "agreement_shots", "outcomes", "sampled_shots"}
SPENT = {"queries", "constant_queries", "shots", "circuits", "depth", "two_qubit_gates"}
DECODED = {"message", "polynomial", "codeword", "decoded", "corrected", "ended_in_noise"}


def drawn_keys(line, row):
    """The keys whose values depend on random draws, which may differ between releases."""
    command, *words = line.split()
    if command == "run":
        drawn = SAMPLED | SPENT | DECODED | {"sent"}
        if "--received" not in words:
            drawn |= {"received"}
        if row["strategy"] in ("elimination", "hadamard-guess"):  # these favour some messages
            drawn |= {"exact"}
        if "--flip-probability" in words:
            drawn |= {"errors", "error_positions", "exact"}
        if "--errors" in words:
            drawn |= {"error_positions"}
            # Only one query at first order or below is blind to where the errors lie.
            if int(words[words.index("-r") + 1]) > 1 or "--queries" in words:
                drawn |= {"exact"}
        return drawn
    if command == "decode":
        if "--counts" in words:  # the shots are given
            return set()
        # With the shots that rmq chooses, a given word has one answer.
        return SAMPLED | SPENT | (DECODED | {"errors"} if "--shots" in words else set())
    if command == "resources" and row["strategy"] in ("derivative", "bell", "sieve"):
        return SPENT  # counted while they decode a random word
    return {
        "success": {"sampled", "interval"},
        "queries": {"right", "interval", "queries"},
        "resources": {"states"},
        "encode": {"received"},
        "hamming": {"received", "syndrome", "error"},
        "info": set(),
    }[command]


def assert_same_but_for_draws(now, then, line):
    if isinstance(then, list):
        assert isinstance(now, list)
        for new, old in zip(now, then, strict=True):
            assert_same_but_for_draws(new, old, line)
    else:
        assert_extends(now, then, drawn_keys(line, then))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "then"), [pytest.param(*case, id=case[0]) for case in released("seeded")]
)
def test_seeded_results(cli, line, then):
    for name, text in released("files"):
        Path(name).write_text(text)
    assert_same_but_for_draws(json.loads(cli(f"{line} --seed 1 --json").out), then, line)


def test_other_shots_pass_and_a_lost_key_or_a_changed_exact_figure_does_not(cli):
    line = "run -r 1 -m 5 --query-noise 0.1"
    then = dict(released("seeded"))[line]
    now = json.loads(cli(f"{line} --seed 2 --json").out)
    assert now["sent"] != then["sent"] and now["outcomes"] != then["outcomes"]
    assert_same_but_for_draws(now, then, line)
    changes = [
        {"exact": 0.99},
        {"classical_limit": 11.3},
        {"strategy": "sieve"},
        {"errors": 1},
        {"shots": "2048"},
        {"corrected": 1},
        {"sampled": None},
        {"interval": ["0.6", "0.7"]},
        {"outcomes": {"10011": 0.7}},
        {"outcomes": {}},
    ]
    lost = [{key: now[key] for key in now if key != gone} for gone in then]
    for changed in [*lost, *(now | change for change in changes)]:
        with pytest.raises(AssertionError):
            assert_same_but_for_draws(changed, then, line)


def test_a_new_key_or_wording_passes_and_a_lost_or_changed_value_does_not():
    row = {"message": "0110", "outcomes": {"11": 2}, "check": {"states": 4}, "verdict": "right"}
    assert_extends([row | {"new": 1, "verdict": "correct"}], [row])
    for changed, free in [
        ([{"message": "0110"}], ()),
        ([row | {"message": "0111"}], ()),
        ([row | {"outcomes": {"11": 2, "10": 1}}], ()),
        ([row | {"verdict": None}], ()),
        ([row | {"check": {}}], {"check"}),
        ([], ()),
    ]:
        with pytest.raises(AssertionError):
            assert_extends(changed, [row], free)
