"""Routing one circuit for a device: several ways are tried, and the one that loses least wins."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache, partial
from typing import NamedTuple

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.transpiler import PassManager, TranspilerError

from rmq.backends.devices import passes
from rmq.backends.devices.layouts import Demands, best_places
from rmq.backends.devices.line import best_line, route_cz_layers, route_star
from rmq.backends.devices.view import DeviceView, Region
from rmq.circuit_tools.labels import NUMBERED_AS

_SEEDS = 8
# A line is far shallower, which spares the waiting qubits, so its gates may lose this much more.
# On few qubits the allowance is small, so that the loss stays within a tenth of Qiskit's level 2.
_NARROW_ALLOWANCE, _WIDE_ALLOWANCE = 1.05, 1.25
MAX_NARROW_LINE = 12
# The work that a round may spend on further seeds, in gates; a circuit counts 100 more.
_QUICK_GATES = 12_000
# A circuit is tried as it is numbered if this fraction of its pairs are neighbours.
_FITTING_SHARE = 0.9
_LAYOUTS_KEPT = 64


class Seeds:
    """A round tries several seeds while that is quick, and then stays with the last that won."""

    best = 0
    _budget = _QUICK_GATES

    def affords(self, circuit: QuantumCircuit) -> bool:
        """Whether another seed may be tried on a circuit of this size."""
        self._budget -= len(circuit) // 2 + 100
        return self._budget > 0


class _Candidate(NamedTuple):
    circuit: QuantumCircuit
    allowance: float = 1.0


class Router:
    """Lays circuits out on one device, the same way each time."""

    def __init__(self, device: DeviceView) -> None:
        self._device = device
        self.native = passes.NativeGates(device)
        self._managers: dict[object, PassManager] = {}
        self._line = cache(partial(best_line, device))
        self._places = lru_cache(_LAYOUTS_KEPT)(partial(best_places, device))

    def fit(self, flat: QuantumCircuit, seeds: Seeds, *, stays_clifford: bool) -> QuantumCircuit:
        """Transpile a decomposed circuit, or raise a ``TranspilerError`` if no way is found."""
        routed, has_swaps = self._route_somewhere(flat, seeds, stays_clifford)
        candidates = [_Candidate(routed)]
        if has_swaps or self._device.dead_parts([routed]):
            with suppress(TranspilerError):
                candidates += self._own_layouts(flat, stays_clifford)
        for circuit, allowance in list(candidates):
            if self._device.loss(circuit) and (moved := self.moved(circuit, is_second=False)):
                candidates.append(_Candidate(moved, allowance))
        best = min(candidates, key=lambda one: self._device.loss(one.circuit) / one.allowance)
        return best.circuit

    def moved(self, routed: QuantumCircuit, *, is_second: bool) -> QuantumCircuit | None:
        """A routed circuit on the best qubits that it fits, or None if none were found."""
        # The search does not see the gates inside a branch or a loop.
        if routed.has_control_flow_op() or not self._device.allowed:
            return None
        places = self._places(Demands.of(routed), is_second)
        if places is None:
            return None
        try:
            return self.native(self._embed(routed, places))
        except TranspilerError:
            return None

    def _route_somewhere(
        self, flat: QuantumCircuit, seeds: Seeds, stays_clifford: bool
    ) -> tuple[QuantumCircuit, bool]:
        """Qiskit's routing on the best region that takes the circuit, and whether it has swaps."""
        failure = TranspilerError("too few of its qubits are switched on")
        for region in self._device.regions(flat):
            try:
                return self._route(flat, region, seeds, stays_clifford)
            except TranspilerError as error:
                failure = error
        raise failure

    def _route(
        self, flat: QuantumCircuit, region: Region, seeds: Seeds, stays_clifford: bool
    ) -> tuple[QuantumCircuit, bool]:
        best, has_swaps = self._transpile(flat, region, stays_clifford, seeds.best)
        if not has_swaps:
            return best, False
        least = self._device.loss(best)
        for seed in range(_SEEDS):
            if seed != seeds.best and seeds.affords(best):
                with suppress(TranspilerError):
                    trial, _ = self._transpile(flat, region, stays_clifford, seed)
                    if (loss := self._device.loss(trial)) < least:
                        best, least, seeds.best = trial, loss, seed
        return best, True

    def _own_layouts(self, flat: QuantumCircuit, stays_clifford: bool) -> Iterator[_Candidate]:
        """The user's own numbering, and for a Clifford circuit a line of qubits."""
        if numbering := self._numbering(flat):
            yield from self._laid_out(flat, numbering, stays_clifford)
        if not stays_clifford:
            return
        width = flat.num_qubits
        allowance = _NARROW_ALLOWANCE if width <= MAX_NARROW_LINE else _WIDE_ALLOWANCE
        if (star := route_star(flat)) and (line := self._line(star.length, 2)):
            losses = self._device.qubit_losses
            others = sorted(losses.keys() - line, key=losses.__getitem__)
            if len(layout := [*line, *others][:width]) == width:
                yield from self._laid_out(star.circuit, layout, True, allowance)
        elif (line := self._line(width, width)) and (lined := route_cz_layers(flat)):
            yield from self._laid_out(lined, line, True, allowance)

    def _laid_out(
        self, flat: QuantumCircuit, layout: list[int], stays_clifford: bool, allowance: float = 1.0
    ) -> Iterator[_Candidate]:
        """The circuit on these qubits, routed in the best region that holds them, if one does."""
        for region in self._device.regions(flat):
            if {*layout} <= {*region.qubits}:
                within = list(map(region.qubits.index, layout))
                circuit, _ = self._transpile(flat, region, stays_clifford, layout=within)
                yield _Candidate(circuit, allowance)
                return

    def _numbering(self, flat: QuantumCircuit) -> list[int] | None:
        """The qubits that the user numbered, if nearly all gates then follow the wiring."""
        indices = flat.metadata.get(NUMBERED_AS) or range(flat.num_qubits)
        if max(indices) >= len(self._device.allowed):
            return None
        layout = [self._device.allowed[index] for index in indices]
        place_of = dict(zip(flat.qubits, layout, strict=True))
        pairs = [
            frozenset(map(place_of.get, gate.qubits))
            for gate in flat.data
            if len(gate.qubits) > 1 and gate.name != "barrier"
        ]
        wiring = set(map(frozenset, self._device.target.build_coupling_map() or ()))
        fits = sum(pair in wiring for pair in pairs) >= _FITTING_SHARE * len(pairs)
        return layout if fits else None

    def _transpile(
        self,
        flat: QuantumCircuit,
        region: Region,
        stays_clifford: bool,
        seed: int = 0,
        layout: Sequence[int] = (),
    ) -> tuple[QuantumCircuit, bool]:
        """The circuit in the device's own qubits and gates, and whether it needed swaps."""
        key = id(region.target), flat.num_qubits, stays_clifford, seed, *layout
        if key not in self._managers:
            self._managers[key] = passes.pass_manager(
                region.target,
                flat.num_qubits,
                stays_clifford=stays_clifford,
                seed=seed,
                layout=layout,
            )
        circuit = passes.run(self._managers[key], flat)
        moves = circuit.layout.routing_permutation() if circuit.layout else []
        if region.qubits:
            circuit = self.native(self._embed(circuit, region.qubits))
        return circuit, moves != sorted(moves)

    def _embed(self, circuit: QuantumCircuit, qubits: Sequence[int]) -> QuantumCircuit:
        wide = QuantumCircuit(
            QuantumRegister(self._device.target.num_qubits, "q"),
            circuit.clbits,
            *circuit.cregs,
            name=circuit.name,
            metadata=circuit.metadata,
        )
        wide.compose(circuit, list(qubits)[: circuit.num_qubits], inplace=True, copy=False)
        return wide
