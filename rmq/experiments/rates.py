"""Sampled rates and their intervals."""

from typing import NamedTuple


class Rate(NamedTuple):
    """A sampled rate. It prints with its 95 % interval.

    Attributes:
        hits: The successes.
        trials: The independent trials.

    Examples:
        >>> print(f"{Rate(5, 10):.2f}")
        0.50 [0.19, 0.81]
    """

    hits: int
    trials: int

    @property
    def value(self) -> float:
        """The sampled rate."""
        return self.hits / self.trials

    @property
    def interval(self) -> tuple[float, float]:
        """The Clopper–Pearson interval, which covers the true rate at least 95 % of the time."""
        from scipy.special import betaincinv  # slow to import, for the classical commands

        misses = self.trials - self.hits
        low = betaincinv(self.hits, misses + 1, 0.025) if self.hits else 0
        high = betaincinv(self.hits + 1, misses, 0.975) if misses else 1
        return float(low), float(high)

    def __format__(self, spec: str) -> str:
        spec = spec or ".4f"
        low, high = self.interval
        return f"{self.value:{spec}} [{low:{spec}}, {high:{spec}}]"

    def __str__(self) -> str:
        return format(self)
