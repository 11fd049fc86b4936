"""Naimark's dilation: a POVM as a unitary on more qubits and an ordinary measurement."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import UnitaryGate

from rmq.codes.bits import Array
from rmq.errors import SizeError
from rmq.quantum.oracles import BitOracle

MAX_QUBITS = 11


def require_dilatable(total_rank: int) -> None:
    """Refuse a POVM whose elements' ranks add up to too large a unitary."""
    if total_rank > 1 << MAX_QUBITS:
        raise SizeError(
            f"this measurement needs too large a dense gate: the elements' ranks may add up to "
            f"{1 << MAX_QUBITS}, not {total_rank}; sample(state, shots) has no such limit, and "
            "for codes the strategy bell scales"
        )


def naimark_circuit(vectors: Array, owners: Array, rank: int) -> QuantumCircuit:
    """Build a circuit that measures a POVM.

    The unitary gives each vector a basis state. Where an element has several vectors, a look-up
    then writes the element's index on further qubits.

    Args:
        vectors: Columns μ. Element i is the sum of |μ⟩⟨μ| over its columns.
        owners: The element of each column.
        rank: The dimension that the columns span. One more element covers any other dimensions.

    Returns:
        A circuit that takes the state on its lowest qubits, and whose outcome is the element.


    """
    dimension = len(vectors)
    total_rank = len(owners) + dimension - rank
    width = max(1, (total_rank - 1).bit_length())

    outside = np.linalg.eigh(vectors @ vectors.conj().T)[1][:, : dimension - rank]
    isometry = np.zeros((1 << width, dimension), complex)
    isometry[:total_rank] = np.hstack([vectors, outside]).conj().T
    # A UnitaryGate, because Aer runs it as it is and it keeps its statistics when transpiled.
    unitary = np.linalg.qr(isometry, mode="complete").Q
    unitary[:, :dimension] = isometry

    element_of = np.append(owners, np.full(dimension - rank, owners[-1] + 1))
    bits = max(1, int(element_of[-1]).bit_length())
    needs_lookup = element_of[-1] != total_rank - 1
    circuit = QuantumCircuit(width + bits if needs_lookup else width, bits, name="povm")
    circuit.append(UnitaryGate(unitary, label="dilation", check_input=False), range(width))
    if needs_lookup:
        table = np.pad(element_of, (0, (1 << width) - total_rank), mode="edge")
        for bit in range(bits):
            lookup = BitOracle((table >> bit & 1).astype(np.uint8)).definition
            circuit.compose(lookup, [*range(width), width + bit], inplace=True)
    circuit.measure(circuit.qubits[-bits:], circuit.clbits)
    return circuit
