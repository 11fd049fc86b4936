"""Whether a user's gates are an oracle or a phase state at all, and which qubit is at fault.

Narrow circuits are checked on a whole state, Clifford ones by their tableau, and wide ones of X and
Z gates with any controls on random basis states. Others pass unchecked. No decoder sees any of it.
"""

import math
from collections.abc import Sequence
from functools import reduce
from operator import and_
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford

from rmq.bitmasks import mask_of, pack_bits, set_bits
from rmq.codes.bits import Array
from rmq.codes.gf2 import rank
from rmq.gate_sets import CLIFFORD_GATES, CONTROLLED_X, is_controlled_z
from rmq.quantum.basis_states import random_states
from rmq.quantum.user_circuits.gates import conjugated, qubits_text
from rmq.quantum.user_circuits.simulation import evolved
from rmq.traversal import qubit_indices

# Gates times amplitudes, for the check on a whole state.
MAX_CHECK_WORK = 2**27
MAX_CHECKED_QUBITS = 21
_BASIS_STATES = 4096
_TOLERANCE = 1e-6


class Layout(NamedTuple):
    """The qubits that hold the position, and a bit oracle's target. All others are ancillas."""

    inputs: Sequence[int]
    target: int | None = None

    @property
    def named(self) -> list[int]:
        """The inputs, and then the target if there is one."""
        return [*self.inputs, *([] if self.target is None else [self.target])]


class Finding(NamedTuple):
    """What a check found."""

    fault: str | None = None
    # The qubit whose value the gates change, if that is the fault.
    changed: int | None = None
    # False where the signs come with a complex phase, as those of RZ(π) do.
    is_real: bool = True


def check_oracle(gates: QuantumCircuit, layout: Layout) -> Finding:
    """Whether the gates only put in signs or, with a target, only flip that."""
    ancillas = sorted({*range(gates.num_qubits)} - {*layout.named})
    # Between H gates on its target, a bit oracle puts in signs where the target is 1.
    signs = gates if layout.target is None else conjugated(gates, "h", layout.target)
    if _is_narrow(gates):
        return _on_a_state(signs, layout, ancillas)
    if CLIFFORD_GATES.issuperset(gates.count_ops()):
        return _by_tableau(signs, layout, ancillas)
    if all(gate.name in CONTROLLED_X or is_controlled_z(gate) for gate in gates.data):
        return _on_basis_states(gates, layout, ancillas)
    return Finding()


def check_state(gates: QuantumCircuit) -> str | None:
    """Why the gates prepare no phase state. None if they do, or if that cannot be checked."""
    if _is_narrow(gates):
        return fault_in_amplitudes(evolved(np.eye(1, 1 << gates.num_qubits)[0], gates))
    if not CLIFFORD_GATES.issuperset(gates.count_ops()):
        return None
    state = Clifford(gates)
    columns = list(map(pack_bits, state.stab_x.T))
    if rank(columns) < len(columns):
        first = next(q for q in range(len(columns)) if rank(columns[: q + 1]) <= q)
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


def _changed(qubit: int, layout: Layout) -> Finding:
    if qubit in layout.inputs:
        return Finding(f"input qubit {qubit} does not keep its value", qubit)
    if qubit == layout.target:
        return Finding(f"it does more to its target, qubit {qubit}, than flip it", qubit)
    return Finding(f"ancilla {qubit} does not return to 0", qubit)


def _on_a_state(signs: QuantumCircuit, layout: Layout, ancillas: list[int]) -> Finding:
    """On random amplitudes, gates that change a qubit also change how often it is 1."""
    index, rng = np.arange(1 << signs.num_qubits), np.random.default_rng(0)
    is_start = (index & mask_of(ancillas)) == 0
    before = rng.uniform(1, 2, len(index)) * np.exp(2j * np.pi * rng.random(len(index))) * is_start
    after = evolved(before, signs)
    if np.abs(gain := np.abs(after) ** 2 - np.abs(before) ** 2).max() > 10 * _TOLERANCE:
        shifts = {q: abs(gain[index >> q & 1 == 1].sum()) for q in (*ancillas, *layout.named)}
        return _changed(next((q for q in shifts if shifts[q] > _TOLERANCE), 0), layout)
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
    back, named, inputs = Clifford(signs.inverse()), layout.named, list(layout.inputs)
    for qubit in (*ancillas, *named):  # a Z on an ancilla is 1 at the start
        depends_on = np.flatnonzero(back.stab_z[qubit, named]).tolist()
        own = [] if qubit in ancillas else [named.index(qubit)]
        if depends_on != own or back.stab_x[qubit].any() or back.stab_phase[qubit]:
            return _changed(qubit, layout)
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
    """Each qubit is one integer, with a bit for each of many states."""
    sparse = random_states(_BASIS_STATES // 2, gates.num_qubits, np.random.default_rng(0))
    states = np.concatenate([sparse, 1 - sparse])
    states[:, ancillas] = 0
    before = list(map(pack_bits, states.T))
    bits, everywhere, signs, signed = before.copy(), (1 << _BASIS_STATES) - 1, 0, []
    for gate in gates.data:
        *controls, last = qubits = qubit_indices(gates, gate)
        where = reduce(and_, (bits[qubit] for qubit in controls), everywhere)
        if gate.name in CONTROLLED_X:
            bits[last] ^= where
        else:
            signs ^= where & bits[last]
            signed = qubits
    for qubit in (*ancillas, *layout.inputs):
        if bits[qubit] != before[qubit]:
            return _changed(qubit, layout)
    if layout.target is not None and signs not in (0, everywhere):
        return Finding(f"it puts in a sign of its own, as by its gate on {qubits_text(signed)}")
    return Finding()


def _first_off(values: Array) -> int | None:
    """The first index whose value is not 1."""
    is_off = ~(np.abs(values - 1) <= 10 * _TOLERANCE)
    return int(is_off.argmax()) if is_off.any() else None


def _where(state: int) -> str:
    ones = list(set_bits(state))
    if not ones:
        return "where all qubits are 0"
    return f"where only {qubits_text(ones)} {'are' if len(ones) > 1 else 'is'} 1"
