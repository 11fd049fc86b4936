"""The answer for an oracle or a state."""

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
    """What :func:`rmq.decode_oracle` or :func:`rmq.decode_state` found, and how sure that is."""

    code: ReedMuller
    message: Bits
    #: The oracle's calls or the state's copies, the constant's included, and all circuits' shots.
    queries: int
    shots: int
    #: False where the constant could not be read. The message's constant bit is then 0.
    constant_read: bool
    #: False where the strategy gave up. The message is then all zeros.
    found: bool
    #: The shots that fit the answer. None where nothing was measured for it.
    agreement: Rate | None = None
    #: Whether the counts show that no other codeword is as near. Wrong at most once in 1,000.
    corrected: bool = False
    #: True for each bit of the message that was not read clearly.
    doubtful: Array = field(default_factory=lambda: np.ones(0, bool))
    #: Which case it is, in plain words.
    verdict: str = ""
    #: Which part of a program was taken.
    note: str | None = None
    #: How a simulation simplified the noise of a device, if it did.
    approximation: str | None = None
    #: On a device, for each input: how far its bit leant one way in the last round, from 0 for a
    #: fair coin to 1, and the device's qubit that it was read on.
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
            rows += [("variables", self._variables())] * bool(self.code.m)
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
        """The result as plain data."""
        values = {name: value for name, value in vars(self).items() if name != "code"}
        rate = self.agreement
        return {name: value for name, value in values.items() if name not in _OPTIONAL or value} | {
            "message": bit_string(self.message),
            "doubtful": np.flatnonzero(self.doubtful).tolist(),
            "agreement": rate and rate.value,
            "agreement_shots": rate.trials if rate else 0,
        }

    @classmethod
    def from_json(cls, code: ReedMuller, document: dict[str, Any]) -> Self:
        """The inverse of :meth:`as_json`."""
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
        said = f"x{index} is input 0{', negated' * is_negated}"
        return f"{said} (convention {self.code.convention})"

    def _doubts(self) -> str:
        if self.code.convention == "plotkin":  # its message bits are no coefficients
            return "bits " + ", ".join(map(str, np.flatnonzero(self.doubtful)))
        return str(self.code.polynomial(self.doubtful)).replace(" + ", ", ")
