"""The ensembles of phase states as dense arrays, one state a row, for small codes.

Row i is the word whose non-constant coefficients are the bits of i, in the order of φ. A decoder
circuit that identifies this word gives the outcome i.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from rmq.checks import require_memory, require_type, whole_number
from rmq.codes import ReedMuller
from rmq.codes.bits import Array
from rmq.codes.transforms import parity
from rmq.errors import InputError
from rmq.theory.features import features
from rmq.theory.given_states import TOLERANCE, as_numbers, as_vector_or_matrix, require_positive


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


def average_state(states: ArrayLike) -> Array:
    """Average the density matrices of an ensemble. For one copy and r ≥ 1 the result is I/N.

    Args:
        states: One pure state in each row, as :func:`copies` gives them; or several density
            matrices, as a list or as an array of shape (states, size, size).

    Returns:
        The density matrix of a uniformly chosen state.

    Raises:
        InputError: If these are not several normalised states.
        SizeError: If the matrix would not fit in memory.

    Examples:
        >>> bool(np.allclose(average_state(copies(ReedMuller(2, 3))), np.eye(8) / 8))
        True
        >>> average_state([np.diag([1, 0]), np.eye(2) / 2]).diagonal().tolist()
        [0.75, 0.25]
    """
    array = as_numbers(states, "the states must be all vectors, or all matrices, of finite numbers")
    if array.ndim == 3 and 1 in array.shape[1:]:  # kets or bras, as QuTiP writes them
        array = array.reshape(len(array), array[:1].size)
    if array.ndim not in (2, 3) or not array.size:
        raise InputError(
            f"the states must be rows of an array, or a list of density matrices, got shape "
            f"{array.shape}; put a single state in a list"
        )
    if array.ndim == 3:
        for index, matrix in enumerate(array):
            require_positive(as_vector_or_matrix(matrix, f"state {index}"), f"state {index}")
        return np.asarray(array.mean(axis=0))
    _require_unit_rows(array)
    require_memory(array.itemsize * array.shape[1] ** 2, "the matrix", "use fewer copies")
    average: Array = array.T @ array.conj() / len(array)
    return average


def _require_unit_rows(array: Array) -> None:
    norms = np.linalg.norm(array, axis=1)
    (wrong,) = np.nonzero(np.abs(norms - 1) > TOLERANCE)
    if not len(wrong):
        return
    if len(array) == array.shape[1] and abs(array.trace() - 1) <= TOLERANCE:
        raise InputError(
            "this looks like one density matrix, and its rows are no states; put it in a list"
        )
    raise InputError(
        f"state {wrong[0]} is not normalised: its norm is {norms[wrong[0]]:.7g}, not 1"
    )
