"""One view of a device, from which every layout is chosen.

A part of a device is *unusable* if it has no instruction, as when a qubit is switched off, or if
it is dead, which means that its calibrated error is close to that of pure noise. A part is
*unknown* if it lacks the error figure or the duration that others of its kind have. Using a part
costs its *loss*, −ln(1 − error), so that the losses of a circuit add up to −ln(estimated fidelity).
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import rustworkx
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.transpiler import Target

from rmq.backends.devices.targets import Operation, calibrated_error, gate_counts, part_of

# From these errors on, a gate or a readout tells next to nothing.
_DEAD_GATE = 0.5
_DEAD_READOUT = 0.35
# A dead part costs this much, and not infinitely much, so that layouts can still be compared.
DEAD_LOSS = 7.0
# An unknown part is taken to lose this many times as much as the worst working one of its kind.
_UNKNOWN_FACTOR = 2
# Qiskit can turn each of these round, and write any circuit in it.
_USUAL_COUPLER_GATES = ("cz", "cx", "ecr")


class Region(NamedTuple):
    """Some of a device's qubits, and a target for Qiskit in which they are numbered from 0."""

    qubits: list[int]
    target: Target


class DeviceView:
    """What each part of a device loses, and which parts to avoid.

    Args:
        target: The device.
        chosen: The only qubits that may be used. By default all may.

    Attributes:
        target: The device.
        allowed: The qubits that may be used, whatever their state.
    """

    def __init__(self, target: Target, chosen: Sequence[int] | None = None) -> None:
        self.target = target
        self.allowed = list(range(target.num_qubits or 0) if chosen is None else chosen)
        self._errors = {
            (name, qubits): calibrated_error(properties)
            for name in target.operation_names
            for qubits, properties in target[name].items()
            if qubits is not None
        }
        self._offered_everywhere = {name for name in target.operation_names if None in target[name]}
        timed = {
            (name, qubits)
            for name, qubits in self._errors
            if getattr(target[name][qubits], "duration", None) is not None
        }
        timed_names = {name for name, _ in timed}
        self._untimed = {one for one in self._errors.keys() - timed if one[0] in timed_names}
        self._worst_loss: dict[str, float] = defaultdict(float)
        for (name, _), error in self._errors.items():
            if error is not None and not _is_too_noisy(name, error):
                self._worst_loss[name] = max(self._worst_loss[name], -math.log1p(-error))

    def offers(self, name: str, qubits: tuple[int, ...]) -> bool:
        """Whether the device has this instruction on these qubits, in this order."""
        return name in self._offered_everywhere or (name, qubits) in self._errors

    def runs_as_it_is(self, name: str, qubits: tuple[int, ...]) -> bool:
        """Whether the device offers an instruction, and its reverse is not the one that works."""
        reverse = qubits[::-1]
        works_in_reverse = self.offers(name, reverse) and not self._fails(name, reverse)
        can_turn = works_in_reverse and name in _USUAL_COUPLER_GATES
        should_turn = can_turn and self._fails(name, qubits)
        return self.offers(name, qubits) and not should_turn

    def is_dead(self, name: str, qubits: tuple[int, ...]) -> bool:
        """Whether an instruction gives little but noise, in either of its directions."""
        return self._fails(name, qubits) or self._fails(name, qubits[::-1])

    def is_unknown(self, name: str, qubits: tuple[int, ...]) -> bool:
        """Whether an instruction lacks an error figure, though others of its kind have errors."""
        return self._errors.get((name, qubits), 0.0) is None and self._worst_loss[name] > 0

    def loss_of(self, name: str, qubits: tuple[int, ...]) -> float:
        """What one use of an instruction costs. It is infinite if the device lacks it."""
        if not self.offers(name, qubits):
            return math.inf
        if self.is_dead(name, qubits):
            return DEAD_LOSS
        if self.is_unknown(name, qubits) or (name, qubits) in self._untimed:
            return _UNKNOWN_FACTOR * self._worst_loss[name]
        return -math.log1p(-(self._errors.get((name, qubits)) or 0.0))

    def loss(self, circuit: QuantumCircuit) -> float:
        """The sum of a transpiled circuit's losses. Less is better."""
        return sum(n * self.loss_of(*operation) for operation, n in gate_counts(circuit).items())

    def dead_parts(self, circuits: Iterable[QuantumCircuit]) -> list[str]:
        """The dead couplers, qubits and readouts that transpiled circuits use."""
        return _part_names(one for one in _operations(circuits) if self.is_dead(*one))

    def unknown_parts(self, circuits: Iterable[QuantumCircuit]) -> list[str]:
        """The couplers, qubits and readouts without error figures that transpiled circuits use."""
        return _part_names(one for one in _operations(circuits) if self.is_unknown(*one))

    def lacks_a_duration(self, circuit: QuantumCircuit) -> bool:
        """Whether a circuit has a gate that cannot be scheduled, as dynamical decoupling needs."""
        return not self._untimed.isdisjoint(gate_counts(circuit))

    @cached_property
    def switched_on(self) -> list[int]:
        """The allowed qubits that have the device's one-qubit gates and can be measured."""
        return [
            qubit
            for qubit in self._responsive
            if all(self.offers(name, (qubit,)) for name in self._basic_instructions)
        ]

    @cached_property
    def qubit_losses(self) -> dict[int, float]:
        """For each usable qubit, what it costs to use each one-qubit gate once and to read it."""
        return {
            qubit: sum(self.loss_of(name, (qubit,)) for name in self._basic_instructions)
            for qubit in self.switched_on
            if not any(self.is_dead(name, (qubit,)) for name in self._basic_instructions)
        }

    @cached_property
    def coupler_losses(self) -> dict[int, dict[int, float]]:
        """For each qubit that is switched on, the loss of each usable coupler to another one."""
        qubits = self.switched_on
        if self._is_all_to_all:
            return {qubit: {other: 0.0 for other in qubits if other != qubit} for qubit in qubits}
        losses: dict[int, dict[int, float]] = {qubit: {} for qubit in qubits}
        for name, pair in self._errors:
            if len(pair) == 2 and losses.keys() >= {*pair} and not self.is_dead(name, pair):
                first, second = pair
                least = min(self.loss_of(name, pair), losses[first].get(second, math.inf))
                losses[first][second] = losses[second][first] = least
        return losses

    @cached_property
    def most_connected(self) -> int:
        """The most qubits that are switched on and joined by couplers, dead ones included."""
        return len(self._largest_group(self.switched_on, self._errors))

    @cached_property
    def most_joined_by_live_couplers(self) -> int:
        """The most qubits that are joined by couplers which work in at least one direction."""
        return len(self._largest_group(self.switched_on, self._live_operations))

    def regions(self, circuit: QuantumCircuit) -> Iterator[Region]:
        """The parts of the device that have room for a circuit, the best one first."""
        if not self.allowed:  # a simulator of any width has no qubits to choose from
            yield Region([], self.target)
            return
        # Qiskit's router crashes on a target that has no coupler at all.
        needs_couplers = circuit.num_nonlocal_gates() > 0
        if needs_couplers and self.most_connected < 2:
            return
        for region in self._all_regions():
            if circuit.num_qubits <= len(region.qubits):
                yield region

    def native_target(self, qubits: tuple[int, ...]) -> Target:
        """The target of one gate's qubits, without a dead direction where the other one works."""
        own = [operation for operation in self._errors if {*operation[1]} <= {*qubits}]
        kept = [operation for operation in own if self.runs_as_it_is(*operation)]
        return part_of(self.target, qubits, dict.fromkeys(kept, 0.0))

    def _all_regions(self) -> Iterator[Region]:
        yield self._usable_region
        yield self._live_region
        yield self._switched_on_region
        yield self._responsive_region
        if self._responsive == list(range(self.target.num_qubits)):
            yield Region(self._responsive, self.target)  # as Qiskit alone would see it

    @cached_property
    def _usable_region(self) -> Region:
        usable = [operation for operation in self._errors if not self.is_dead(*operation)]
        return self._region(self._largest_group(list(self.qubit_losses), usable), usable)

    @cached_property
    def _live_region(self) -> Region:
        """It also has the dead qubits, and the couplers that still work in one direction."""
        live = self._live_operations
        return self._region(self._largest_group(self.switched_on, live), live)

    @cached_property
    def _live_operations(self) -> list[Operation]:
        return [
            (name, on) for name, on in self._errors if len(on) == 1 or not self._fails(name, on)
        ]

    @cached_property
    def _switched_on_region(self) -> Region:
        """It has every coupler, and may fall into several pieces."""
        return self._region(self.switched_on, self._errors)

    @cached_property
    def _responsive_region(self) -> Region:
        """It also has the qubits that lack some instruction, which a circuit may not need."""
        return self._region(self._responsive, self._errors)

    @cached_property
    def _responsive(self) -> list[int]:
        """The allowed qubits that take any instruction but a delay."""
        if "measure" in self._offered_everywhere:
            return self.allowed
        in_use = {qubit for name, qubits in self._errors if name != "delay" for qubit in qubits}
        return [qubit for qubit in self.allowed if qubit in in_use]

    def _region(self, qubits: list[int], operations: Iterable[Operation]) -> Region:
        """Make a region in which every coupler has the device's usual gate alone, both ways round.

        Qiskit fails on some devices whose couplers differ. ``NativeGates`` rewrites the result.

        Returns:
            The region, whose errors are those that the losses stand for.
        """
        errors = {operation: -math.expm1(-self.loss_of(*operation)) for operation in operations}
        couplers = [(name, pair) for name, pair in errors if len(pair) == 2]
        kinds = Counter(name for name, _ in couplers if name in _USUAL_COUPLER_GATES)
        if kinds:
            ((usual, _),) = kinds.most_common(1)
            own = {operation: errors.pop(operation) for operation in couplers}
            for (_, pair), error in own.items():
                errors[usual, pair] = own.get((usual, pair), error)
                errors.setdefault((usual, pair[::-1]), errors[usual, pair])
        return Region(qubits, part_of(self.target, qubits, errors))

    def _largest_group(self, qubits: list[int], operations: Iterable[Operation]) -> list[int]:
        """The most of these qubits that these operations join."""
        if self._is_all_to_all:
            return qubits
        graph: rustworkx.PyGraph[int, None] = rustworkx.PyGraph()
        node_of = {qubit: graph.add_node(qubit) for qubit in qubits}
        for _, pair in operations:
            if len(pair) == 2 and node_of.keys() >= {*pair}:
                graph.add_edge(node_of[pair[0]], node_of[pair[1]], None)
        largest: set[int] = max(rustworkx.connected_components(graph), key=len, default=set())
        return [qubits[node] for node in sorted(largest)]

    @cached_property
    def _is_all_to_all(self) -> bool:
        operations = map(self.target.operation_from_name, self._offered_everywhere)
        return any(isinstance(one, Gate) and one.num_qubits == 2 for one in operations)

    @cached_property
    def _basic_instructions(self) -> list[str]:
        """Measurement, and the one-qubit gates that at least half of the qubits have."""
        qubits_with = Counter(name for name, qubits in self._errors if len(qubits) == 1)
        gates = {
            name: count
            for name, count in qubits_with.items()
            if isinstance(self.target.operation_from_name(name), Gate) and name != "id"
        }
        usual = [name for name, count in gates.items() if 2 * count >= max(gates.values())]
        return [*usual, "measure"] if "measure" in qubits_with else usual

    def _fails(self, name: str, qubits: tuple[int, ...]) -> bool:
        return _is_too_noisy(name, self._errors.get((name, qubits)) or 0.0)


def _is_too_noisy(name: str, error: float) -> bool:
    return error >= (_DEAD_READOUT if name == "measure" else _DEAD_GATE)


def _operations(circuits: Iterable[QuantumCircuit]) -> set[Operation]:
    return {operation for circuit in circuits for operation in gate_counts(circuit)}


def _part_names(operations: Iterable[Operation]) -> list[str]:
    parts = {
        (tuple(sorted(qubits)), "readout" if name == "measure" else "qubit")
        for name, qubits in operations
    }
    return [
        f"{kind if len(qubits) == 1 else 'coupler'} {'-'.join(map(str, qubits))}"
        for qubits, kind in sorted(parts)
    ]
