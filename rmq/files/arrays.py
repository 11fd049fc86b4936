"""Arrays in NumPy's and MATLAB's binary files."""

import io
import os
import re
import shutil
import tempfile

import numpy as np

from rmq.codes.bits import Array
from rmq.errors import InputError

# Version 4 has no signature, but starts with five small numbers and a name, in either byte order.
_MAT_4 = re.compile(
    rb"(?s)(?:[\0-\x34]\0{3}.{8}[\0\1]\0{3}.\0{3}|\0\0[\3\4].{9}\0{3}[\0\1]\0{3}.)[A-Za-z]"
)


def stored_array(stream: io.BufferedReader) -> Array | None:
    """The array of a ``.npy`` or ``.mat`` file, or None for any other."""
    start = stream.peek(128)
    if start.startswith(np.lib.format.MAGIC_PREFIX):
        return _npy(stream)
    if start.startswith(b"MATLAB 7.3 MAT-file"):
        raise InputError("this is a MATLAB 7.3 file; save it again with the option -v7")
    return _mat(stream) if start.startswith(b"MATLAB 5.0 MAT-file") or _MAT_4.match(start) else None


def file_name(stream: io.BufferedReader) -> str | None:
    """The path of a stream, unless it is a pipe."""
    name = getattr(stream, "name", None)
    return name if isinstance(name, str) and os.path.isfile(name) else None


def _npy(stream: io.BufferedReader) -> Array:
    """Mapped into memory. A pipe goes through a file without a name, which closes with the map."""
    try:
        if name := file_name(stream):
            return np.atleast_1d(np.asarray(np.load(name, mmap_mode="r", allow_pickle=False)))
        if np.lib.format.read_magic(stream) == (1, 0):
            shape, is_fortran, kind = np.lib.format.read_array_header_1_0(stream)
        else:
            shape, is_fortran, kind = np.lib.format.read_array_header_2_0(stream)
        if kind.hasobject:
            raise ValueError("it holds objects")
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(stream, copy)
            copy.flush()
            return np.memmap(copy, kind, "r", shape=shape or 1, order="F" if is_fortran else "C")
    except Exception as error:  # a damaged header fails in NumPy's parser in many ways
        raise InputError(
            f"a damaged .npy file, or one with pickles, which are never loaded ({error})"
        ) from None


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
        if not name.startswith("__") and _could_hold_words(array):
            matrices[name] = array
    if len(matrices) != 1:
        found = f"the matrices {', '.join(matrices)}" if matrices else "no matrix of numbers"
        raise InputError(f"it holds {found}; save just the one to read")
    return matrices.popitem()[1]


def _could_hold_words(array: Array) -> bool:
    if array.dtype.kind == "U":
        return array.size > 0 and not "".join(array.flat).strip("01?")
    return array.dtype.kind in "buif" and array.size > 1
