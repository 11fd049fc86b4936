"""Numbers in a list, read as the count of outcome 0, of outcome 1, and so on."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from rmq.checks import MAX_SHOTS
from rmq.errors import InputError
from rmq.files.counts.histogram import Histogram

BY_POSITION = "one count for each outcome, from 0 on"
# With such a part of the total in one entry, a list has the peak of a histogram.
_PEAK = 0.2


def by_position(weights: Iterable[object], remedy: str = "") -> Histogram:
    """The reading where the list is known to hold a weight for every outcome."""
    histogram = Histogram.of(enumerate(weights), BY_POSITION, remedy)
    size = len(histogram.outcomes)
    if size < 2 or size.bit_count() != 1:
        raise InputError(
            f"counts or probabilities without their outcomes need one for each, and {size} is no "
            "power of two; shots must be whole numbers or bits"
        )
    return replace(histogram, registers=(size.bit_length() - 1,))


def rivals_of_shots(
    times: Mapping[int, float], values: Callable[[], Iterable[object]], remedy: str
) -> list[Histogram]:
    """Give that reading of a list of whole numbers, if they could be counts as well as shots.

    A list with a peak, or mostly of zeros, may stop short of the last outcome, as those of
    ``numpy.bincount`` do. Any other needs an entry for every outcome.

    Args:
        times: How often each number is in the list.
        values: Gives the list.
        remedy: How to choose this reading.

    Returns:
        The reading, or none.
    """
    size = int(sum(times.values()))
    total = sum(value * count for value, count in times.items())
    if size < 2 or not 0 < total <= MAX_SHOTS:
        return []
    if max(times) >= _PEAK * total or times.get(0) == max(times.values()):
        return [Histogram.of(enumerate(values()), BY_POSITION, remedy)]
    if size.bit_count() != 1:
        return []
    return [replace(by_position(values(), remedy), needs_all_bits=True)]
