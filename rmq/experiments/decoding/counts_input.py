"""From what a user gave as counts to the counts of one circuit: which reading, and which bits."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from rmq.checks import counted, listed, whole_number
from rmq.circuit_tools.bitmasks import select_bits
from rmq.circuit_tools.outcomes import Counts, total_shots
from rmq.codes.display import abridged
from rmq.errors import InputError
from rmq.files.counts.histogram import LOWEST, RIGHTMOST, Histogram
from rmq.quantum import significance, votes

# Probabilities are voted on as if they were so many shots. No verdict rests on that.
_NOMINAL_SHOTS = 10**12
_REGISTERS_SHOWN = 4
_REVERSED = {RIGHTMOST: "leftmost digit", LOWEST: "highest bit of each number"}


@dataclass(frozen=True)
class Request:
    """What the circuit measures, and what the user said of the counts.

    Attributes:
        width: The circuit's number of measured bits.
        circuit: Its name, for messages.
        bits: The outcome's bits that are the circuit's, lowest first; or None for all.
        reverse: Whether bit 0 is at the other end.
        shots: The number of shots, if it was given.
    """

    width: int
    circuit: str
    bits: list[int] | None = None
    reverse: bool = False
    shots: int | None = None


@dataclass(frozen=True)
class Measured:
    """The counts of the circuit's bits, by one reading.

    Attributes:
        histogram: The reading.
        counts: Whole counts. For probabilities without shots, they are in proportion.
        shots: The real shots, or 0 if those are unknown.
        unlisted: Those of the shots whose outcomes a list of probabilities leaves out.
    """

    histogram: Histogram
    counts: Counts
    shots: int
    unlisted: int = 0


def checked_bits(bits: object) -> list[int] | None:
    """The user's choice among the measured bits."""
    if bits is None:
        return None
    chosen = [whole_number("a bit's number", bit, 0, 2**20) for bit in listed(bits)]
    if not chosen or len(set(chosen)) < len(chosen):
        raise InputError("in `bits=`, name at least one bit, and each only once")
    return chosen


def fitting_readings(readings: list[Histogram], request: Request) -> list[Measured]:
    """The readings that fit the circuit. If none does, the likeliest says why."""
    if request.bits is not None and len(request.bits) != request.width:
        raise InputError(
            f"`bits=` names {counted(len(request.bits), 'bit')}, and {request.circuit} measures "
            f"{request.width}"
        )
    fitting: list[Measured] = []
    refusals = []
    for histogram in readings:
        try:
            is_last_resort = histogram.is_fallback or (histogram.needs_all_bits and request.bits)
            if not (fitting and is_last_resort):
                fitting.append(_measured(histogram, request))
        except InputError as refusal:
            refusals.append(refusal)
    if not fitting:
        raise refusals[0]
    return fitting


def describe_shots(measured: Measured) -> str:
    """The form of the input, and its shots."""
    histogram = measured.histogram
    if histogram.has_shots:
        return f"{histogram.form}: {counted(measured.shots, 'shot')}"
    form = re.sub(
        r"(?<=their )counts|(?<=one )count",
        lambda word: word[0].replace("count", "value"),
        histogram.form,
    )
    if histogram.is_mitigated:
        return f"{form}: mitigated, and the negative ones are taken as 0"
    total = f"they add up to {math.fsum(histogram.weights):.4g}"
    shots = f"stand for {counted(measured.shots, 'shot')}" if measured.shots else "have no shots"
    return f"{form}: {total}, and {shots}"


def describe_bits(histogram: Histogram, request: Request) -> str:
    """Which bits were taken, and in which order."""
    which = f"all {request.width}"
    if request.bits is not None:
        which = abridged(", ".join(map(str, request.bits)), 32)
        which += f" of {histogram.width}" if histogram.width else ""
    elif len(histogram.registers) > 1:
        which += f", in {len(histogram.registers)} registers, among which `bits=` can choose"
    return f"{which}; bit 0 is the {_bit_0(histogram, request)}"


def describe_rivals(rivals: list[Measured], request: Request) -> str:
    """Name each reading, and say how to choose it."""
    have_own_shots = len({one.shots for one in rivals}) == len(rivals)
    parts = []
    for one in rivals:
        remedies = [f"give `shots={one.shots}`"] if have_own_shots and one.shots else []
        remedies += filter(None, [one.histogram.remedy])
        order = "" if have_own_shots else f", with bit 0 as the {_bit_0(one.histogram, request)}"
        parts.append(f"{one.histogram.form}{order} ({', or '.join(remedies) or 'give a dict'})")
    return f"the input can be read as {', or as '.join(parts)}. This answer is by the first"


def choice_of_registers(histogram: Histogram) -> str:
    """The value of ``bits`` for each register."""
    spans = pairwise(accumulate(histogram.registers[:_REGISTERS_SHOWN], initial=0))
    return " or ".join(as_argument(range(start, stop)) for start, stop in spans)


def lone_fair_coin(counts: Counts, width: int) -> int | None:
    """The one bit that shows no signal, if all others are clear. A measured target is such."""
    sizes = np.abs(votes.z_expectations(counts, width))
    (coins,) = np.nonzero(sizes < significance.min_clear_expectation(total_shots(counts)))
    return int(coins[0]) if len(coins) == 1 < width else None


def as_argument(bits: Iterable[int]) -> str:
    """The argument that chooses these bits."""
    chosen = list(bits)
    if len(chosen) > 4 and chosen == list(range(chosen[0], chosen[-1] + 1)):
        return f"`bits=range({chosen[0]}, {chosen[-1] + 1})`"
    return f"`bits={chosen}`" if len(chosen) <= 16 else "`bits=`"


