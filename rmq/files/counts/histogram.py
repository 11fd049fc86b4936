"""Outcomes in any notation, with their counts or probabilities."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from numbers import Integral, Real

from rmq.errors import InputError

_DECORATION = re.compile(r"[\s_|>⟩]")
_PREFIXED = re.compile(r"0x[0-9a-f]+|0b[01]+", re.I)
# Error mitigation leaves small negative probabilities, and printing rounds them.
_TOLERANCE = 0.02


@dataclass
class Histogram:
    """Pairs of an outcome, as it was written, and its weight. An outcome may come several times."""

    entries: list[tuple[object, object]]

    def __post_init__(self) -> None:
        for key, weight in self.entries:
            is_number = isinstance(weight, Real) and not isinstance(weight, bool)
            if not (is_number and -_TOLERANCE <= float(weight) < 2**53):  # type: ignore[arg-type]
                raise InputError(f"the outcome {key!r:.40} has {weight!r:.40}, which is no count")
        self._weights = [max(float(weight), 0) for _, weight in self.entries]  # type: ignore[arg-type]
        if not any(self._weights):
            raise InputError("there are no counts in it")
        self._keys = [_plain(key) for key, _ in self.entries]

    @property
    def has_shots(self) -> bool:
        """Whether the weights are counts, and not probabilities or other fractions."""
        are_whole = all(weight.is_integer() for weight in self._weights)
        has_floats = any(not isinstance(weight, Integral) for _, weight in self.entries)
        return are_whole and not (has_floats and math.fsum(self._weights) == 1)

    @property
    def width(self) -> int | None:
        """The bits of an outcome, if they are written as bits."""
        if not self._are_bit_strings():
            return None
        first, *others = sorted({len(str(key)) for key in self._keys})
        if others:
            raise InputError(
                f"some outcomes have {first} bits and some {others[-1]}; a spreadsheet may have "
                "dropped leading zeros, so format the column as text"
            )
        return first

    def weights(self, width: int, reverse: bool) -> dict[int, float]:
        """The total weight of each outcome, whose lowest bit is classical bit 0."""
        totals: dict[int, float] = defaultdict(float)
        base = 2 if self._are_bit_strings() else 10
        for key, weight in zip(self._keys, self._weights, strict=True):
            outcome = key if isinstance(key, int) else _number(key, base)
            if outcome >> width:
                raise InputError(
                    f"an outcome has at least {outcome.bit_length()} bits, and the circuit "
                    f"measures {width}"
                )
            if weight:
                totals[int(f"{outcome:0{width}b}"[::-1], 2) if reverse else outcome] += weight
        return dict(totals)

    def _are_bit_strings(self) -> bool:
        return all(isinstance(key, str) and not key.strip("01") for key in self._keys)


def _plain(key: object) -> int | str:
    """An integer where the notation says which, and else the digits."""
    if isinstance(key, Integral) and not isinstance(key, bool) and int(key) >= 0:
        return int(key)
    text = _DECORATION.sub("", key) if isinstance(key, str) else ""
    if _PREFIXED.fullmatch(text):
        return int(text, 0)
    if not (text.isascii() and text.isdecimal()):
        raise InputError(
            f"{key!r:.40} is no outcome; write bits such as 0110, or a number such as 6 or 0x6"
        )
    return text


def _number(digits: str, base: int) -> int:
    if base == 10 and ((digits[0] == "0" and len(digits) > 1) or len(digits) > 18):
        raise InputError(
            f"the outcomes are neither all bits nor all numbers, as {digits:.40} shows"
        )
    return int(digits, base)
