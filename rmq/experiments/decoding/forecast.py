"""A dry run's last line: whether decoding would succeed, by a simulation of the device."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from rmq.backends import Backend
from rmq.errors import NotSubmitted, RmqError, SizeError
from rmq.system import progress

# Public runs on three IBM devices lost 3.1 to 5.7 times as much as their snapshots predict.
REALISTIC_SCALE = 5
_MAX_RUNS = 5
# No further run starts after this long.
_ENOUGH_SECONDS = 3
# No round starts that should take longer than this.
_QUICK_SECONDS = 20
Trial = Callable[[Backend, np.random.Generator], bool]


@contextmanager
def forecast(backend: Backend, what: str, succeeds: Trial) -> Iterator[None]:
    """If the block ends as a dry run, add to its message how ``succeeds`` fares in simulation."""
    try:
        yield
    except NotSubmitted as stop:
        if not stop.dry_run or (simulator := backend.simulator()) is None:
            raise
        verdict = _forecast(simulator, what, succeeds)
        raise NotSubmitted(f"{stop}. {verdict}", dry_run=True) from None


def _forecast(simulator: Backend, what: str, succeeds: Trial) -> str:
    try:
        calibrated = _outcomes(simulator, succeeds)
        worse = simulator.with_noise_scale(REALISTIC_SCALE)
        realistic = [] if worse is None else _outcomes(worse, succeeds)
    except RmqError:
        return "There is no forecast, since simulating this on the device would not be quick"
    outlook = "uncertain"
    if all(calibrated + realistic):
        outlook = "likely"
    elif not any(calibrated + realistic):
        outlook = "unlikely"
    how = " with Pauli noise" if simulator.approximation else ""
    text = (
        f"Forecast: {outlook} to succeed; simulated{how} from the device's calibration, "
        f"{what} was obtained in {sum(calibrated)} of {len(calibrated)} runs"
    )
    if not realistic:
        return text
    return (
        f"{text}, and in {sum(realistic)} of {len(realistic)} at {REALISTIC_SCALE} times its error "
        "rates, which is about what recorded runs on real devices have shown"
    )


def _outcomes(simulator: Backend, succeeds: Trial) -> list[bool]:
    rng = np.random.default_rng(0)
    deadline = time.monotonic() + _ENOUGH_SECONDS
    outcomes: list[bool] = []
    with progress.unheard(), progress.listening(progress.Listener(on_estimate=_refuse_if_slow)):
        while len(outcomes) < _MAX_RUNS and (not outcomes or time.monotonic() < deadline):
            outcomes.append(succeeds(simulator, rng))
    return outcomes


def _refuse_if_slow(seconds: float, advice: str, most_seconds: float) -> None:
    if seconds > _QUICK_SECONDS:
        raise SizeError("too slow for a forecast")
