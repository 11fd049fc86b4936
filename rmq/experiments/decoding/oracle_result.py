"""The result for an oracle or a state."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from rmq.circuit_tools.bitmasks import mask_of, set_bits
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Array, Bits, bit_string
from rmq.codes.display import abridged
from rmq.experiments.decoding.certainty import unchecked
from rmq.experiments.decoding.result import Result, placement_rows
from rmq.experiments.rates import Rate

# The JSON keys that are left out where they have no value, and those that are no fields.
_OPTIONAL = ("note", "approximation", "contrast", "qubits", "inputs", "reading", "stabilizers")
_SCORE = ("sent", "sampled", "exact")
_LABELS = {"form": "read as"}
_DERIVED = ("polynomial", "in_qubits")


def _range_of(values: list[float]) -> str:
    return f"from {min(values):.2f} to {max(values):.2f}, with a median of {np.median(values):.2f}"


@dataclass(frozen=True, eq=False)
class OracleResult(Result):
    """What was found in an oracle, a state or counts, and how sure that is.

    It has all that a :class:`rmq.Result` has.

    Attributes:
        code: The code.
        message: The decoded message's bits.
        queries: The oracle's calls or the state's copies, the constant's included.
        shots: The shots of all circuits.
        constant_read: False where the constant could not be read. Its bit in the message is then 0.
        found: False where the strategy gave up. The message is then all zeros.
        agreement: The shots that fit the answer. None where nothing was measured for it.
        corrected: Whether the counts show, by a binomial test at α = 0.001, that no other codeword
            is as near. The manual's page "Results" compares this with the other results'
            ``corrected``.
        doubtful: True for each bit of the message that was not read clearly.
        verdict: Which case it is, in words.
        note: Which part of a program was taken.
        approximation: How a simulation simplified the noise of a device, if it did.
        contrast: On a device, |⟨Z⟩| of each input's bit in the last round: 0 for a fair coin, and 1
            if all shots agree. It is that of the first placement, and None if the ``stabilizers``
            were measured on other qubits.
        qubits: On a device, the qubit that each input was measured on, in the first placement.
        strategy: The decoder's name.
        backend: The backend's name.
        inputs: The qubits of the user's circuit that hold the position, its lowest bit first.
        sent: The message that :func:`rmq.decode_counts` was told had been sent, if any.
        sampled: The shots that name that message, but for its constant.
        exact: The probability of that on ideal qubits and a word without errors.
        reading: How counts were read, in words: their ``form`` and shots, the ``bits`` and their
            order, and the ``circuit`` that they were taken to come from.
        placements: How many placements on a device, or runs, were compared.
        stabilizers: From the strategy separable, the expectation of each input's stabilizer under
            the answer: 1 for a perfect state, and 0 for noise. It is that of the first placement.
    """

    code: ReedMuller
    message: Bits
    queries: int
    shots: int
    constant_read: bool
    found: bool
    agreement: Rate | None = None
    corrected: bool = False
    doubtful: Array = field(default_factory=lambda: np.ones(0, bool))
    verdict: str = ""
    note: str | None = None
    approximation: str | None = None
    contrast: list[float] | None = None
    qubits: list[int] | None = None
    strategy: str | None = None
    backend: str | None = None
    inputs: list[int] | None = None
    sent: Bits | None = None
    sampled: Rate | None = None
    exact: float | None = None
    reading: dict[str, str] | None = None
    placements: int = 1
    stabilizers: list[float] | None = None
    _is_from_a_device: bool = field(default=False, repr=False)

    @property
    def qubit_polynomial(self) -> Polynomial:
        """The answer with x(q+1) as qubit q of the user's circuit, whatever the convention."""
        qubits = self.inputs or range(self.code.m)
        terms = super().qubit_polynomial.terms
        if not self.constant_read:
            terms -= {0}
        return Polynomial.sum_of(mask_of(qubits[bit] for bit in set_bits(term)) for term in terms)

    def rows(self) -> list[tuple[str, str]]:
        rows = [("message", "none")]
        if self.found:
            rows = [("message", abridged(bit_string(self.message)))]
            rows.append(("f", abridged(str(self.polynomial))))
            if self.code.m:
                rows.append(("variables", self._variables()))
                rows.append(("in qubits", abridged(self._in_qubits())))
            if not self.constant_read:
                rows.append(("constant", "could not be read, and is set to 0"))
        rows.append(("verdict", self.verdict))
        if self.agreement:
            rows.append(("agreement", f"{self.agreement:.3f} of {self.agreement.trials} shots"))
        if self.doubtful.any() and not self.doubtful.all():
            rows.append(("in doubt", abridged(self._doubts())))
        if self.stabilizers:
            rows.append(("stabilizers", _range_of(self.stabilizers)))
        rows += self._score_rows()
        if self.shots:
            rows.append(("queries", f"{self.queries} in {self.shots} shots"))
        rows += placement_rows(self.placements, self._is_from_a_device)
        rows += [(_LABELS.get(name, name), text) for name, text in (self.reading or {}).items()]
        return rows + [(name, text) for name in _OPTIONAL[:2] if (text := getattr(self, name))]

    def as_json(self) -> dict[str, Any]:
        """Give the result as plain data.

        Returns:
            The keys of :meth:`rmq.Result.as_json`, the other attributes, and ``in_qubits``.
            ``doubtful`` is a list of positions in the message.
        """
        document = self._answer_json() | self._shared_json()
        for name, value in vars(self).items():
            is_left_out = name in (*document, "code", *_SCORE) or name.startswith("_")
            if not is_left_out and (name not in _OPTIONAL or value):
                document[name] = value
        return (
            document
            | self._score_json()
            | {
                "in_qubits": self._in_qubits(),
                "doubtful": np.flatnonzero(self.doubtful).tolist(),
                "agreement": self.agreement.value if self.agreement else None,
                "agreement_shots": self.agreement.trials if self.agreement else 0,
            }
        )

    @classmethod
    def from_json(cls, code: ReedMuller, document: dict[str, Any]) -> Self:
        """The inverse of :meth:`as_json`, also for what an earlier release gave."""
        values = {key: value for key, value in document.items() if key not in _DERIVED}
        values["message"] = code.message(document["message"])
        if "verdict" not in values:
            verdict = "not checked: this record is from a version that kept no evidence"
            return cls(code, **values, **unchecked(code, verdict)._asdict())
        values["doubtful"] = np.isin(np.arange(code.dimension), values["doubtful"])
        if "sent" in values:
            values["sent"] = code.message(values["sent"])
            if values.pop("interval"):
                values["sampled"] = Rate(
                    round(values["sampled"] * values["shots"]), values["shots"]
                )
        if shots := values.pop("agreement_shots"):
            values["agreement"] = Rate(round(values["agreement"] * shots), shots)
        return cls(code, **values)

    def _score_rows(self) -> list[tuple[str, str]]:
        if self.sent is None:
            return []
        is_right = np.array_equal(self.code.without_constant(self.sent), self.message)
        outcome = "decoded correctly" if is_right else "decoded wrongly"
        rows = [("sent", f"{abridged(bit_string(self.sent))}, {outcome}")]
        if self.sampled:
            rows.append(("sampled", f"{self.sampled} of {self.sampled.trials} shots name it"))
        if self.exact is not None:
            rows.append(("exact", f"{self.exact:.6g} on ideal qubits, for a word without errors"))
        return rows

    def _score_json(self) -> dict[str, Any]:
        if self.sent is None:
            return {}
        return {
            "sent": bit_string(self.sent),
            "sampled": self.sampled.value if self.sampled else None,
            "interval": list(self.sampled.interval) if self.sampled else None,
            "exact": self.exact,
        }

    def _variables(self) -> str:
        index, is_negated = self.code.variable_on(0)
        negated = ", negated" if is_negated else ""
        qubit = self.inputs[0] if self.inputs else 0
        return f"x{index} is qubit {qubit}{negated} (convention {self.code.convention})"

    def _in_qubits(self) -> str:
        terms = (
            "*".join(f"q{q}" for q in qubits) or "1" for qubits in self.qubit_polynomial.factors()
        )
        return " + ".join(terms) or "0"

    def _doubts(self) -> str:
        if self.code.convention == "plotkin":  # its message bits are no coefficients
            return "bits " + ", ".join(map(str, np.flatnonzero(self.doubtful)))
        return str(self.code.polynomial(self.doubtful)).replace(" + ", ", ")
