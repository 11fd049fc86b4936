"""The shape that the results of all decodings share."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any

from rmq.codes import Polynomial, ReedMuller, bit_string
from rmq.codes.bits import Bits
from rmq.codes.display import Report

NO_SECOND_LAYOUT = "at least one circuit had no second layout to check its shots against"


def placement_rows(placements: int, is_from_a_device: bool) -> list[tuple[str, str]]:
    """A report's line on how many layouts, or runs, the shots came from, if that is of note."""
    if placements > 1:
        return [("placements", str(placements))]
    return [("placements", f"1: {NO_SECOND_LAYOUT}")] if is_from_a_device else []


class Result(Report):
    """What every decoding returns. It prints as a report, and shows as a table in Jupyter.

    Each kind also has ``corrected``. The manual's page "Results" says what that means for each.

    Attributes:
        code: The code.
        message: The decoded message's bits.
        verdict: How sure that answer is, in words.
        strategy: The name of the quantum decoder, or of the classical method.
        backend: The name of the backend, or None where rmq ran no circuit.
        queries: How often the oracle ran, or how many copies of a state were used.
        shots: The shots of all circuits.
        placements: How many placements on a device, or runs, the shots came from.
    """

    code: ReedMuller
    message: Bits
    verdict: str
    strategy: str | None
    backend: str | None
    queries: int
    shots: int
    placements: int

    @property
    def polynomial(self) -> Polynomial:
        """The decoded message as a polynomial, in the variables of the code's convention."""
        return self.code.polynomial(self.message)

    @property
    def qubit_polynomial(self) -> Polynomial:
        """The same function with x(q+1) as qubit q, whatever the convention."""
        return self.code.phase_polynomial(self.message)

    def title(self) -> str:
        if self.strategy is None:
            return str(self.code)
        where = f" on {self.backend}" if self.backend else ""
        return f"{self.code}, {self.strategy} decoder{where}"

    @abstractmethod
    def as_json(self) -> dict[str, Any]:
        """Give the result as plain data.

        Returns:
            The keys ``message``, ``polynomial``, ``verdict``, ``corrected``, ``strategy``,
            ``backend``, ``queries``, ``shots`` and ``placements``, and those of this kind of
            result.
        """

    def _answer_json(self) -> dict[str, Any]:
        return {"message": bit_string(self.message), "polynomial": str(self.polynomial)}

    def _shared_json(self) -> dict[str, Any]:
        names = ("verdict", "strategy", "backend", "queries", "shots", "placements")
        return {name: getattr(self, name) for name in names}
