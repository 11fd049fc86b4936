"""The sampled column of a success table."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from rmq.backends import Backend, BackendLike, open_backend
from rmq.backends.base import Estimate
from rmq.codes import Polynomial, ReedMuller, bit_string
from rmq.codes.bits import Bits, blocks
from rmq.errors import BackendError, InputError, RmqError, SizeError
from rmq.experiments.driver import Trace, drive, task
from rmq.experiments.rates import Rate
from rmq.experiments.tables.success_rows import SuccessTable
from rmq.quantum.oracles import message_oracle
from rmq.quantum.protocol import Decoding, Request, together
from rmq.strategies.base import weight_of
from rmq.strategies.one_circuit import OneCircuit
from rmq.strategies.table import one_circuit_for

#: Messages, each with the shots that it gets.
Trials: TypeAlias = list[tuple[Bits, int]]
#: For the number of each row that can run, its decoder and its messages.
Plan = dict[int, tuple[OneCircuit, Trials]]

MAX_MESSAGES = 100_000
_CIRCUITS_IN_A_ROUND = 2048
_FEW_MESSAGES, _FEWEST_MESSAGES, _HEAVY_UNKNOWNS = 16, 2, 12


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
            trials = _draw_trials(code, decoder, row.queries, table.shots or 0, runner, rng)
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
            _sample_rate(code, plan[i][0], rows[i].queries, plan[i][1], backend) for i in group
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


def _draw_trials(
    code: ReedMuller,
    decoder: OneCircuit,
    queries: int,
    shots: int,
    backend: Backend,
    rng: np.random.Generator,
) -> Trials:
    """Random messages for ``shots`` independent trials. A circuit that is too large is refused."""
    decoder.circuit(code, message_oracle(code, Polynomial()), queries)
    drawn = _draw_messages(code, decoder, shots, backend, rng)
    return [(np.frombuffer(message, np.uint8), count) for message, count in drawn.items()]


def _sample_rate(
    code: ReedMuller, decoder: OneCircuit, queries: int, trials: Trials, backend: Backend
) -> Decoding[Rate]:
    """Run each message for its shots, and count those that name it."""
    hits = 0
    most = len(trials) if backend.is_hardware else _CIRCUITS_IN_A_ROUND
    for block in blocks(len(trials), 1, most):
        results = yield [
            Request(decoder.circuit(code, message_oracle(code, sent), queries), shots)
            for sent, shots in trials[block]
        ]
        for (sent, _), counts in zip(trials[block], results, strict=True):
            hits += weight_of(decoder.judge(code, code.phase_polynomial(sent), queries), counts)
    return Rate(hits, sum(shots for _, shots in trials))


def _draw_messages(
    code: ReedMuller, decoder: OneCircuit, shots: int, backend: Backend, rng: np.random.Generator
) -> Counter[bytes]:
    """The shots for each message, such that all trials are independent with the same chance.

    Where success can depend on the message, as it does under noise, that takes a fresh message
    for every shot. Elsewhere a few messages can share the shots.
    """
    trials: Counter[bytes] = Counter()
    lowest = 1 if backend.noisy else decoder.lowest_degree_that_matters(code)
    if lowest > code.r and not backend.noisy:
        is_heavy = code.r > 1 and code.dimension - 1 > _HEAVY_UNKNOWNS
        count = min(shots, _FEWEST_MESSAGES if is_heavy else _FEW_MESSAGES)
        for place, message in enumerate(code.random_messages(count, seed=rng)):
            trials[bytes(message)] += len(range(place, shots, count))
        return trials
    if min(shots, 1 << (code.dimension - 1)) > MAX_MESSAGES:
        raise SizeError(
            f"here each shot needs a circuit of its own; use up to {MAX_MESSAGES} shots"
        )
    for block in blocks(shots, code.dimension, 2**20):
        messages = code.random_messages(block.stop - block.start, seed=rng)
        trials.update(map(bytes, code.without_constant(messages)))
    return trials if lowest == 1 else _merged(code, trials, lowest)


def _merged(code: ReedMuller, trials: Counter[bytes], lowest: int) -> Counter[bytes]:
    """Of the messages that agree from this degree on, the first takes the shots of all."""
    first: dict[frozenset[int], bytes] = {}
    merged: Counter[bytes] = Counter()
    for message, shots in trials.items():
        terms = code.phase_polynomial(np.frombuffer(message, np.uint8)).terms
        kind = frozenset(term for term in terms if term.bit_count() >= lowest)
        merged[first.setdefault(kind, message)] += shots
    return merged
