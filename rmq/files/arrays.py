"""Arrays in NumPy's and MATLAB's binary files."""

import io
import os
import shutil
import tempfile
from contextlib import ExitStack

import numpy as np

from rmq.codes.bits import Array
from rmq.errors import InputError


def stored_array(stream: io.BufferedReader, stack: ExitStack) -> Array | None:
    """The array of a ``.npy`` or ``.mat`` file, or None for any other. ``stack`` keeps it valid."""
    start = stream.peek(128)
    if start.startswith(np.lib.format.MAGIC_PREFIX):
        return _npy(stream, stack)
    if start.startswith(b"MATLAB 7.3 MAT-file"):
        raise InputError("this is a MATLAB 7.3 file; save it again with the option -v7")
    return _mat(stream) if start.startswith(b"MATLAB 5.0 MAT-file") else None


def file_name(stream: io.BufferedReader) -> str | None:
    """The path of a stream, unless it is a pipe."""
    name = getattr(stream, "name", None)
    return name if isinstance(name, str) and os.path.isfile(name) else None


def _npy(stream: io.BufferedReader, stack: ExitStack) -> Array:
    name = file_name(stream)
    if name is None:  # a pipe cannot be mapped
        name = os.path.join(stack.enter_context(tempfile.TemporaryDirectory()), "words.npy")
        with open(name, "wb") as copy:
            shutil.copyfileobj(stream, copy)
    try:
        array: Array = np.atleast_1d(np.load(name, mmap_mode="r", allow_pickle=False))
    except Exception as error:  # a damaged header fails in NumPy's parser in many ways
        raise InputError(
            f"a damaged .npy file, or one with pickles, which are never loaded ({error})"
        ) from None
    return array


def _mat(stream: io.BufferedReader) -> Array:
    """The one matrix. Single numbers and texts beside it, such as r and m, are passed over."""
    from scipy.io import loadmat  # slow to import

    try:
        variables = loadmat(io.BytesIO(stream.read()))
    except Exception as error:  # as above, in SciPy's
        raise InputError(f"a damaged .mat file ({error})") from None
    matrices = {}
    for name, value in variables.items():
        array = np.asarray(value.toarray() if hasattr(value, "toarray") else value)
        is_numbers = array.dtype.kind in "buif" and array.size > 1
        is_bit_strings = (
            array.dtype.kind == "U" and array.size and not "".join(array.flat).strip("01?")
        )
        if not name.startswith("__") and (is_numbers or is_bit_strings):
            matrices[name] = array
    if len(matrices) != 1:
        found = f"the matrices {', '.join(matrices)}" if matrices else "no matrix of numbers"
        raise InputError(f"it holds {found}; save just the one with the words, one to a row")
    return matrices.popitem()[1]
