"""Transpiling for one device, the same way each time, with the least loss that can be found."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, cached_property, partial

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.transpiler import PassManager, Target, TranspilerError, generate_preset_pass_manager

from rmq import processes
from rmq.backends.devices.line import best_line, route_cz_layers, route_star
from rmq.backends.devices.targets import dead_parts, loss, part_of, qubit_losses, working_qubits
from rmq.backends.devices.templates import Skeleton, template
from rmq.backends.durations import transpiling_seconds
from rmq.backends.lowering import is_clifford, require_synthesisable
from rmq.checks import listed, whole_number
from rmq.errors import BackendError, InputError
from rmq.labels import NUMBERED_AS
from rmq.traversal import decompose

#: A Clifford circuit with more qubits is kept Clifford, so that Stim can simulate it.
MAX_NARROW_QUBITS = 7
_SEEDS = 8
#: A line is far shallower, which spares the waiting qubits, so its gates may lose this much more.
_DEPTH_ALLOWANCE = 1.25
#: The work that a round may spend on further seeds, in gates; a circuit counts 100 more.
_QUICK_GATES = 12_000
#: A circuit is tried as it is numbered if this share of its pairs are neighbours.
_FITTING_SHARE = 0.9


class _Search:
    """A round tries several seeds while that is quick, and then stays with the last that won."""

    seed, _budget = 0, _QUICK_GATES

    def affords(self, circuit: QuantumCircuit) -> bool:
        self._budget -= len(circuit) // 2 + 100
        return self._budget > 0


class DeviceCompiler:
    """Fits circuits to a device, or to the chosen ``qubits`` of it."""

    def __init__(self, name: str, target: Target, qubits: Sequence[int] | None = None) -> None:
        self._name, self._device = name, target
        self._chosen = None if qubits is None else checked_qubits(qubits, target.num_qubits)
        self._managers: dict[object, PassManager] = {}
        self._line = cache(lambda length, uses: best_line(self._target, length, uses))
        self._working = cache(self._working_part)

    @property
    def num_qubits(self) -> float:
        """How wide a circuit may be."""
        return len(self._chosen) if self._chosen else self._device.num_qubits or math.inf

    def __call__(self, circuit: QuantumCircuit) -> QuantumCircuit:
        return self.each([circuit])[0]

    def each(self, circuits: Sequence[QuantumCircuit]) -> list[QuantumCircuit]:
        """Fit the circuits of one round. Wide Clifford ones of one skeleton are placed alike."""
        self.require_qubits(max((circuit.num_qubits for circuit in circuits), default=0))
        opened = [require_synthesisable(decompose(circuit)) for circuit in circuits]
        families: dict[object, dict[int, Skeleton]] = defaultdict(dict)
        for index, circuit in enumerate(opened):
            is_shared = circuit.num_qubits >= MAX_NARROW_QUBITS and is_clifford(circuit)
            skeleton = Skeleton.of(circuit) if is_shared else Skeleton((index,), {})
            families[skeleton.shared][index] = skeleton
        search, fitted = _Search(), {}
        for family in families.values():
            first = opened[next(iter(family))]
            if len(family) == 1:
                fitted[next(iter(family))] = self._fitted(first, is_wide_clifford(first), search)
                continue
            shared, angles = template(first, list(family.values()))
            shared = self._fitted(shared, True, search)
            shared.global_phase = 0  # a sum of all angles, which is slow to work out
            for index, values in zip(family, angles, strict=True):
                fitted[index] = shared.assign_parameters(values, flat_input=True, strict=False)
        return [fitted[index] for index in range(len(opened))]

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

    def _fitted(
        self, opened: QuantumCircuit, stays_clifford: bool, search: _Search
    ) -> QuantumCircuit:
        level = 1 if stays_clifford else 2  # level 2 can bring in other angles
        best, has_swaps = self._routed(opened, level, search, self._target)
        has_dead = bool(dead_parts([best], self._target))
        if has_swaps or has_dead:
            tries = [(best, 1.0), *self._placed(opened, level, stays_clifford)]
            if has_dead and (working := self._working(opened.num_qubits)):
                routed, _ = self._routed(opened, level, search, working[1])
                tries.append((_embedded(routed, working[0], self._target), 1.0))
            best, _ = min(tries, key=lambda one: loss(one[0], self._target) / one[1])
        return best if self._chosen is None else _embedded(best, self._chosen, self._device)

    def _routed(
        self, opened: QuantumCircuit, level: int, search: _Search, target: Target
    ) -> tuple[QuantumCircuit, bool]:
        """Qiskit's own placement, on the device or its working part, and whether it has swaps."""
        best = self._run(opened, target, level, search.seed)
        moves = best.layout.routing_permutation() if best.layout else []
        if moves == sorted(moves):
            return best, False
        least = loss(best, target)
        for seed in range(_SEEDS):
            if seed != search.seed and search.affords(best):
                trial = self._run(opened, target, level, seed)
                if (lost := loss(trial, target)) < least:
                    best, least, search.seed = trial, lost, seed
        return best, True

    def _placed(
        self, opened: QuantumCircuit, level: int, stays_clifford: bool
    ) -> Iterator[tuple[QuantumCircuit, float]]:
        """Placements of rmq's own, each with the allowance for its loss."""
        if numbering := self._numbering(opened):
            yield self._run(opened, self._target, level, layout=numbering), 1.0
        if not stays_clifford:
            return
        width = opened.num_qubits
        if (walk := route_star(opened)) and (line := self._line(walk[1], 2)):
            losses = qubit_losses(self._target)
            layout = [*line, *sorted(losses.keys() - line, key=losses.__getitem__)][:width]
            yield self._run(walk[0], self._target, 1, layout=layout), _DEPTH_ALLOWANCE
        elif (line := self._line(width, width)) and (lined := route_cz_layers(opened)):
            yield self._run(lined, self._target, 1, layout=line), _DEPTH_ALLOWANCE

    def _numbering(self, opened: QuantumCircuit) -> tuple[int, ...] | None:
        """The qubits that the user numbered, if nearly all gates then follow the wiring."""
        places = opened.metadata.get(NUMBERED_AS) or range(opened.num_qubits)
        number = dict(zip(opened.qubits, places, strict=True))
        pairs = [
            frozenset(map(number.get, gate.qubits))
            for gate in opened.data
            if len(gate.qubits) > 1 and gate.name != "barrier"
        ]
        wiring = set(map(frozenset, self._target.build_coupling_map() or ()))
        fits = sum(pair in wiring for pair in pairs) >= _FITTING_SHARE * len(pairs)
        return tuple(places) if fits and max(places) < self._target.num_qubits else None

    def _working_part(self, width: int) -> tuple[list[int], Target] | None:
        qubits = working_qubits(self._target, width)
        if qubits is None:
            return None
        return qubits, part_of(self._target, qubits, dead_couplers=False)

    def _run(
        self,
        opened: QuantumCircuit,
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
            return processes.call(partial(transpiling_seconds, opened), manager.run, opened)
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


def is_wide_clifford(opened: QuantumCircuit) -> bool:
    """Whether a circuit without boxes is Clifford, and too wide for a quick noisy state vector."""
    return opened.num_qubits > MAX_NARROW_QUBITS and is_clifford(opened)


def _embedded(circuit: QuantumCircuit, qubits: Sequence[int], target: Target) -> QuantumCircuit:
    wide = QuantumCircuit(
        QuantumRegister(target.num_qubits, "q"), *circuit.cregs, name=circuit.name
    )
    wide.compose(circuit, list(qubits)[: circuit.num_qubits], inplace=True, copy=False)
    return wide
