"""Random counts, written in each supported form by the library that people use, are read back."""

import json
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from qiskit.primitives import BitArray, DataBin, PrimitiveResult, SamplerPubResult
from qiskit_ibm_runtime import RuntimeEncoder

from rmq.experiments.decoding.counts_input import Request, fitting_readings
from rmq.files.counts.objects import readings_of
from rmq.files.counts.reader import read_counts


class Run:
    """Random shots, in the notations that the forms are made of."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.width = int(rng.choice([2, 3, 4, 5, 9, 17]))
        secret = rng.integers(2, size=self.width)
        flips = rng.random((rng.choice([11, 64, 100, 300]), self.width)) < rng.choice([0, 0.1, 0.5])
        self.rows = secret ^ flips
        self.rows[-1] = np.arange(self.width) == 1  # so that numbers cannot be taken for bits
        self.numbers = (self.rows @ (1 << np.arange(self.width))).tolist()
        self.strings = [f"{number:0{self.width}b}" for number in self.numbers]
        self.counts = dict(Counter(self.strings))
        self.frame = pd.DataFrame(self.counts.items(), columns=["outcome", "count"])
        self.separator = str(rng.choice(list(",;\t|")))
        self.encoding = str(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        self.title = str(rng.choice(["", "# seed 5, café\n", "Run of 3 May 2026 on ibm_fez\n\n"]))

    def keyed(self, key, count=int):
        return {key(int(bits, 2), bits): count(n) for bits, n in self.counts.items()}

    def lines(self, template):
        return "\n".join(template.format(*pair) for pair in self.counts.items())


def as_row(_, bits):
    return tuple(map(int, reversed(bits)))


def ibm_saved(run):
    data = DataBin(c=BitArray.from_samples(run.numbers, run.width))
    return json.dumps(PrimitiveResult([SamplerPubResult(data)]), cls=RuntimeEncoder)


def qiskit_saved(run):
    data = {"counts": run.keyed(lambda number, _: hex(number))}
    return {"results": [{"data": data, "header": {"memory_slots": run.width}}]}


OBJECTS = {
    "dict": lambda run: run.counts,
    "integer keys": lambda run: run.keyed(lambda number, _: number),
    "tuple keys": lambda run: run.keyed(as_row),
    "counts as text": lambda run: run.keyed(lambda _, bits: bits, str),
    "pairs": lambda run: list(run.counts.items()),
    "strings": lambda run: run.strings,
    "numbers": lambda run: np.array(run.numbers),
    "rows": lambda run: run.rows,
    "rows of booleans": lambda run: (run.rows == 1).tolist(),
    "BitArray": lambda run: BitArray.from_samples(run.numbers, run.width),
    "Series of counts": lambda run: pd.Series(run.counts),
    "Series of shots": lambda run: pd.Series(run.strings),
    "value_counts": lambda run: pd.Series(run.numbers).value_counts(),
    "value_counts of rows": lambda run: pd.DataFrame(run.rows).add_prefix("q").value_counts(),
    "DataFrame of rows": lambda run: pd.DataFrame(run.rows),
}
TEXTS = {
    "JSON": lambda run: json.dumps(run.counts, indent=1),
    "JSON rows": lambda run: json.dumps(run.rows.tolist()),
    "printed": lambda run: f"Total counts are: {Counter(run.counts)}",
    "NumPy 2": lambda run: str(run.keyed(lambda _, bits: np.str_(bits), np.int64)),
    "NumPy 2 tuples": lambda run: str(Counter(map(tuple, run.rows))),
    "printed rows": lambda run: np.array2string(run.rows, threshold=10**6),
    "printed strings": lambda run: str(np.array(run.strings)),
    "IBM saved": ibm_saved,
    "IBM REST": lambda run: json.dumps(
        {
            "results": [
                {"data": {"c": {"samples": list(map(hex, run.numbers)), "num_bits": run.width}}}
            ]
        }
    ),
    "Braket": lambda run: json.dumps(
        {"measurements": run.rows.tolist(), "measuredQubits": list(range(run.width))}
    ),
    "Qiskit saved": lambda run: json.dumps(qiskit_saved(run)),
    "table": lambda run: run.frame.to_csv(sep=run.separator, index=False),
    "table with an index": lambda run: run.frame.to_csv(sep=run.separator),
    "table with a total": lambda run: run.frame.to_csv(index=False) + f"Total,{len(run.rows)}",
    "no header": lambda run: run.frame.to_csv(sep=run.separator, index=False, header=False),
    "counts first": lambda run: run.frame[["count", "outcome"]].to_csv(index=False),
    "printed table": lambda run: run.frame.to_string(),
    "Markdown": lambda run: "| state | shots |\n|---|---|\n" + run.lines("| {} | {} |"),
    "kets": lambda run: run.lines("|{}>: {}"),
    "one a line": lambda run: "\n".join(run.strings),
    "numbers, one a line": lambda run: "\n".join(["outcome", *map(str, run.numbers)]),
    "log": lambda run: pd.Series(run.strings, name="outcome").to_csv(index_label="shot"),
    "log without a header": lambda run: pd.Series(run.strings).to_csv(header=False),
    "Cirq": lambda run: pd.DataFrame({"m": run.numbers}).to_csv(),
    "CSV rows": lambda run: pd.DataFrame(run.rows).to_csv(index=False, header=False),
    "named rows": lambda run: pd.DataFrame(run.rows).add_prefix("q").iloc[:, ::-1].to_csv(),
}
# In these a list of 2^m numbers can be the counts, or a count can look like bits.
MAY_HAVE_TWO_READINGS = {"numbers", "Series of shots", "log without a header"}


def assert_is_read_back(readings, run, form):
    first, *others = fitting_readings(readings, Request(run.width, "the circuit"))
    assert first.counts == Counter(run.numbers) and first.shots == len(run.rows)
    assert form in MAY_HAVE_TWO_READINGS or not others


@pytest.mark.parametrize("form", OBJECTS)
def test_objects(form):
    for run in map(Run, range(12)):
        assert_is_read_back(readings_of(OBJECTS[form](run)), run, form)


@pytest.mark.slow
@pytest.mark.parametrize("form", TEXTS)
def test_files(form):
    for run in map(Run, range(12)):
        Path("counts").write_text(run.title + TEXTS[form](run), run.encoding)
        with warnings.catch_warnings(record=True, action="always") as notes:
            assert_is_read_back(read_counts("counts"), run, form)
        assert len(notes) == run.title.startswith("Run")


def test_an_array_in_a_file():
    run = Run(1)
    np.save("shots.npy", run.rows)
    assert_is_read_back(read_counts("shots.npy"), run, "rows")
