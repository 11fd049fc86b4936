"""Transpiling for one device, the same way each time, with the best estimated fidelity."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property, partial

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.transpiler import PassManager, Target, TranspilerError, generate_preset_pass_manager

from rmq import processes
from rmq.backends.devices.line import best_line, on_a_line
from rmq.backends.devices.targets import part_of
from rmq.backends.durations import transpiling_seconds
from rmq.backends.lowering import is_clifford, open_boxes, require_synthesisable
from rmq.checks import listed, whole_number
from rmq.errors import BackendError, InputError

#: A Clifford circuit with more qubits is kept Clifford, so that Stim can simulate it.
MAX_NARROW_QUBITS = 7
_SEEDS = 8
#: A line may have this many times the gate errors of a routed circuit.
_DEPTH_ALLOWANCE = 1.25
#: The work that a round may spend on further seeds, in gates; a circuit counts 100 more.
_QUICK_GATES = 12_000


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
        self._managers: dict[tuple[int, int], PassManager] = {}
        self._lines: dict[int, tuple[list[int], PassManager] | None] = {}

    @property
    def num_qubits(self) -> float:
        """How wide a circuit may be."""
        return len(self._chosen) if self._chosen else self._device.num_qubits or math.inf

    def __call__(self, circuit: QuantumCircuit) -> QuantumCircuit:
        return next(self.each([circuit]))

    def each(self, circuits: Sequence[QuantumCircuit]) -> Iterator[QuantumCircuit]:
        """Fit the circuits of one round."""
        search = _Search()
        for circuit in circuits:
            self.require_qubits(circuit.num_qubits)
            best = self._best(require_synthesisable(open_boxes(circuit)), search)
            yield best if self._chosen is None else _embedded(best, self._chosen, self._device)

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

    def _best(self, opened: QuantumCircuit, search: _Search) -> QuantumCircuit:
        stays_clifford = is_wide_clifford(opened)
        level = 1 if stays_clifford else 2  # level 2 can bring in other angles
        best = self._routed(opened, level, search.seed)
        if not _has_swaps(best):
            return best
        fidelity = estimated_fidelity(best, self._target)
        for seed in range(_SEEDS):
            if seed != search.seed and search.affords(best):
                trial = self._routed(opened, level, seed)
                if (better := estimated_fidelity(trial, self._target)) > fidelity:
                    best, fidelity, search.seed = trial, better, seed
        if not stays_clifford or (lined := self._on_a_line(opened)) is None:
            return best
        # A line is far shallower, which also spares the qubits that would be waiting.
        is_better = estimated_fidelity(lined, self._target) > fidelity**_DEPTH_ALLOWANCE
        return lined if is_better else best

    def _routed(self, opened: QuantumCircuit, level: int, seed: int) -> QuantumCircuit:
        if (level, seed) not in self._managers:
            manager = generate_preset_pass_manager(level, target=self._target, seed_transpiler=seed)
            self._managers[level, seed] = manager
        try:
            seconds = partial(transpiling_seconds, opened)
            return processes.call(seconds, self._managers[level, seed].run, opened)
        except TranspilerError as error:
            raise BackendError(
                f"the circuit cannot be fitted to {self._name}: {error.message}"
            ) from None

    def _on_a_line(self, opened: QuantumCircuit) -> QuantumCircuit | None:
        width = opened.num_qubits
        if width not in self._lines:
            self._lines[width] = None
            if line := best_line(self._target, width):
                part, layout = part_of(self._target, line), list(range(width))
                manager = generate_preset_pass_manager(1, target=part, initial_layout=layout)
                self._lines[width] = line, manager
        if (found := self._lines[width]) is None or (lined := on_a_line(opened)) is None:
            return None
        return _embedded(found[1].run(lined), found[0], self._target)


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


def estimated_fidelity(circuit: QuantumCircuit, target: Target) -> float:
    """The chance that no gate or measurement fails, by the device's calibration."""
    place_of = {qubit: place for place, qubit in enumerate(circuit.qubits)}
    uses = Counter((gate.name, gate.qubits) for gate in circuit.data)
    fidelity = 1.0
    for (name, qubits), count in uses.items():
        known = target[name].get(tuple(map(place_of.get, qubits))) if name in target else None
        if known and known.error:
            fidelity *= (1 - known.error) ** count
    return fidelity


def _has_swaps(compiled: QuantumCircuit) -> bool:
    moves = compiled.layout.routing_permutation() if compiled.layout else []
    return moves != sorted(moves)


def _embedded(circuit: QuantumCircuit, qubits: Sequence[int], target: Target) -> QuantumCircuit:
    wide = QuantumCircuit(
        QuantumRegister(target.num_qubits, "q"), *circuit.cregs, name=circuit.name
    )
    wide.compose(circuit, list(qubits)[: circuit.num_qubits], inplace=True, copy=False)
    return wide
