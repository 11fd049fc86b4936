"""The sampled column of a success table."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rmq.backends import Backend, BackendLike, open_backend
from rmq.backends.aer import Aer
from rmq.backends.base import Estimate
from rmq.circuit_tools.oracle_calls import queries_in
from rmq.codes import Polynomial, ReedMuller, bit_string
from rmq.codes.bits import Bits, blocks
from rmq.errors import BackendError, InputError, RmqError, SizeError
from rmq.experiments.driver import Trace, describe_task, drive
from rmq.experiments.rates import Rate
from rmq.experiments.tables.success_rows import SuccessRow, SuccessTable
from rmq.experiments.warning import warning_of_long_work
from rmq.quantum.oracles import Oracle, message_oracle, phase_oracle, require_table
from rmq.quantum.povm import POVM
from rmq.quantum.protocol import Decoding, Request, together
from rmq.strategies.base import weight_of
from rmq.strategies.one_circuit import OneCircuit
from rmq.strategies.table import one_circuit_for


class Trial(NamedTuple):
    """A message, the shots that it gets, and the positions that are flipped in its word."""

    message: Bits
    shots: int
    flipped: Sequence[int] = ()

    def received(self, code: ReedMuller) -> Bits:
        """The received word."""
        word = code.encode(self.message)
        word[list(self.flipped)] ^= 1
        return word

    def oracle(self, code: ReedMuller) -> Oracle:
        """The gate of the received word."""
        return (
            phase_oracle(self.received(code))
            if self.flipped
            else message_oracle(code, self.message)
        )


# For the number of each row that can run, its decoder and its messages.
Plan = dict[int, tuple[OneCircuit, list[Trial]]]

MAX_MESSAGES = 100_000

_POVM_SECONDS_AN_ELEMENT = 6e-8

_CIRCUITS_IN_A_ROUND = 2048
# Where all messages fare alike, so many share the shots: fewer where each circuit is heavy.
_FEW_MESSAGES = 16
_MIN_MESSAGES = 2
_HEAVY_UNKNOWNS = 12


def sample_rows(
    table: SuccessTable,
    strategies: dict[str, str | OneCircuit],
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
            decoder = one_circuit_for(code, strategies[row.strategy], row.queries)
            uses_povm = _needs_the_povm(code, decoder, row.queries, runner)
            plan[index] = (
                decoder,
                _draw_trials(code, decoder, row, table.shots or 0, runner, rng),
            )
            table.rows[index] = replace(row, uses_povm=uses_povm)
        except InputError as error:
            refusals.append(error)
            table.rows[index] = replace(row, note=str(error))
    if not plan:
        raise refusals[0]
    with warning_of_long_work(runner):
        return run_plan(table, plan, runner, rng, watch)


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
    if (calls := queries_in(circuit)) > queries:  # it could seem to beat the limit
        raise InputError(
            f"{decoder.name} calls the oracle {calls} times, and the row has k = {queries}"
        )
    return False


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
            str(index): [[bit_string(trial.message), *trial[1:]] for trial in drawn]
            for index, (_, drawn) in plan.items()
        }
        return describe_task(
            "success", code, shots=table.shots, rows=list(map(vars, rows)), trials=trials
        )

    groups = [list(plan)] if backend.is_hardware else [[index] for index in plan]
    refusals: list[RmqError] = []
    if backend.on_estimate:
        backend.on_estimate(_estimate(table, plan, backend))
    for done, group in enumerate(groups):
        part = backend.progress_from(done / len(groups), (done + 1) / len(groups))
        try:
            with backend.working_on(describe), part:
                rates = _sample_group(table, {index: plan[index] for index in group}, backend, rng)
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


def _sample_group(
    table: SuccessTable, group: Plan, backend: Backend, rng: np.random.Generator
) -> list[Rate]:
    """The rates of rows that share their rounds. A row that uses the POVM comes alone."""
    code, samplings = table.code, []
    for index, (decoder, trials) in group.items():
        row = table.rows[index]
        if row.uses_povm and (povm := decoder.povm(code, row.queries)):
            return [_measure_with_povm(code, povm, trials, backend, rng)]
        samplings.append(_sample_rate(code, decoder, row.queries, trials, backend))
    return drive(together(samplings), backend, rng, Trace())


def _measure_with_povm(
    code: ReedMuller, povm: POVM, trials: list[Trial], backend: Backend, rng: np.random.Generator
) -> Rate:
    """Simulate each trial's phase state, measure its copies, and count the shots that name it."""
    hits = 0
    for done, trial in enumerate(trials):
        with backend.progress_from(done / len(trials), (done + 1) / len(trials)):
            state = (1.0 - 2 * trial.received(code)) / math.sqrt(code.length)
            counts = povm.sample(state, trial.shots, rng)
        hits += counts.get(povm.element_of(trial.message), 0)
    return Rate(hits, sum(trial.shots for trial in trials))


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


