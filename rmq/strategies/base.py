"""What every quantum decoder offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import TypeAlias, TypeVar

from qiskit import QuantumCircuit

from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Array, Bits
from rmq.errors import InputError
from rmq.quantum.oracles import Oracle
from rmq.quantum.protocol import Decoding, Tactics
from rmq.quantum.user_circuits.states import refuse_strategy
from rmq.strategies.exact_rates import ExactRate

Weight = TypeVar("Weight", int, float)
# Tells whether an outcome is right.
Judge: TypeAlias = Callable[[int], bool]


class Strategy(ExactRate, ABC):
    """A quantum decoder. A new one needs a ``name`` and :meth:`decode`.

    Attributes:
        name: What results and job records call it.
        improves_with_queries: Whether one more query is known never to lower its exact rate.
        is_one_circuit: Whether one shot of one circuit names all terms but the constant.
        beyond_copies: What it does above first order that copies of the state do not allow.
    """

    is_one_circuit = False
    beyond_copies: str | None = None

    @abstractmethod
    def decode(
        self, code: ReedMuller, oracle: Oracle, tactics: Tactics
    ) -> Decoding[Polynomial | None]:
        """Decode an oracle, as a generator that asks for circuits and is sent their counts.

        Given the same counts it must do the same, so that a job on hardware can be replayed.

        Args:
            code: The code to decode in.
            oracle: The gate to query. It is a black box.
            tactics: The shots to give each circuit, and a seed for any random choices.

        Yields:
            Rounds of requests. ``counts = yield from sample(circuit, shots)`` asks for one.

        Returns:
            The oracle's polynomial, in which x(q+1) is qubit q, or None if it found nothing. A
            ``Reading`` is a polynomial with the counts that support it.
        """

    def check(self, code: ReedMuller, queries: int) -> None:
        """Refuse a case that the strategy cannot take, before anything is built.

        Args:
            code: The code to decode in.
            queries: The oracle calls that the user asked for in each circuit.

        Raises:
            InputError: By default, if the user chose the queries.
        """
        if queries != 1:
            raise InputError(
                f"{self.name} sets its own queries; they can be chosen for one-circuit "
                "strategies such as pgm and optimal"
            )

    def check_copies(self, code: ReedMuller) -> None:
        """Raise an ``InputError`` if copies of the state are not enough to decode this code."""
        if code.r > 1 and self.beyond_copies:
            refuse_strategy(self.beyond_copies)

    def circuit(self, code: ReedMuller, oracle: Oracle, queries: int) -> QuantumCircuit:
        """Build the circuit to draw.

        Args:
            code: The code to decode in.
            oracle: The gate to query.
            queries: The oracle calls in a one-circuit strategy.

        Returns:
            By default, the first circuit that :meth:`decode` asks for.

        Raises:
            InputError: If it asks for none.
        """
        requests = next(self.decode(code, oracle, Tactics(1, adaptive=False, queries=queries)), [])
        if not requests:
            raise InputError(f"{self.name} asks for no circuit on {code}, so there is none to draw")
        return requests[0].circuit

    def outcome_names(
        self, code: ReedMuller, queries: int, name_of: Callable[[int], str]
    ) -> list[str] | None:
        """Label the measured bits of :meth:`circuit` for a drawing.

        Args:
            code: The code to decode in.
            queries: The oracle calls in a one-circuit strategy.
            name_of: Gives the name of a monomial from its mask.

        Returns:
            A label for each classical bit, or by default None.
        """
        return None

    def on_ideal_qubits(self, code: ReedMuller, tactics: Tactics, has_errors: bool) -> Tactics:
        """Adjust the shots for ``run``, where there is no noise and the user chose none.

        Args:
            code: The code to decode in.
            tactics: The default settings.
            has_errors: Whether ``run`` was asked to flip bits.

        Returns:
            The settings to use; by default the same.
        """
        return tactics

    def most_circuits(self, code: ReedMuller, tactics: Tactics) -> int:
        """Say how many circuits it may ask for at worst, so that a user can be warned of the time.

        Args:
            code: The code to decode in.
            tactics: The shot settings.

        Returns:
            That number, or by default 0 where its first rounds tell the time well enough.
        """
        return 0

    def judge(self, code: ReedMuller, sent: Polynomial, queries: int) -> Judge | None:
        """Say which outcomes of the first circuit are right. This is for scoring, after decoding.

        Args:
            code: The code of the message.
            sent: The sent polynomial, in which x(q+1) is qubit q.
            queries: The oracle calls in a one-circuit strategy.

        Returns:
            A test of an integer outcome, or by default None, so that no rates are shown.
        """
        return None

    def chance(
        self, code: ReedMuller, sent: Polynomial, flips: Bits | None, queries: int
    ) -> float | None:
        """Give the exact probability that the first circuit is right on one word.

        Args:
            code: The code of the message.
            sent: The sent polynomial, in which x(q+1) is qubit q.
            flips: A 1 for each error, or None for a codeword.
            queries: The oracle calls in a one-circuit strategy.

        Returns:
            The probability on ideal qubits, or by default None, so that a simulation finds it.
        """
        return None

    def showcase_queries(self, code: ReedMuller) -> int:
        """The queries at which a table of resources shows the strategy. By default 1."""
        return 1

    def checkable(self, code: ReedMuller, queries: int, states: Bits) -> Array | None:
        """Choose the basis states on which a circuit of reversible arithmetic must be exact.

        Args:
            code: The code.
            queries: The oracle calls in the circuit.
            states: In each row, a bit for each qubit that starts in superposition.

        Returns:
            True for each such row, or by default None for a circuit of another kind.
        """
        return None

    def __repr__(self) -> str:
        return f"<Strategy: {self.name}>"


def weight_of(judge: Judge, weights: Mapping[int, Weight]) -> Weight:
    """The total count, or probability, of the outcomes that are right."""
    return sum(weight for outcome, weight in weights.items() if judge(outcome))
