"""Counts of one circuit from several placements, or runs. They vote as one, and stay comparable."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from rmq.circuit_tools.outcomes import Counts


class Pooled(dict[int, int]):
    """The sum of several counts, which it keeps as its ``parts``.

    A copy is a plain dict without them, so make new counts with :func:`per_part`.
    """

    def __init__(self, parts: Iterable[Counts]) -> None:
        self.parts = tuple(parts)
        super().__init__(_total(*self.parts))


def pool(parts: Sequence[Counts]) -> Counts:
    """The sum of some counts, which keeps its parts if there are several."""
    return Pooled(parts) if len(parts) > 1 else parts[0]


def parts_of(counts: Counts) -> tuple[Counts, ...]:
    """The counts of each placement. There are none unless several were pooled."""
    return counts.parts if isinstance(counts, Pooled) else ()


def per_part(change: Callable[..., Counts], *counts: Counts) -> Counts:
    """``change(*counts)``, for each placement in turn if all these counts have the same ones."""
    parts = list(map(parts_of, counts))
    if len(set(map(len, parts))) > 1 or not parts[0]:
        return change(*counts)
    return Pooled(map(change, *parts))


def added(counts: Counts, more: Counts) -> Counts:
    """Counts with those of further shots."""
    return per_part(_total, counts, more)


def _total(*parts: Counts) -> Counts:
    total: Counter[int] = Counter()
    for part in parts:
        total.update(part)
    return total