def _sample_rate(
    code: ReedMuller, decoder: OneCircuit, queries: int, trials: list[Trial], backend: Backend
) -> Decoding[Rate]:
    """Run each message for its shots, and count those that name it."""
    hits = 0
    per_round = len(trials) if backend.is_hardware else _CIRCUITS_IN_A_ROUND
    for block in blocks(len(trials), 1, per_round):
        results = yield [
            Request(decoder.circuit(code, trial.oracle(code), queries), trial.shots)
            for trial in trials[block]
        ]
        for trial, counts in zip(trials[block], results, strict=True):
            sent = code.phase_polynomial(trial.message)
            hits += weight_of(decoder.judge(code, sent, queries), counts)
    return Rate(hits, sum(trial.shots for trial in trials))


def _draw_trials(
    code: ReedMuller,
    decoder: OneCircuit,
    row: SuccessRow,
    shots: int,
    backend: Backend,
    rng: np.random.Generator,
) -> list[Trial]:
    """Draw messages and errors, such that all shots are independent with the same probability.

    Every shot gets fresh errors. Where success can depend on the message, as it does under noise,
    it gets a fresh message too. Elsewhere a few messages can share the shots.

    Returns:
        Trials whose shots add up to ``shots``.
    """
    lowest_degree = 1 if backend.noisy else decoder.lowest_degree_that_matters(code)
    if lowest_degree > code.r and not backend.noisy and not row.level:
        return _few_messages(code, shots, rng)
    # Of the trials that agree in all that matters, the first takes the shots of all.
    merged: dict[object, Trial] = {}
    for trial in _fresh_trials(code, row, shots, rng):
        terms = code.phase_polynomial(trial.message).terms
        key = frozenset(term for term in terms if term.bit_count() >= lowest_degree), trial.flipped
        first = merged.get(key, trial._replace(shots=0))
        merged[key] = first._replace(shots=first.shots + trial.shots)
    return list(merged.values())


def _few_messages(code: ReedMuller, shots: int, rng: np.random.Generator) -> list[Trial]:
    is_heavy = code.r > 1 and code.dimension - 1 > _HEAVY_UNKNOWNS
    count = min(shots, _MIN_MESSAGES if is_heavy else _FEW_MESSAGES)
    drawn: Counter[bytes] = Counter()
    for index, message in enumerate(code.random_messages(count, seed=rng)):
        drawn[bytes(message)] += len(range(index, shots, count))
    return [Trial(np.frombuffer(message, np.uint8), n) for message, n in drawn.items()]


def _fresh_trials(
    code: ReedMuller, row: SuccessRow, shots: int, rng: np.random.Generator
) -> list[Trial]:
    random_bits = code.dimension - 1
    if row.level:
        require_table(code.m)
        random_bits += code.length
    if min(shots, 1 << random_bits) > MAX_MESSAGES:
        raise SizeError(
            f"here each shot needs a circuit of its own; use up to {MAX_MESSAGES} shots"
        )
    drawn: Counter[tuple[bytes, tuple[int, ...]]] = Counter()
    for block in blocks(shots, code.length if row.level else code.dimension, 2**20):
        messages = code.without_constant(code.random_messages(block.stop - block.start, seed=rng))
        drawn.update(zip(map(bytes, messages), _flips(code, row, len(messages), rng), strict=True))
    return [
        Trial(np.frombuffer(data, np.uint8), n, flipped) for (data, flipped), n in drawn.items()
    ]


def _flips(
    code: ReedMuller, row: SuccessRow, count: int, rng: np.random.Generator
) -> list[tuple[int, ...]]:
    if not row.level:
        return [()] * count
    sizes = [row.errors] * count if row.errors else rng.binomial(code.length, row.level, count)
    return [tuple(sorted(rng.choice(code.length, size, replace=False).tolist())) for size in sizes]
