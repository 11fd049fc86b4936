"""Folding each run of X gates and sign gates into one, before a simulator is handed the circuit.

Such a run takes |x⟩ to ±|x + d⟩. Its signs are a polynomial and some tables, and an X on qubit i
turns the later ones from f(x) into f(x + e_i). This is exact up to a global phase, and knows
nothing but gates. Most of an oracle cancels against its shifted copy, so little is left.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import islice

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Instruction
from qiskit.circuit.library import DiagonalGate, HGate

from rmq.backends.lowering import AER_GATES
from rmq.backends.query_noise import FAULTS

#: A narrower circuit gains nothing.
FEWEST_QUBITS = 10
#: A shift turns a term into up to 2^degree, so wider sign gates stay as they are.
MOST_DEGREE = 8
#: A longer box that does not fold is left shut, since a backend opens it faster.
_MOST_OPENED = 200
_FLIPS = ("x", "cx", "ccx", "mcx")


@dataclass(eq=False)
class _Run:
    """Signs as a function of the state that the run starts from, and then X gates."""

    #: Each monomial, and the X gates, as a mask of qubits.
    terms: set[int] = field(default_factory=set)
    flips: int = 0
    #: The signs of each diagonal, True for −1, by its qubits.
    tables: dict[tuple[int, ...], NDArray[np.bool_]] = field(default_factory=dict)
    #: The runs whose terms are yet to be added. Most come twice, and then cost nothing.
    pending: set["_Run"] = field(default_factory=set)

    def extend(self, later: "_Run") -> None:
        """Let another run follow this one."""
        self.pending ^= {later}
        for term in {term for qubit in _bits(self.flips) for term in later.terms_with[qubit]}:
            self._add_shifted(term)
        for qubits, table in later.tables.items():
            self._add_table(qubits, table)
        self.flips ^= later.flips

    def take(self, gate: CircuitInstruction, qubits: list[int], turned: set[int]) -> bool:
        """Add a gate, if it is one that folds. The ``turned`` qubits stand between H gates."""
        name, is_flip = gate.name, gate.name in _FLIPS
        if name == "x" and qubits[0] not in turned:
            self.flips ^= 1 << qubits[0]
        elif turned.intersection(qubits) != ({qubits[-1]} if is_flip else set()):
            return False
        elif name == "diagonal" and (table := _signs(gate.operation.params)) is not None:
            self._add_table(tuple(qubits), table)
        elif len(qubits) <= MOST_DEGREE and (is_flip or _is_sign(gate)):
            self.terms ^= {term := sum(1 << qubit for qubit in qubits)}
            self._add_shifted(term)
        else:
            return False
        return True

    def finished(self) -> "_Run":
        """The run with all of its terms."""
        while self.pending:
            self.terms ^= self.pending.pop().terms
        return self

    @cached_property
    def terms_with(self) -> dict[int, list[int]]:
        """The terms of a finished run that hold each qubit."""
        index = defaultdict(list)
        for term in self.terms:
            for qubit in _bits(term):
                index[qubit].append(term)
        return index

    def _add_shifted(self, term: int) -> None:
        """Add what the flips so far add to a term: (x + 1)·y = x·y + y."""
        part = flipped = term & self.flips
        while part:
            self.terms ^= {term ^ part}
            part = part - 1 & flipped

    def _add_table(self, qubits: tuple[int, ...], table: NDArray[np.bool_]) -> None:
        if shift := sum(1 << place for place, q in enumerate(qubits) if self.flips >> q & 1):
            table = table[np.arange(len(table), dtype=np.uint32) ^ shift]
        self.tables[qubits] = table ^ self.tables.get(qubits, False)


@dataclass(frozen=True)
class _Box:
    """A definition on some qubits, which a cache tells from others without comparing gates."""

    definition: QuantumCircuit = field(compare=False)
    qubits: tuple[int, ...]
    identity: tuple[int, int]


def folded(circuit: QuantumCircuit, most_state_qubits: int = 0) -> QuantumCircuit:
    """A circuit with the same outcomes. Up to that width, its first signs can be Aer's start."""
    folder, gates = _Folder(circuit, circuit.num_qubits <= most_state_qubits), list(circuit.data)
    end = len(gates)
    while end and gates[end - 1].name in ("h", "measure", "barrier"):  # these need only be copied
        end -= 1
    folder.walk(islice(_placed(circuit, range(circuit.num_qubits)), end))
    folder.flush()
    for gate in gates[end:]:
        folder.result._append(gate)
    return folder.result


