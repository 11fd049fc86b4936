"""What every quantum decoder offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import TypeAlias, TypeVar

from qiskit import QuantumCircuit

from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Array, Bits
from rmq.errors import InputError
from rmq.quantum.oracles import Oracle
from rmq.quantum.protocol import Decoding, Tactics
from rmq.theory.success import Success

Weight = TypeVar("Weight", int, float)
#: Tells whether an outcome is right.
Judge: TypeAlias = Callable[[int], bool]


class Strategy(ABC):
    """A quantum decoder. A new one needs a ``name`` and :meth:`decode`."""

    name: str
    #: Whether one shot of one circuit names all terms but the constant.
    is_one_circuit = False
    #: What it does above first order that copies of the state do not allow, if anything.
    beyond_copies: str | None = None

    @abstractmethod
    def decode(
        self, code: ReedMuller, oracle: Oracle, tactics: Tactics
    ) -> Decoding[Polynomial | None]:
        """A generator that asks for circuits, is given their counts, and returns what it found.

        That is the oracle's polynomial, in which x(q+1) is qubit q, or None for nothing. A
        ``Reading`` is a polynomial with its evidence. Given the same counts it must do the same,
        so that a job on hardware can be replayed.
        """

    def check(self, code: ReedMuller, queries: int) -> None:
        """Refuse a code or a number of queries that does not suit, before anything is built."""
        if queries != 1:
            raise InputError(
                f"{self.name} sets its own queries; they can be chosen for one-circuit "
                "strategies such as pgm and optimal"
            )

    def circuit(self, code: ReedMuller, oracle: Oracle, queries: int) -> QuantumCircuit:
        """The circuit to show: by default the first that :meth:`decode` asks for."""
        requests = next(self.decode(code, oracle, Tactics(1, adaptive=False, queries=queries)), [])
        if not requests:
            raise InputError(f"{self.name} asks for no circuit on {code}, so there is none to draw")
        return requests[0].circuit

    def outcome_names(
        self, code: ReedMuller, queries: int, name_of: Callable[[int], str]
    ) -> list[str] | None:
        """What each bit of that circuit's outcome says. ``name_of`` names a monomial's mask."""
        return None

    def on_ideal_qubits(self, code: ReedMuller, tactics: Tactics, has_errors: bool) -> Tactics:
        """The shots that ``run`` gives it where there is no noise and the user chose none."""
        return tactics

    def judge(self, code: ReedMuller, sent: Polynomial, queries: int) -> Judge | None:
        """A test of the first circuit's outcomes. It is for scoring, after the decoding."""
        return None

    def chance(
        self, code: ReedMuller, sent: Polynomial, flips: Bits | None, queries: int
    ) -> float | None:
        """How often the first circuit is right on ideal qubits, where a formula gives that."""
        return None

    def showcase_queries(self, code: ReedMuller) -> int:
        """The queries at which a table of resources shows it."""
        return 1

    def success(self, code: ReedMuller, queries: int) -> Success | None:
        """How often it is right on a random word without errors, where that is known."""
        return None

    def checkable(self, code: ReedMuller, queries: int, states: Bits) -> Array | None:
        """For a circuit of reversible arithmetic, the basis states on which it must be exact.

        A row of ``states`` has a bit for each qubit that starts in superposition.
        """
        return None

    def __repr__(self) -> str:
        return f"<Strategy: {self.name}>"


def weight_of(judge: Judge, weights: Mapping[int, Weight]) -> Weight:
    """The total count, or probability, of the outcomes that are right."""
    return sum(weight for outcome, weight in weights.items() if judge(outcome))
