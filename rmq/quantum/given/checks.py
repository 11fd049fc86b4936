"""Whether a user's gates are an oracle at all. A decoder learns only if their signs are real."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator, Statevector

from rmq.codes.bits import Array
from rmq.errors import InputError

#: Gates times amplitudes. Beyond this, only Clifford circuits are checked.
MAX_CHECK_WORK = 2**27
MAX_CHECKED_QUBITS = 21
_PLAIN = ("h", "x", "z", "s", "sdg", "cx", "cz")


def require_oracle(gates: QuantumCircuit, is_bit_oracle: bool) -> bool:
    """Refuse gates that do more than put in signs, and tell whether those signs are real.

    A bit oracle comes with H gates around its target, and must leave target 0 alone.
    """
    width, is_real = gates.num_qubits, True
    if width <= MAX_CHECKED_QUBITS and len(gates) << width <= MAX_CHECK_WORK:
        phases = _phases(gates)
        signs = phases / phases[0]
        is_oracle = np.allclose(signs**2, 1, atol=1e-6)
        if is_bit_oracle:
            is_oracle &= np.allclose(np.split(signs, 2)[0], 1, atol=1e-6)
        is_real = abs(phases[0].imag) < 1e-6
    elif gates.count_ops().keys() <= {*_PLAIN}:
        is_oracle = _puts_in_signs(Clifford(gates), is_bit_oracle)
    else:
        is_oracle = True
    if is_oracle:
        return is_real
    if is_bit_oracle:
        raise InputError(
            f"this gate on {width} qubits is no bit oracle: it must take |x⟩|b⟩ to |x⟩|b + f(x)⟩, "
            "with b the highest qubit; leave out any gates that prepare or decode"
        )
    raise InputError(
        "this gate is no phase oracle: it must take |x⟩ to ±|x⟩; "
        "leave out any gates that prepare or decode"
    )


def in_plain_clifford_gates(gates: QuantumCircuit) -> QuantumCircuit | None:
    """The same unitary in the gates that Stim takes, or None if some gate is not Clifford."""
    plain = gates.copy_empty_like()
    for instruction in gates.data:
        if instruction.name in _PLAIN:
            plain.append(instruction, copy=False)
        elif (form := _plain_form(instruction.operation)) is None:
            return None
        else:
            plain.compose(form, instruction.qubits, inplace=True)
    return plain


def _plain_form(gate: Gate) -> QuantumCircuit | None:
    if gate.num_qubits > 2:
        return None
    try:
        synthesised = Clifford.from_matrix(Operator(gate).data).to_circuit()
    except QiskitError:
        return None
    form = QuantumCircuit(gate.num_qubits)
    for instruction in synthesised.decompose("swap").data:
        places = [synthesised.find_bit(qubit).index for qubit in instruction.qubits]
        for name in "zx" if instruction.name == "y" else [instruction.name]:
            getattr(form, name)(*places)
    form.global_phase = np.angle(np.vdot(Operator(form).data, Operator(gate).data))
    return form if Operator(form) == Operator(gate) else None


def _phases(gates: QuantumCircuit) -> Array:
    """What the gates multiply each amplitude of a random state by: the diagonal, if that is all."""
    before = np.exp(2j * np.pi * np.random.default_rng(0).random(1 << gates.num_qubits))
    state = Statevector(before * np.exp(1j * gates.global_phase))
    for instruction in gates.data:
        gate = instruction.operation
        places = [gates.find_bit(qubit).index for qubit in instruction.qubits]
        if gate.name == "diagonal":
            diagonal = np.array(gate.params)
        elif gate.name == "mcphase":
            diagonal = np.append(np.ones(2**gate.num_qubits - 1), np.exp(1j * gate.params[0]))
        else:
            state = state.evolve(gate, places)
            continue
        # Qiskit would build these two as dense matrices, or from thousands of gates.
        index = np.arange(len(before))
        entries = sum((index >> place & 1) << bit for bit, place in enumerate(places))
        state = Statevector(state.data * diagonal[entries])
    phases: Array = state.data / before
    return phases


def _puts_in_signs(clifford: Clifford, is_bit_oracle: bool) -> bool:
    """Z and CZ gates keep each Z, and turn each X into itself times the Zs of other qubits."""
    identity = Clifford(QuantumCircuit(clifford.num_qubits))
    if (clifford.stab != identity.stab).any() or clifford.destab_z.diagonal().any():
        return False
    return not is_bit_oracle or not (
        clifford.destab_z[:-1, :-1].any() or clifford.destab_phase[:-1].any()
    )
