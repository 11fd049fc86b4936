"""Checking a quantum state that comes as numbers: a vector, or a density matrix."""

import numpy as np

from rmq.codes.bits import Array
from rmq.errors import InputError

# How far from 1 a norm, a trace or the priors' sum may be: single precision passes.
TOLERANCE = 1e-6


def as_numbers(value: object, complaint: str) -> Array:
    """Read an array of finite numbers, which is real if they all are, or raise the complaint."""
    try:
        array = np.asarray(value)
        array = array.astype(float if array.dtype.kind in "biuf" else complex, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{complaint}, got a {described(value)}") from None
    if not np.isfinite(array).all():
        raise InputError(complaint)
    return array.real if np.iscomplexobj(array) and not array.imag.any() else array


def as_vector_or_matrix(array: Array, name: str) -> Array:
    """A flat unit vector, or a Hermitian matrix of trace 1, which may yet fail to be positive."""
    if array.ndim == 1 or (array.ndim == 2 and 1 in array.shape):
        norm = np.linalg.norm(array)
        if abs(norm - 1) > TOLERANCE:
            raise InputError(f"{name} is not normalised: its norm is {norm:.7g}, not 1")
        vector: Array = array.ravel() / norm
        return vector
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise InputError(f"{name} must be a vector or a square matrix, got shape {array.shape}")
    if abs(array.trace() - 1) > TOLERANCE:
        raise InputError(f"{name} is not normalised: its trace is {array.trace().real:.7g}, not 1")
    if np.abs(array - array.conj().T).max() > TOLERANCE:
        raise InputError(f"{name} is not Hermitian, so it is not a positive matrix")
    return array


def require_positive(matrix: Array, name: str) -> None:
    """Refuse a Hermitian matrix with a negative eigenvalue."""
    if not eigenvalues_exceed(matrix, -TOLERANCE):
        least = np.linalg.eigvalsh(matrix)[0]
        raise InputError(f"{name} is not positive: it has the eigenvalue {least:.4g}")


def eigenvalues_exceed(matrix: Array, bound: float) -> bool:
    """Whether all do. Cholesky's method tells that several times as fast as it finds them."""
    try:
        np.linalg.cholesky(matrix - bound * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        return False
    return True


def described(value: object) -> str:
    """The type of what is no array, with the way to its numbers where that is known."""
    first = value[0] if isinstance(value, list | tuple) and value else value
    if hasattr(first, "full") and hasattr(first, "dims"):
        return f"{type(first).__name__}; a state's array is its .full()"
    if hasattr(first, "num_clbits"):
        return f"{type(first).__name__}; the state that it prepares is Statevector(circuit)"
    if isinstance(value, list | tuple):
        return f"{type(value).__name__} with other entries, or with parts of unequal size"
    return type(value).__name__
