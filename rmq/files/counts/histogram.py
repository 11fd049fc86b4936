"""Outcomes in any notation, with their counts or probabilities."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice, repeat
from numbers import Integral, Real
from typing import Any, Self

import numpy as np

from rmq.errors import InputError
from rmq.files.text import REAL, to_float

_DECORATION = re.compile(r"[_|>⟩]")
_PREFIXED = re.compile(r"0x[0-9a-f]+|0b[01]+", re.I)
_TUPLE = re.compile(r"[(\[] *(?:[01](?: *, *| +))*[01],? *[)\]]")
_MAX_DIGITS = 18
_BLOCK = 256  # larger blocks live long enough to keep the garbage collector busy
_MAX_WEIGHT = 2**53

RIGHTMOST, LOWEST, FIRST_ENTRY = "rightmost digit", "lowest bit of each number", "first entry"


@dataclass
class Histogram:
    """One reading of what a user gave as counts.

    Attributes:
        outcomes: Each as an integer whose lowest bit is bit 0. One may come several times.
        weights: The count or the probability of each.
        form: What they were read as, in words.
        registers: The bits of each register, from bit 0 on. Numbers do not tell theirs.
        bit_0: Where bit 0 was written.
        remedy: How to choose this reading, where the input has others.
        is_fallback: Whether it counts only if no other reading fits the circuit.
        needs_all_bits: Whether it is no reading once the user chooses among the bits.
        has_floats: Whether any weight was written as a real number.
        shots: The shots behind probabilities, where the format says so.
        has_own_order: Whether the form fixes the order of its bits, as rows of bits do.
        doubt: What else keeps this reading from being sure.
        digit_counts: The lengths of outcomes that are written in 0s and 1s, if all are.
        could_be_decimal: Whether none of those has a leading zero.
    """

    outcomes: list[int]
    weights: list[float]
    form: str
    registers: tuple[int, ...] = ()
    bit_0: str = LOWEST
    remedy: str = ""
    is_fallback: bool = False
    needs_all_bits: bool = False
    has_floats: bool = False
    shots: int | None = None
    has_own_order: bool = False
    doubt: str | None = None
    digit_counts: set[int] = field(default_factory=set)
    could_be_decimal: bool = False

    def __post_init__(self) -> None:
        if max(self.weights, default=0) <= 0:
            raise InputError("there are no counts in it")

    @classmethod
    def of(cls, pairs: Iterable[tuple[object, object]], form: str, remedy: str = "") -> Self:
        """Read each outcome and its weight, however they are written."""
        keys = _Keys()
        weights: list[float] = []
        has_floats = False
        remaining = iter(pairs)
        while block := list(islice(remaining, _BLOCK)):
            written_keys, written = zip(*block, strict=True)
            keys.add_all(written_keys)
            are_counts = set(map(type, written)) == {int} and max(map(abs, written)) < _MAX_WEIGHT
            read = written if are_counts else list(map(_weight, written_keys, written))
            has_floats |= float in map(type, read)
            weights += read
        histogram = cls(keys.outcomes, weights, form, remedy=remedy, has_floats=has_floats)
        keys.complete(histogram)
        return histogram

    def as_decimal_numbers(self) -> Counter[int] | None:
        """The weight of each outcome, read as a decimal number, unless they are surely bits."""
        if self.digit_counts and not (
            self.could_be_decimal and max(self.digit_counts) <= _MAX_DIGITS
        ):
            return None
        times: Counter[int] = Counter()
        for outcome, weight in zip(self.outcomes, self.weights, strict=True):
            times[outcome] += int(weight)
        if not self.digit_counts:
            return times
        return Counter({int(f"{outcome:b}"): count for outcome, count in times.items()})

    @property
    def width(self) -> int | None:
        """The bits of an outcome, where the notation tells."""
        return sum(self.registers) or None

    @property
    def is_mitigated(self) -> bool:
        """Whether a weight is negative, by more than rounding."""
        return min(self.weights) < -1e-9

    @property
    def has_shots(self) -> bool:
        """Whether the weights are counts, and not probabilities or mitigated values."""
        if self.is_mitigated:
            return False
        if not self.has_floats:
            return True
        return (
            all(weight == int(weight) for weight in self.weights) and math.fsum(self.weights) != 1
        )


class _Keys:
    """Outcomes as they come. Whether 10 is two or ten is known only after the last."""

    def __init__(self) -> None:
        self.outcomes: list[int] = []
        self._are_bits = bytearray()
        self._shapes: set[tuple[int, ...]] = set()
        self._with_leading_zero = ""
        self._has_rows = False

    def add_all(self, keys: Sequence[Any]) -> None:
        lengths = set(map(len, keys)) if set(map(type, keys)) == {str} else set()
        if len(lengths) != 1 or 0 in lengths or not re.fullmatch("[01]*+", "".join(keys)):
            for key in keys:
                self._add(key)
            return
        # Bit strings of one length are the usual case, and go in at once.
        self.outcomes += map(int, keys, repeat(2))
        self._are_bits += bytes([1]) * len(keys)
        self._note_shape(min(keys), tuple(lengths))

    def _add(self, key: object) -> None:
        if isinstance(key, str):
            self._add_text(key)
        elif isinstance(key, Integral) and not isinstance(key, bool) and int(key) >= 0:
            self._add_number(int(key))
        elif isinstance(key, Sequence | np.ndarray) and not isinstance(key, bytes):
            self._add_row(key)
        else:
            raise _no_outcome(key)

    def complete(self, histogram: Histogram) -> None:
        """Settle the notation, and note it in the histogram."""
        if not all(self._are_bits):
            self._read_as_decimal()
            return
        shapes = self._shapes
        histogram.digit_counts = set(map(sum, shapes))
        histogram.bit_0 = FIRST_ENTRY if self._has_rows else RIGHTMOST
        histogram.has_own_order = self._has_rows
        are_plain = not self._has_rows and all(len(shape) == 1 for shape in shapes)
        histogram.could_be_decimal = are_plain and not self._with_leading_zero
        if len(histogram.digit_counts) == 1:
            histogram.registers = max(shapes, key=len)

    def _add_bits(self, digits: str, shape: tuple[int, ...]) -> None:
        self.outcomes.append(int(digits, 2))
        self._are_bits.append(1)
        self._note_shape(digits, shape)

    def _note_shape(self, digits: str, shape: tuple[int, ...]) -> None:
        self._shapes.add(shape)
        if digits[0] == "0" and len(digits) > 1:
            self._with_leading_zero = digits

    def _add_number(self, number: int) -> None:
        self.outcomes.append(number)
        self._are_bits.append(0)

    def _add_row(self, row: Iterable[object]) -> None:
        bits = [_BITS.get(bit) if isinstance(bit, Real | str | np.bool_) else None for bit in row]
        if not bits or None in bits:
            raise _no_outcome(row)
        self._has_rows = True
        self._add_bits("".join(map(str, reversed(bits))), (len(bits),))

    def _add_text(self, key: str) -> None:
        if _TUPLE.fullmatch(key):
            self._add_row(re.findall("[01]", key))
            return
        registers = _DECORATION.sub("", key).split()
        digits = "".join(registers)
        if _PREFIXED.fullmatch(digits):
            self._add_number(int(digits, 0))
        elif not (digits.isascii() and digits.isdecimal()):
            raise _no_outcome(key)
        elif not digits.strip("01"):
            self._add_bits(digits, tuple(map(len, reversed(registers))))
        elif digits[0] == "0" or len(digits) > _MAX_DIGITS:
            raise _neither(digits)
        else:
            self._add_number(int(digits))

    def _read_as_decimal(self) -> None:
        if self._with_leading_zero:
            raise _neither(self._with_leading_zero)
        for index in np.flatnonzero(self._are_bits):
            digits = f"{self.outcomes[index]:b}"
            if self._has_rows or len(digits) > _MAX_DIGITS:
                raise _neither(digits)
            self.outcomes[index] = int(digits)


_BITS: dict[object, int] = {0: 0, 1: 1, "0": 0, "1": 1}


def weight_in(text: str, *, is_probability: bool = False) -> float:
    """The count, probability or percentage that a text holds."""
    number = text.removesuffix("%")
    if text.isascii() and text.isdigit() and text[0] != "0" and len(text) < _MAX_DIGITS:
        return int(text)
    if re.fullmatch("0[01]+", text):
        raise InputError(f"{text:.40} looks like bits, and is no count")
    if not is_probability and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        raise InputError(f"{text} may have a thousands separator; leave that out")
    if not REAL.fullmatch(number) or len(number) > 40:
        raise InputError(f"{text!r:.40} is no count" if text else "its count is empty")
    if number != text:
        return to_float(number) / 100
    return int(text) if text.isdecimal() else to_float(text)


def _weight(key: object, written: object) -> float:
    weight: Any = written
    if isinstance(written, str) and REAL.fullmatch(written.strip().removesuffix("%")):
        weight = weight_in(written.strip())
    is_number = isinstance(weight, Real) and not isinstance(weight, bool)
    if is_number and -_MAX_WEIGHT < weight < _MAX_WEIGHT:
        return int(weight) if isinstance(weight, Integral) else float(weight)
    raise InputError(f"the outcome {key!r:.40} has {written!r:.40}, which is no count")


def _no_outcome(key: object) -> InputError:
    return InputError(
        f"{key!r:.40} is no outcome; write bits such as 0110, a row of 0s and 1s, or a number such "
        "as 6 or 0x6"
    )


def _neither(digits: str) -> InputError:
    return InputError(f"the outcomes are neither all bits nor all numbers, as {digits:.40} shows")
