"""Running the trials of some rows of a success table."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self, TypeAlias, cast

import numpy as np

from rmq.backends import Backend
from rmq.backends.query_noise import adding_query_noise
from rmq.circuit_tools.outcomes import total_shots
from rmq.codes import ReedMuller, bit_string
from rmq.codes.bits import Array, Bits, blocks
from rmq.experiments.driver import run_to_end
from rmq.experiments.rates import Rate
from rmq.experiments.stored import Json, restore, store
from rmq.experiments.tables.success_rows import SuccessRow
from rmq.experiments.tables.success_table import SuccessTable
from rmq.experiments.tables.trials import Trial
from rmq.experiments.task import Task, recorded_strategy
from rmq.quantum.povm import POVM
from rmq.quantum.protocol import Decoding, Request, together
from rmq.strategies import OneCircuit, Strategy
from rmq.strategies.base import weight_of
from rmq.system import progress

# For the number of each row that is to run, its decoder and its trials.
Plan: TypeAlias = dict[int, tuple[OneCircuit, list[Trial]]]

_CIRCUITS_IN_A_ROUND = 2048


@dataclass
class SuccessTask(Task[SuccessTable]):
    """Rows that share their rounds, and so their code and query noise. A POVM's row is alone."""

    kind = "success"
    result_type = SuccessTable
    table: SuccessTable
    plan: Plan

    def __post_init__(self) -> None:
        self._first = self.table.rows[next(iter(self.plan))]
        self.code = self._first.code

    def solve(self, backend: Backend, rng: np.random.Generator) -> SuccessTable:
        with adding_query_noise(backend, self._first.query_noise or 0):
            rates = self._sample(backend, rng)
        rows = list(self.table.rows)
        for index, rate in zip(self.plan, rates, strict=True):
            rows[index] = replace(rows[index], sampled=rate, footprint=backend.footprint)
        approximation = self.table.approximation or backend.approximation
        return replace(self.table, rows=rows, backend=backend.name, approximation=approximation)

    def as_record(self) -> Json:
        trials = {
            str(index): [[bit_string(trial.message), *trial[1:]] for trial in drawn]
            for index, (_, drawn) in self.plan.items()
        }
        rows = list(map(store, self.table.rows))
        return {"shots": self.table.shots, "rows": rows, "trials": trials}

    @classmethod
    def from_record(
        cls, code: ReedMuller, record: Json, strategies: Mapping[str, Strategy]
    ) -> Self:
        table = restore(SuccessTable, {"rows": record["rows"]}, code=code, shots=record["shots"])
        plan: Plan = {}
        for index, stored in record["trials"].items():
            decoder = recorded_strategy(table.rows[int(index)].strategy, strategies)
            trials = [Trial(code.message(message), *rest) for message, *rest in stored]
            plan[int(index)] = cast(OneCircuit, decoder), trials
        return cls(table, plan)

    def _sample(self, backend: Backend, rng: np.random.Generator) -> list[Rate]:
        samplings = []
        for index, (decoder, trials) in self.plan.items():
            row = self.table.rows[index]
            if row.uses_povm and (povm := decoder.povm(self.code, row.queries)):
                return [_measure_with_povm(row, povm, trials, rng)]
            samplings.append(_sample_rate(self.code, decoder, row.queries, trials, backend))
        return run_to_end(together(samplings), backend, rng)


def _measure_with_povm(
    row: SuccessRow, povm: POVM, trials: list[Trial], rng: np.random.Generator
) -> Rate:
    """Simulate each trial's phase state, measure its copies, and count the shots that name it."""
    hits = 0
    for done, trial in enumerate(trials):
        with progress.part(done / len(trials), (done + 1) / len(trials)):
            state = _one_copy(trial.received(row.code), row.query_noise or 0)
            counts = povm.sample(state, trial.shots, rng)
        hits += counts.get(povm.element_of(trial.message), 0)
    return Rate(hits, sum(trial.shots for trial in trials))


def _one_copy(word: Bits, query_noise: float) -> Array:
    """A word's phase state. Fresh flips scale the entries off its density matrix's diagonal."""
    vector: Array = (1.0 - 2 * word) / math.sqrt(len(word))
    if not query_noise:
        return vector
    matrix: Array = (1 - 2 * query_noise) ** 2 * np.outer(vector, vector)
    np.fill_diagonal(matrix, 1 / len(word))
    return matrix


def _sample_rate(
    code: ReedMuller, decoder: OneCircuit, queries: int, trials: list[Trial], backend: Backend
) -> Decoding[Rate]:
    """Run each message for its shots, and count those that name it."""
    hits = shots = 0
    per_round = len(trials) if backend.is_hardware else _CIRCUITS_IN_A_ROUND
    for block in blocks(len(trials), 1, per_round):
        results = yield [
            Request(decoder.circuit(code, trial.oracle(code), queries), trial.shots)
            for trial in trials[block]
        ]
        for trial, counts in zip(trials[block], results, strict=True):
            sent = code.phase_polynomial(trial.message)
            hits += weight_of(decoder.judge(code, sent, queries), counts)
            shots += total_shots(counts)  # a provider may have run fewer than it was asked for
    return Rate(hits, shots)
