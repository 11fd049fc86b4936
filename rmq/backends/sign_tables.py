"""The signs of a diagonal gate or of a state, as a truth table that is True for −1."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import Instruction
from qiskit.circuit.library import DiagonalGate

SignTable = NDArray[np.bool_]


def sign_table(diagonal: DiagonalGate) -> SignTable | None:
    """Where a diagonal is −1, or None if it has other entries than ±1."""
    if hasattr(diagonal, "truth_table"):
        return np.array(diagonal.truth_table, bool)
    values = np.array(diagonal.params)
    return np.array(values == -1) if ((values == 1) | (values == -1)).all() else None


def shifted(table: SignTable, shift: int) -> SignTable:
    """The table of x ↦ table[x ⊕ shift]."""
    # As a square, it needs two short lists of indices in place of one long one.
    square = table.reshape(1 << len(table).bit_length() // 2, -1)
    for axis, part in enumerate(divmod(shift, square.shape[1])):
        if part:
            square = square.take(np.arange(square.shape[axis]) ^ part, axis)
    return square.ravel()


def signed_state(
    width: int, tables: dict[tuple[int, ...], SignTable], terms: Collection[int], flips: int
) -> Instruction:
    """|+…+⟩ with the signs of tables and monomials, and then X gates, as Aer's instruction."""
    signs = _table_of_terms(terms, width)
    for qubits, table in tables.items():
        axes = [width - 1 - qubit for qubit in reversed(qubits)]
        view = np.moveaxis(signs.reshape((2,) * width), axes, range(width - len(axes), width))
        view ^= table.reshape((2,) * len(axes))
    amplitude = complex(2 ** (-width / 2))
    state = np.array([amplitude, -amplitude]).take(shifted(signs, flips).view(np.uint8))
    # Aer takes a state far faster than a diagonal.
    # Aer's own class checks the norm, which sets BLAS threads spinning against the simulation.
    return Instruction("set_statevector", width, 0, [state])


def monomials_of(table: SignTable) -> NDArray[np.intp]:
    """The monomials whose sum has this truth table, each as a mask of its variables."""
    return np.flatnonzero(_mobius_in_place(table.copy()))


def _table_of_terms(terms: Collection[int], width: int) -> SignTable:
    """The truth table of a sum of monomials."""
    table = np.zeros(1 << width, bool)
    table[list(terms)] = True
    return _mobius_in_place(table) if terms else table


def _mobius_in_place(table: SignTable) -> SignTable:
    """The Möbius transform takes coefficients to values, and values back to coefficients."""
    for qubit in range(len(table).bit_length() - 1):
        halves = table.reshape(-1, 2, 1 << qubit)
        halves[:, 1] ^= halves[:, 0]
    return table
