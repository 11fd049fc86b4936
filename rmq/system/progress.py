"""The one way in which work tells how far it has come, and how long it may take.

Work calls :func:`report` and :func:`expect`, and marks its parts with :func:`part`. It need not
know who listens. Each listener hears fractions of the block in which it listens, from 0 to 1.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

# Nobody knows how many steps will follow, so each takes most of what is left.
_FRACTION_FOR_A_STEP = 0.8


@dataclass
class Listener:
    """Whom to tell.

    Attributes:
        on_fraction: Called with the fraction of the work that is done, as it rises.
        on_estimate: Called before a step with its seconds, advice on what is faster, and the
            seconds that the whole may take if it is unlucky.
        on_result: Called with a result so far, and the fraction.
    """

    on_fraction: Callable[[float], object] | None = None
    on_estimate: Callable[[float, str, float], object] | None = None
    on_result: Callable[[Any, float], object] | None = None
    _reached: float = 0.0


@dataclass
class _Span:
    """The fractions of a listener's work at which the rest of the current part starts and stops."""

    listener: Listener
    start: float = 0.0
    stop: float = 1.0

    def at(self, fraction: float) -> float:
        return self.start + fraction * (self.stop - self.start)


_SPANS: ContextVar[tuple[_Span, ...]] = ContextVar("spans", default=())


def listening(listener: Listener) -> AbstractContextManager[None]:
    """Add a listener for the length of the block."""
    return _with_spans((*_SPANS.get(), _Span(listener)))


def watching(watch: Callable[[Any, float], object] | None) -> AbstractContextManager[None]:
    """Listen for results alone, as the arguments ``watch=`` and ``progress=`` do."""
    return listening(Listener(on_result=watch))


def unheard() -> AbstractContextManager[None]:
    """Keep the block's work from those who listen outside it."""
    return _with_spans(())


def listeners() -> list[Listener]:
    """Those who listen now."""
    return [span.listener for span in _SPANS.get()]


def wants_estimates() -> bool:
    """Whether an estimate is worth its cost."""
    return any(listener.on_estimate for listener in listeners())


@contextmanager
def part(start: float, stop: float) -> Iterator[None]:
    """Say that the block takes the current work from one fraction to another."""
    spans = tuple(_Span(span.listener, span.at(start), span.at(stop)) for span in _SPANS.get())
    with _with_spans(spans):
        yield
    report(stop)


@contextmanager
def step() -> Iterator[None]:
    """Say that the block is one of an unknown number of steps."""
    with part(0, _FRACTION_FOR_A_STEP):
        yield
    for span in _SPANS.get():
        span.start = span.at(_FRACTION_FOR_A_STEP)


def report(fraction: float, so_far: object = None) -> None:
    """Say that this fraction of the current part is done, perhaps with its result so far."""
    spans = _SPANS.get()
    with unheard():  # a listener may start work of its own
        for span in spans:
            listener = span.listener
            has_risen = span.at(fraction) > listener._reached
            listener._reached = max(listener._reached, span.at(fraction))
            if listener.on_result and so_far is not None:
                listener.on_result(so_far, listener._reached)
            if listener.on_fraction and has_risen:
                listener.on_fraction(listener._reached)


def expect(seconds: float, advice: str = "", most_seconds: float = 0.0) -> None:
    """Say how long the next step should take, and what would be faster."""
    for listener in listeners():
        if listener.on_estimate:
            with unheard():
                listener.on_estimate(seconds, advice, most_seconds)


@contextmanager
def _with_spans(spans: tuple[_Span, ...]) -> Iterator[None]:
    token = _SPANS.set(spans)
    try:
        yield
    finally:
        _SPANS.reset(token)
