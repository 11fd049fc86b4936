"""Transpiling a round of circuits for one device, on two layouts where there is room."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.transpiler import Target, TranspilerError

from rmq.backends.devices.router import Router, Seeds
from rmq.backends.devices.targets import used_qubits
from rmq.backends.devices.templates import Skeleton, template
from rmq.backends.devices.view import DeviceView
from rmq.backends.lowering import is_clifford, require_synthesisable
from rmq.checks import listed, whole_number
from rmq.circuit_tools.labels import FLIPPED_COPY_OF, PLACED_ALIKE
from rmq.circuit_tools.traversal import decompose, with_x_before_measurements
from rmq.errors import BackendError, InputError

# A Clifford circuit with more qubits is kept Clifford, so that Stim can simulate it.
MAX_NARROW_QUBITS = 7


class Transpiled(NamedTuple):
    """A round's circuits for a device.

    Attributes:
        circuits: One for each circuit that was given.
        placements: 2 if every flipped copy got a second layout, and else 1; None without any.
        overlap: Whether some circuit's two layouts share a qubit.
    """

    circuits: list[QuantumCircuit]
    placements: int | None
    overlap: bool = False


class _Family(NamedTuple):
    """Circuits that are routed as one, and the angles of each by its index in the round."""

    routed: QuantumCircuit
    members: dict[int, dict[Parameter, float]]


class DeviceCompiler:
    """Transpiles circuits for a device, or for the chosen ``qubits`` of it."""

    def __init__(self, name: str, target: Target, qubits: Sequence[int] | None = None) -> None:
        self._name, self._target = name, target
        self._chosen = None if qubits is None else checked_qubits(qubits, target.num_qubits)

    @cached_property
    def device(self) -> DeviceView:
        """The view of the device from which the layouts are chosen."""
        device = DeviceView(self._target, self._chosen)
        if self._chosen is None:
            return device
        if off := [qubit for qubit in self._chosen if qubit not in device.switched_on]:
            raise InputError(f"qubit {off[0]} of {self._name} is switched off; choose others")
        if device.most_connected < len(self._chosen):
            raise InputError(
                f"the chosen qubits are not all connected on {self._name}; choose neighbours"
            )
        return device

    def has_qubits(self, count: int) -> bool:
        """Whether a circuit of this width fits, even if its gates join all of its qubits."""
        return not self._target.num_qubits or count <= self.device.most_connected

    def can_entangle(self, count: int) -> bool:
        """Whether it fits without a dead coupler."""
        return not self._target.num_qubits or count <= self.device.most_joined_by_live_couplers

    def require_qubits(self, qubits: int) -> None:
        """Refuse a circuit that is wider than the device."""
        if self._chosen and qubits > len(self._chosen):
            raise InputError(
                f"the circuit needs {qubits} qubits, and {len(self._chosen)} were chosen"
            )
        if qubits > (self._target.num_qubits or math.inf):
            raise BackendError(
                f"the circuit needs {qubits} qubits and {self._name} has "
                f"{self._target.num_qubits}; use a larger device or a smaller code"
            )

    def __call__(self, circuit: QuantumCircuit) -> QuantumCircuit:
        return self.each([circuit]).circuits[0]

    def each(self, circuits: Sequence[QuantumCircuit]) -> Transpiled:
        """Transpile a round. A flipped copy gets its original's gates, on other qubits."""
        width = max((circuit.num_qubits for circuit in circuits), default=0)
        self.require_qubits(width)
        try:
            return self._on_both_layouts(circuits)
        except TranspilerError as error:
            raise BackendError(self._why_it_does_not_fit(width, error)) from None

    @cached_property
    def _router(self) -> Router:
        return Router(self.device)

    def _on_both_layouts(self, circuits: Sequence[QuantumCircuit]) -> Transpiled:
        copy_of = {
            circuit.metadata[FLIPPED_COPY_OF]: index
            for index, circuit in enumerate(circuits)
            if FLIPPED_COPY_OF in circuit.metadata
        }
        originals = {
            index: require_synthesisable(decompose(circuit))
            for index, circuit in enumerate(circuits)
            if FLIPPED_COPY_OF not in circuit.metadata
        }
        transpiled = {}
        placements = []
        overlap = False
        for first, members in self._routed_families(originals):
            for index, angles in members.items():
                transpiled[index] = self._with_angles(first, angles)
            if copied := members.keys() & copy_of.keys():
                second = self._flipped_on_second_layout(first)
                placements.append(1 if second is None else 2)
                if second is None:
                    second = self._flipped(first)
                else:
                    overlap |= not {*used_qubits(first)}.isdisjoint(used_qubits(second))
                for index in copied:
                    transpiled[copy_of[index]] = self._with_angles(second, members[index])
        in_order = [transpiled[index] for index in range(len(circuits))]
        return Transpiled(in_order, min(placements, default=None), overlap)

    def _flipped_on_second_layout(self, first: QuantumCircuit) -> QuantumCircuit | None:
        """A second layout is an extra. There is none where it fails, or could make the run fail."""
        with suppress(TranspilerError):
            if moved := self._router.moved(first, is_second=True):
                second = self._flipped(moved)
                if not self._is_riskier(second, first):
                    return second
        return None

    def _is_riskier(self, second: QuantumCircuit, first: QuantumCircuit) -> bool:
        device = self.device
        if device.lacks_a_duration(second) and not device.lacks_a_duration(first):
            return True
        return len(device.dead_parts([second])) > len(device.dead_parts([first]))

    def _flipped(self, circuit: QuantumCircuit) -> QuantumCircuit:
        return self._router.native(with_x_before_measurements(circuit))  # X may not be native

    def _routed_families(self, flat: dict[int, QuantumCircuit]) -> Iterator[_Family]:
        """Circuits of one skeleton share their layouts, if they ask to or are wide and Clifford."""
        families: dict[object, dict[int, Skeleton]] = defaultdict(dict)
        for index, circuit in flat.items():
            can_share = circuit.num_qubits >= MAX_NARROW_QUBITS and is_clifford(circuit)
            can_share = can_share or PLACED_ALIKE in circuit.metadata
            skeleton = Skeleton.of(circuit) if can_share else Skeleton((index,), {})
            families[skeleton.shared][index] = skeleton
        seeds = Seeds()
        for family in families.values():
            leader = flat[next(iter(family))]
            if len(family) == 1:
                routed = self._router.fit(leader, seeds, stays_clifford=is_wide_clifford(leader))
                yield _Family(routed, {index: {} for index in family})
                continue
            parameterised, angles = template(leader, list(family.values()))
            routed = self._router.fit(parameterised, seeds, stays_clifford=is_clifford(leader))
            routed.global_phase = 0  # a sum of all angles, which is slow to work out
            yield _Family(routed, dict(zip(family, angles, strict=True)))

    def _with_angles(
        self, routed: QuantumCircuit, angles: dict[Parameter, float]
    ) -> QuantumCircuit:
        """One member of a family, without the pulses that its angles make needless."""
        if not angles:
            return routed
        member = routed.assign_parameters(angles, flat_input=True, strict=False)
        return self._router.native.shortened(member)

    def _why_it_does_not_fit(self, width: int, error: TranspilerError) -> str:
        device = self.device
        if not device.allowed or width <= device.most_connected:
            return f"the circuit cannot be fitted to {self._name}: {error.message}"
        return (
            f"the circuit needs {width} qubits, and {self._name} has {len(device.switched_on)} "
            f"that are switched on, of which {device.most_connected} are connected; "
            "use another device or a smaller code"
        )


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
