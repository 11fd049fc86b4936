"""Stim, for wide Clifford circuits."""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np
from qiskit import QuantumCircuit

from rmq.backends.base import Backend, Counts, Estimate, Requests, Results, count_rows, fresh_seed
from rmq.backends.durations import Size, seconds_for
from rmq.backends.folding import folded
from rmq.backends.lowering import AER_GATES, CLIFFORD_GATES, open_boxes
from rmq.backends.noise import Noise
from rmq.backends.query_noise import FAULTS, with_query_noise
from rmq.checks import how_to_install, import_extra
from rmq.errors import BackendError, InputError

_NAMES = {gate: gate.upper() for gate in CLIFFORD_GATES} | {"sdg": "S_DAG"}
_BYTES_AT_A_TIME = 2**24


class Stim(Backend):
    """Runs Clifford circuits, with the same simple noise as Aer, and refuses others."""

    clifford_only = True

    def __init__(self, noise: Noise | None = None) -> None:
        if not isinstance(noise, Noise | None):
            raise InputError("stim takes only the simple Noise; a NoiseModel needs the backend aer")
        self._stim = import_extra("stim", "stim")
        self._noise = noise or Noise()
        self.noisy, self.query_noise = noise is not None, self._noise.query
        self.name = "stim with noise" if self.noisy else "stim"

    def execute(self, requests: Requests, rng: np.random.Generator) -> Results:
        return with_query_noise(self._sample, requests, self.query_noise, rng)

    def estimate(self, requests: Requests) -> Estimate:
        def cost(size: Size, shots: int) -> float:
            if not size.is_clifford:
                return 0  # it will be refused at once
            return 4e-5 * size.qubits + size.gates * (4e-6 + 1e-10 * shots) + 1e-6 * shots

        seconds, _ = seconds_for(requests, cost, self._folded)
        return Estimate(seconds)

    def _sample(self, requests: Requests, rng: np.random.Generator) -> Results:
        boxes: dict[tuple[int, ...], tuple[QuantumCircuit, Any]] = {}
        for index, (circuit, shots) in enumerate(requests):
            circuit, measured = self._folded(circuit), list[int]()
            program = self._translate(circuit, range(circuit.num_qubits), measured, boxes)
            if self.noisy and not self._noise.is_in_queries_only:
                self.note_transpiled([open_boxes(circuit)])
            yield index, sample_program(program, measured, shots, rng)

    def _folded(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """At any width, since a higher order is Clifford only once it is folded."""
        return circuit if self._noise.gate or self._noise.readout else folded(circuit)

    def _translate(
        self,
        circuit: QuantumCircuit,
        places: Sequence[int],
        measured: list[int],
        boxes: dict[tuple[int, ...], tuple[QuantumCircuit, Any]],
    ) -> Any:
        """Write a circuit for Stim. ``boxes`` keeps the text of oracles, which recur."""
        place_of = dict(zip(circuit.qubits, places, strict=True))
        program, lines = self._stim.Circuit(), []
        for instruction in circuit.data:
            name = instruction.name
            if name == "barrier" and instruction.label not in FAULTS:
                continue
            qubits = [place_of[qubit] for qubit in instruction.qubits]
            if name == "barrier":
                pauli, chance = FAULTS[instruction.label]
                lines.append(f"{pauli}_ERROR({chance}) {' '.join(map(str, qubits))}")
            elif name == "measure":
                measured.append(circuit.find_bit(instruction.clbits[0]).index)
                lines.append(f"M({self._noise.readout}) {qubits[0]}")
            elif name in _NAMES:
                lines.append(self._gate(name, qubits))
            elif instruction.is_standard_gate() or name in AER_GATES:
                raise BackendError(
                    f"stim runs Clifford circuits only, and this one has a {name} gate, as words "
                    "with errors, pgm and optimal do, and higher orders with noise; use aer"
                )
            else:
                definition = instruction.operation.definition
                if (key := (id(definition), *qubits)) not in boxes:
                    boxes[key] = definition, self._translate(definition, qubits, measured, boxes)
                program += self._stim.Circuit("\n".join(lines))
                program += boxes[key][1]
                lines = []
        program += self._stim.Circuit("\n".join(lines))
        return program

    def _gate(self, name: str, qubits: list[int]) -> str:
        targets = " ".join(map(str, qubits))
        if not self._noise.gate:
            return f"{_NAMES[name]} {targets}"
        # Stim's parameter is the chance of a Pauli error, which leaves out the identity.
        error = self._noise.gate * (1 - 4 ** -len(qubits))
        return f"{_NAMES[name]} {targets}\nDEPOLARIZE{len(qubits)}({error}) {targets}"


def sample_program(
    program: Any, measured: list[int], shots: int, rng: np.random.Generator
) -> Counts:
    """Run a Stim circuit whose measurement i goes into the classical bit ``measured[i]``."""
    sampler = program.compile_sampler(seed=fresh_seed(rng))
    step = max(1, _BYTES_AT_A_TIME // len(measured))
    parts = (sampler.sample(min(step, shots - done)) for done in range(0, shots, step))
    order = np.argsort(measured)
    rows = (np.packbits(part[:, order], axis=1, bitorder="little") for part in parts)
    return count_rows((bytes(row) for part in rows for row in part), "little")


def has_stim() -> bool:
    """Whether the stim extra is installed."""
    return find_spec("stim") is not None


def stim_advice() -> str:
    """What to tell someone whose Clifford circuits are slow on Aer."""
    install = "" if has_stim() else f"; {how_to_install('stim')}"
    return f"--backend stim runs these circuits many times faster{install}"
