"""Transpiling for one device, the same way each time, with the least loss that can be found."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, cached_property, lru_cache, partial
from typing import NamedTuple

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.transpiler import PassManager, Target, TranspilerError, generate_preset_pass_manager

from rmq.backends.devices.line import best_line, route_cz_layers, route_star
from rmq.backends.devices.layouts import Demands, other_places
from rmq.backends.devices.targets import dead_parts, loss, part_of, qubit_losses, working_qubits
from rmq.backends.devices.templates import Skeleton, template
from rmq.backends.durations import transpiling_seconds
from rmq.backends.lowering import is_clifford, require_synthesisable
from rmq.checks import listed, whole_number
from rmq.circuit_tools.labels import FLIPPED_COPY_OF, NUMBERED_AS, PLACED_ALIKE
from rmq.circuit_tools.traversal import decompose, with_x_before_measurements
from rmq.errors import BackendError, InputError
from rmq.system import processes

# A Clifford circuit with more qubits is kept Clifford, so that Stim can simulate it.
MAX_NARROW_QUBITS = 7
_SEEDS = 8
# A line is far shallower, which spares the waiting qubits, so its gates may lose this much more.
_DEPTH_ALLOWANCE = 1.25
# The work that a round may spend on further seeds, in gates; a circuit counts 100 more.
_QUICK_GATES = 12_000
# A circuit is tried as it is numbered if this fraction of its pairs are neighbours.
_FITTING_SHARE = 0.9
_PLACEMENTS_KEPT = 64


class Transpiled(NamedTuple):
    """A round's circuits for a device.

    Attributes:
        circuits: One for each circuit that was given.
        placements: 2 if every flipped copy got a second placement, and else 1; None without any.
        overlap: Whether some circuit's two placements share a qubit.
    """

    circuits: list[QuantumCircuit]
    placements: int | None
    overlap: bool = False


class _Moved(NamedTuple):
    circuit: QuantumCircuit
    overlaps: bool


class _Search:
    """A round tries several seeds while that is quick, and then stays with the last that won."""

    seed = 0
    _budget = _QUICK_GATES

    def affords(self, circuit: QuantumCircuit) -> bool:
        self._budget -= len(circuit) // 2 + 100
        return self._budget > 0


class DeviceCompiler:
    """Transpiles circuits for a device, or for the chosen ``qubits`` of it."""

    def __init__(self, name: str, target: Target, qubits: Sequence[int] | None = None) -> None:
        self._name, self._device = name, target
        self._chosen = None if qubits is None else checked_qubits(qubits, target.num_qubits)
        self._managers: dict[object, PassManager] = {}
        self._line = cache(lambda length, uses: best_line(self._target, length, uses))
        self._working = cache(self._working_part)
        self._places = lru_cache(_PLACEMENTS_KEPT)(self._second_places)

    @property
    def num_qubits(self) -> float:
        """How wide a circuit may be."""
        return len(self._chosen) if self._chosen else self._device.num_qubits or math.inf

    def __call__(self, circuit: QuantumCircuit) -> QuantumCircuit:
        return self._on_first_placements([circuit])[0]

    def each(self, circuits: Sequence[QuantumCircuit]) -> Transpiled:
        """Transpile a round. A flipped copy gets its original's gates, on other qubits."""
        original_of = {
            index: circuit.metadata[FLIPPED_COPY_OF]
            for index, circuit in enumerate(circuits)
            if FLIPPED_COPY_OF in circuit.metadata
        }
        originals = [index for index in range(len(circuits)) if index not in original_of]
        fitted = self._on_first_placements([circuits[index] for index in originals])
        transpiled = dict(zip(originals, fitted, strict=True))
        moved = 0
        overlap = False
        for index, original in original_of.items():
            copy = transpiled[original]
            if second := self._on_second_placement(copy):
                copy = second.circuit
                moved += 1
                overlap |= second.overlaps
            transpiled[index] = self._in_native_gates(with_x_before_measurements(copy))
        in_order = [transpiled[index] for index in range(len(circuits))]
        if not original_of:
            return Transpiled(in_order, None)
        return Transpiled(in_order, 2 if moved == len(original_of) else 1, overlap)

    def _on_second_placement(self, first: QuantumCircuit) -> _Moved | None:
        demands = Demands.of(first)
        places = self._places(demands)
        if places is None:
            return None
        second = _embed(first, places, self._device)
        dead_before, dead_now = (dead_parts([one], self._device) for one in (first, second))
        if len(dead_now) > len(dead_before):
            return None
        used = demands.qubits
        return _Moved(second, overlaps=any(places[qubit] in used for qubit in used))

    def _second_places(self, demands: Demands) -> list[int] | None:
        if not self._device.num_qubits:  # a simulator of any width has no places
            return None
        allowed = self._chosen or range(self._device.num_qubits)
        return other_places(demands, self._device, allowed)

    def _in_native_gates(self, placed: QuantumCircuit) -> QuantumCircuit:
        """A device may have no X gate, and its couplers may work in one direction only."""
        gates = Demands.of(placed).gates
        if all(self._device.instruction_supported(name, qubits) for name, qubits, _ in gates):
            return placed
        return self._run(placed, self._device, 1, layout=range(placed.num_qubits))

    def _on_first_placements(self, circuits: Sequence[QuantumCircuit]) -> list[QuantumCircuit]:
        """Circuits of one skeleton share a layout, if they ask to or are wide and Clifford."""
        self.require_qubits(max((circuit.num_qubits for circuit in circuits), default=0))
        flat = [require_synthesisable(decompose(circuit)) for circuit in circuits]
        families: dict[object, dict[int, Skeleton]] = defaultdict(dict)
        for index, circuit in enumerate(flat):
            can_share = circuit.num_qubits >= MAX_NARROW_QUBITS and is_clifford(circuit)
            can_share = can_share or PLACED_ALIKE in circuit.metadata
            skeleton = Skeleton.of(circuit) if can_share else Skeleton((index,), {})
            families[skeleton.shared][index] = skeleton
        search = _Search()
        transpiled: dict[int, QuantumCircuit] = {}
        for family in families.values():
            first = flat[next(iter(family))]
            members = self._fit_family(first, list(family.values()), search)
            transpiled.update(zip(family, members, strict=True))
        return [transpiled[index] for index in range(len(flat))]

    def _fit_family(
        self, first: QuantumCircuit, family: list[Skeleton], search: _Search
    ) -> list[QuantumCircuit]:
        if len(family) == 1:
            return [self._fit(first, search, stays_clifford=is_wide_clifford(first))]
        parameterised, angles = template(first, family)
        shared = self._fit(parameterised, search, stays_clifford=is_clifford(first))
        shared.global_phase = 0  # a sum of all angles, which is slow to work out
        return [shared.assign_parameters(own, flat_input=True, strict=False) for own in angles]

    def require_qubits(self, qubits: int) -> None:
        """Refuse a circuit that is wider than the device."""
        if qubits <= self.num_qubits:
            return
        if self._chosen:
            raise InputError(
                f"the circuit needs {qubits} qubits, and {self.num_qubits} were chosen"
            )
        raise BackendError(
            f"the circuit needs {qubits} qubits and {self._name} has {self.num_qubits}; "
            "use a larger device or a smaller code"
        )

    @cached_property
    def _target(self) -> Target:
        if self._chosen is None:
            return self._device
        part = part_of(self._device, self._chosen)
        wiring = part.build_coupling_map()
        if len(self._chosen) > 1 and not (wiring and wiring.is_connected()):
            raise InputError(
                f"the chosen qubits are not all connected on {self._name}; choose neighbours"
            )
        return part

    def _fit(
        self, flat: QuantumCircuit, search: _Search, *, stays_clifford: bool
    ) -> QuantumCircuit:
        level = 1 if stays_clifford else 2  # level 2 can bring in other angles
        best, has_swaps = self._route(flat, level, search, self._target)
        has_dead = bool(dead_parts([best], self._target))
        if has_swaps or has_dead:
            tries = [(best, 1.0), *self._own_placements(flat, level, stays_clifford)]
            if has_dead and (working := self._working(flat.num_qubits)):
                routed, _ = self._route(flat, level, search, working[1])
                tries.append((_embed(routed, working[0], self._target), 1.0))
            best, _ = min(tries, key=lambda one: loss(one[0], self._target) / one[1])
        return best if self._chosen is None else _embed(best, self._chosen, self._device)

    def _route(
        self, flat: QuantumCircuit, level: int, search: _Search, target: Target
    ) -> tuple[QuantumCircuit, bool]:
        """Qiskit's own placement, on the device or its working part, and whether it has swaps."""
        best = self._run(flat, target, level, search.seed)
        moves = best.layout.routing_permutation() if best.layout else []
        if moves == sorted(moves):
            return best, False
        least = loss(best, target)
        for seed in range(_SEEDS):
            if seed != search.seed and search.affords(best):
                trial = self._run(flat, target, level, seed)
                if (lost := loss(trial, target)) < least:
                    best, least, search.seed = trial, lost, seed
        return best, True

    def _own_placements(
        self, flat: QuantumCircuit, level: int, stays_clifford: bool
    ) -> Iterator[tuple[QuantumCircuit, float]]:
        """Placements of rmq's own, each with the allowance for its loss."""
        if numbering := self._numbering(flat):
            yield self._run(flat, self._target, level, layout=numbering), 1.0
        if not stays_clifford:
            return
        width = flat.num_qubits
        if (star := route_star(flat)) and (line := self._line(star.length, 2)):
            losses = qubit_losses(self._target)
            layout = [*line, *sorted(losses.keys() - line, key=losses.__getitem__)][:width]
            yield self._run(star.circuit, self._target, 1, layout=layout), _DEPTH_ALLOWANCE
        elif (line := self._line(width, width)) and (lined := route_cz_layers(flat)):
            yield self._run(lined, self._target, 1, layout=line), _DEPTH_ALLOWANCE

    def _numbering(self, flat: QuantumCircuit) -> tuple[int, ...] | None:
        """The qubits that the user numbered, if nearly all gates then follow the wiring."""
        indices = flat.metadata.get(NUMBERED_AS) or range(flat.num_qubits)
        number = dict(zip(flat.qubits, indices, strict=True))
        pairs = [
            frozenset(map(number.get, gate.qubits))
            for gate in flat.data
            if len(gate.qubits) > 1 and gate.name != "barrier"
        ]
        wiring = set(map(frozenset, self._target.build_coupling_map() or ()))
        fits = sum(pair in wiring for pair in pairs) >= _FITTING_SHARE * len(pairs)
        return tuple(indices) if fits and max(indices) < self._target.num_qubits else None

    def _working_part(self, width: int) -> tuple[list[int], Target] | None:
        qubits = working_qubits(self._target, width)
        if qubits is None:
            return None
        return qubits, part_of(self._target, qubits, dead_couplers=False)

    def _run(
        self,
        flat: QuantumCircuit,
        target: Target,
        level: int,
        seed: int = 0,
        layout: Sequence[int] = (),
    ) -> QuantumCircuit:
        if (key := (id(target), level, seed, *layout)) not in self._managers:
            self._managers[key] = generate_preset_pass_manager(
                level, target=target, seed_transpiler=seed, initial_layout=list(layout) or None
            )
        manager = self._managers[key]
        try:
            return processes.call(partial(transpiling_seconds, flat), manager.run, flat)
        except TranspilerError as error:
            raise BackendError(
                f"the circuit cannot be fitted to {self._name}: {error.message}"
            ) from None


def checked_qubits(qubits: Sequence[int], available: int | None = None) -> list[int]:
    """A choice of a device's qubits, each once."""
    highest = None if available is None else available - 1
    chosen = [whole_number("a chosen qubit", qubit, 0, highest) for qubit in listed(qubits)]
    if not chosen or len(set(chosen)) < len(chosen):
        raise InputError("choose at least one qubit, and each only once")
    return chosen


def is_wide_clifford(flat: QuantumCircuit) -> bool:
    """Whether a decomposed circuit is Clifford, and too wide for a quick noisy state vector."""
    return flat.num_qubits > MAX_NARROW_QUBITS and is_clifford(flat)


def _embed(circuit: QuantumCircuit, qubits: Sequence[int], target: Target) -> QuantumCircuit:
    wide = QuantumCircuit(
        QuantumRegister(target.num_qubits, "q"), circuit.clbits, *circuit.cregs, name=circuit.name
    )
    wide.compose(circuit, list(qubits)[: circuit.num_qubits], inplace=True, copy=False)
    return wide
