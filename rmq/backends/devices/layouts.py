"""The search for the qubits on which a routed circuit loses least.

The circuit moves as a whole, so it needs no new swaps. The same search finds the second layout, in
which no qubit and no coupler keeps its place, so that no fault of the device meets the same gate
twice. Mirroring a line is not enough for that, since its middle qubit or its middle coupler would
stay. The second layout follows Tannu and Qureshi, MICRO 2019.
"""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Set
from itertools import islice, permutations
from typing import NamedTuple, Self

from qiskit import QuantumCircuit

from rmq.backends.devices.targets import Operation, gate_counts
from rmq.backends.devices.view import DeviceView

# The partial layouts that the search keeps.
_BEAM = 256
# A qubit without two-qubit gates comes last and fits anywhere, so fewer will do for it.
_BEAM_FOR_A_LONE_QUBIT = 16
# Only the best free places are tried for it, too.
_PLACES_FOR_A_LONE_QUBIT = 2
# A fault in a part that both layouts use may spoil both alike, the more so in a narrow circuit.
# So each such qubit or coupler costs this much, divided by the circuit's width.
_SHARING_LOSS = 0.5


class Demands(NamedTuple):
    """What a transpiled circuit asks of its qubits. Circuits with the same demands move alike.

    Attributes:
        gates: Each kind of instruction, with the number of its uses.
    """

    gates: frozenset[tuple[Operation, int]]

    @classmethod
    def of(cls, circuit: QuantumCircuit) -> Self:
        """Count a circuit's instructions."""
        return cls(frozenset(gate_counts(circuit).items()))

    @property
    def qubits(self) -> set[int]:
        """The qubits that have gates."""
        return {qubit for (_, qubits), _ in self.gates for qubit in qubits}


class _Partial(NamedTuple):
    loss: float
    places: dict[int, int]
    taken: frozenset[int]


def best_places(device: DeviceView, demands: Demands, is_second: bool) -> list[int] | None:
    """Find the layout with the least loss that a beam search can find.

    Args:
        device: The device.
        demands: Those of the circuit where it lies now.
        is_second: Whether every qubit and every coupler must differ from where it lies now.

    Returns:
        The new place of each of the device's qubits, or None if no layout was found.
    """
    search = _Search(device, demands, is_second)
    beam = [_Partial(0.0, {}, frozenset())]
    for qubit in search.order():
        steps = (
            (partial.loss + loss, index, place)
            for index, partial in enumerate(beam)
            for place, loss in search.options(qubit, partial)
        )
        kept = _BEAM if search.has_partners(qubit) else _BEAM_FOR_A_LONE_QUBIT
        beam = [
            _Partial(loss, beam[index].places | {qubit: place}, beam[index].taken | {place})
            for loss, index, place in heapq.nsmallest(kept, steps)
        ]
        if not beam:
            return None
    best = beam[0]
    qubits = range(device.target.num_qubits)
    idle = (place for place in qubits if place not in best.taken)
    return [best.places[qubit] if qubit in best.places else next(idle) for qubit in qubits]


class _Search:
    """Where each qubit of a circuit may go, and at what loss."""

    def __init__(self, device: DeviceView, demands: Demands, is_second: bool) -> None:
        self._couplers = device.coupler_losses
        self._is_second = is_second
        # For each qubit, how many gates it shares with each other one, and its own gates by name.
        self._partners: dict[int, Counter[int]] = defaultdict(Counter)
        own_gates: dict[int, dict[str, int]] = {qubit: {} for qubit in sorted(demands.qubits)}
        for (name, qubits), count in sorted(demands.gates):
            for qubit, partner in permutations(qubits, 2):
                self._partners[qubit][partner] += count
            if len(qubits) == 1:
                own_gates[qubits[0]][name] = count
        self._sharing_loss = _SHARING_LOSS / len(own_gates) if is_second else 0.0
        entangled = set(self._partners)
        names = {name for gates in own_gates.values() for name in gates}
        loss_at = {
            place: {name: device.loss_of(name, (place,)) for name in names}
            for place in {*device.switched_on, *own_gates}
        }

        def loss(qubit: int, place: int) -> float:
            if is_second and place == qubit:
                return math.inf
            of_gates = sum(n * loss_at[place][name] for name, n in own_gates[qubit].items())
            # A fault spreads through two-qubit gates, so a qubit that has them twice counts twice.
            is_entangled_twice = qubit in entangled and place in entangled
            return of_gates + self._sharing_loss * ((place in own_gates) + is_entangled_twice)

        self._loss_in_place = {
            qubit: sum(n * loss_at[qubit][name] for name, n in gates.items())
            for qubit, gates in own_gates.items()
        }
        # For each qubit, the loss of each place that it may take, the least first.
        self._losses: dict[int, dict[int, float]] = {}
        for qubit in own_gates:
            ranked = sorted((loss(qubit, place), place) for place in device.switched_on)
            self._losses[qubit] = {place: lost for lost, place in ranked if lost < math.inf}

    def has_partners(self, qubit: int) -> bool:
        """Whether a qubit has two-qubit gates."""
        return bool(self._partners[qubit])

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
            only_trades_places = self._is_second and placed.get(place) == qubit
            if len(couplers) >= len(partners) and not only_trades_places:
                of_pairs = sum(partners[other] * couplers[placed[other]] for other in placed)
                shared = sum(there in self._partners[place] for there in placed.values())
                options.append((place, losses[place] + of_pairs + self._sharing_loss * shared))
        return options
