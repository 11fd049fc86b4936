"""Sampled rates and their intervals."""

from typing import NamedTuple


class Rate(NamedTuple):
    """Hits in independent trials."""

    hits: int
    trials: int

    @property
    def value(self) -> float:
        """The sampled rate."""
        return self.hits / self.trials

    @property
    def interval(self) -> tuple[float, float]:
        """The Clopper–Pearson interval, which covers the true rate at least 95 % of the time.

        >>> [round(end, 4) for end in Rate(5, 10).interval]
        [0.1871, 0.8129]
        """
        from scipy.special import betaincinv  # slow to import, and seldom needed

        misses = self.trials - self.hits
        low = betaincinv(self.hits, misses + 1, 0.025) if self.hits else 0
        high = betaincinv(self.hits + 1, misses, 0.975) if misses else 1
        return float(low), float(high)

    def __format__(self, spec: str) -> str:
        return "{1:{0}} [{2:{0}}, {3:{0}}]".format(spec or ".4f", self.value, *self.interval)

    def __str__(self) -> str:
        return format(self)
