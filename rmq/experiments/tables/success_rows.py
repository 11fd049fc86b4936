"""One row of a success table."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from rmq.codes import ReedMuller
from rmq.experiments.rates import Rate
from rmq.experiments.stored import restore
from rmq.theory import classical_success_limit
from rmq.theory.success import (
    as_bound,
    format_rate,
)

if TYPE_CHECKING:
    from rmq.backends.task_state import Footprint

_EXACT_KEYS = ("strategy", "queries", "exact", "log2_exact", "optimum", "log2_optimum", "span")
_RARE_KEYS = (
    "lower_bound",
    "pgm",
    "errors",
    "flip_probability",
    "query_noise",
    "classical",
    "remark",
)
# The attributes that give a row's noise, and what people call them.
NOISES = {"errors": "errors", "flip_probability": "flip probability", "query_noise": "query noise"}


@dataclass(frozen=True)
class SuccessRow:
    """One strategy at one number of queries.

    Attributes:
        strategy: The strategy's name.
        queries: The oracle calls k.
        exact: The success rate on ideal qubits. None where only a bound is known, or nothing.
        log2_exact: Its logarithm, which does not underflow. None also for a rate of 0.
        optimum: The highest success rate of any algorithm with k queries, on codewords.
        log2_optimum: Its logarithm.
        span: The dimension that k copies span. None where it has more than 4096 bits.
        sampled: The shots that were right, if shots were asked for.
        footprint: The largest transpiled circuit, on the backends that transpile.
        note: Why the row was not sampled, if shots were asked for.
        lower_bound: A proven bound, in place of an exact rate.
        pgm: Beside such a bound, the PGM's rate on as many copies.
        errors: The errors in each word, in a table that has them.
        flip_probability: Or the flip probability.
        classical: In such a table, the highest success rate of k classical queries.
        uses_povm: Whether the shots measure simulated copies with a POVM, and come from no gates.
        query_noise: The probability of a fresh flip in each query, in a table that has such.
        remark: What to know when reading its rates, where they could mislead.
        code: The code, which is the table's own unless that has several.
    """

    strategy: str
    queries: int
    exact: float | None
    log2_exact: float | None
    optimum: float
    log2_optimum: float
    span: int | None
    sampled: Rate | None = None
    footprint: "Footprint | None" = None
    note: str | None = None
    lower_bound: float | None = None
    pgm: float | None = None
    errors: int | None = None
    flip_probability: float | None = None
    classical: float | None = None
    uses_povm: bool = False
    query_noise: float | None = None
    remark: str | None = None
    # Released calls and stored rows give no code, so their table fills it in.
    code: ReedMuller = None  # type: ignore[assignment]

    @property
    def noise(self) -> dict[str, Any]:
        """The kinds of noise that its table has, as keywords of ``success_probability``."""
        return {name: value for name in NOISES if (value := getattr(self, name)) is not None}

    @property
    def has_word_errors(self) -> bool:
        """Whether the received word itself can have errors."""
        return bool(self.errors or self.flip_probability)

    @property
    def level(self) -> float | None:
        """The errors or the flip probability, or else the query noise."""
        return next(iter(self.noise.values()), None)

    def rate_text(self) -> str:
        """The exact rate as text; or else the bound, beside the PGM's rate; or "not known"."""
        if self.exact is not None:
            return format_rate(self.exact, self.log2_exact or 0)
        if self.lower_bound is None:
            return "not known"
        bound = as_bound(format_rate(self.lower_bound, 0))
        return bound if self.pgm is None else f"{bound}; pgm {format_rate(self.pgm, 0)}"

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        """A row from its fields, as the plain data that a job record stores."""
        return restore(cls, record)

    def as_json(self) -> dict[str, Any]:
        """The row as ``rmq success --json`` prints it."""
        document: dict[str, Any] = {"r": self.code.r, "m": self.code.m} if self.code else {}
        document |= {name: getattr(self, name) for name in _EXACT_KEYS}
        document |= {
            name: value for name in _RARE_KEYS if (value := getattr(self, name)) is not None
        }
        if rate := self.sampled:
            document |= {"sampled": rate.value, "shots": rate.trials, "interval": rate.interval}
            document["sampled_from"] = self._sampled_from()
        if self.note:
            document |= {"sampled": None, "shots": 0, "interval": None, "note": self.note}
        return document | (self.footprint._asdict() if self.footprint else {})

    def as_flat_record(self) -> dict[str, Any]:
        """The row with the same keys as every other, and a number, a text or None for each."""
        classical = self.classical
        if classical is None:
            classical = classical_success_limit(self.code, self.queries)
        low, high = self.sampled.interval if self.sampled else (None, None)
        return {
            "r": self.code.r,
            "m": self.code.m,
            "strategy": self.strategy,
            "queries": self.queries,
            "errors": self.errors or 0,
            "flip_probability": self.flip_probability or 0.0,
            "query_noise": self.query_noise or 0.0,
            "exact": self.exact,
            "log2_exact": self.log2_exact,
            "lower_bound": self.lower_bound,
            "optimum": self.optimum,
            "log2_optimum": self.log2_optimum,
            "classical": classical,
            "sampled": self.sampled.value if self.sampled else None,
            "interval_low": low,
            "interval_high": high,
            "hits": self.sampled.hits if self.sampled else None,
            "shots": self.sampled.trials if self.sampled else None,
            "sampled_from": self._sampled_from(),
            "depth": self.footprint.depth if self.footprint else None,
            "two_qubit_gates": self.footprint.two_qubit_gates if self.footprint else None,
            "note": "; ".join(self._remarks()) or None,
        }

    def _sampled_from(self) -> str | None:
        if not self.sampled:
            return None
        return "povm" if self.uses_povm else "gates"

    def _remarks(self) -> list[str]:
        remarks = [self.remark] if self.remark else []
        if self.exact is None:
            noise = " and ".join(NOISES[name] for name, level in self.noise.items() if level)
            remarks.append("the exact rate is not known" + (f" with {noise}" if noise else ""))
        if self.note:
            remarks.append(f"not run: {self.note}")
        return remarks


def level_text(level: float) -> str:
    """A number of errors in full, or a probability in up to six digits."""
    return str(level) if isinstance(level, int) else f"{level:g}"
