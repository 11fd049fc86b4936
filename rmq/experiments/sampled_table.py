"""The sampled column of a success table."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from rmq.backends import Backend, BackendLike, open_backend
from rmq.backends.base import Estimate
from rmq.codes import bit_string
from rmq.errors import BackendError, InputError, RmqError, SizeError
from rmq.experiments.driver import Trace, drive, task
from rmq.experiments.sampling import Trials, draw_trials, sample_rate
from rmq.experiments.success import SuccessTable
from rmq.quantum.oracles import message_oracle
from rmq.quantum.protocol import together
from rmq.strategies.one_circuit import OneCircuit
from rmq.strategies.table import one_circuit_for

#: For the number of each row that can run, its decoder and its messages.
Plan = dict[int, tuple[OneCircuit, Trials]]


def sample_rows(
    table: SuccessTable,
    backend: BackendLike,
    seed: int | None,
    watch: Callable[[SuccessTable, float], None] | None,
) -> SuccessTable:
    """Draw the messages of each row, and run them."""
    code, runner, rng = table.code, open_backend(backend), np.random.default_rng(seed)
    plan: Plan = {}
    refusals = []
    for index, row in enumerate(table.rows):
        try:
            decoder = one_circuit_for(code, row.strategy, row.queries)
            trials = draw_trials(code, decoder, row.queries, table.shots or 0, runner, rng)
            plan[index] = decoder, trials
        except InputError as error:
            refusals.append(error)
            table.rows[index] = replace(row, note=str(error))
    if not plan:
        raise refusals[0]
    return run_plan(table, plan, runner, rng, watch)


def run_plan(
    table: SuccessTable,
    plan: Plan,
    backend: Backend,
    rng: np.random.Generator,
    watch: Callable[[SuccessTable, float], None] | None = None,
) -> SuccessTable:
    """On hardware all rows share one job. A simulator takes them in turn, and may refuse some."""
    code, rows = table.code, table.rows

    def describe() -> dict[str, Any]:
        trials = {
            str(index): [[bit_string(message), shots] for message, shots in drawn]
            for index, (_, drawn) in plan.items()
        }
        return task("success", code, shots=table.shots, rows=list(map(vars, rows)), trials=trials)

    groups = [list(plan)] if backend.is_hardware else [[index] for index in plan]
    refusals: list[RmqError] = []
    if backend.on_estimate:
        backend.on_estimate(_estimate(table, plan, backend))
    for done, group in enumerate(groups):
        samplings = (
            sample_rate(code, plan[i][0], rows[i].queries, plan[i][1], backend) for i in group
        )
        part = backend.progress_from(done / len(groups), (done + 1) / len(groups))
        try:
            with backend.working_on(describe), part:
                rates = drive(together(samplings), backend, rng, Trace())
                for index, rate in zip(group, rates, strict=True):
                    rows[index] = replace(rows[index], sampled=rate, footprint=backend.footprint)
                backend.conclude(lambda: {"backend": backend.name, "rows": list(map(vars, rows))})
        except (SizeError, BackendError) as error:
            refusals.append(error)
            if len(refusals) == len(groups):
                raise refusals[0] from None
            rows[group[0]] = replace(rows[group[0]], note=str(error))
        approximation = table.approximation or backend.approximation
        table = replace(table, backend=backend.name, approximation=approximation)
        if watch:
            watch(table, (done + 1) / len(groups))
    return table


def _estimate(table: SuccessTable, plan: Plan, backend: Backend) -> Estimate:
    """The time of all rows, each judged by its first message."""
    rows = []
    for index, (decoder, trials) in plan.items():
        oracle = message_oracle(table.code, trials[0][0])
        circuit = decoder.circuit(table.code, oracle, table.rows[index].queries)
        seconds, advice = backend.estimate([(circuit, (table.shots or 0) // len(trials))])
        rows.append(Estimate(seconds * len(trials), advice))
    return Estimate(sum(row.seconds for row in rows), max(rows).advice)
