"""The errors of a received word, which all queries meet."""

import math
from dataclasses import dataclass

import numpy as np

from rmq.checks import probability, whole_number
from rmq.codes.bits import Array
from rmq.errors import InputError


@dataclass(frozen=True)
class ErrorModel:
    """A fixed number of errors at random positions, or else independent flips."""

    length: int
    errors: int = 0
    flip_probability: float = 0.0

    def __post_init__(self) -> None:
        errors = whole_number("the number of errors", self.errors, 0, self.length)
        p = probability("the flip probability", self.flip_probability)
        if errors and p:
            raise InputError("give either errors or a flip probability")
        vars(self).update(errors=errors, flip_probability=p)

    def __bool__(self) -> bool:
        return bool(self.errors or self.flip_probability)

    def mean_signs(self, max_size: int) -> list[float]:
        """The mean sign of a set of each size from 0 on, with most bits counted as right."""
        n = self.length
        max_size = min(max_size, n)
        if not self.errors:
            return [abs(1 - 2 * self.flip_probability) ** size for size in range(max_size + 1)]
        signs = [1.0, abs(n - 2 * self.errors) / n]
        for j in range(1, max_size):  # Krawtchouk's recurrence
            signs.append((signs[1] * signs[j] - j / n * signs[j - 1]) * (n / (n - j)))
        return signs

    def pattern_probabilities(self) -> Array:
        """The probability of one given pattern, for each number of errors from 0 to N."""
        errors = np.arange(self.length + 1)
        if self.errors:
            return np.where(errors == self.errors, 1 / math.comb(self.length, self.errors), 0)
        p = self.flip_probability
        return np.array(p**errors * (1 - p) ** (self.length - errors))

    def average(self, rates: Array) -> float:
        """The mean of a rate that is given for each pattern of errors."""
        errors = np.bitwise_count(np.arange(len(rates)))
        return float(rates @ self.pattern_probabilities()[errors])