class _Folder:
    def __init__(self, circuit: QuantumCircuit, may_set_state: bool) -> None:
        self.result, self._run = circuit.copy_empty_like(), _Run()
        #: The qubits that are still in |0⟩, and those that are still in |+⟩.
        self._zero, self._plus = set(range(circuit.num_qubits)), set[int]()
        self._may_set_state, self._wires = may_set_state, list(circuit.qubits)

    def walk(self, gates: Iterable[tuple[CircuitInstruction, list[int]]]) -> None:
        for gate, qubits in gates:
            if gate.name == "barrier":
                if gate.label in FAULTS:  # a Z commutes with the run, but for a global sign
                    self._keep(gate, qubits, ends_run=FAULTS[gate.label][0] != "Z")
            elif (box := _box(gate, qubits)) is None:
                if gate.name == "h" or not self._run.take(gate, qubits, set()):
                    self._keep(gate, qubits)
            elif run := _run_of(box, False):
                self._run.extend(run)
            elif run := _run_of(box, True):
                self._turn(qubits[-1])
                self._run.extend(run)
                self._turn(qubits[-1])
            elif len(box.definition) > _MOST_OPENED:
                self._keep(gate, qubits)
            else:
                self.walk(_placed(box.definition, qubits))

    def flush(self) -> None:
        run, result = self._run.finished(), self.result
        if not (run.terms or run.tables or run.flips):
            return
        self._run = _Run()
        tables = {qubits: table for qubits, table in run.tables.items() if table.any()}
        if tables and self._may_set_state and len(self._plus) == result.num_qubits:
            result.clear()
            result.append(_start(tables, result.num_qubits), result.qubits, copy=False)
        else:
            for qubits, table in tables.items():
                result.append(DiagonalGate((1 - 2.0 * table).tolist()), qubits, copy=False)
        zero = sum(1 << qubit for qubit in self._zero)
        for term in sorted(term for term in run.terms if term and not term & zero):
            *controls, last = qubits = tuple(_bits(term))
            if len(qubits) <= 3:
                (result.z, result.cz, result.ccz)[len(controls)](*qubits)
            else:
                result.mcp(math.pi, controls, last)
        for qubit in _bits(run.flips):
            result.x(qubit)
        self._zero.difference_update(_bits(run.flips))
        self._plus.clear()

    def _turn(self, qubit: int) -> None:
        self._keep(CircuitInstruction(HGate()), [qubit])

    def _keep(self, gate: CircuitInstruction, qubits: list[int], ends_run: bool = True) -> None:
        if ends_run:
            self.flush()
        if gate.name == "h" and qubits[0] in self._zero:
            self._plus.add(qubits[0])
        else:
            self._plus.difference_update(qubits)
        self._zero.difference_update(qubits)
        wires = tuple(self._wires[qubit] for qubit in qubits)
        self.result._append(gate if gate.qubits == wires else gate.replace(qubits=wires))


@lru_cache(maxsize=16)
def _run_of(box: _Box, is_turned: bool) -> _Run | None:
    """A whole box as one run, if need be between H gates on its last qubit. Oracles recur."""
    start = {box.qubits[-1]} if is_turned else set()
    run, turned = _Run(), set(start)
    for gate, qubits in _placed(box.definition, box.qubits):
        if gate.name == "h":
            turned ^= {qubits[0]}
        elif inner := _box(gate, qubits):
            if turned.intersection(qubits) or (later := _run_of(inner, False)) is None:
                return None
            run.extend(later)
        elif gate.name != "barrier" and not run.take(gate, qubits, turned):
            return None
    return run.finished() if turned == start else None


def _box(gate: CircuitInstruction, qubits: list[int]) -> _Box | None:
    if gate.name in AER_GATES or gate.clbits or not qubits:
        return None
    inner = getattr(gate.operation, "definition", None)
    return None if inner is None else _Box(inner, tuple(qubits), (id(inner), len(inner)))


def _placed(
    circuit: QuantumCircuit, places: Iterable[int]
) -> Iterator[tuple[CircuitInstruction, list[int]]]:
    place_of = dict(zip(circuit.qubits, places, strict=True))
    return ((gate, [place_of[qubit] for qubit in gate.qubits]) for gate in circuit.data)


def _is_sign(gate: CircuitInstruction) -> bool:
    return str(gate.name) in ("z", "cz", "ccz", "mcphase") and gate.params in ([], [math.pi])


def _signs(entries: Sequence[complex]) -> NDArray[np.bool_] | None:
    values = np.array(entries)
    return np.array(values == -1) if ((values == 1) | (values == -1)).all() else None


def _start(tables: dict[tuple[int, ...], NDArray[np.bool_]], width: int) -> Instruction:
    """|+…+⟩ with these signs. Aer takes a state whole, and a diagonal entry by entry."""
    signs = np.zeros((2,) * width, bool)
    for qubits, table in tables.items():
        axes = [width - 1 - qubit for qubit in reversed(qubits)]
        view = np.moveaxis(signs, axes, range(width - len(axes), width))
        view ^= table.reshape((2,) * len(axes))
    size = complex(2 ** (-width / 2))
    state = np.array([size, -size]).take(signs.ravel().view(np.uint8))
    # Aer's own class checks the norm, which sets BLAS threads spinning against the simulation.
    return Instruction("set_statevector", width, 0, [state])


def _bits(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1
