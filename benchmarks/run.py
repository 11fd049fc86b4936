"""Print a Markdown table of benchmarks: ``python benchmarks/run.py [GROUP...] [--tiny]``."""

import argparse
import importlib
import sys

GROUPS = (
    "queries",
    "certainty",
    "resources",
    "devices",
    "quantum",
    "fusion",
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
    print("| figure | measured | from | target |\n|---|---|---|---|")
    missed = False
    for group in arguments.groups or GROUPS:
        for benchmark in importlib.import_module(group).BENCHMARKS:
            for result in benchmark(arguments.tiny):
                is_missed = not (arguments.tiny or result.is_met)
                missed |= is_missed
                figure = result.value if result.value % 1 == 0 else float(f"{result.value:.3g}")
                value = f"{figure:g} {result.unit}".strip()
                target = "" if arguments.tiny else result.target + ", missed" * is_missed
                print(f"| {result.what} | {value} | {result.detail} | {target} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
