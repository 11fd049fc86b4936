"""How a decoder talks to whoever runs its circuits.

A decoder is a generator. It yields a round of requests, is sent one histogram for each, and
returns its answer. So it runs unchanged on any backend, and replaying stored histograms brings it
back to where it was.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

from qiskit import QuantumCircuit

from rmq.circuit_tools.outcomes import Counts
from rmq.codes import Polynomial

T = TypeVar("T")
U = TypeVar("U")


class Request(NamedTuple):
    """A circuit to run.

    Attributes:
        circuit: A circuit that ends in measurements.
        shots: How often to run it.
    """

    circuit: QuantumCircuit
    shots: int


Decoding: TypeAlias = Generator[list[Request], list[Counts], T]


@dataclass(frozen=True)
class Tactics:
    """The shot settings of a decoder, and what it may assume.

    Attributes:
        shots: The shots that each circuit gets at first.
        adaptive: Whether an unclear vote may ask for more.
        clean: A promise that the word is a codeword. Bits then vote one by one, which withstands
            more noise on wide circuits, and one classical query gives the constant.
        queries: The oracle calls in each circuit, for the strategies that let the user choose them.
        seed: The source of any random choices, so that a replay makes the same ones.
        voters: The positions that are sampled for the constant. That is ``all``; or ``half``, on a
            device with no qubit left for the control; or ``none``, if the constant cannot be read.
        noisy: Whether the qubits are noisy. Where no outcome dominates, bits then vote one by one.
        checks: Whether the answer will be judged by its counts, and so should be a
            :class:`Reading`.
        calibrates: Whether to add reference circuits, which tell how well each qubit works.
        both_ways: Whether half of the shots get an X before each measurement, and are flipped back.
            A decoder does not see that.
        two_placements: Whether that half runs on other qubits of the device, where there are any.
    """

    shots: int
    adaptive: bool
    clean: bool = False
    queries: int = 1
    seed: int = 0
    voters: Literal["all", "half", "none"] = "all"
    noisy: bool = False
    checks: bool = False
    calibrates: bool = False
    both_ways: bool = False
    two_placements: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Reading(Polynomial):
    """A polynomial with the counts that support it. Each part but the terms may be left out.

    Attributes:
        terms: As for :class:`rmq.Polynomial`.
        outcomes: The counts of the circuit that applies the oracle to |+…+⟩, cancels the higher
            terms, and applies H gates. Bit q of an outcome is qubit q.
        ballots: The counts of the constant's circuit. Bit 0 of an outcome is the word's bit at the
            position in the other bits.
        unclear: The monomials whose coefficient some other circuit did not read clearly.
        stabilizer_votes: For each qubit, the shots in which its stabilizer gave +1, as the outcome
            0, and −1, as 1. The first round measured them.
        advice: Why the answer may be only a best guess, if the strategy knows.
    """

    outcomes: Counts = field(default_factory=dict)
    ballots: Counts = field(default_factory=dict)
    unclear: frozenset[int] = frozenset()
    stabilizer_votes: tuple[Counts, ...] = ()
    advice: str | None = None

    @property
    def expected_outcome(self) -> int:
        """The outcome that the answer predicts, in which bit q is the linear term of qubit q."""
        return sum(term for term in self.terms if term.bit_count() == 1)


def sample(circuit: QuantumCircuit, shots: int) -> Decoding[Counts]:
    """Ask for one circuit. A decoder calls this with ``yield from``.

    Args:
        circuit: A circuit that ends in measurements.
        shots: How often to run it.

    Yields:
        A round with that one request.

    Returns:
        Its counts, by integer outcome.
    """
    (counts,) = yield [Request(circuit, shots)]
    return counts


def rewritten(
    decoding: Decoding[T], rewrite: Callable[[QuantumCircuit], QuantumCircuit]
) -> Decoding[T]:
    """The same decoding, with each circuit that it asks for passed through ``rewrite``."""
    try:
        requests = next(decoding)
        while True:
            counts = yield [Request(rewrite(circuit), shots) for circuit, shots in requests]
            requests = decoding.send(counts)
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
