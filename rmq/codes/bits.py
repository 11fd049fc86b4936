"""What users pass as bits or soft values, turned into checked arrays."""

import re
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rmq.checks import short_number
from rmq.errors import InputError

Bits: TypeAlias = NDArray[np.uint8]
Array: TypeAlias = NDArray[Any]
Seed: TypeAlias = int | np.random.Generator | None


def as_bits(value: ArrayLike, what: str = "word") -> Bits:
    """Read ``"0110"``, a list of such strings, or nested numbers as a uint8 array.

    >>> as_bits(["01", "1 0"]).tolist()
    [[0, 1], [1, 0]]
    """
    if isinstance(value, str):
        return _parse(value, what)
    array = _as_array(value, what)
    if array.dtype.kind in "UO" and array.size and all(isinstance(s, str) for s in array.flat):
        rows = _as_array([_parse(str(text), what) for text in array.flat], what)
        is_one_word = rows.shape[1] == 1 and array.ndim > 0  # list("0110")
        return rows.reshape(array.shape if is_one_word else (*array.shape, -1))
    if array.dtype.kind not in "buif" or array.ndim == 0:
        raise InputError(f"a {what} must be bits, as in '0110' or [0, 1, 1, 0], got {value!r:.40}")
    if array.size and not (array.dtype.kind in "bu" and array.max() <= 1):
        wrong = (array != 0) & (array != 1)
        if wrong.any():
            hint = "; for log-likelihood ratios pass soft=True" if what == "word" else ""
            raise InputError(f"a {what} holds only 0 and 1, got {array[wrong][0]}{hint}")
    return array.astype(np.uint8, copy=False)


def as_ratios(value: ArrayLike) -> Array:
    """Check an array of log-likelihood ratios. Infinities are valid and NaN is not."""
    array = _as_array(value, "word")
    if array.dtype.kind not in "uif" or array.ndim == 0:
        raise InputError(f"a soft word must be a list of real numbers, got {value!r:.40}")
    if array.size and np.isnan(array.min()):
        place = np.argwhere(np.isnan(array))[0].tolist()
        raise InputError(f"the soft value at {place} is NaN; write 0 for an unknown bit")
    return array


def require_length(array: Array, length: int, what: str) -> None:
    """Refuse rows that are not ``length`` long."""
    if array.shape[-1] != length:
        raise InputError(f"{what} has {short_number(length)} bits, got {array.shape[-1]}")


def variable_count(length: int) -> int:
    """The m of a word with ``length`` = 2^m positions."""
    if length.bit_count() != 1:
        below = 1 << max(length.bit_length() - 1, 0)
        raise InputError(
            f"a word's length must be a power of two, such as {below} or {2 * below}, got {length}"
        )
    return length.bit_length() - 1


def bit_string(bits: ArrayLike) -> str:
    """Write one row of bits, position 0 on the left.

    >>> bit_string([0, 1, 1, 0])
    '0110'
    """
    return (np.asarray(bits, dtype=np.uint8) + ord("0")).tobytes().decode()


def unpack_integers(values: list[int], width: int) -> Bits:
    """One row of ``width`` bits for each integer of any size, lowest bit first."""
    size = width // 8 + 1
    data = np.frombuffer(b"".join(value.to_bytes(size, "little") for value in values), np.uint8)
    return np.unpackbits(data.reshape(-1, size), axis=1, count=width, bitorder="little")


def set_bits(mask: int) -> Iterator[int]:
    """The places of the ones in ``mask``, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def blocks(rows: int, length: int, values: int) -> Iterator[slice]:
    """Cut a batch into blocks of about ``values`` entries, which bounds the working memory."""
    step = max(1, values // length)
    return (slice(start, min(start + step, rows)) for start in range(0, rows, step))


def _as_array(value: ArrayLike, what: str) -> Array:
    try:
        return np.asarray(value)
    except ValueError:
        raise InputError(f"every {what} of a batch must have the same length") from None


def _parse(text: str, what: str) -> Bits:
    digits = re.sub(r"[\s,\[\]]", "", text)
    if wrong := re.search("[^01]", digits):
        raise InputError(
            f"{wrong.group()!r} at position {wrong.start()} of the {what} is not a bit; use 0 and 1"
        )
    return np.frombuffer(digits.encode(), np.uint8) - np.uint8(ord("0"))
