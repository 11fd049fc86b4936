"""Simulating a user's gates on a state vector, to check them or to measure their state."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from rmq.circuit_tools.gate_sets import CONTROLLED_X, is_controlled_z
from rmq.circuit_tools.traversal import walk
from rmq.codes.bits import Array


def evolved(amplitudes: Array, gates: QuantumCircuit) -> Array:
    """Apply gates. Qiskit would build the wide ones as dense matrices, or from many gates."""
    state = amplitudes * np.exp(1j * gates.global_phase)
    width = gates.num_qubits
    for gate in walk(gates):
        # A view whose first axes are the gate's qubits, the highest first.
        axes = [width - 1 - qubit for qubit in reversed(gate.qubits)]
        view = np.moveaxis(state.reshape((2,) * width), axes, range(len(axes)))
        where_controls_are_1 = view[(slice(None), *[1] * (len(axes) - 1))]
        if gate.name in CONTROLLED_X:
            where_controls_are_1[:] = where_controls_are_1[::-1].copy()
        elif is_controlled_z(gate.instruction):
            where_controls_are_1[1:] *= -1
        elif gate.name == "mcphase":
            where_controls_are_1[1:] *= np.exp(1j * gate.instruction.params[0])
        elif gate.name == "h":
            zero, one = view
            view[:] = np.array([zero + one, zero - one]) * 0.5**0.5
        elif gate.name == "diagonal":
            view *= np.reshape(
                gate.instruction.params, (2,) * len(axes) + (1,) * (width - len(axes))
            )
        else:
            after = Statevector(state).evolve(gate.instruction.operation, gate.qubits)
            state = np.ascontiguousarray(after.data)
    result: Array = state
    return result
