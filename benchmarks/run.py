"""Run benchmarks into results.json: ``python benchmarks/run.py [GROUP...] [--tiny]``."""

import argparse
import importlib
import subprocess
import sys
import time

from figures import Row, misses_a_target, without_targets
from store import read_file, save_group
from tables import format_tables

GROUPS = (
    "queries",
    "orders",
    "separable",
    "lists",
    "certainty",
    "resources",
    "devices",
    "layouts",
    "quantum",
    "fusion",
    "noise",
    "exact",
    "against_toqito",
    "counts",
    "classical",
    "sweeps",
)


def run_group(name: str, tiny: bool) -> int:
    """Print a group's tables and save them. Return 1 if a target is missed."""
    started = time.perf_counter()
    rows: list[Row] = []
    try:
        for benchmark in importlib.import_module(name).BENCHMARKS:
            rows.extend(benchmark(tiny))
    finally:  # what was measured before a crash is shown, though not saved
        shown = [without_targets(row) for row in rows] if tiny else rows
        print(f"## {name}\n\n{format_tables(shown)}\n", flush=True)
        print(f"{name}: {time.perf_counter() - started:.0f} s", file=sys.stderr)
    if tiny:
        return 0
    save_group(name, rows)
    return int(misses_a_target(rows))


def run_each_in_a_process(names: list[str], tiny: bool) -> int:
    """Neither a crash nor a warm cache reaches the next group."""
    command = [sys.executable, __file__, *(["--tiny"] if tiny else [])]
    failed = [name for name in names if subprocess.run([*command, name]).returncode]
    if failed:
        print(f"crashed or missed a target: {' '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure rmq beside its peers, in one run.")
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(GROUPS)}")
    parser.add_argument("--tiny", action="store_true", help="check that all runs; write nothing")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"unknown group {unknown.pop()}; choose from {', '.join(GROUPS)}")
    read_file()  # a damaged file should stop the run now, and not after the work
    names = arguments.groups or list(GROUPS)
    if len(names) == 1:
        return run_group(names[0], arguments.tiny)
    return run_each_in_a_process(names, arguments.tiny)


if __name__ == "__main__":
    sys.exit(main())
