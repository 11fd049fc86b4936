"""Plans a sweep and hands its batches to an executor.

A point's batches are counted strictly in order, and it stops at the first one that reaches a
limit. So the totals depend on the seed alone, and not on workers, timing or interruptions.
"""

import math
import numbers
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from dataclasses import dataclass, field, replace
from itertools import product, takewhile
from typing import Any

import numpy as np

from rmq.checks import one_of, require_type, shot_count, whole_number
from rmq.codes import ReedMuller
from rmq.errors import BackendError, InputError
from rmq.experiments.options import DecodingOptions
from rmq.sweeps.batches import (
    CHANNELS,
    ON_SIMULATORS,
    Batch,
    Setting,
    Total,
    distinct,
    round_trip,
    run_batch,
)

# What can be swept, and the field of a setting that it sets.
VARIED = {"channel": "level", "gate-noise": "gate_noise", "shots": "shots"}
# The fields of a setting that only the quantum method uses, as the others have them.
_NO_CIRCUITS: dict[str, Any] = {
    "backend": "none",
    "shots": 0,
    "gate_noise": 0.0,
    "readout_error": 0.0,
}


def plan(
    codes: Sequence[ReedMuller],
    decoders: Sequence[tuple[str, str]],
    channel: str,
    points: Iterable[float],
    vary: str,
    level: float | None,
    *,
    options: DecodingOptions,
    gate_noise: float,
    readout_error: float,
) -> list[Setting]:
    """Every combination of code, (method, strategy) and point, checked before any of them runs."""
    _check_channel(channel, vary, level)
    circuits = {
        "backend": options.backend,
        "shots": options.shots or 0,
        "gate_noise": _round_for_csv(gate_noise),
        "readout_error": _round_for_csv(readout_error),
    }
    _check_circuits(circuits, vary, {method for method, _ in decoders})
    for code in codes:
        require_type("each code", code, ReedMuller)
    settings = []
    for code, (method, strategy), point in product(codes, decoders, map(_round_for_csv, points)):
        setting = Setting(
            r=code.r,
            m=code.m,
            convention=code.convention,
            method=method,
            channel=channel,
            vary=vary,
            point=point,
            level=_round_for_csv(level or 0),
            strategy=strategy,
            **(circuits if method == "quantum" else _NO_CIRCUITS),
        )
        settings.append(_try_setting(_at_its_point(setting)))
    if not settings:
        raise InputError("a sweep needs at least one code, one method and one point")
    return list(dict.fromkeys(settings))


def _check_channel(channel: str, vary: str, level: float | None) -> None:
    one_of("channel", channel, CHANNELS)
    one_of("swept value", vary, VARIED)
    if vary == "channel" and level is not None:
        raise InputError("the points are the channel's levels; a fixed level needs another 'vary'")
    if vary != "channel" and channel == "awgn" and level is None:
        raise InputError(f"to sweep {vary} on awgn, fix Eb/N0 with a level")


def _check_circuits(circuits: dict[str, Any], vary: str, methods: set[str]) -> None:
    if not isinstance(circuits["backend"], str):  # a file and a worker need its name
        raise InputError(ON_SIMULATORS)
    if vary != "channel" and methods != {"quantum"}:
        raise InputError(f"{vary} can be swept for the method quantum only")
    if vary != "channel" and circuits[VARIED[vary]]:
        raise InputError(f"the points are the {vary} here, so a fixed value would have no effect")
    if "quantum" not in methods and circuits != _NO_CIRCUITS | {"backend": "aer"}:
        raise InputError("a backend, shots and noise need the method quantum")


def _at_its_point(setting: Setting) -> Setting:
    """The setting with its point copied into the field that is swept."""
    value: Any = setting.point
    if setting.vary == "shots":
        value = shot_count(_integer("shots", value))
    return replace(setting, **{VARIED[setting.vary]: value})


@dataclass
class _Point:
    total: Total
    next_index: int = 0
    words_handed_out: int = 0
    running: deque[Future[Batch]] = field(default_factory=deque)


class Collection:
    """The state of a sweep under one seed, starting from the batches that are already ``done``."""

    def __init__(
        self,
        settings: Iterable[Setting],
        seed: int,
        max_words: int,
        max_errors: int | None,
        done: Iterable[Batch] = (),
    ) -> None:
        self._seed, self._max_words, self._max_errors = seed, max_words, max_errors or math.inf
        self._points = {setting: _Point(Total(setting)) for setting in settings}
        for batch in distinct(done):
            if batch.seed == seed and (point := self._points.get(batch.setting)):
                point.total.add(batch)
                point.next_index = max(point.next_index, batch.index + 1)
                point.words_handed_out = point.total.words

    @property
    def totals(self) -> list[Total]:
        """The counts so far, one for each setting."""
        return [point.total for point in self._points.values()]

    @property
    def finished(self) -> list[Total]:
        """The totals up to the first that is still growing."""
        return list(takewhile(lambda total: self._fraction(total) >= 1, self.totals))

    @property
    def fraction_done(self) -> float:
        """The words done over the words likely needed, going by the error rates so far."""
        needed = sum(
            total.words / fraction if (fraction := self._fraction(total)) else self._max_words
            for total in self.totals
        )
        return sum(total.words for total in self.totals) / needed

    def run(self, executor: Executor, window: int) -> Iterator[Batch]:
        """Yield each batch as it counts, with up to ``window`` of them handed out at a time."""
        points = [point for point in self._points.values() if self._fraction(point.total) < 1]
        try:
            while points:
                self._hand_out(points, executor, window)
                wait([p.running[0] for p in points if p.running], return_when=FIRST_COMPLETED)
                for point in list(points):
                    while point.running and point.running[0].done():
                        batch = point.running.popleft().result()
                        point.total.add(batch)
                        yield batch
                        if self._fraction(point.total) >= 1:
                            # The rest is dropped, not cancelled: loky fails on cancelled futures
                            # when it kills its workers.
                            point.running.clear()
                            points.remove(point)
        except BrokenExecutor:
            raise BackendError(
                "a worker process died, perhaps for lack of memory; finished batches are kept, "
                "so run the sweep again, with fewer workers"
            ) from None

    def _hand_out(self, points: list[_Point], executor: Executor, window: int) -> None:
        for _ in range(window - sum(len(point.running) for point in points)):
            waiting = [point for point in points if point.words_handed_out < self._max_words]
            if not waiting:
                return
            point = min(waiting, key=lambda point: (len(point.running), point.next_index))
            setting, index = point.total.setting, point.next_index
            words = min(setting.batch_words(index), self._max_words - point.words_handed_out)
            point.running.append(executor.submit(run_batch, setting, self._seed, index, words))
            point.next_index += 1
            point.words_handed_out += words

    def _fraction(self, total: Total) -> float:
        return min(1, max(total.words / self._max_words, total.word_errors / self._max_errors))


def _try_setting(setting: Setting) -> Setting:
    """A trip with no words meets every check on the code, the channel and the method."""
    if setting.channel == "flips":
        _integer("the number of flips", setting.level)
    no_messages = setting.code.random_messages(0)
    round_trip(setting, no_messages, np.random.default_rng(0))
    return setting


def _integer(name: str, value: float) -> int:
    return whole_number(name, int(value) if value.is_integer() else value)


def _round_for_csv(value: float) -> float:
    """Eight digits, which survive a spreadsheet, so that a setting is recognised again."""
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"points, levels and noise must be finite numbers, got {value!r}")
    return float(f"{float(value):.8g}") + 0.0
