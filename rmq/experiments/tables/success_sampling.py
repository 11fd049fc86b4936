"""The sampled column of a success table: which rows can run, and in which order."""

from dataclasses import replace

import numpy as np

from rmq.backends import Backend, BackendLike, open_backend
from rmq.backends.aer import Aer
from rmq.backends.estimates import Estimate
from rmq.backends.query_noise import adding_query_noise
from rmq.backends.stim import Stim
from rmq.circuit_tools.oracle_calls import queries_in
from rmq.codes import Polynomial
from rmq.errors import BackendError, InputError, RmqError, SizeError
from rmq.experiments.listening import listening_to
from rmq.experiments.tables.success_rows import SuccessRow
from rmq.experiments.tables.success_table import SuccessTable
from rmq.experiments.tables.success_task import Plan, SuccessTask
from rmq.experiments.tables.trials import Trial, draw_trials
from rmq.experiments.task import solve_and_record
from rmq.quantum.oracles import message_oracle
from rmq.quantum.povm.copies import seconds_for_a_product
from rmq.strategies.one_circuit import MAX_QUERIES, FaultyMeasurement, OneCircuit
from rmq.strategies.table import one_circuit_for
from rmq.system import progress
from rmq.theory.partitions import MAX_MESSAGE_BITS

# Gates that would take longer than this give way to the POVM, if that is faster.
_MAX_GATE_SECONDS = 60
_LUCKY_ANSWERS = (
    "with query noise on several copies, the exact rate is the POVM's; its circuit also answers "
    "where that is inconclusive, so shots from gates can score higher"
)


def backend_for(backend: BackendLike, *, codes: int, adds_query_noise: bool) -> Backend:
    """Open the backend, if it can sample such a table."""
    runner = open_backend(backend)
    if adds_query_noise and not isinstance(runner, Aer | Stim):
        raise InputError("query noise can be sampled on aer and stim only; use one of these")
    if adds_query_noise and runner.query_noise:
        raise InputError("the backend has query noise already; give it to the table alone")
    if codes > 1 and runner.is_hardware:
        raise InputError("on hardware a table is one job, for one code; ask for each in turn")
    return runner


def sample_rows(
    table: SuccessTable,
    strategies: dict[str, str | OneCircuit],
    backend: Backend,
    seed: int | None,
) -> SuccessTable:
    """Draw the messages of each row, and run them."""
    rng = np.random.default_rng(seed)
    plan: Plan = {}
    refusals = []
    for index, row in enumerate(table.rows):
        try:
            # More queries than a circuit may have can still be copies for a POVM.
            queries = min(row.queries, MAX_QUERIES)
            decoder = one_circuit_for(row.code, strategies[row.strategy], queries)
            with progress.unheard():
                uses_povm = _needs_the_povm(row, decoder, backend)
                trials = draw_trials(row.code, decoder, row, table.shots or 0, backend, rng)
                uses_povm = uses_povm or _prefers_the_povm(row, decoder, trials, backend)
                if not uses_povm and _circuit_can_be_lucky(row, decoder):
                    row = replace(row, remark=_LUCKY_ANSWERS)
            plan[index] = decoder, trials
            table.rows[index] = replace(row, uses_povm=uses_povm)
        except FaultyMeasurement:
            raise
        except InputError as error:
            refusals.append(error)
            table.rows[index] = replace(row, note=str(error))
    if not plan:
        raise refusals[0]
    with listening_to(backend):
        return _run_plan(table, plan, backend, rng)


def _needs_the_povm(row: SuccessRow, decoder: OneCircuit, backend: Backend) -> bool:
    """Whether a row has no circuit, and the POVM can stand in. A row with neither is refused."""
    try:
        if row.queries > MAX_QUERIES:
            raise SizeError(f"a circuit may have up to {MAX_QUERIES} queries, got {row.queries}")
        circuit = decoder.circuit(row.code, message_oracle(row.code, Polynomial()), row.queries)
    except SizeError as no_circuit:
        if not _may_use_a_povm(row, decoder, backend):
            raise
        try:
            povm = decoder.povm(row.code, row.queries)
        except SizeError as no_povm:
            raise SizeError(f"{no_circuit}. And {no_povm}") from None
        if povm is None:
            raise
        return True
    # With more calls, or with calls that cannot be counted, it could seem to beat the limit.
    if not 1 <= (calls := queries_in(circuit)) <= row.queries:
        raise FaultyMeasurement(
            f"{decoder.name} calls the oracle {calls} times, and the row has k = {row.queries}; "
            "append the gate up to k times, and do not decompose or transpile the circuit"
        )
    return False


def _may_use_a_povm(row: SuccessRow, decoder: OneCircuit, backend: Backend) -> bool:
    """A POVM knows no noise of gates, and is another measurement than the vote at first order."""
    return isinstance(backend, Aer) and not backend.noisy and not decoder.is_vote(row.code)


def _prefers_the_povm(
    row: SuccessRow, decoder: OneCircuit, trials: list[Trial], backend: Backend
) -> bool:
    """Whether a row that has a circuit is better measured with a POVM, and has one."""
    if not _may_use_a_povm(row, decoder, backend):
        return False
    if not _circuit_can_be_lucky(row, decoder):
        seconds = _estimate_gates(row, decoder, trials, backend).seconds
        if seconds <= max(_MAX_GATE_SECONDS, _estimate_povm(row, trials).seconds):
            return False
    return _has_a_povm(row, decoder)


def _circuit_can_be_lucky(row: SuccessRow, decoder: OneCircuit) -> bool:
    """Copies that differ can give a POVM's inconclusive outcome, where a circuit still answers."""
    copies_differ = bool(row.query_noise) and row.queries > 1
    return copies_differ and not decoder.is_vote(row.code) and _has_a_povm(row, decoder)


def _has_a_povm(row: SuccessRow, decoder: OneCircuit) -> bool:
    try:
        return decoder.povm(row.code, row.queries) is not None
    except SizeError:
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
    """The time of all rows."""
    estimates = []
    for index, (decoder, trials) in plan.items():
        row = table.rows[index]
        if row.uses_povm:
            estimates.append(_estimate_povm(row, trials))
        else:
            estimates.append(_estimate_gates(row, decoder, trials, backend))
    return Estimate(sum(one.seconds for one in estimates), max(estimates).advice)


def _estimate_gates(
    row: SuccessRow, decoder: OneCircuit, trials: list[Trial], backend: Backend
) -> Estimate:
    """A row's circuits are judged by that of its first message."""
    circuit = decoder.circuit(row.code, trials[0].oracle(row.code), row.queries)
    shots = sum(trial.shots for trial in trials) // len(trials)
    with adding_query_noise(backend, row.query_noise or 0):
        seconds, advice = backend.estimate([(circuit, shots)])
    return Estimate(seconds * len(trials), advice)


def _estimate_povm(row: SuccessRow, trials: list[Trial]) -> Estimate:
    """Each trial has a state of its own, and at worst so has each shot with a noisy query."""
    all_intact = (1 - 2 * (row.query_noise or 0)) ** (2 * row.queries)
    states = len(trials) + (1 - all_intact) * sum(trial.shots for trial in trials)
    # No larger code has a POVM, and its number of phase states might overflow.
    unknowns = min(row.code.dimension, MAX_MESSAGE_BITS) - 1
    return Estimate(states * seconds_for_a_product(1 << unknowns), "fewer shots are faster")
