"""The result of ``run``: one message encoded, sent through a channel, and decoded by circuits."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from rmq.backends.task_state import Footprint
from rmq.checks import counted, short_number
from rmq.circuit_tools.labels import ENDED_IN_NOISE
from rmq.codes import ReedMuller
from rmq.codes.bits import Bits, bit_string
from rmq.codes.display import abridged
from rmq.experiments.decoding.result import Result, placement_rows
from rmq.experiments.rates import Rate
from rmq.experiments.stored import restore, store
from rmq.theory.classical import queries_for_a_word
from rmq.theory.error_model import ErrorModel
from rmq.theory.success import hadamard_success


@dataclass(frozen=True, eq=False)
class RunResult(Result):
    """What :func:`rmq.run` did. It has all that a :class:`rmq.Result` has.

    Attributes:
        code: The code.
        strategy: The decoder's name.
        backend: The backend's name.
        sent: The message that was sent or, if that is unknown, the nearest codeword's.
        codeword: Its codeword. None beyond m = 12 without errors, where no truth table is built.
        received: The received word, or None likewise.
        decoded: The decoder's answer, which is also ``message``.
        corrected: Whether it was decoded correctly, from within the unique-decoding radius. The
            manual's page "Results" compares this with the other results' ``corrected``.
        queries: How often the oracle ran in all.
        constant_queries: How many of those queries were for the constant.
        shots: The shots of all circuits.
        circuits: The number of circuits.
        counts: The first circuit's counts, most frequent first, by Qiskit's bit strings.
        sampled: How many shots of the first circuit were right, if there is a rate to show.
        exact: The probability of that on ideal qubits, if it is known.
        footprint: The largest transpiled circuit, on the backends that transpile.
        is_one_circuit: Whether one shot of the first circuit names all terms but the constant.
        found: False where the decoder gave up. ``decoded`` is then all zeros.
        error_rate: The probability that a query meets a given bit flipped, if errors are random.
        is_memoryless: Whether all flips were independent, and not a fixed number.
        approximation: How a simulation simplified the noise of a device, if it did.
        sent_is_known: False where a received word came without its message.
        assumed_no_errors: Whether the decoder was told that there are no errors.
        ended_in_noise: Whether a vote stopped early, since its counts looked like noise.
        query_noise: The part of ``error_rate`` that is fresh in each query.
        placements: How many placements on a device the shots were split between.
        advice: What would work on the device, where the decoder failed on one.
    """

    code: ReedMuller
    strategy: str
    backend: str
    sent: Bits
    codeword: Bits | None
    received: Bits | None
    decoded: Bits
    corrected: bool
    queries: int
    constant_queries: int
    shots: int
    circuits: int
    counts: dict[str, int]
    sampled: Rate | None
    exact: float | None
    footprint: Footprint | None
    is_one_circuit: bool = True
    found: bool = True
    error_rate: float | None = None
    is_memoryless: bool = False
    approximation: str | None = None
    sent_is_known: bool = True
    assumed_no_errors: bool = False
    ended_in_noise: bool = False
    query_noise: float = 0.0
    placements: int = 1
    advice: str | None = None
    _is_from_a_device: bool = field(default=False, repr=False)

    @property
    def message(self) -> Bits:  # type: ignore[override]
        """The decoded message's bits."""
        return self.decoded

    @property
    def verdict(self) -> str:  # type: ignore[override]
        """Whether the message was decoded correctly, in words."""
        verdict = "the decoder found nothing: its samples fit no message"
        if self.found:
            verdict = self._verdict() if self.sent_is_known else self._verdict_on_the_nearest()
        return f"{verdict}. {self.advice}" if self.advice else verdict

    @property
    def came_back(self) -> bool:
        """Whether the message was decoded correctly, also from beyond the radius."""
        return self.found and np.array_equal(self.sent, self.decoded)

    @property
    def classical_limit(self) -> float | None:
        """The classical lower bound on queries for such random errors, or None without any.

        It is infinite where no classical decoder is reliable.
        """
        if self.error_rate is None:
            return None
        if self.query_noise == 1 / 2:
            return math.inf
        if self.is_memoryless:
            own_flips = (self.error_rate - self.query_noise) / (1 - 2 * self.query_noise)
            error_model = ErrorModel(self.code.length, 0, min(max(own_flips, 0), 1))
        else:
            error_model = ErrorModel(self.code.length, len(self.error_positions))
        return queries_for_a_word(self.code, error_model, self.query_noise)

    @property
    def error_positions(self) -> list[int]:
        """Where the channel flipped a bit."""
        if self.codeword is None or self.received is None:
            return []
        return np.flatnonzero(self.codeword ^ self.received).tolist()

    def rows(self) -> list[tuple[str, str]]:
        decoded = self._with_polynomial(self.decoded) if self.found else "nothing"
        return [
            ("sent" if self.sent_is_known else "nearest", self._with_polynomial(self.sent)),
            *self._channel_rows(),
            *self._rate_rows(),
            ("decoded", decoded),
            ("verdict", self.verdict),
            *self._cost_rows(),
            *self._notes(),
        ]

    def as_json(self) -> dict[str, Any]:
        document = self._answer_json() | self._shared_json()
        document |= {
            "sent": bit_string(self.sent),
            "decoded": bit_string(self.decoded),
            "corrected": self.corrected,
            "codeword": None if self.codeword is None else bit_string(self.codeword),
            "received": None if self.received is None else bit_string(self.received),
            "errors": len(self.error_positions),
            "error_positions": self.error_positions,
            "constant_queries": self.constant_queries,
            "circuits": self.circuits,
            "outcomes": dict(list(self.counts.items())[:8]),
            "sent_is_known": self.sent_is_known,
            "assumed_no_errors": self.assumed_no_errors,
            "ended_in_noise": self.ended_in_noise,
        }
        if self.sampled:
            document |= {"sampled": self.sampled.value, "interval": self.sampled.interval}
            document |= {"sampled_shots": self.sampled.trials, "exact": self.exact}
        if (limit := self.classical_limit) is not None:
            document["classical_limit"] = limit if math.isfinite(limit) else None
        if self.approximation:
            document["approximation"] = self.approximation
        if not self.found:
            document["found"] = False
        return document | (self.footprint._asdict() if self.footprint else {})

    def as_record(self) -> dict[str, Any]:
        """Every field but the code, as the plain data that a job record stores."""
        return store(self)

    @classmethod
    def from_record(cls, code: ReedMuller, record: dict[str, Any]) -> Self:
        """The inverse of :meth:`as_record`."""
        return restore(cls, record, code=code)

    def _channel_rows(self) -> Iterator[tuple[str, str]]:
        if self.codeword is None or self.received is None:
            yield "codeword", f"2^{self.code.m} bits, not computed"
        else:
            yield "codeword", abridged(bit_string(self.codeword))
            yield "received", abridged(bit_string(self.received))
        positions = self.error_positions
        where = f", at {abridged(', '.join(map(str, positions)), 36)}" if positions else ""
        radius = short_number(self.code.correctable)
        yield "errors", f"{len(positions)}{where} (the code corrects {radius})"

    def _rate_rows(self) -> Iterator[tuple[str, str]]:
        most_frequent = [f"{abridged(key, 13)} ×{n}" for key, n in list(self.counts.items())[:3]]
        yield (
            "outcomes",
            f"{', '.join(most_frequent)} of {sum(self.counts.values())} (first circuit)",
        )
        if self.sampled:
            which = "" if self.is_one_circuit else ", first circuit"
            yield "sampled rate", f"{self.sampled} (95 %{which})"
        if self.exact is not None:
            has_one_query_a_shot = self.queries == self.shots
            by_formula = hadamard_success(self.code, len(self.error_positions))
            follows_it = self.code.r == 1 and math.isclose(self.exact, by_formula)
            formula = " = (1 - 2t/N)^2" if follows_it and has_one_query_a_shot else ""
            yield "exact rate", f"{self.exact:.4g}{formula}, on ideal qubits"

    def _cost_rows(self) -> Iterator[tuple[str, str]]:
        queries = (
            f"{self.queries - self.constant_queries} + {self.constant_queries} for the constant"
        )
        limit = self.classical_limit
        if limit == math.inf:
            queries += "; no classical decoder is reliable at this many errors"
        elif limit is not None:
            queries += f"; the classical lower bound is {limit:.0f}"
        yield "queries", queries
        yield "shots", f"{self.shots} in {counted(self.circuits, 'circuit')}"
        if self.footprint:
            yield "transpiled", str(self.footprint)
        yield from placement_rows(self.placements, self._is_from_a_device)
        if self.approximation:
            yield "approximation", self.approximation

    def _verdict(self) -> str:
        if self.corrected:
            return "decoded correctly"
        if self.came_back:
            return "right, but only a best guess: too many errors to be sure"
        if self.is_one_circuit and self.code.r == 2 and not self.error_positions:
            certain = f"optimal is certain with `queries={self.code.m | 1}`"
            if self.exact is not None and self.exact < 1:
                return f"not the message that was sent; on ideal qubits, {certain}"
        return "not the message that was sent"

    def _verdict_on_the_nearest(self) -> str:
        if self.corrected:
            return "decoded to the nearest codeword"
        distance = np.count_nonzero(self.code.encode(self.decoded) != self.received)
        if distance <= len(self.error_positions):
            return f"a best guess, at distance {distance}: other codewords may be as near"
        return "not the nearest codeword"

    def _notes(self) -> Iterator[tuple[str, str]]:
        if not self.sent_is_known:
            is_proved = self.code.r <= 1 or len(self.error_positions) <= self.code.correctable
            nearest = "a nearest codeword" if is_proved else "the nearest codeword that was found"
            yield "note", f"the sent message is unknown, so this is scored against {nearest}"
        if self.ended_in_noise:
            yield "note", ENDED_IN_NOISE
        if self.assumed_no_errors:
            yield "note", "the decoder was told that there are no errors"

    def _with_polynomial(self, message: Bits) -> str:
        text = abridged(bit_string(message))
        if self.code.dimension > 16:
            return text
        return f"{text}  f = {abridged(str(self.code.polynomial(message)), 56 - len(text))}"
