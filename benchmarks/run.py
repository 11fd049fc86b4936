"""Print a Markdown table of benchmarks: ``python benchmarks/run.py [GROUP...] [--tiny]``."""

import argparse
import importlib
import sys

from harness import print_table

GROUPS = (
    "queries",
    "orders",
    "lists",
    "certainty",
    "resources",
    "devices",
    "quantum",
    "fusion",
    "noise",
    "exact",
    "classical",
    "sweeps",
)


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure rmq beside its peers, in one run.")
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(GROUPS)}")
    parser.add_argument("--tiny", action="store_true", help="only check that everything runs")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"unknown group {unknown.pop()}; choose from {', '.join(GROUPS)}")
    results = (
        result
        for group in arguments.groups or GROUPS
        for benchmark in importlib.import_module(group).BENCHMARKS
        for result in benchmark(arguments.tiny)
    )
    return print_table(results, arguments.tiny)


if __name__ == "__main__":
    sys.exit(main())
