"""The result for an oracle or a state."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Array, Bits, bit_string
from rmq.codes.display import Report, abridged
from rmq.experiments.decoding.certainty import unchecked
from rmq.experiments.rates import Rate

_OPTIONAL = ("note", "approximation", "contrast", "qubits")


@dataclass(frozen=True, eq=False)
class OracleResult(Report):
    """What :func:`rmq.decode_oracle` or :func:`rmq.decode_state` found, and how sure that is.

    Attributes:
        code: The code.
        message: The decoded message's bits.
        queries: The oracle's calls or the state's copies, the constant's included.
        shots: The shots of all circuits.
        constant_read: False where the constant could not be read. Its bit in the message is then 0.
        found: False where the strategy gave up. The message is then all zeros.
        agreement: The shots that fit the answer. None where nothing was measured for it.
        corrected: Whether the counts show, by a binomial test at α = 0.001, that no other codeword
            is as near.
        doubtful: True for each bit of the message that was not read clearly.
        verdict: Which case it is, in words.
        note: Which part of a program was taken.
        approximation: How a simulation simplified the noise of a device, if it did.
        contrast: On a device, |⟨Z⟩| of each input's bit in the last round: 0 for a fair coin, and 1
            if all shots agree.
        qubits: On a device, the qubit that each input was measured on.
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

    @property
    def polynomial(self) -> Polynomial:
        """The message in the variables of the code's convention."""
        return self.code.polynomial(self.message)

    def title(self) -> str:
        return str(self.code)

    def rows(self) -> list[tuple[str, str]]:
        rows = [("message", "none")]
        if self.found:
            rows = [("message", abridged(bit_string(self.message)))]
            rows.append(("f", abridged(str(self.polynomial))))
            if self.code.m:
                rows.append(("variables", self._variables()))
            if not self.constant_read:
                rows.append(("constant", "could not be read, and is set to 0"))
        rows.append(("verdict", self.verdict))
        if self.agreement:
            rows.append(("agreement", f"{self.agreement:.3f} of {self.agreement.trials} shots"))
        if self.doubtful.any() and not self.doubtful.all():
            rows.append(("in doubt", abridged(self._doubts())))
        rows.append(("queries", f"{self.queries} in {self.shots} shots"))
        return rows + [(name, text) for name in _OPTIONAL[:2] if (text := getattr(self, name))]

    def as_json(self) -> dict[str, Any]:
        """Give the result as plain data.

        Returns:
            What ``rmq decode --oracle FILE --json`` prints. ``doubtful`` is a list of positions.
        """
        document = {}
        for name, value in vars(self).items():
            if name != "code" and (name not in _OPTIONAL or value):
                document[name] = value
        return document | {
            "message": bit_string(self.message),
            "doubtful": np.flatnonzero(self.doubtful).tolist(),
            "agreement": self.agreement.value if self.agreement else None,
            "agreement_shots": self.agreement.trials if self.agreement else 0,
        }

    @classmethod
    def from_json(cls, code: ReedMuller, document: dict[str, Any]) -> Self:
        """Invert :meth:`as_json`.

        Args:
            code: The result's code.
            document: What :meth:`as_json` gave, in this release or an earlier one.

        Returns:
            The result.
        """
        values: dict[str, Any] = document | {"message": code.message(document["message"])}
        if "verdict" not in values:
            verdict = "not checked: this record is from a version that kept no evidence"
            return cls(code, **values, **unchecked(code, verdict)._asdict())
        values["doubtful"] = np.isin(np.arange(code.dimension), values["doubtful"])
        if shots := values.pop("agreement_shots"):
            values["agreement"] = Rate(round(values["agreement"] * shots), shots)
        return cls(code, **values)

    def _variables(self) -> str:
        index, is_negated = self.code.variable_on(0)
        negated = ", negated" if is_negated else ""
        return f"x{index} is input 0{negated} (convention {self.code.convention})"

    def _doubts(self) -> str:
        if self.code.convention == "plotkin":  # its message bits are no coefficients
            return "bits " + ", ".join(map(str, np.flatnonzero(self.doubtful)))
        return str(self.code.polynomial(self.doubtful)).replace(" + ", ", ")