def _bit_0(histogram: Histogram, request: Request) -> str:
    return _REVERSED[histogram.bit_0] if request.reverse else histogram.bit_0


def _measured(histogram: Histogram, request: Request) -> Measured:
    outcomes = select_bits(histogram.outcomes, _bits_to_take(histogram, request))
    weights = _totals(outcomes, histogram.weights)
    if not histogram.has_shots:
        return _from_fractions(histogram, weights, request.shots or histogram.shots)
    counts = {key: int(n) for key, n in weights.items()} if histogram.has_floats else weights
    total = total_shots(counts)
    if request.shots not in (None, total):
        raise InputError(
            f"the counts add up to {total}, and `shots={request.shots}` says otherwise"
        )
    return Measured(histogram, counts, total)


def _totals(outcomes: list[int], weights: list[float]) -> dict[int, Any]:
    """The weight of each outcome, with negative ones taken as 0."""
    if weights.count(1) == len(weights):  # a list of shots, which may be long
        return Counter(outcomes)
    totals: dict[int, float] = {}
    for outcome, weight in zip(outcomes, weights, strict=True):
        if weight > 0:
            totals[outcome] = totals.get(outcome, 0) + weight
    return totals


def _from_fractions(histogram: Histogram, weights: dict[int, float], shots: int | None) -> Measured:
    """Whole counts in proportion. Probabilities that fall short of 1 leave shots unlisted."""
    if histogram.is_mitigated:
        shots = None
    mass = math.fsum(weights.values())
    expected = np.array(list(weights.values())) * (shots or _NOMINAL_SHOTS) / max(mass, 1)
    # Rounding the running total keeps the mass of many rare outcomes. The likeliest goes first,
    # and the others are shuffled, since any order of theirs could favour a bit.
    order = np.random.default_rng(0).permutation(len(expected))
    order = order[np.argsort(order != expected.argmax(), kind="stable")]
    rounded = np.diff(np.rint(np.cumsum(expected[order])), prepend=0).astype(np.int64)
    outcomes = list(weights)
    counts = {outcomes[index]: int(n) for index, n in zip(order, rounded, strict=True) if n}
    if not counts:
        raise InputError(f"these probabilities cannot come from `shots={shots}`")
    measured = Measured(histogram, counts, shots or 0)
    return replace(measured, unlisted=shots - total_shots(counts)) if shots else measured


def _bits_to_take(histogram: Histogram, request: Request) -> list[int]:
    """The place of each of the circuit's bits in the histogram's outcomes."""
    if request.reverse and histogram.has_own_order:
        raise InputError(
            f"`reverse=True` is for strings and numbers, and here bit 0 is the {histogram.bit_0} "
            "already; leave it out, or give another order with `bits=`"
        )
    _require_one_notation(histogram, request)
    if request.bits is None:
        _require_width(histogram, request)
        return list(range(request.width))[:: -1 if request.reverse else 1]
    width = histogram.width
    if width is not None and max(request.bits) >= width:
        raise InputError(
            f"`bits=` names bit {max(request.bits)}, and the outcomes have bits 0 to {width - 1}"
        )
    if not request.reverse:
        return request.bits
    if width is None:
        raise InputError(
            "these outcomes are numbers, which do not tell where their other end is; leave out "
            "`reverse=True`, and list `bits=` in the order that you need"
        )
    return [width - 1 - bit for bit in request.bits]


def _require_one_notation(histogram: Histogram, request: Request) -> None:
    needed = request.width if request.bits is None else max(request.bits) + 1
    lengths = sorted(histogram.digit_counts)
    if histogram.could_be_decimal and lengths[-1] < min(needed, 19):
        largest = f"{max(histogram.outcomes):b}"
        if int(largest).bit_length() <= request.width or request.bits:
            raise InputError(
                f"the outcome {largest} can be a decimal number, or bits without their leading "
                f"zeros, and {request.circuit} measures {request.width}; write it as "
                f"{int(largest):#x} or as {largest:0>{needed}}, and the others alike, or else "
                "check the code"
            )
    if len(lengths) > 1:
        raise InputError(
            f"some outcomes have {lengths[0]} bits and some {lengths[-1]}; a spreadsheet may have "
            "dropped leading zeros, so format the column as text"
        )


def _require_width(histogram: Histogram, request: Request) -> None:
    least = max(histogram.outcomes).bit_length()
    if histogram.width == request.width or (histogram.width is None and least <= request.width):
        return
    found = (
        f"the outcomes have {histogram.width}"
        if histogram.width
        else f"an outcome has at least {least}"
    )
    advice = "check the code, `strategy=` and `queries=`"
    if (histogram.width or least) > request.width:
        advice += (
            f", or choose the inputs among the bits, as with {_likely_bits(histogram, request)}"
        )
    raise InputError(f"{found} bits, and {request.circuit} measures {request.width}; {advice}")


def _likely_bits(histogram: Histogram, request: Request) -> str:
    """An example for a message: the registers, or all but a fair coin, or else the lowest."""
    if request.width in histogram.registers and not request.reverse:
        return choice_of_registers(histogram)
    if histogram.width == request.width + 1:
        whole = _measured(histogram, replace(request, width=histogram.width, shots=None))
        coin = lone_fair_coin(whole.counts, histogram.width)
        if coin is not None:
            return f"{all_but(coin, histogram.width)}, since bit {coin} is a fair coin"
    return as_argument(range(request.width))


def all_but(coin: int, width: int) -> str:
    """The argument that leaves out one bit."""
    return as_argument(bit for bit in range(width) if bit != coin)
