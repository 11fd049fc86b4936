"""Whether a user's gates are an oracle or a phase state at all, and which qubit is at fault.

Narrow circuits are checked on a whole state, Clifford ones by their tableau, and other wide ones on
random basis states. No decoder sees any of it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford

from rmq.circuit_tools.bitmasks import mask_of, pack_bits, set_bits
from rmq.circuit_tools.gate_sets import CLIFFORD_GATES, CONTROLLED_X, is_controlled_z
from rmq.codes.bits import Array
from rmq.codes.gf2 import rank
from rmq.quantum.basis_states import random_states
from rmq.quantum.user_circuits.gates import conjugated, qubits_text
from rmq.quantum.user_circuits.simulation import evolved
from rmq.quantum.user_circuits.sparse import evolved_sparsely

# Gates times amplitudes, for the check on a whole state.
MAX_CHECK_WORK = 2**27
MAX_CHECKED_QUBITS = 21
_BASIS_STATES = 4096
# Fewer are run through a circuit whose gates split them, since each then has several terms.
_SPLIT_BASIS_STATES = 512
_TOLERANCE = 1e-6
_ENTANGLED_ANCILLAS = "the qubits that a transpiler added do not return to 0"


class Layout(NamedTuple):
    """The qubits that hold the position, and a bit oracle's target. All others are ancillas."""

    inputs: Sequence[int]
    target: int | None = None

    @property
    def named(self) -> list[int]:
        """The inputs, and then the target if there is one."""
        return [*self.inputs, *([] if self.target is None else [self.target])]


class Finding(NamedTuple):
    """What a check found.

    Attributes:
        fault: Why the gates are not what they should be.
        changed: The qubit whose value the gates change, if that is the fault.
        is_real: Whether the signs are known to come with no complex phase, unlike those of RZ(π).
        is_checked: False if the circuit is beyond every check.
        has_wrong_size: Whether the fault is only the number of inputs.
    """

    fault: str | None = None
    changed: int | None = None
    is_real: bool = False
    is_checked: bool = True
    has_wrong_size: bool = False

    @property
    def is_confirmed(self) -> bool:
        """Whether the gates were checked, and passed."""
        return self.is_checked and self.fault is None


def check_oracle(gates: QuantumCircuit, layout: Layout) -> Finding:
    """Whether the gates only put in signs or, with a target, only flip that."""
    ancillas = sorted({*range(gates.num_qubits)} - {*layout.named})
    # Between H gates on its target, a bit oracle puts in signs where the target is 1.
    signs = gates if layout.target is None else conjugated(gates, "h", layout.target)
    if _is_narrow(gates):
        return _on_a_state(signs, layout, ancillas)
    if not CLIFFORD_GATES.issuperset(gates.count_ops()):
        return _on_basis_states(gates, layout, ancillas)
    finding = _by_tableau(signs, layout, ancillas)
    if finding.fault or layout.target is not None:
        return finding
    # A tableau has no global phase.
    zero = evolved_sparsely(np.zeros((1, gates.num_qubits), np.uint8), gates)
    return Finding(is_real=zero is not None and abs(zero.amplitudes[0].imag) < _TOLERANCE)


def check_state(gates: QuantumCircuit, m: int) -> Finding:
    """Whether the gates prepare a phase state on the first m qubits, and leave the others 0."""
    if _is_narrow(gates):
        amplitudes = evolved(np.eye(1, 1 << gates.num_qubits)[0], gates)
        if np.abs(amplitudes[1 << m :]).sum() > _TOLERANCE * len(amplitudes) ** 0.5:
            return Finding(_ENTANGLED_ANCILLAS)
        return Finding(fault_in_amplitudes(amplitudes[: 1 << m]))
    if CLIFFORD_GATES.issuperset(gates.count_ops()):
        return Finding(_fault_in_stabilizers(gates, m))
    return _on_some_amplitudes(gates, m)


