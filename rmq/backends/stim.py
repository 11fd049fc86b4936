"""Stim, for wide Clifford circuits."""

from collections import Counter
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np
from qiskit import QuantumCircuit

from rmq.backends.base import Backend, Results, fresh_seed
from rmq.backends.durations import Size, seconds_for
from rmq.backends.estimates import Estimate, Requests
from rmq.backends.fusion import GateFusion
from rmq.backends.noise import Noise
from rmq.backends.query_noise import FAULTS, with_query_noise
from rmq.backends.task_state import task_on
from rmq.checks import how_to_install, import_extra
from rmq.circuit_tools.gate_sets import AER_GATES, CLIFFORD_GATES, NO_OPS
from rmq.circuit_tools.outcomes import Counts, count_rows
from rmq.circuit_tools.traversal import GLOBAL_PHASE, Placed, decompose, walk
from rmq.errors import BackendError, InputError

_STIM_NAMES = {gate: gate.upper() for gate in CLIFFORD_GATES} | {"sdg": "S_DAG"}
# Clifford gates that Qiskit defines by the plain ones.
_DEFINED_GATES = frozenset({"swap", "sx", "sxdg", "cy", "dcx", "iswap"})
_BYTES_AT_A_TIME = 2**24


class Stim(Backend):
    """Runs Clifford circuits, with the same simple noise as Aer, and refuses others."""

    clifford_only = True
    may_read_unequally = False

    def __init__(self, noise: Noise | None = None) -> None:
        if not isinstance(noise, Noise | None):
            raise InputError("stim takes only the simple Noise; a NoiseModel needs the backend aer")
        self._stim = import_extra("stim", "stim")
        self._noise = noise or Noise()
        self.noisy, self.query_noise = noise is not None, self._noise.query
        self.name = "stim with noise" if self.noisy else "stim"

    @property
    def has_qubit_noise(self) -> bool:
        return self.noisy and not self._noise.is_in_queries_only

    def execute(self, requests: Requests, rng: np.random.Generator) -> Results:
        return with_query_noise(self._sample, requests, self.query_noise, rng)

    def estimate(self, requests: Requests) -> Estimate:
        def cost(size: Size, shots: int) -> float:
            if not size.is_clifford:
                return 0  # it will be refused at once
            return 4e-5 * size.qubits + size.gates * (4e-6 + 1e-10 * shots) + 1e-6 * shots

        seconds, _ = seconds_for(requests, cost, self._fusion())
        return Estimate(seconds)

    def _sample(self, requests: Requests, rng: np.random.Generator) -> Results:
        translated: dict[tuple[int, ...], tuple[QuantumCircuit, Any]] = {}
        fused = self._fusion()
        for index, (circuit, shots) in enumerate(requests):
            circuit = fused(circuit)
            program, measured = self._translate(circuit, translated)
            if self.noisy and not self._noise.is_in_queries_only:
                task_on(self).note_transpiled([decompose(circuit)])
            yield index, sample_program(program, measured, shots, rng)

    def _fusion(self) -> Callable[[QuantumCircuit], QuantumCircuit]:
        """Fuse at any width, since a higher order is Clifford only once its gates are fused."""
        if self._noise.gate or self._noise.readout:
            return lambda circuit: circuit
        return GateFusion()

    def _translate(
        self, circuit: QuantumCircuit, translated: dict[tuple[int, ...], tuple[QuantumCircuit, Any]]
    ) -> tuple[Any, list[int]]:
        """The Stim circuit, and the classical bit of each of its measurements.

        Args:
            circuit: A Clifford circuit.
            translated: The composite gates that are translated already, since oracles recur. Each
                is kept with its definition, so that no other definition can get that one's id.

        Returns:
            The arguments ``program`` and ``measured`` of :func:`sample_program`.
        """
        program = self._stim.Circuit()
        lines = list[str]()
        measured = []
        for gate in walk(circuit):
            definition = _definition_of(gate)
            if definition is None:
                lines.append(self._line(gate))
                measured += gate.clbits
                continue
            key = (id(definition), *gate.qubits)
            if gate.clbits:
                measured += (
                    bit
                    for part in walk(definition, _definition_of, None, gate.clbits)
                    for bit in part.clbits
                )
            if key not in translated:
                parts = walk(definition, _definition_of, gate.qubits)
                translated[key] = definition, self._stim.Circuit("\n".join(map(self._line, parts)))
            program += self._stim.Circuit("\n".join(lines))
            program += translated[key][1]
            lines = []
        program += self._stim.Circuit("\n".join(lines))
        return program, measured

    def _line(self, gate: Placed) -> str:
        """One instruction, with its noise, in Stim's language."""
        targets = " ".join(map(str, gate.qubits))
        if gate.name == "barrier" and gate.instruction.label in FAULTS:
            pauli, probability = FAULTS[gate.instruction.label]
            return f"{pauli}_ERROR({probability}) {targets}"
        if gate.name in NO_OPS or gate.name == GLOBAL_PHASE:
            return ""
        if gate.name == "reset":
            return f"R {targets}"
        if gate.instruction.is_control_flow():
            raise BackendError(f"stim runs no classical control such as {gate.name}; use aer")
        if gate.name == "measure":
            return f"M({self._noise.readout}) {targets}"
        if gate.name not in _STIM_NAMES:
            raise BackendError(
                f"stim runs Clifford circuits only, and this one has a {gate.name} gate, as words "
                "with errors, pgm and optimal do, and higher orders with noise; use aer"
            )
        line = f"{_STIM_NAMES[gate.name]} {targets}"
        if not self._noise.gate:
            return line
        # Stim's parameter is the probability of a Pauli error, which leaves out the identity.
        error = self._noise.gate * (1 - 4 ** -len(gate.qubits))
        return f"{line}\nDEPOLARIZE{len(gate.qubits)}({error}) {targets}"


def _definition_of(gate: Placed) -> QuantumCircuit | None:
    is_elementary = gate.name in AER_GATES or gate.instruction.is_standard_gate()
    if is_elementary and gate.name not in _DEFINED_GATES:
        return None
    return gate.definition


def sample_program(
    program: Any, measured: list[int], shots: int, rng: np.random.Generator
) -> Counts:
    """Run a Stim circuit whose measurement i goes into the classical bit ``measured[i]``."""
    sampler = program.compile_sampler(seed=fresh_seed(rng))
    last_write = {clbit: index for index, clbit in enumerate(measured)}
    width = max(measured) + 1
    step = max(1, _BYTES_AT_A_TIME // max(len(measured), width))
    counts: Counter[int] = Counter()
    for done in range(0, shots, step):
        records = sampler.sample(min(step, shots - done))
        bits = np.zeros((len(records), width), bool)
        bits[:, list(last_write)] = records[:, list(last_write.values())]
        counts.update(
            count_rows(map(bytes, np.packbits(bits, axis=1, bitorder="little")), "little")
        )
    return dict(counts)


def has_stim() -> bool:
    """Whether the stim extra is installed."""
    return find_spec("stim") is not None


def stim_advice() -> str:
    """What to tell someone whose Clifford circuits are slow on Aer."""
    install = "" if has_stim() else f"; {how_to_install('stim')}"
    return f"`backend='stim'` runs these circuits many times faster{install}"
