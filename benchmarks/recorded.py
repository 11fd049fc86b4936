"""decode_counts on public counts from real devices: ``python benchmarks/recorded.py FILE``.

FILE has one JSON object a line, with ``counts`` of a Bernstein–Vazirani circuit and the ``right``
outcome. The manual's figures are for 83 runs on IBM's fez, marrakesh and kingston, recorded by the
qiskit-qward project (github.com/xthecapx/qiskit-qward, commit 59db659, Apache licence).
"""

import argparse
import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from figures import Figure, Row, misses_a_target
from store import save_group
from tables import format_tables

import rmq


def on_recorded_counts(path: Path) -> Iterator[Row]:
    tally: Counter[str] = Counter()
    for line in path.read_text().splitlines():
        run = json.loads(line)
        secret = np.array(list(run["right"][::-1]), int)
        result = rmq.decode_counts(rmq.ReedMuller(1, len(secret), "qiskit"), run["counts"])
        is_wrong, in_doubt = result.message[1:] != secret, result.doubtful[1:]
        answer = "wrong answers" if is_wrong.any() else "right answers"
        tally[answer] += 1
        tally[f"corrected {answer}"] += result.corrected
        for kind, bits in (("wrong bits", is_wrong), ("right bits", ~is_wrong)):
            tally[kind] += int(bits.sum())
            tally[f"doubted {kind}"] += int((bits & in_doubt).sum())

    def count_row(kind: str, verdict: str, label: str, at_most: int | None = None) -> Row:
        count = Figure(tally[f"{verdict} {kind}"], out_of=tally[kind], at_most=at_most)
        return Row({"on real devices": f"{kind} that are {label}", "count": count})

    yield count_row("wrong answers", "corrected", "`corrected`", at_most=0)
    yield count_row("right answers", "corrected", "`corrected`")
    yield count_row("wrong bits", "doubted", "in doubt")
    yield count_row("right bits", "doubted", "in doubt")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument(
        "--save", action="store_true", help="FILE is the manual's; keep the figures"
    )
    arguments = parser.parse_args()
    path = arguments.file
    if not path.is_file() or not path.read_text().strip():  # no runs would meet every target
        parser.error(f"{path} holds no runs")
    rows = list(on_recorded_counts(path))
    print(format_tables(rows))
    if arguments.save:
        save_group("recorded", rows)
    return int(misses_a_target(rows))


if __name__ == "__main__":
    sys.exit(main())
