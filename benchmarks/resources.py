"""The size of the second-order circuits, and their check on basis states."""

from collections.abc import Iterator

from figures import Cell, Figure, Row
from harness import measure_process

import rmq
from rmq.experiments.tables.resources import ResourceRow


def count_gates(tiny: bool) -> Iterator[Row]:
    short = rmq.ReedMuller(2, 3)
    for row in rmq.resource_table(short, ["optimal", "pgm"]).rows:
        yield circuit_row(short, row)
    code, half = (rmq.ReedMuller(2, m) for m in ((6, 3) if tiny else (32, 16)))
    rows = rmq.resource_table(code, ["optimal", "pgm", "elimination"], check=True).rows
    for row in rows:
        yield circuit_row(code, row)

    large = rows[0].cost.two_qubit_gates
    small = rmq.resource_table(half, "optimal").rows[0].cost.two_qubit_gates
    cells = {
        "growth": "two-qubit gates of `optimal`",
        "A": Figure(large, name=str(code)),
        "B": Figure(small, name=str(half)),
        # Gates that grow as m³ give 8, and as m⁴ give 16.
        "A / B": Figure(large / small, "×", at_most=10),
    }
    yield Row(cells)


def circuit_row(code: rmq.ReedMuller, row: ResourceRow) -> Row:
    failed: Cell = ""
    if check := row.check:
        wrong = min(check.dirty + check.wrong_phase, check.states)
        failed = Figure(wrong, out_of=check.states, at_most=0)
    cells = {
        "circuit": f"`{row.strategy}` on {code}",
        "queries": Figure(row.cost.queries),
        "qubits": Figure(row.cost.qubits),
        "Toffoli gates": Figure(row.cost.toffoli_gates),
        "two-qubit gates": Figure(row.cost.two_qubit_gates),
        "basis states wrong": failed,
    }
    return Row(cells)


def whole_table(tiny: bool) -> Iterator[Row]:
    code = rmq.ReedMuller(2, 6 if tiny else 32)
    task = f"building and checking every circuit of {code}"
    program = f"import rmq; rmq.resource_table(rmq.{code!r}, check=True)"
    yield measure_process(task, program, most_seconds=30, most_megabytes=2048)


BENCHMARKS = [count_gates, whole_table]
