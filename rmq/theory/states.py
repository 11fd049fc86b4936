"""The ensembles of phase states as dense arrays, one state a row, for small codes.

Row i is the word whose non-constant coefficients are the bits of i, in the order of φ. A decoder
circuit that identifies this word gives the outcome i.
"""

from __future__ import annotations

import math

import numpy as np

from rmq.checks import require_memory, require_type, whole_number
from rmq.codes import ReedMuller
from rmq.codes.bits import Array
from rmq.codes.transforms import parity, walsh_transform
from rmq.theory.features import features


def feature_sums(code: ReedMuller, queries: int) -> Array:
    """φ(x₁) + … + φ(x_k) for every tuple of positions, x₁ in the lowest bits of the index."""
    phi = features(code.r, code.m)
    sums = np.zeros(1, np.int64)
    for _ in range(queries):
        sums = (phi[:, None] ^ sums).ravel()
    return sums


def copies(code: ReedMuller, queries: int = 1) -> Array:
    """Write down k copies of each of the code's M phase states.

    Args:
        code: A small code, since the array is dense.
        queries: The number k of copies.

    Returns:
        One state vector in each row, of shape (M, N^k). The bits of a row's index are the
        coefficients of its polynomial in the qubits, the linear ones first.

    Raises:
        SizeError: If the array would not fit in memory.

    Examples:
        >>> copies(ReedMuller(2, 3), 2).shape
        (64, 64)
    """
    require_type("the code", code, ReedMuller)
    queries = whole_number("queries", queries, 1, 64)
    exponent = min(code.dimension - 1 + code.m * queries, 1000)
    require_memory(16 << exponent, f"the states of {code}", "use success_probability instead")
    states = np.arange(1 << (code.dimension - 1))
    signs: Array = 1.0 - 2.0 * parity(states[:, None] & feature_sums(code, queries))
    return signs / math.sqrt(signs.shape[1])


def copies_without_repeats(code: ReedMuller) -> Array:
    """Write down two copies of each phase state, with the terms |x⟩|x⟩ left out.

    From second order on, their average is proportional to the projector on the symmetric half.

    Args:
        code: A small code, since the array is dense.

    Returns:
        One normalised state in each row, on the N(N − 1) pairs that remain.

    Raises:
        SizeError: If the array would not fit in memory.

    Examples:
        >>> copies_without_repeats(ReedMuller(2, 3)).shape
        (64, 56)
    """
    require_type("the code", code, ReedMuller)
    whole_number("m", code.m, 1)
    states = copies(code, 2)[:, ~np.eye(code.length, dtype=bool).ravel()]
    normalised: Array = states / np.linalg.norm(states[0])
    return normalised


def average_state(states: Array) -> Array:
    """Average the density matrices of an ensemble. For one copy and r ≥ 1 the result is I/N.

    Args:
        states: One pure state in each row, as :func:`copies` gives them.

    Returns:
        The density matrix of a uniformly chosen row.

    Raises:
        SizeError: If the matrix would not fit in memory.

    Examples:
        >>> bool(np.allclose(average_state(copies(ReedMuller(2, 3))), np.eye(8) / 8))
        True
    """
    require_type("the states", states, np.ndarray)
    require_memory(states.itemsize * states.shape[1] ** 2, "the matrix", "use fewer copies")
    average: Array = states.T @ states.conj() / len(states)
    return average


def confusion_matrix(code: ReedMuller, queries: int) -> Array:
    """Give the probability that the PGM on ``queries`` copies of state i answers j.

    Returns:
        The matrix (Σ_s √p_k(s) (−1)^⟨i + j, s⟩)² / M, whose entries depend on i + j alone.
    """
    queries = whole_number("queries", queries, 1, 1024)
    require_memory(16 << min(2 * code.dimension - 2, 1000), "the matrix", "use a smaller code")
    words = np.arange(1 << (code.dimension - 1))
    eigenvalues = (words == 0).astype(float)
    neighbours = words ^ features(code.r, code.m)[:, None]
    for _ in range(queries):  # sums of positive terms, so that zeros stay exactly zero
        eigenvalues = eigenvalues[neighbours].mean(axis=0)
    row: Array = walsh_transform(np.sqrt(eigenvalues)) ** 2 / len(words)
    return row.take(words ^ words[:, None])
