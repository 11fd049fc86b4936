"""How a decoder talks to whoever runs its circuits.

A decoder is a generator. It yields a round of requests, is sent one histogram for each, and
returns its answer. So it runs unchanged on any backend, and replaying stored histograms brings it
back to where it was.
"""

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

from qiskit import QuantumCircuit

from rmq.codes import Polynomial
from rmq.counts import Counts

T = TypeVar("T")
U = TypeVar("U")


class Request(NamedTuple):
    """A circuit and how often to run it."""

    circuit: QuantumCircuit
    shots: int


Decoding: TypeAlias = Generator[list[Request], list[Counts], T]


@dataclass(frozen=True)
class Tactics:
    """How a decoder spends shots."""

    #: The shots that each circuit gets at first.
    shots: int
    #: Whether an unclear vote may ask for more.
    adaptive: bool
    #: A promise that the word is a codeword. Bits then vote one by one, which withstands more
    #: noise on wide circuits, and one classical query gives the constant.
    clean: bool = False
    #: The oracle calls in each circuit, for the strategies that let the user choose them.
    queries: int = 1
    #: The source of any random choices, so that a replay makes the same ones.
    seed: int = 0
    #: Which positions vote on the constant: all; half, on a device with no qubit to spare for the
    #: control; or none, where the oracle does not give its constant away.
    voters: Literal["all", "half", "none"] = "all"
    #: Whether the qubits are noisy. Where no outcome stands out, bits then vote one by one.
    noisy: bool = False
    #: Whether the answer will be judged by its evidence, and so should be a :class:`Reading`.
    checks: bool = False
    #: Whether to add circuits with a known outcome, which tell how well each qubit works.
    calibrates: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Reading(Polynomial):
    """A polynomial with the measured bits that speak for it. Each part may be left out."""

    #: Of the circuit that applies the oracle to |+…+⟩, cancels the higher terms, and applies H
    #: gates. Bit q of an outcome is qubit q.
    outcomes: Counts = field(default_factory=dict)
    #: Of the constant's circuit: bit 0 is the word's bit at the position in the other bits.
    ballots: Counts = field(default_factory=dict)
    #: The monomials whose coefficient some other circuit did not read clearly.
    unclear: frozenset[int] = frozenset()


def sample(circuit: QuantumCircuit, shots: int) -> Decoding[Counts]:
    """Ask for one circuit."""
    (counts,) = yield [Request(circuit, shots)]
    return counts


def rewritten(
    decoding: Decoding[T], rewrite: Callable[[QuantumCircuit], QuantumCircuit]
) -> Decoding[T]:
    """The same decoding, with each circuit that it asks for passed through ``rewrite``."""
    try:
        requests = next(decoding)
        while True:
            requests = decoding.send((yield [Request(rewrite(c), n) for c, n in requests]))
    except StopIteration as finished:
        answer: T = finished.value
        return answer


def both(first: Decoding[T], second: Decoding[U]) -> Decoding[tuple[T, U]]:
    """:func:`together` for two decodings with different kinds of answer."""
    answers: list[Any] = yield from together([first, second])
    return answers[0], answers[1]


def together(decodings: Iterable[Decoding[T]]) -> Decoding[list[T]]:
    """Run several decodings side by side, so that they share their rounds."""
    running = dict(enumerate(decodings))
    answers: dict[int, T] = {}
    replies: dict[int, list[Counts]] = {}
    while True:
        asked = {}
        for index, decoding in list(running.items()):
            try:
                asked[index] = decoding.send(replies[index]) if replies else next(decoding)
            except StopIteration as finished:
                answers[index] = finished.value
                del running[index]
        if not running:
            return [answers[index] for index in sorted(answers)]
        counts = iter((yield [request for requests in asked.values() for request in requests]))
        replies = {index: [next(counts) for _ in requests] for index, requests in asked.items()}
