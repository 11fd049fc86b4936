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
from harness import Result, print_table

import rmq


def on_recorded_counts(path: Path) -> Iterator[Result]:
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

    def fraction(what: str, kind: str, **target: float) -> Result:
        part, whole = tally[f"{what} {kind}"], tally[kind]
        value, detail = part / max(whole, 1), f"{part} of {whole}"
        return Result(f"recorded on devices: {kind} that are {what}", value, "", detail, **target)

    yield fraction("corrected", "wrong answers", at_most=0)
    yield fraction("corrected", "right answers")
    yield fraction("doubted", "wrong bits", at_least=0.6)
    yield fraction("doubted", "right bits", at_most=0.02)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    sys.exit(print_table(on_recorded_counts(parser.parse_args().file)))
