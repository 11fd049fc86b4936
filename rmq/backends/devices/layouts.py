"""Other qubits for a transpiled circuit, so that no fault of a device meets the same gate twice.

The circuit moves as a whole, so it needs no new swaps. Mirroring a line is not enough, since its
middle qubit or its middle coupler would stay. After Tannu and Qureshi, MICRO 2019.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence, Set
from itertools import islice, permutations
from typing import NamedTuple, Self

from qiskit import QuantumCircuit
from qiskit.transpiler import Target

from rmq.backends.devices.targets import MAX_LOSS, coupler_losses, error_of, gate_counts, loss_of

# The partial placements that the search keeps.
_BEAM = 256
# A fault in a part that both placements use may spoil both alike, the more so in a narrow circuit.
# So each such qubit or coupler costs this much, divided by the circuit's width.
_SHARING_LOSS = 0.5
# A qubit without two-qubit gates fits anywhere, so only the best free places are tried.
_PLACES_FOR_A_LONE_QUBIT = 2


class Demands(NamedTuple):
    """What a transpiled circuit asks of its qubits. Circuits with the same demands move alike.

    Attributes:
        gates: The name, the qubits and the number of each kind of instruction.
    """

    gates: frozenset[tuple[str, tuple[int, ...], int]]

    @classmethod
    def of(cls, circuit: QuantumCircuit) -> Self:
        """Count a circuit's instructions."""
        counts = gate_counts(circuit).items()
        return cls(
            frozenset((name, qubits, n) for (name, qubits), n in counts if name != "barrier")
        )

    @property
    def qubits(self) -> set[int]:
        """The qubits that have gates."""
        return {qubit for _, qubits, _ in self.gates for qubit in qubits}


class _Partial(NamedTuple):
    loss: float
    places: dict[int, int]
    taken: frozenset[int]


def other_places(demands: Demands, target: Target, allowed: Sequence[int]) -> list[int] | None:
    """Find a placement in which every qubit and every coupler differs, by a beam search.

    Args:
        demands: Those of the circuit in its first placement.
        target: The device.
        allowed: The qubits that may be used.

    Returns:
        The new place of each of the device's qubits, or None if no such placement was found.
    """
    search = _Search(demands, target, allowed)
    beam = [_Partial(0.0, {}, frozenset())]
    for qubit in search.order():
        steps = (
            (partial.loss + loss, index, place)
            for index, partial in enumerate(beam)
            for place, loss in search.options(qubit, partial)
        )
        beam = [
            _Partial(loss, beam[index].places | {qubit: place}, beam[index].taken | {place})
            for loss, index, place in heapq.nsmallest(_BEAM, steps)
        ]
        if not beam:
            return None
    best = beam[0]
    idle = (place for place in range(target.num_qubits) if place not in best.taken)
    return [best.places[q] if q in best.places else next(idle) for q in range(target.num_qubits)]


class _Search:
    """Where each qubit of a circuit may go, and at what loss."""

    def __init__(self, demands: Demands, target: Target, allowed: Sequence[int]) -> None:
        self._couplers = _working_couplers(target, allowed)
        # For each qubit, how many gates it shares with each other one, and its own gates by name.
        self._partners: dict[int, Counter[int]] = defaultdict(Counter)
        own_gates: dict[int, Counter[str]] = defaultdict(Counter)
        for name, qubits, count in demands.gates:
            for qubit, partner in permutations(qubits, 2):
                self._partners[qubit][partner] += count
            for qubit in qubits:
                own_gates[qubit][name] += count if len(qubits) == 1 else 0
        self._sharing_loss = _SHARING_LOSS / len(own_gates)
        names = {name for gates in own_gates.values() for name in gates}
        loss_at = {
            place: {name: loss_of(name, error_of(target, name, (place,))) for name in names}
            for place in range(target.num_qubits)
        }

        def loss(qubit: int, place: int) -> float:
            of_gates = sum(n * loss_at[place][name] for name, n in own_gates[qubit].items())
            return of_gates + self._sharing_loss * (place in own_gates)

        self._loss_in_place = {qubit: loss(qubit, qubit) for qubit in sorted(own_gates)}
        # For each qubit, the loss of each other place, the least first.
        self._losses: dict[int, dict[int, float]] = {}
        for qubit in own_gates:
            ranked = sorted((loss(qubit, place), place) for place in allowed if place != qubit)
            self._losses[qubit] = {place: lost for lost, place in ranked}

    def order(self) -> Iterator[int]:
        """Neighbours follow each other, so that a dead end shows early."""
        placed_partners = dict.fromkeys(self._loss_in_place, 0)

        def urgency(qubit: int) -> tuple[int, int, float]:
            # Of lone qubits the best goes last, when its own place has long been taken.
            return placed_partners[qubit], len(self._partners[qubit]), self._loss_in_place[qubit]

        while placed_partners:
            qubit = max(placed_partners, key=urgency)
            del placed_partners[qubit]
            for partner in self._partners[qubit].keys() & placed_partners.keys():
                placed_partners[partner] += 1
            yield qubit

    def options(self, qubit: int, partial: _Partial) -> list[tuple[int, float]]:
        """The free places beside those of the qubit's partners, each with the loss that it adds."""
        losses = self._losses[qubit]
        partners = self._partners[qubit]
        if not partners:
            free = (place for place in losses if place not in partial.taken)
            return [(place, losses[place]) for place in islice(free, _PLACES_FOR_A_LONE_QUBIT)]
        placed = {other: partial.places[other] for other in partners if other in partial.places}
        places: Set[int] = losses.keys()
        for there in placed.values():
            places = self._couplers[there].keys() & places
        options = []
        for place in places - partial.taken:
            couplers = self._couplers[place]
            keeps_a_coupler = placed.get(place) == qubit  # two partners have only traded places
            if len(couplers) >= len(partners) and not keeps_a_coupler:
                of_pairs = sum(partners[other] * couplers[placed[other]] for other in placed)
                shared = sum(there in self._partners[place] for there in placed.values())
                options.append((place, losses[place] + of_pairs + self._sharing_loss * shared))
        return options


def _working_couplers(target: Target, allowed: Sequence[int]) -> dict[int, dict[int, float]]:
    """For each allowed qubit, the loss of a gate with each allowed neighbour."""
    if target.build_coupling_map() is None:  # every pair is coupled
        return {qubit: {other: 0.0 for other in allowed if other != qubit} for qubit in allowed}
    losses = coupler_losses(target)
    return {
        qubit: {
            other: loss
            for other, loss in losses[qubit].items()
            if other in allowed and loss < MAX_LOSS
        }
        for qubit in allowed
    }
