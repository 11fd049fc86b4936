"""The one check of what a backend returns, before any decoder sees it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from rmq.backends.estimates import Requests
from rmq.circuit_tools.outcomes import Counts, total_shots
from rmq.errors import UnreadResult


def checked_results(
    name: str, results: Any, requests: Requests, rng: np.random.Generator
) -> Iterator[tuple[int, Counts]]:
    """Check that a backend's ``execute`` gives counts for each request, once.

    Args:
        name: The backend's name.
        results: What ``execute`` returned.
        requests: What it was asked to run.
        rng: Chooses the shots to keep, where more were run than were asked for.

    Yields:
        The index of each request with its counts.

    Raises:
        UnreadResult: If anything else comes, with that as its ``result``.
    """

    def refusal(cause: str) -> str:
        expected = "execute must yield each request's index with its counts, as in (0, {5: 100})"
        return f"the results of {name} cannot be read: {cause}; {expected}"

    if not isinstance(results, Iterable):
        raise UnreadResult(refusal(f"it returned {type(results).__name__}"), results)
    waiting = set(range(len(requests)))
    for item in results:
        if not (isinstance(item, tuple | list) and len(item) == 2):
            raise UnreadResult(refusal(f"it yielded {item!r:.60}"), item)
        index, given = item
        if not (isinstance(index, int | np.integer) and index in waiting):
            cause = f"the index {index!r:.40} is repeated, or belongs to no request"
            raise UnreadResult(refusal(cause), item)
        waiting.remove(int(index))
        circuit, shots = requests[int(index)]
        try:
            counts = checked_counts(given, circuit.num_clbits, shots, rng)
        except ValueError as error:
            raise UnreadResult(refusal(str(error)), given) from None
        yield int(index), counts
    if waiting:
        raise UnreadResult(refusal(f"the request with index {min(waiting)} got no counts"))


def checked_counts(given: Any, bits: int, shots: int, rng: np.random.Generator) -> Counts:
    """Read one circuit's counts, whose outcomes may be integers, bit strings or hexadecimal.

    Args:
        given: What the backend returned for the circuit.
        bits: The circuit's classical bits.
        shots: The shots that were asked for. Fewer are accepted, and of more a random choice.
        rng: Makes that choice.

    Returns:
        The counts, by integer outcome.

    Raises:
        ValueError: If they cannot be the counts of such a circuit.
    """
    if not isinstance(given, Mapping):
        raise ValueError(f"counts must be a dict, got {type(given).__name__}")
    is_plain = {*map(type, given), *map(type, given.values())} == {int} and min(given.values()) > 0
    counts = dict(given) if is_plain else _converted(given, bits, shots)
    if not counts:
        raise ValueError("a circuit has no shots")
    if min(counts) < 0 or max(counts) >> bits:
        raise ValueError(f"an outcome is negative, or has more bits than its circuit's {bits}")
    if total_shots(counts) <= shots:
        return counts
    kept = rng.multivariate_hypergeometric(list(counts.values()), shots).tolist()
    return {outcome: count for outcome, count in zip(counts, kept, strict=True) if count}


def _converted(given: Mapping[Any, Any], bits: int, shots: int) -> Counts:
    counts: Counter[int] = Counter()
    for outcome, count in given.items():
        if not (isinstance(count, Real) and float(count) >= 0 and float(count).is_integer()):
            raise ValueError(
                f"{count!r:.60} is not a whole number of shots; give counts, not probabilities"
            )
        if count:
            counts[_as_integer(outcome, bits)] += int(float(count))
    has_floats = not all(isinstance(count, Integral) for count in given.values())
    if has_floats and counts.total() == 1 < shots:
        raise ValueError(f"{shots} shots add up to 1.0; give counts, not probabilities")
    return dict(counts)


def _as_integer(outcome: Any, bits: int) -> int:
    if isinstance(outcome, Integral):
        return int(outcome)
    text = outcome.replace(" ", "") if isinstance(outcome, str) else ""
    if re.fullmatch("0x[0-9a-fA-F]+|0b[01]+", text):
        return int(text, 0)
    # A string of another length could as well be a decimal number.
    if re.fullmatch("[01]+", text) and len(text) == bits:
        return int(text, 2)
    raise ValueError(
        f"the outcome {outcome!r:.40} is neither an integer nor a string of {bits} bits"
    )
