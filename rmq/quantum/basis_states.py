"""Checking a circuit that is too wide to simulate, by running its gates on basis states.

Between their two layers of H gates, the arithmetic circuits only permute basis states and add
phases. Each qubit is one integer here, with a bit for each of many states, so all run at once.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import combinations
from operator import and_
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit

from rmq.circuit_tools.bitmasks import pack_bits
from rmq.circuit_tools.gate_sets import CONTROLLED_X
from rmq.circuit_tools.labels import ORACLE
from rmq.circuit_tools.traversal import Placed, walk
from rmq.codes.bits import Bits
from rmq.errors import InputError
from rmq.quantum.reversible import CompositeGate


class Check(NamedTuple):
    """How a circuit fared on basis states.

    Attributes:
        states: How many basis states were run.
        dirty: In how many of them an ancilla did not return to 0.
        wrong_phase: In how many the phase is not ⟨f, s⟩ for some second-order f, where s is what
            the measured qubits hold.
    """

    states: int
    dirty: int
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
    """Random basis states: half are uniform, and the others sparse, to reach rare branches."""
    sparseness = rng.uniform(-1, 1, (count, 1)).clip(0)
    density = 0.5 * float(width) ** -sparseness
    return np.array(rng.random((count, width)) < density, np.uint8)


def check_on_basis_states(circuit: QuantumCircuit, states: Bits) -> Check:
    """Run a second-order decoder, with each row of ``states`` in place of its first H gates."""
    run = _BasisStates(circuit.num_qubits, len(states))
    measured: dict[int, int] = {}
    columns = iter(map(pack_bits, states.T))
    for gate in walk(circuit, _definition_of):
        if gate.name == "measure":
            measured[gate.clbits[0]] = gate.qubits[0]
        elif gate.name != "h":
            run.apply(gate.name, gate.qubits)
        elif (column := next(columns, None)) is not None:
            run.bits[gate.qubits[0]] = column
    ancillas = set(range(circuit.num_qubits)) - {*superposed_qubits(circuit), *measured.values()}
    dirty = 0
    for qubit in ancillas:
        dirty |= run.bits[qubit]
    wrong = run.times_i | run.negated | run.superposed
    for clbit, qubit in measured.items():
        wrong |= run.bits[qubit] ^ run.sums[clbit]
    return Check(len(states), dirty.bit_count(), wrong.bit_count())


def _definition_of(gate: Placed) -> QuantumCircuit | None:
    if gate.instruction.is_standard_gate():
        return None
    return gate.definition if isinstance(gate.instruction.operation, CompositeGate) else None


class _BasisStates:
    """Many basis states at once. Bit j of each integer belongs to state j.

    Attributes:
        bits: The value of each qubit.
        times_i: The states whose phase has a factor i.
        negated: The states whose phase has a factor −1.
        superposed: The states that met an H gate, and so are no basis states any more.
        sums: The sum of φ(x) over the queried positions x, which gives the phase for every f.
    """

    def __init__(self, width: int, count: int) -> None:
        self.bits = [0] * width
        self.times_i = self.negated = self.superposed = 0
        self.sums: defaultdict[int, int] = defaultdict(int)
        self._all = (1 << count) - 1

    def apply(self, name: str, qubits: Sequence[int]) -> None:
        values = [self.bits[qubit] for qubit in qubits]
        if name in CONTROLLED_X:
            self.bits[qubits[-1]] ^= reduce(and_, values[:-1], self._all)
        elif name == "rccx":  # Y on the target under 11, and Z under 10
            first, second, target = values
            self.negated ^= first & target
            self._multiply_by_i(first & second)
            self.bits[qubits[2]] ^= first & second
        elif name == "sdg":
            self.negated ^= values[0]
            self._multiply_by_i(values[0])
        elif name == "ch":
            self.superposed |= values[0]
        elif name == ORACLE:
            products = [a & b for a, b in combinations(values, 2)]
            for index, value in enumerate(values + products):
                self.sums[index] ^= value
        elif name != "barrier":
            raise InputError(f"the gate {name} cannot be run on basis states")

    def _multiply_by_i(self, states: int) -> None:
        self.negated ^= self.times_i & states
        self.times_i ^= states
