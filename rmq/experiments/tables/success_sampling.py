"""The sampled column of a success table: which rows can run, and in which order."""

from dataclasses import replace

import numpy as np

from rmq.backends import Backend, BackendLike, open_backend
from rmq.backends.aer import Aer
from rmq.backends.estimates import Estimate
from rmq.circuit_tools.oracle_calls import queries_in
from rmq.codes import Polynomial, ReedMuller
from rmq.errors import BackendError, InputError, RmqError, SizeError
from rmq.experiments.listening import listening_to
from rmq.experiments.tables.success_rows import SuccessTable
from rmq.experiments.tables.success_task import Plan, SuccessTask
from rmq.experiments.tables.trials import draw_trials
from rmq.experiments.task import solve_and_record
from rmq.quantum.oracles import message_oracle
from rmq.strategies.one_circuit import FaultyMeasurement, OneCircuit
from rmq.strategies.table import one_circuit_for
from rmq.system import progress

_POVM_SECONDS_AN_ELEMENT = 6e-8


def sample_rows(
    table: SuccessTable,
    strategies: dict[str, str | OneCircuit],
    backend: BackendLike,
    seed: int | None,
) -> SuccessTable:
    """Draw the messages of each row, and run them."""
    code = table.code
    runner = open_backend(backend)
    rng = np.random.default_rng(seed)
    plan: Plan = {}
    refusals = []
    for index, row in enumerate(table.rows):
        try:
            decoder = one_circuit_for(code, strategies[row.strategy], row.queries)
            uses_povm = _needs_the_povm(code, decoder, row.queries, runner)
            plan[index] = decoder, draw_trials(code, decoder, row, table.shots or 0, runner, rng)
            table.rows[index] = replace(row, uses_povm=uses_povm)
        except FaultyMeasurement:
            raise
        except InputError as error:
            refusals.append(error)
            table.rows[index] = replace(row, note=str(error))
    if not plan:
        raise refusals[0]
    with listening_to(runner):
        return _run_plan(table, plan, runner, rng)


def _needs_the_povm(code: ReedMuller, decoder: OneCircuit, queries: int, backend: Backend) -> bool:
    """Whether a row has no circuit, and the POVM can stand in. A row with neither is refused."""
    try:
        circuit = decoder.circuit(code, message_oracle(code, Polynomial()), queries)
    except SizeError as no_circuit:
        if not isinstance(backend, Aer) or backend.noisy:
            raise
        try:
            povm = decoder.povm(code, queries)
        except SizeError as no_povm:
            raise SizeError(f"{no_circuit}. And {no_povm}") from None
        if povm is None:
            raise
        return True
    # With more calls, or with calls that cannot be counted, it could seem to beat the limit.
    if not 1 <= (calls := queries_in(circuit)) <= queries:
        raise FaultyMeasurement(
            f"{decoder.name} calls the oracle {calls} times, and the row has k = {queries}; append "
            "the gate up to k times, and do not decompose or transpile the circuit"
        )
    return False


def _run_plan(
    table: SuccessTable, plan: Plan, backend: Backend, rng: np.random.Generator
) -> SuccessTable:
    """On hardware all rows share one job. A simulator takes them in turn, and may refuse some."""
    groups = [plan] if backend.is_hardware else [{index: plan[index]} for index in plan]
    refusals: list[RmqError] = []
    if progress.wants_estimates():
        progress.expect(*_estimate(table, plan, backend))
    for done, group in enumerate(groups):
        try:
            with progress.part(done / len(groups), (done + 1) / len(groups)):
                table = solve_and_record(SuccessTask(table, group), backend, rng)
        except (SizeError, BackendError) as error:
            refusals.append(error)
            if len(refusals) == len(groups):
                raise refusals[0] from None
            (index,) = group
            table.rows[index] = replace(table.rows[index], note=str(error))
            table = replace(table, backend=backend.name)
        progress.report((done + 1) / len(groups), so_far=table)
    return table


def _estimate(table: SuccessTable, plan: Plan, backend: Backend) -> Estimate:
    """The time of all rows, each judged by its first message."""
    rows = []
    for index, (decoder, trials) in plan.items():
        if table.rows[index].uses_povm:
            seconds = len(trials) * _POVM_SECONDS_AN_ELEMENT * 2 ** (table.code.dimension - 1)
            rows.append(Estimate(seconds, "fewer shots are faster"))
            continue
        oracle = trials[0].oracle(table.code)
        circuit = decoder.circuit(table.code, oracle, table.rows[index].queries)
        seconds, advice = backend.estimate([(circuit, (table.shots or 0) // len(trials))])
        rows.append(Estimate(seconds * len(trials), advice))
    return Estimate(sum(row.seconds for row in rows), max(rows).advice)
