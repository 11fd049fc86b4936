"""Checking a circuit that is too wide to simulate, by running its gates on basis states.

Between their two layers of H gates, the arithmetic circuits only permute basis states and add
phases. Each qubit is one integer here, with a bit for each of many states, so all run at once.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from rmq.codes.bits import Bits
from rmq.errors import InputError
from rmq.labels import ORACLE
from rmq.quantum.reversible import Step


class Check(NamedTuple):
    """How many basis states were run, and how many of them went wrong in each way."""

    states: int
    #: A work qubit did not return to 0.
    dirty: int
    #: For some second-order f, the phase is not ⟨f, s⟩, with s on the measured qubits.
    wrong_phase: int

    @property
    def passed(self) -> bool:
        """Whether some states were run, and all of them were right."""
        return self.states > 0 and not self.dirty and not self.wrong_phase

    def __str__(self) -> str:
        if self.passed:
            return f"{self.states} states right"
        return f"FAILED: of {self.states} states, {self.dirty} dirty, {self.wrong_phase} wrong"


def superposed_qubits(circuit: QuantumCircuit) -> list[int]:
    """The qubits of the first layer of H gates."""
    qubits = []
    for instruction in circuit.data:
        if instruction.name == "h":
            qubits.append(circuit.find_bit(instruction.qubits[0]).index)
        elif qubits:
            break
    return qubits


def random_states(count: int, width: int, rng: np.random.Generator) -> Bits:
    """Half are uniform. The others are ever sparser, to reach late pivots and empty rows."""
    density = 0.5 * float(width) ** -rng.uniform(-1, 1, (count, 1)).clip(0)
    return np.array(rng.random((count, width)) < density, np.uint8)


def check_on_basis_states(circuit: QuantumCircuit, states: Bits) -> Check:
    """Run a second-order decoder, with a row of ``states`` in place of its first H gates.

    An oracle at x adds φ(x) to a sum, which stands for the phase of every f at once.
    """
    inputs = superposed_qubits(circuit)
    run, measured = _Run(circuit.num_qubits, len(states)), {}
    columns = iter(np.packbits(states.T, axis=1, bitorder="little"))
    for instruction in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
        if instruction.name == "measure":
            measured[circuit.find_bit(instruction.clbits[0]).index] = qubits[0]
        elif instruction.name != "h":
            run.apply(instruction.name, instruction.operation, qubits)
        elif (column := next(columns, None)) is not None:
            run.bits[qubits[0]] = int.from_bytes(column, "little")
    dirty, wrong = 0, run.quarter | run.half | run.lost
    for qubit in set(range(circuit.num_qubits)) - {*inputs, *measured.values()}:
        dirty |= run.bits[qubit]
    for place, qubit in measured.items():
        wrong |= run.bits[qubit] ^ run.sums[place]
    return Check(len(states), dirty.bit_count(), wrong.bit_count())


class _Run:
    def __init__(self, width: int, count: int) -> None:
        self.bits, self.everywhere = [0] * width, (1 << count) - 1
        #: The phase that the gates add, as i^quarter · (−1)^half.
        self.quarter = self.half = 0
        #: The states that met an H gate, and so are no basis states any more.
        self.lost = 0
        self.sums: defaultdict[int, int] = defaultdict(int)
        self._opened: dict[int, list[tuple[str, Gate, list[int]]]] = {}

    def apply(self, name: str, gate: Gate, qubits: Sequence[int]) -> None:
        bits = self.bits
        if name == "ccx":
            bits[qubits[2]] ^= bits[qubits[0]] & bits[qubits[1]]
        elif name == "x":
            bits[qubits[0]] ^= self.everywhere
        elif name == "cx":
            bits[qubits[1]] ^= bits[qubits[0]]
        elif name == "rccx":  # Y on the target under 11, and Z under 10
            first, second, target = (bits[qubit] for qubit in qubits)
            self.half ^= first & target
            self._turn(first & second)
            bits[qubits[2]] ^= first & second
        elif name == "sdg":
            self.half ^= bits[qubits[0]]
            self._turn(bits[qubits[0]])
        elif name == "ch":
            self.lost |= bits[qubits[0]]
        elif name == ORACLE:
            x = [bits[qubit] for qubit in qubits]
            for place, value in enumerate([*x, *(a & b for a, b in combinations(x, 2))]):
                self.sums[place] ^= value
        elif name != "barrier":
            for inner_name, inner, places in self._open(gate):
                self.apply(inner_name, inner, [qubits[place] for place in places])

    def _turn(self, where: int) -> None:
        self.half ^= self.quarter & where
        self.quarter ^= where

    def _open(self, gate: Gate) -> list[tuple[str, Gate, list[int]]]:
        if not isinstance(gate, Step):
            raise InputError(f"the gate {gate.name} cannot be run on basis states")
        inner = gate.definition
        if id(inner) not in self._opened:
            place = {qubit: place for place, qubit in enumerate(inner.qubits)}
            self._opened[id(inner)] = [
                (one.name, one.operation, [place[qubit] for qubit in one.qubits])
                for one in inner.data
            ]
        return self._opened[id(inner)]
