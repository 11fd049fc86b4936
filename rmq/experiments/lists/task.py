"""The quantum method of list decoding, on a truth table or an oracle."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Self

import numpy as np

from rmq.codes import ReedMuller
from rmq.codes.bits import Bits, as_bits, bit_string
from rmq.errors import InputError, SizeError
from rmq.experiments.decoding.advice import WITHOUT_A_LIST, can_search
from rmq.experiments.decoding.oracles import OracleTask
from rmq.experiments.decoding.task import Context, DecodingTask
from rmq.experiments.lists.result import ListResult, nearest_first
from rmq.experiments.rates import Rate
from rmq.experiments.stored import Json
from rmq.experiments.tactics import InputProperties
from rmq.quantum.oracles import Oracle, phase_oracle
from rmq.quantum.protocol import rewritten
from rmq.quantum.significance import MISSING_FROM_A_LIST, may_be_as_likely
from rmq.strategies.goldreich_levin import NAME, Candidate, TooFarError, candidates


class ListTask(DecodingTask[ListResult]):
    """Circuits find the candidates. A truth table then gives their distances exactly."""

    kind = "list"
    subject = "a list with a codeword on it"
    result_type = ListResult

    def __init__(self, code: ReedMuller, word: Bits | Oracle, radius: int | None) -> None:
        self.code, self._radius = code, radius
        self._table = None if isinstance(word, Oracle) else word
        if code.r == 0:
            raise InputError(f"list decoding by circuits needs r ≥ 1; {self._other_way()}")
        self._max_radius = (code.length >> code.r) - 1
        if radius is not None and radius > self._max_radius:
            raise InputError(
                f"circuits list the codewords of {code} below N/{1 << code.r} errors, so up to "
                f"{self._max_radius}; use a smaller `radius=`, or else {self._other_way()}"
            )
        if isinstance(word, Oracle):
            self._oracle = word
            self.properties = InputProperties(oracle=word, may_be_past_the_radius=True)
        else:
            self._oracle = phase_oracle(word)

    def decode(self, context: Context) -> ListResult:
        if self._radius is None:
            return self._result(self._search_outwards(context), context)
        try:
            return self._result(self._within(self._radius, MISSING_FROM_A_LIST, context), context)
        except TooFarError as cause:
            raise SizeError(
                f"this radius {cause}; use a smaller `radius=`, or else {self._other_way()}"
            ) from None

    def is_success(self, result: ListResult) -> bool:
        return len(result.messages) > 0

    def store_input(self) -> Json:
        if self._table is None:
            return {"radius": self._radius} | OracleTask(self.code, self._oracle).store_input()
        return {"radius": self._radius, "word": bit_string(self._table)}

    @classmethod
    def from_input(cls, code: ReedMuller, record: Json) -> Self:
        if "word" in record:
            return cls(code, as_bits(record["word"]), record["radius"])
        return cls(code, OracleTask.from_input(code, record).oracle, record["radius"])

    def _search_outwards(self, context: Context) -> list[Candidate]:
        """The nearest codewords."""
        risk, progress = MISSING_FROM_A_LIST, ""
        for radius in self._growing_radii():
            risk /= 2
            try:
                found = self._within(radius, risk / 2, context)
            except TooFarError as cause:
                raise SizeError(
                    f"{progress}looking within {radius} errors {cause}; {self._other_way()}"
                ) from None
            # An estimate past the radius may hide a nearer codeword, so that search goes on.
            if found and (min(map(self._distance, found)) <= radius or radius == self._max_radius):
                return self._nearest(found, risk / 2)
            progress = f"no codeword was found within {radius} errors, and "
        if context.tactics.noisy:
            return []
        raise SizeError(f"{progress}circuits reach no further; {self._other_way()}")

    def _other_way(self) -> str:
        """What works where circuits cannot make the list."""
        if self._table is None:
            return "decoding without a list or a radius gives a best guess"
        return "`method='exhaustive'` makes the list" if can_search(self.code) else WITHOUT_A_LIST

    def _growing_radii(self) -> Iterator[int]:
        """From the unique-decoding radius on, each halves the gap to the limit."""
        gap = self._max_radius + 1
        while gap > 2:
            gap //= 2
            yield self._max_radius + 1 - gap
        if gap == 1:
            yield 0
        else:
            yield self._max_radius

    def _within(self, radius: int, risk: float, context: Context) -> list[Candidate]:
        distance = radius / self.code.length
        decoding = candidates(self.code, self._oracle, distance, risk, context.tactics)
        found = context.drive(rewritten(decoding, self._oracle.completed))
        if self._table is None:
            return found
        return [candidate for candidate in found if self._distance(candidate) <= radius]

    def _nearest(self, found: list[Candidate], risk: float) -> list[Candidate]:
        if self._table is not None:
            distances = list(map(self._distance, found))
            least = min(distances)
            return [
                one for one, distance in zip(found, distances, strict=True) if distance == least
            ]
        # All have the same shots, so of two that tie, each has half of their hits.
        most = max(candidate.hits for candidate in found)
        level = risk / len(found) ** 2
        return [one for one in found if may_be_as_likely(one.hits, one.hits + most, 0.5, level)]

    def _distance(self, candidate: Candidate) -> int:
        if self._table is None:
            return self._distance_at(candidate.hits / candidate.shots)
        return int(np.count_nonzero(candidate.polynomial.word(self.code.m) ^ self._table))

    def _distance_at(self, probability: float) -> int:
        """The inverse of (1 − 2δ)²."""
        return round(Fraction((1 - math.sqrt(probability)) / 2) * self.code.length)

    def _result(self, found: list[Candidate], context: Context) -> ListResult:
        code, tactics = self.code, context.tactics
        rows = [code.message_of_phase(candidate.polynomial) for candidate in found]
        messages = np.array(rows, np.uint8).reshape(-1, code.dimension)
        if tactics.voters == "none":
            messages = code.without_constant(messages)
        distances = np.array(list(map(self._distance, found)) or np.zeros(0, int))
        order = nearest_first(messages, distances)
        intervals = None
        if self._table is None:
            rates = (Rate(found[index].hits, found[index].shots) for index in order)
            intervals = [list(map(self._distance_at, rate.interval[::-1])) for rate in rates]
        return ListResult(
            code,
            messages[order],
            distances[order],
            self._radius,
            intervals,
            complete=not tactics.noisy,
            constant_read=tactics.voters != "none",
            queries=context.trace.queries,
            shots=context.trace.shots,
            strategy=NAME,
            note=self._oracle.note,
            placements=context.placements,
        )
