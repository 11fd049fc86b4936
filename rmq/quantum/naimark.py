"""Naimark's dilation: a POVM as a unitary on more qubits and an ordinary measurement."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import UnitaryGate

from rmq.codes.bits import Array
from rmq.errors import SizeError
from rmq.quantum.oracles import BitOracle

MAX_QUBITS = 11


def naimark_circuit(vectors: Array, owners: Array, rank: int) -> QuantumCircuit:
    """Measure the POVM whose element i sums |μ⟩⟨μ| over the columns μ that i owns.

    The columns span ``rank`` dimensions, and one more element covers any others. The unitary
    gives each vector a basis state. BackendOptions an element has several, a look-up then writes the
    element's number on further qubits.
    """
    dimension = len(vectors)
    rays = len(owners) + dimension - rank
    width = max(1, (rays - 1).bit_length())
    if width > MAX_QUBITS:
        raise SizeError(
            f"this measurement needs a dense gate on {width} qubits, over the limit of "
            f"{MAX_QUBITS}: the elements' ranks may add up to {1 << MAX_QUBITS}, not {rays}; "
            "probabilities(state) has no such limit, and for codes the strategy bell scales"
        )
    outside = np.linalg.eigh(vectors @ vectors.conj().T)[1][:, : dimension - rank]
    isometry = np.zeros((1 << width, dimension), complex)
    isometry[:rays] = np.hstack([vectors, outside]).conj().T
    # A UnitaryGate, because Aer runs it as it is and it keeps its statistics when transpiled.
    unitary = np.linalg.qr(isometry, mode="complete").Q
    unitary[:, :dimension] = isometry

    element_of = np.append(owners, np.full(dimension - rank, owners[-1] + 1))
    bits = max(1, int(element_of[-1]).bit_length())
    needs_lookup = element_of[-1] != rays - 1
    circuit = QuantumCircuit(width + bits * int(needs_lookup), bits, name="povm")
    circuit.append(UnitaryGate(unitary, label="dilation", check_input=False), range(width))
    if needs_lookup:
        table = np.pad(element_of, (0, (1 << width) - rays), mode="edge")
        for bit in range(bits):
            lookup = BitOracle((table >> bit & 1).astype(np.uint8)).definition
            circuit.compose(lookup, [*range(width), width + bit], inplace=True)
    circuit.measure(circuit.qubits[-bits:], circuit.clbits)
    return circuit
