"""Gate fusion: each run of X gates and sign gates becomes one, before a simulator gets it.

Such a run takes |x⟩ to ±|x + d⟩. Its signs are a phase polynomial and some truth tables, and an X
on qubit i turns the later ones from f(x) into f(x + e_i). This is exact up to a global phase, and
knows nothing but gates. Most of an oracle cancels against its shifted copy, so little is left.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import DiagonalGate, HGate

from rmq.backends.lowering import is_clifford
from rmq.backends.query_noise import FAULTS
from rmq.backends.sign_tables import SignTable, monomials_of, shifted, sign_table, signed_state
from rmq.circuit_tools.bitmasks import mask_of, set_bits
from rmq.circuit_tools.gate_sets import (
    AER_GATES,
    CLIFFORD_GATES,
    CONTROLLED_X,
    DIRECTIVES,
    is_controlled_z,
)
from rmq.circuit_tools.traversal import GLOBAL_PHASE, Placed, walk, with_instructions

# A narrower circuit gains nothing.
MIN_FUSED_QUBITS = 10
MIN_FUSED_CLIFFORD_GATES = 200
_PLAIN_GATES = CLIFFORD_GATES | DIRECTIVES
# A shift turns a term into up to 2^degree terms, so wider sign gates stay as they are.
MAX_FUSED_DEGREE = 8
# A longer composite gate that does not fuse is kept whole, since a backend decomposes it faster.
_MAX_DECOMPOSED_GATES = 200


@dataclass(eq=False)
class _Run:
    """Signs as a function of the state that the run starts from, and then X gates.

    Attributes:
        terms: The monomials of the phase polynomial, each as a mask of qubits.
        flips: The mask of the qubits that get an X gate.
        tables: The signs of each diagonal, True for −1, by its qubits.
        pending: The runs whose terms are yet to be added. Most come twice, and then cancel.
    """

    terms: set[int] = field(default_factory=set)
    flips: int = 0
    tables: dict[tuple[int, ...], SignTable] = field(default_factory=dict)
    pending: set["_Run"] = field(default_factory=set)

    def extend(self, later: "_Run") -> None:
        """Let another run follow this one."""
        self.pending ^= {later}
        for term in {term for qubit in set_bits(self.flips) for term in later.terms_with[qubit]}:
            self._add_shifted(term)
        for qubits, table in later.tables.items():
            self._add_table(qubits, table)
        self.flips ^= later.flips

    def absorb(self, gate: Placed, in_x_basis: set[int]) -> bool:
        """Add a gate if it fuses, and say whether it did. ``in_x_basis`` is between H gates."""
        qubits = gate.qubits
        if gate.name == "x" and qubits[0] not in in_x_basis:
            self.flips ^= 1 << qubits[0]
            return True
        # Between H gates on its target, a controlled X is a controlled Z.
        is_flip = gate.name in CONTROLLED_X
        must_be_in_x_basis = {qubits[-1]} if is_flip else set()
        if in_x_basis.intersection(qubits) != must_be_in_x_basis:
            return False
        if gate.name == "diagonal":
            table = sign_table(gate.instruction.operation)
            if table is not None:
                self._add_table(tuple(qubits), table)
            return table is not None
        if len(qubits) > MAX_FUSED_DEGREE or not (is_flip or is_controlled_z(gate.instruction)):
            return False
        term = mask_of(qubits)
        self.terms ^= {term}
        self._add_shifted(term)
        return True

    def finished(self) -> "_Run":
        """The run with all of its terms."""
        while self.pending:
            self.terms ^= self.pending.pop().terms
        return self

    def without_tables(self) -> "_Run":
        """A finished run with its tables as terms, where that may leave it Clifford."""
        terms = set(self.terms)
        for qubits, table in self.tables.items():
            monomials = monomials_of(table)
            if (np.bitwise_count(monomials) > 2).sum() > len(terms):
                return self  # too many terms of a higher degree for all of them to cancel
            terms ^= {mask_of(qubits[i] for i in set_bits(one)) for one in monomials.tolist()}
        return _Run(terms, self.flips)

    @cached_property
    def terms_with(self) -> dict[int, list[int]]:
        """The terms of a finished run that hold each qubit."""
        index = defaultdict(list)
        for term in self.terms:
            for qubit in set_bits(term):
                index[qubit].append(term)
        return index

    def _add_shifted(self, term: int) -> None:
        """Add what the flips so far add to a term: (x + 1)·y = x·y + y."""
        flipped = term & self.flips
        subset = flipped
        while subset:
            self.terms ^= {term ^ subset}
            subset = (subset - 1) & flipped

    def _add_table(self, qubits: tuple[int, ...], table: SignTable) -> None:
        shift = mask_of(index for index, qubit in enumerate(qubits) if self.flips >> qubit & 1)
        table = shifted(table, shift)
        self.tables[qubits] = table ^ self.tables[qubits] if qubits in self.tables else table


@dataclass(frozen=True)
class _Composite:
    """A definition on some qubits, which a cache tells from others by its identity."""

    definition: QuantumCircuit = field(compare=False)
    qubits: tuple[int, ...]
    identity: int


def fusion_pays(circuit: QuantumCircuit) -> bool:
    """Whether Aer would gain more time than fusing takes. Short Clifford circuits gain none."""
    if circuit.num_qubits < MIN_FUSED_QUBITS:
        return False
    gates = 0
    for instruction in circuit.data:
        if instruction.name in _PLAIN_GATES:
            gates += 1
            continue
        is_composite = instruction.name not in AER_GATES
        inner = getattr(instruction.operation, "definition", None) if is_composite else None
        if inner is None or not is_clifford(inner):
            return True
        gates += len(inner)
    return gates > MIN_FUSED_CLIFFORD_GATES


class GateFusion:
    """Fuses the circuits of one round, which share their oracle.

    It remembers composite gates by their identity. So it must not outlive the round, after which a
    user may edit a definition in place.

    Args:
        max_state_qubits: Up to this width, the first H gates and the signs after them may become
            Aer's ``set_statevector``. Where it is 0, as for Stim, truth tables become terms.
    """

    def __init__(self, max_state_qubits: int = 0) -> None:
        self._max_state_qubits = max_state_qubits
        self._as_run = lru_cache(maxsize=16)(_as_run)

    def __call__(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """Give a circuit with the same distribution of outcomes, and its runs fused."""
        gates = list(circuit.data)
        end = len(gates)
        while end and gates[end - 1].name in ("h", "measure", "barrier"):  # these are only copied
            end -= 1
        fuser = _Fuser(circuit, self._max_state_qubits, self._as_run)
        for gate in walk(with_instructions(circuit, gates[:end]), self._short_and_not_fusable):
            fuser.add(gate)
        fuser.flush()
        for instruction in gates[end:]:
            fuser.result._append(instruction)
        return fuser.result

    def _short_and_not_fusable(self, gate: Placed) -> QuantumCircuit | None:
        """The definition of a composite gate whose parts may fuse, although the whole does not."""
        composite = _composite(gate)
        if (
            composite is None
            or self._as_run(composite, conjugated=False)
            or self._as_run(composite, conjugated=True)
        ):
            return None
        return composite.definition if len(composite.definition) <= _MAX_DECOMPOSED_GATES else None


class _Fuser:
    """Collects gates into a run, and writes the run out when a gate comes that does not fuse."""

    def __init__(
        self,
        circuit: QuantumCircuit,
        max_state_qubits: int,
        as_run: Callable[..., _Run | None],
    ) -> None:
        self._as_run = as_run
        self.result = circuit.copy_empty_like()
        self._run = _Run()
        self._may_set_state = circuit.num_qubits <= max_state_qubits
        self._takes_tables = max_state_qubits > 0
        self._still_zero = set(range(circuit.num_qubits))
        self._still_plus: set[int] = set()

    def add(self, gate: Placed) -> None:
        if gate.name == GLOBAL_PHASE:
            return
        if gate.name == "barrier":
            if gate.instruction.label in FAULTS:
                pauli, _ = FAULTS[gate.instruction.label]
                # A Z commutes with the run, but for a global sign.
                self._keep(gate, ends_run=pauli != "Z")
            return
        composite = _composite(gate)
        if composite is None:
            if gate.name == "h" or not self._run.absorb(gate, set()):
                self._keep(gate)
        elif run := self._as_run(composite, conjugated=False):
            self._run.extend(run)
        elif run := self._as_run(composite, conjugated=True):
            hadamard = Placed("h", CircuitInstruction(HGate()), gate.qubits[-1:], [])
            self._keep(hadamard)
            self._run.extend(run)
            self._keep(hadamard)
        else:
            self._keep(gate)

    def flush(self) -> None:
        run = self._run.finished()
        if not (run.terms or run.tables or run.flips):
            return
        self._run = _Run()
        if run.tables and not self._takes_tables:
            run = run.without_tables()
        tables = {qubits: table for qubits, table in run.tables.items() if table.any()}
        if tables and self._may_set_state and len(self._still_plus) == self.result.num_qubits:
            self.result.clear()
            state = signed_state(self.result.num_qubits, tables, run.terms, run.flips)
            self.result._append(CircuitInstruction(state, self.result.qubits))
        else:
            self._write_tables(tables)
            self._write_terms(run.terms)
            for qubit in set_bits(run.flips):
                self.result.x(qubit)
        self._still_zero.difference_update(set_bits(run.flips))
        self._still_plus.clear()

    def _write_tables(self, tables: dict[tuple[int, ...], SignTable]) -> None:
        result = self.result
        for qubits, table in tables.items():
            diagonal = DiagonalGate([1, 1])  # filled in past Qiskit's slow check of each entry
            diagonal.num_qubits = len(qubits)
            diagonal.params[:] = (1 - 2.0 * table).tolist()
            result._append(CircuitInstruction(diagonal, [result.qubits[q] for q in qubits]))

    def _write_terms(self, terms: set[int]) -> None:
        result = self.result
        zeros = mask_of(self._still_zero)
        for term in sorted(terms):
            if term == 0 or term & zeros:  # a global phase, or a control that is never on
                continue
            *controls, target = set_bits(term)
            if len(controls) <= 2:
                (result.z, result.cz, result.ccz)[len(controls)](*controls, target)
            else:
                result.mcp(math.pi, controls, target)

    def _keep(self, gate: Placed, ends_run: bool = True) -> None:
        if ends_run:
            self.flush()
        if gate.name == "h" and gate.qubits[0] in self._still_zero:
            self._still_plus.add(gate.qubits[0])
        else:
            self._still_plus.difference_update(gate.qubits)
        self._still_zero.difference_update(gate.qubits)
        gate.append_to(self.result)


def _as_run(composite: _Composite, conjugated: bool) -> _Run | None:
    """A whole gate as one run, between H gates on its last qubit if ``conjugated``."""
    at_the_start = {composite.qubits[-1]} if conjugated else set()
    run = _Run()
    in_x_basis = set(at_the_start)
    for gate in walk(composite.definition, _definition_of, composite.qubits):
        if gate.name == "h":
            in_x_basis ^= {gate.qubits[0]}
        elif gate.name not in ("barrier", GLOBAL_PHASE) and not run.absorb(gate, in_x_basis):
            return None
    return run if in_x_basis == at_the_start else None


def _definition_of(gate: Placed) -> QuantumCircuit | None:
    if gate.name in AER_GATES or gate.clbits or not gate.qubits:
        return None
    return gate.definition


def _composite(gate: Placed) -> _Composite | None:
    inner = _definition_of(gate)
    if inner is None:
        return None
    return _Composite(inner, tuple(gate.qubits), id(inner))
