"""The rules of the architecture page that no import contract or other test holds."""

import ast
import json
import re
import subprocess
import sys
import tomllib
from dataclasses import fields

import numpy as np
import pytest
from helpers import ROOT

import rmq
from rmq import ReedMuller
from rmq.experiments.stored import store
from rmq.strategies import STRATEGIES

PAGE = (ROOT / "docs/explanations/architecture.md").read_text("utf-8")
# The manual shows these only in import statements.
DEEP_IMPORTS = ("rmq.experiments", "rmq.strategies.derivative")
INTERFACE = ROOT / "tests/stored/0.5.0/interface.json"


def names_asked_for(source):
    """The strategies' names that some code compares with, or looks up by."""
    questions = (ast.Compare, ast.Subscript, ast.MatchValue)
    asked = set()
    for node in ast.walk(ast.parse(source)):
        method = getattr(getattr(node, "func", None), "attr", None)
        if isinstance(node, questions) or method in ("startswith", "endswith", "get"):
            asked |= {part.value for part in ast.walk(node) if isinstance(part, ast.Constant)}
            asked |= {
                ast.unparse(part) for part in ast.walk(node) if isinstance(part, ast.Attribute)
            }
    return asked & {*STRATEGIES, "defaults.FOR_WORDS", "defaults.FOR_A_RATE"}


def test_nothing_outside_strategies_asks_for_a_name():
    assert names_asked_for("name in ('pgm', 1) or name.startswith('bell')") == {"pgm", "bell"}
    for path in ROOT.glob("rmq/**/*.py"):
        if not {"strategies", "old_records"} & {*path.relative_to(ROOT).parts}:
            assert not names_asked_for(path.read_text("utf-8")), path


def test_few_files_lie_at_the_top():
    assert sum(path.is_file() for path in (ROOT / "rmq").glob("[!.]*")) <= 7


def test_the_page_lists_every_folder():
    folders = {path.parent.name for path in ROOT.glob("rmq/*/__init__.py")}
    assert folders == set(re.findall(r"^\| `(\w+)/` ", PAGE, re.M))


def test_every_rule_names_tests_and_contracts_that_exist():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    known = {contract["name"] for contract in settings["tool"]["importlinter"]["contracts"]}
    for path in ROOT.glob("tests/**/test_*.py"):
        known |= {path.name, *re.findall(r"^def (test_\w+)", path.read_text("utf-8"), re.M)}
    _, _, *rules = re.findall(r"^\|(.*)\|(.*)\|$", PAGE.split("## Rules")[1], re.M)
    assert rules
    for rule, held_by in rules:
        named = re.findall(r'[`"](.+?)[`"]', held_by)
        assert named and known.issuperset(named), rule


CODE = ReedMuller(1, 3)
CALLS = {
    "run": lambda **where: rmq.run(CODE, errors=1, **where),
    "word": lambda **where: rmq.decode(CODE, "0?110011", **where),
    "words": lambda **where: rmq.decode(CODE, ["00110011", "00010001"], **where),
    "oracle": lambda **where: rmq.decode_oracle(CODE, rmq.bit_oracle("00010001"), **where),
    "state": lambda **where: rmq.decode_state(CODE, rmq.phase_state(CODE, "x1"), **where),
    "list": lambda **where: rmq.list_decode(CODE, "00010001", 2, **where),
    "empty list": lambda **where: rmq.list_decode(CODE, "00010001", 0, **where),
    "success": lambda **where: rmq.success_table(ReedMuller(2, 2), 1, "pgm", shots=2, **where),
}


@pytest.mark.slow
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_every_result_is_restored_whole_from_its_record(call, cloud):
    backend = rmq.open_backend("ibm", yes=True)
    result = call(backend=backend, seed=1)
    assert json.loads(backend.record.path.read_text())["answer"] == store(result)
    restored = rmq.resume_job(backend.record.id)
    assert str(restored) == str(result)
    for field in fields(result):
        now, then = getattr(restored, field.name), getattr(result, field.name)
        np.testing.assert_equal(now, then, field.name)
        assert type(now) is type(then) and getattr(now, "dtype", 0) == getattr(then, "dtype", 0)


@pytest.mark.slow
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_every_kind_of_task_can_be_resumed(call, cloud):
    waited_for = call(backend=rmq.open_backend("ibm", yes=True), seed=1)
    with pytest.raises(rmq.errors.JobPending) as pending:
        call(backend=rmq.open_backend("ibm", yes=True, wait=False), seed=1)
    assert str(rmq.resume_job(pending.value.record, yes=True)) == str(waited_for)


@pytest.mark.slow
def test_every_public_subpackage_is_there_after_import_rmq():
    packages = [name.split(":")[0] for name in json.loads(INTERFACE.read_text())["names"]]
    public = sorted({name for name in packages if not name.startswith(DEEP_IMPORTS)})
    assert {"rmq.strategies", "rmq.backends.ibm", "rmq.quantum.povm"} <= {*public}
    # Each is forgotten again, so that none is there only because another has imported it.
    program = f"""
import sys
for name in {public}:
    for loaded in [one for one in sys.modules if one.split(".")[0] == "rmq"]:
        del sys.modules[loaded]
    import rmq
    eval(name)
"""
    subprocess.run([sys.executable, "-c", program], check=True)