def _on_some_amplitudes(gates: QuantumCircuit, m: int) -> Finding:
    """Compute random amplitudes of a wide state, by running their basis states backwards."""
    starts = np.zeros((_SPLIT_BASIS_STATES, gates.num_qubits), np.uint8)
    positions = random_states(len(starts) // 2, m, np.random.default_rng(0))
    starts[:, :m] = np.concatenate([positions, 1 - positions])
    # H gates undo the state's first layer, so that few terms are left.
    backwards = gates.inverse()
    backwards.h(range(m))
    states = evolved_sparsely(starts, backwards)
    if states is None:
        whole = evolved_sparsely(np.zeros_like(starts[:1]), gates)
        if whole is not None and len(whole) < 1 << m:
            return Finding(f"only {len(whole)} of its amplitudes are not 0")
        return Finding(is_checked=False)
    # √N times an amplitude is the sum of the terms whose ancillas are 0.
    amplitudes = np.zeros(len(starts), complex)
    counts = ~states.bits[m:].any(axis=0)
    np.add.at(amplitudes, states.origins[counts], states.amplitudes[counts])
    if (first := _first_off(np.abs(amplitudes))) is not None:
        return Finding(f"its amplitudes differ in size, as {_where(pack_bits(starts[first]))}")
    if (first := _first_off((amplitudes / amplitudes[0]) ** 2)) is not None:
        return Finding(f"its phase is complex {_where(pack_bits(starts[first]))}")
    return Finding()


def is_zero_reflection(gates: QuantumCircuit, inputs: Sequence[int]) -> bool:
    """Whether the gates set |0…0⟩ apart by its sign, as the heart of Grover's diffuser does."""
    starts = np.zeros((len(inputs) + 65, gates.num_qubits), np.uint8)
    others = np.random.default_rng(0).integers(2, size=(64, len(inputs)))
    starts[1:, inputs] = np.concatenate([np.eye(len(inputs)), others])
    states = evolved_sparsely(starts, gates)
    if states is None or (starts[states.origins] != states.bits.T).any():
        return False
    phases = states.amplitudes * np.where(states.bits.any(axis=0), -1, 1)
    return _first_off(phases / phases[0]) is None


def _fault_in_stabilizers(gates: QuantumCircuit, m: int) -> str | None:
    state = Clifford(gates)
    if state.stab_x[:, m:].any() or (m < gates.num_qubits and state.adjoint().stab_phase[m:].any()):
        return _ENTANGLED_ANCILLAS
    columns = list(map(pack_bits, state.stab_x.T[:m]))
    if rank(columns) < m:
        first = next(q for q in range(m) if rank(columns[: q + 1]) <= q)
        return f"the value of qubit {first} is fixed, or follows from those of other qubits"
    for has_y in state.stab_x & state.stab_z:
        if has_y.sum() % 2:
            return f"its phases on {qubits_text(np.flatnonzero(has_y).tolist())} are complex"
    return None


def fault_in_amplitudes(amplitudes: Array) -> str | None:
    """Why these are not all ± the same number."""
    sizes = np.abs(amplitudes) * math.sqrt(len(amplitudes))
    if (where := _first_off(sizes)) is not None:
        return f"its amplitudes differ in size, first {_where(where)}"
    if (where := _first_off((amplitudes / amplitudes[0]) ** 2)) is not None:
        return f"its phase is complex {_where(where)}"
    return None


def _is_narrow(gates: QuantumCircuit) -> bool:
    width: int = gates.num_qubits
    return width <= MAX_CHECKED_QUBITS and len(gates) << width <= MAX_CHECK_WORK


def _blame_qubit(qubit: int, layout: Layout) -> Finding:
    if qubit in layout.inputs:
        return Finding(f"input qubit {qubit} does not keep its value", qubit)
    if qubit == layout.target:
        return Finding(f"it does more to its target, qubit {qubit}, than flip it", qubit)
    return Finding(f"ancilla {qubit} does not return to 0", qubit)


def _on_a_state(signs: QuantumCircuit, layout: Layout, ancillas: list[int]) -> Finding:
    """On random amplitudes, gates that change a qubit also change how often it is 1."""
    index = np.arange(1 << signs.num_qubits)
    rng = np.random.default_rng(0)
    is_start = (index & mask_of(ancillas)) == 0
    before = rng.uniform(1, 2, len(index)) * np.exp(2j * np.pi * rng.random(len(index))) * is_start
    after = evolved(before, signs)
    if np.abs(gain := np.abs(after) ** 2 - np.abs(before) ** 2).max() > 10 * _TOLERANCE:
        shifts = {q: abs(gain[index >> q & 1 == 1].sum()) for q in (*ancillas, *layout.named)}
        return _blame_qubit(next((q for q in shifts if shifts[q] > _TOLERANCE), 0), layout)
    phases, index = after[is_start] / before[is_start], index[is_start]
    relative = phases / phases[0]
    if (first := _first_off(relative**2)) is not None:
        return Finding(f"it puts in a complex phase {_where(int(index[first]))}")
    if layout.target is not None:
        relative[index >> layout.target & 1 == 1] = 1
        if (first := _first_off(relative)) is not None:
            return Finding(f"it puts in a sign of its own {_where(int(index[first]))}")
    return Finding(is_real=abs(phases[0].imag) < _TOLERANCE)


def _by_tableau(signs: QuantumCircuit, layout: Layout, ancillas: list[int]) -> Finding:
    """Z and CZ gates keep each Z, and turn each X into itself times the Zs of other qubits."""
    back = Clifford(signs.inverse())
    named = layout.named
    inputs = list(layout.inputs)
    for qubit in (*ancillas, *named):  # a Z on an ancilla is 1 at the start
        depends_on = np.flatnonzero(back.stab_z[qubit, named]).tolist()
        own = [] if qubit in ancillas else [named.index(qubit)]
        if depends_on != own or back.stab_x[qubit].any() or back.stab_phase[qubit]:
            return _blame_qubit(qubit, layout)
    for qubit in named:
        if back.destab_z[qubit, qubit]:
            return Finding(f"it puts in a complex phase {_where(1 << qubit)}")
    if layout.target is None:
        return Finding()
    for qubit in inputs:
        if back.destab_z[qubit, inputs].any() or back.destab_phase[qubit]:
            return Finding(f"it puts in a sign of its own that depends on qubit {qubit}")
    return Finding()


def _on_basis_states(gates: QuantumCircuit, layout: Layout, ancillas: list[int]) -> Finding:
    """Each must come out as one basis state, with phases that agree up to their signs."""
    is_classical = all(gate.name in CONTROLLED_X or is_controlled_z(gate) for gate in gates.data)
    count = _BASIS_STATES if is_classical else _SPLIT_BASIS_STATES
    starts = random_states(count // 2, gates.num_qubits, np.random.default_rng(0))
    starts = np.concatenate([starts, 1 - starts])
    starts[:, ancillas] = 0
    states = evolved_sparsely(starts, gates)
    if states is None:
        return Finding(is_checked=False)
    # Rounded angles leave tiny terms behind.
    terms = np.flatnonzero(np.abs(states.amplitudes) > 10 * _TOLERANCE)
    before, after = starts[states.origins[terms]], states.bits.T[terms]
    has_changed = (before != after).any(axis=0)
    for qubit in (*ancillas, *layout.inputs):
        if has_changed[qubit]:
            return _blame_qubit(qubit, layout)
    if layout.target is not None and len(terms) > count:
        return _blame_qubit(layout.target, layout)
    phases = states.amplitudes[terms]
    relative = phases / phases[0]
    if (first := _first_off(relative**2)) is not None:
        return Finding(f"it puts in a complex phase {_where(pack_bits(before[first]))}")
    if layout.target is not None and (first := _first_off(relative)) is not None:
        return Finding(f"it puts in a sign of its own {_where(pack_bits(before[first]))}")
    return Finding(is_real=abs(phases[0].imag) < _TOLERANCE)


def _first_off(values: Array) -> int | None:
    """The first index whose value is not 1."""
    is_off = ~(np.abs(values - 1) <= 10 * _TOLERANCE)
    return int(is_off.argmax()) if is_off.any() else None


def _where(state: int) -> str:
    ones = list(set_bits(state))
    if not ones:
        return "where all qubits are 0"
    return f"where only {qubits_text(ones)} {'are' if len(ones) > 1 else 'is'} 1"
