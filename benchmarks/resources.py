"""The size of the second-order circuits, and their check on basis states."""

import time
from collections.abc import Iterator

from harness import Result, peak_megabytes

import rmq


def short_circuits(tiny: bool) -> Iterator[Result]:
    table = rmq.resource_table(rmq.ReedMuller(2, 3), ["optimal", "pgm"])
    for row, most in zip(table.rows, (60, 120), strict=True):
        what = f"{row.strategy} on RM(2,3), {row.cost.queries} queries: CX gates, oracles aside"
        yield Result(what, row.cost.two_qubit_gates, "", f"{row.cost.qubits} qubits", at_most=most)


def wide_circuits(tiny: bool) -> Iterator[Result]:
    code, half = (rmq.ReedMuller(2, m) for m in ((6, 3) if tiny else (32, 16)))
    rows = rmq.resource_table(code, ["optimal", "pgm", "elimination"], check=True).rows
    for row in rows:
        what = (
            f"{row.strategy} on {code}, {row.cost.queries} queries: fraction of basis states right"
        )
        size = f"{row.check.states} states; {row.cost.qubits} qubits, "
        size += f"{row.cost.toffoli_gates} Toffoli gates"
        wrong = min(row.check.dirty + row.check.wrong_phase, row.check.states)
        yield Result(what, 1 - wrong / row.check.states, "", size, at_least=1)
    large, small = rows[0].cost, rmq.resource_table(half, "optimal").rows[0].cost
    counts = f"{large.two_qubit_gates} / {small.two_qubit_gates}"
    what = f"Two-qubit gates of optimal: {code} / {half}"
    yield Result(what, large.two_qubit_gates / small.two_qubit_gates, "×", counts, at_most=10)

    started = time.perf_counter()
    megabytes = peak_megabytes(f"import rmq; rmq.resource_table(rmq.{code!r}, check=True)")
    name = f"All resources of {code}, checked"
    yield Result(f"{name}, start-up included", time.perf_counter() - started, "s", at_most=30)
    yield Result(f"{name}: memory", megabytes, "MB", at_most=2048)


BENCHMARKS = [short_circuits, wide_circuits]
