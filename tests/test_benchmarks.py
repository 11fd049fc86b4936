"""The benchmarks page and the README's figures against results.json, and how that is written."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT

README = Path("README.md")
PAGE = Path("docs/reference/benchmarks.md")
RESULTS = Path("benchmarks/results.json")

STUB = """
import os
from figures import Figure, Row

def measure(tiny):
    yield Row({{"task": "stub", "time": Figure({seconds}, "s", at_most=5)}})
    {ending}

BENCHMARKS = [measure]
"""


def run_script(name: str, *arguments: str, root: Path = Path()) -> subprocess.CompletedProcess:
    command = [sys.executable, root / "benchmarks" / name, *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8")


def read_groups(root: Path = Path()) -> dict:
    return json.loads((root / RESULTS).read_text("utf-8"))["groups"]


def edit(path: Path, pattern: str, replacement: str) -> None:
    text, count = re.subn(pattern, replacement, path.read_text("utf-8"), count=1, flags=re.S)
    assert count, f"{path} has no {pattern}"
    path.write_text(text, "utf-8")


def stub_group(name: str, seconds: float = 2, ending: str = "") -> None:
    Path(f"benchmarks/{name}.py").write_text(STUB.format(seconds=seconds, ending=ending))


@pytest.fixture
def copy():
    """The benchmarks and what they write, in the test's own folder."""
    shutil.copytree(ROOT / "benchmarks", "benchmarks", ignore=shutil.ignore_patterns("__pycache__"))
    PAGE.parent.mkdir(parents=True)
    for path in (README, PAGE):
        shutil.copy(ROOT / path, path)


def test_the_page_and_the_readme_agree_with_the_results():
    check = run_script("page.py", "--check", root=ROOT)
    assert check.returncode == 0, check.stderr


def test_every_file_of_benchmarks_has_results():
    """That holds even for a file that run.py does not list."""
    files = ROOT.glob("benchmarks/*.py")
    names = {file.stem for file in files if "\nBENCHMARKS = " in file.read_text("utf-8")}
    with_rows = {name for name, group in read_groups(ROOT).items() if group["rows"]}
    assert with_rows == names | {"recorded"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "pattern", "replacement", "fault"),
    [
        (README, r"\d+ queries, where", "0 queries, where", "figures differs"),
        (PAGE, r"(begin headlines.*?)\s×", r"\g<1>0 ×", "headlines differs"),
        (PAGE, r"Qiskit \d", "Qiskit 0", "machine differs"),
        (PAGE, r"(begin orders -->).*?(<!-- end)", r"\1\n\n| x |\n\n\2", "orders differs"),
        (
            PAGE,
            r"(begin orders -->(.*?)<!-- end.*begin certainty -->).*?(<!-- end)",
            r"\1\2\3",
            "certainty differs",
        ),
        (RESULTS, r'("lists": .*?"value": )[\d.]+', r"\g<1>77", "lists differs"),
    ],
)
def test_a_changed_figure_is_caught_and_remade(copy, path, pattern, replacement, fault):
    edit(path, pattern, replacement)
    check = run_script("page.py", "--check")
    assert check.returncode == 1 and fault in check.stderr
    assert run_script("page.py").returncode == 0
    if path == RESULTS:
        assert "| 77 of " in PAGE.read_text("utf-8")
    else:
        assert path.read_bytes() == (ROOT / path).read_bytes()


@pytest.mark.parametrize(
    ("path", "pattern", "replacement", "fault"),
    [
        (PAGE, "<!-- begin noise.*end noise -->", "", "noise needs one pair of markers"),
        (PAGE, "begin noise", "begin other", "nothing makes the part other"),
        (RESULTS, '"recorded":', '"other":', "recorded lacks the results"),
        (RESULTS, '"format": 1', '"format": 2', "has format 2"),
    ],
)
def test_a_lost_table_or_group_is_caught(copy, path, pattern, replacement, fault):
    edit(path, pattern, replacement)
    check = run_script("page.py", "--check")
    assert check.returncode == 1 and fault in check.stderr


@pytest.mark.slow
def test_a_crash_loses_no_other_group(copy):
    before = read_groups()
    stub_group("queries", ending="raise RuntimeError")
    stub_group("orders", ending="os._exit(9)")
    stub_group("lists")
    run = run_script("run.py", "queries", "orders", "lists")
    assert run.returncode == 1 and "a target: queries orders\n" in run.stderr
    assert re.search(r"^lists: \d+ s$", run.stderr, re.M)
    after = read_groups()
    assert after == before | {"lists": after["lists"]}
    assert after["lists"]["rows"][0]["cells"]["task"] == "stub"
    assert set(after["lists"]["machine"]) == {"processor", "cores", "memory_gb", "os"}
    assert {"Python", "rmq", "Qiskit"} <= set(after["lists"]["versions"])


@pytest.mark.slow
def test_a_missed_target_is_saved_and_shown(copy):
    stub_group("lists", seconds=6)
    assert run_script("run.py", "lists").returncode == 1
    run_script("page.py")
    assert "| stub | 6 s (≤ 5 s), **missed** |" in " ".join(PAGE.read_text("utf-8").split())


def test_a_tiny_run_writes_nothing_and_has_no_targets(copy):
    stub_group("lists", seconds=6)
    assert run_script("run.py", "lists", "--tiny").returncode == 0
    assert RESULTS.read_bytes() == (ROOT / RESULTS).read_bytes()
