"""A dry run's last lines: whether decoding would succeed, by a simulation of the device."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import numpy as np

from rmq.backends import Backend
from rmq.backends.devices.snapshots import REALISTIC_SCALE
from rmq.errors import NotSubmitted, RmqError, SizeError
from rmq.experiments.decoding.advice import with_less_noise
from rmq.experiments.tactics import HARDWARE_SHOTS
from rmq.system import progress

_MAX_RUNS = 5
# No further run starts after this long.
_ENOUGH_SECONDS = 3
# No round starts that should take longer than this.
_QUICK_SECONDS = 20
# The search for fewer shots takes steps of this factor, down to so many.
_SHOT_FACTOR = 4
_FEWEST_SHOTS = 32
# Whether the task succeeds on a simulator, with so many shots for each circuit.
Trial = Callable[[Backend, int, np.random.Generator], bool]


@contextmanager
def forecast(backend: Backend, what: str, shots: int, succeeds: Trial) -> Iterator[None]:
    """If the block ends as a dry run, add to its message how ``succeeds`` fares in simulation."""
    try:
        yield
    except NotSubmitted as stop:
        if not stop.dry_run or (simulator := backend.simulator()) is None:
            raise
        verdict = _forecast(simulator, what, shots, succeeds)
        raise NotSubmitted(f"{stop}. {verdict}", dry_run=True) from None


def _forecast(simulator: Backend, what: str, shots: int, succeeds: Trial) -> str:
    try:
        calibrated = _outcomes(simulator, shots, succeeds)
        worse = simulator.with_noise_scale(REALISTIC_SCALE)
        realistic = [] if worse is None else _outcomes(worse, shots, succeeds)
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
    if realistic:
        text += (
            f", and in {sum(realistic)} of {len(realistic)} at {REALISTIC_SCALE} times its error "
            "rates, which is one estimate for real devices"
        )
    if outlook != "likely":
        advice = _advice_on_a_failure(simulator, shots, succeeds)
        return f"{text}. {advice}" if advice else text
    fewest = _fewest_shots(worse or simulator, shots, succeeds)
    if fewest == shots:
        return f"{text}. Fewer shots were not found to be enough"
    where = " at the higher rates" if worse else ""
    return f"{text}. Fewer shots would do: `shots={fewest}` succeeded in every run{where}"


def _advice_on_a_failure(simulator: Backend, shots: int, succeeds: Trial) -> str | None:
    footprint = simulator.footprint
    with suppress(RmqError):
        noiseless = simulator.with_noise_scale(0)
        if noiseless and not all(_outcomes(noiseless, shots, succeeds)):
            return "It fails without noise too, so look to the word, the strategy or the shots"
    advice = footprint and with_less_noise(footprint.two_qubit_gates)
    if advice and shots < HARDWARE_SHOTS:
        return f"{advice}. More shots may do too"
    return advice or None


def _fewest_shots(simulator: Backend, shots: int, succeeds: Trial) -> int:
    with suppress(RmqError):
        while (fewer := shots // _SHOT_FACTOR) >= _FEWEST_SHOTS:
            if not all(_outcomes(simulator, fewer, succeeds)):
                break
            shots = fewer
    return shots


def _outcomes(simulator: Backend, shots: int, succeeds: Trial) -> list[bool]:
    rng = np.random.default_rng(0)
    deadline = time.monotonic() + _ENOUGH_SECONDS
    outcomes: list[bool] = []
    with progress.unheard(), progress.listening(progress.Listener(on_estimate=_refuse_if_slow)):
        while len(outcomes) < _MAX_RUNS and (not outcomes or time.monotonic() < deadline):
            outcomes.append(succeeds(simulator, shots, rng))
    return outcomes


def _refuse_if_slow(seconds: float, advice: str, most_seconds: float) -> None:
    if seconds > _QUICK_SECONDS:
        raise SizeError("too slow for a forecast")
