"""The report on one message's result: encoded, damaged, and decoded by circuits."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from rmq.backends.base import Footprint
from rmq.checks import short_number
from rmq.codes import ReedMuller
from rmq.codes.bits import Bits, as_bits, bit_string
from rmq.codes.display import Report, abridged
from rmq.experiments.rates import Rate
from rmq.theory import classical_query_limit

_WORDS = ("sent", "codeword", "received", "decoded")


@dataclass(frozen=True, eq=False)
class RunResult(Report):
    """What :func:`run` did. The words are None where they were never written down."""

    code: ReedMuller
    strategy: str
    backend: str
    sent: Bits
    codeword: Bits | None
    received: Bits | None
    decoded: Bits
    #: Whether the sent message came back, from within the code's radius.
    corrected: bool
    #: How often the oracle ran in all, and how many of those were for the constant.
    queries: int
    constant_queries: int
    shots: int
    circuits: int
    #: The first circuit's counts, commonest first, by Qiskit's bit strings.
    counts: dict[str, int]
    #: How many shots of the first circuit were right, and the chance of that on ideal qubits.
    sampled: Rate | None
    exact: float | None
    footprint: Footprint | None
    #: Whether one shot of the first circuit names the whole answer, but for the constant.
    is_one_circuit: bool = True
    #: False where the decoder gave up. ``decoded`` is then all zeros.
    found: bool = True
    #: The chance that a query meets a given bit flipped. None without random errors.
    error_rate: float | None = None
    #: Whether the flips were independent, and not a fixed number.
    is_memoryless: bool = False
    #: How a simulation simplified the noise of a device, if it did.
    approximation: str | None = None

    @property
    def came_back(self) -> bool:
        """Whether the decoder found the message that was sent, also past the radius."""
        return self.found and np.array_equal(self.sent, self.decoded)

    @property
    def classical_limit(self) -> float | None:
        """About the fewest queries that a classical decoder needs against such random errors."""
        if self.error_rate is None:
            return None
        return classical_query_limit(self.code, self.error_rate)

    @property
    def error_positions(self) -> list[int]:
        """Where the channel flipped a bit."""
        if self.codeword is None or self.received is None:
            return []
        return np.flatnonzero(self.codeword ^ self.received).tolist()

    def rows(self) -> list[tuple[str, str]]:
        """The result as labelled lines."""
        rows = [("message", self._with_polynomial(self.sent))]
        if self.codeword is None or self.received is None:
            rows.append(("codeword", f"2^{self.code.m} bits, never written down"))
        else:
            rows.append(("codeword", abridged(bit_string(self.codeword))))
            rows.append(("received", abridged(bit_string(self.received))))
        positions = self.error_positions
        where = f", at {abridged(', '.join(map(str, positions)), 36)}" if positions else ""
        limit = short_number(self.code.correctable)
        rows.append(("errors", f"{len(positions)}{where} (the code corrects {limit})"))
        shots = sum(self.counts.values())
        likeliest = [f"{abridged(key, 13)} ×{n}" for key, n in list(self.counts.items())[:3]]
        rows.append(("outcomes", f"{', '.join(likeliest)} of {shots} (first circuit)"))
        if self.sampled:
            which = ", first circuit" * (not self.is_one_circuit)
            rows.append(("sampled rate", f"{self.sampled} (95 %{which})"))
        if self.exact is not None:
            formula = " = (1 - 2t/N)^2" if self.code.r == 1 and self._calls_once() else ""
            rows.append(("exact rate", f"{self.exact:.4g}{formula}, on ideal qubits"))
        rows.append(("decoded", self._with_polynomial(self.decoded) if self.found else "nothing"))
        rows.append(("verdict", self._verdict()))
        others = self.queries - self.constant_queries
        spent = f"{others} + {self.constant_queries} for the constant"
        if self.classical_limit is not None:
            spent += f"; the classical limit is {self.classical_limit:.0f}"
        rows.append(("queries", spent))
        plural = "s" * (self.circuits > 1)
        rows.append(("shots", f"{self.shots} in {self.circuits} circuit{plural}"))
        if self.footprint:
            rows.append(("transpiled", str(self.footprint)))
        if self.approximation:
            rows.append(("approximation", self.approximation))
        return rows

    def title(self) -> str:
        """What ran where."""
        return f"{self.code}, {self.strategy} decoder on {self.backend}"

    def as_json(self) -> dict[str, Any]:
        """The result as plain data."""
        document = {
            "sent": bit_string(self.sent),
            "decoded": bit_string(self.decoded),
            "corrected": self.corrected,
            "codeword": None if self.codeword is None else bit_string(self.codeword),
            "received": None if self.received is None else bit_string(self.received),
            "errors": len(self.error_positions),
            "error_positions": self.error_positions,
            "strategy": self.strategy,
            "backend": self.backend,
            "queries": self.queries,
            "constant_queries": self.constant_queries,
            "shots": self.shots,
            "circuits": self.circuits,
            "outcomes": dict(list(self.counts.items())[:8]),
        }
        if self.sampled:
            document |= {"sampled": self.sampled.value, "interval": self.sampled.interval}
            document |= {"sampled_shots": self.sampled.trials, "exact": self.exact}
        if self.is_memoryless and (limit := self.classical_limit) is not None:
            document["classical_limit"] = limit if math.isfinite(limit) else None
        if self.approximation:
            document["approximation"] = self.approximation
        if not self.found:
            document["found"] = False
        return document | (self.footprint._asdict() if self.footprint else {})

    def as_record(self) -> dict[str, Any]:
        """Every field but the code, as plain data."""
        values = {name: value for name, value in vars(self).items() if name != "code"}
        return values | {key: bit_string(values[key]) for key in _WORDS if values[key] is not None}

    @classmethod
    def from_record(cls, code: ReedMuller, record: dict[str, Any]) -> Self:
        """The inverse of :meth:`as_record`."""
        readers: dict[str, Any] = {"sampled": Rate._make, "footprint": Footprint._make}
        readers |= dict.fromkeys(_WORDS, as_bits)
        read = {name: read(record[name]) for name, read in readers.items() if record[name]}
        return cls(code, **record | read)

    def _calls_once(self) -> bool:
        return self.queries - self.constant_queries == self.shots - self.constant_queries

    def _verdict(self) -> str:
        if not self.found:
            return "the decoder found nothing: its samples fit no message"
        if self.corrected:
            return "the message came back"
        if self.came_back:
            return "right, but only a best guess: too many errors to be sure"
        if self.is_one_circuit and self.code.r == 2 and not self.error_positions:
            certain = f"optimal is certain with --queries {self.code.m | 1}"
            if self.exact is not None and self.exact < 1:
                return f"not the message that was sent; on ideal qubits, {certain}"
        return "not the message that was sent"

    def _with_polynomial(self, message: Bits) -> str:
        text = abridged(bit_string(message))
        if self.code.dimension > 16:
            return text
        return f"{text}  f = {abridged(str(self.code.polynomial(message)), 56 - len(text))}"
