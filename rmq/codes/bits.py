"""What users pass as bits or soft values, turned into checked arrays."""

from __future__ import annotations

import numbers
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rmq.checks import short_number, whole_number
from rmq.codes.notation import ERASURE, plain_digits
from rmq.errors import InputError
from rmq.renamed import old_names

Bits: TypeAlias = NDArray[np.uint8]
Array: TypeAlias = NDArray[Any]
Seed: TypeAlias = int | np.random.Generator | None


def as_bits(value: ArrayLike, what: str = "word") -> Bits:
    """Read ``"0110"``, ``"0x6"``, a list of such strings, or nested numbers as a uint8 array."""
    bits = _as_masked_bits(value, what)
    if isinstance(bits, np.ma.MaskedArray):
        raise InputError(f"this {what} has an erasure, and only plain `rmq.decode` takes those")
    return bits


def as_received(value: ArrayLike, what: str = "word") -> Bits:
    """As :func:`as_bits`, but ``?`` or a masked entry is an erasure, which stays masked."""
    hint = "; for log-likelihood ratios pass `soft=True`" if what == "word" else ""
    return _as_masked_bits(value, what, hint)


def _as_masked_bits(value: ArrayLike, what: str, hint: str = "") -> Bits:
    if isinstance(value, np.ma.MaskedArray):
        return _mask_erasures(
            _as_masked_bits(value.filled(0), what, hint), np.ma.getmaskarray(value)
        )
    if isinstance(value, str):
        return from_digits(plain_digits(value, what))
    array = _as_array(value, what)
    if array.dtype.kind in "UO" and array.size and all(isinstance(s, str) for s in array.flat):
        return _from_strings(array, what)
    array = _as_numbers(array, what)
    if array.dtype.kind not in "buif" or array.ndim == 0:
        raise InputError(f"a {what} must be bits, as in '0110' or [0, 1, 1, 0], got {value!r:.40}")
    _require_zeros_and_ones(array, what, hint)
    return array.astype(np.uint8, copy=False)


def from_digits(digits: str) -> Bits:
    """The bits of a checked string of 0, 1 and ``?``."""
    characters = np.frombuffer(digits.encode(), np.uint8)
    bits = characters & np.uint8(1)
    return _mask_erasures(bits, characters == ord(ERASURE)) if ERASURE in digits else bits


def as_ratios(value: ArrayLike) -> Array:
    """Check an array of log-likelihood ratios. Infinities are valid and NaN is not."""
    value = value.filled(0) if isinstance(value, np.ma.MaskedArray) else value
    array = _as_numbers(_as_array(value, "word"), "word")
    if array.dtype.kind not in "uif" or array.ndim == 0:
        raise InputError(f"a soft word must be a list of real numbers, got {value!r:.40}")
    if array.size and np.isnan(array.min()):
        index = np.argwhere(np.isnan(array))[0].tolist()
        raise InputError(f"the soft value at {index} is NaN; write 0 for an unknown bit")
    return array


def require_soft(ratios: Array) -> None:
    """Refuse bits that were given as ratios: they would read as zeros and erasures."""
    if ratios.size and ratios.min() == 0 and ratios.max() == 1 and (ratios % 1 == 0).all():
        raise InputError(
            "the values are all 0 and 1, so they look like bits; leave out `soft=True`, or "
            "give log-likelihood ratios, which are positive for 0 and negative for 1"
        )


def positive_for_zero(ratios: Array, positive_means: int) -> Array:
    """Ratios with rmq's sign, from ratios that are positive for the bit ``positive_means``."""
    if whole_number("the bit that a positive ratio means", positive_means, 0, 1):
        return np.negative(ratios, dtype=np.float64)
    return ratios


class LengthError(InputError):
    """A word or a message has the wrong number of bits, which is ``length``."""

    def __init__(self, message: str, length: int = 0) -> None:
        super().__init__(message)
        self.length = length


def require_length(array: Array, length: int, what: str) -> None:
    """Refuse rows that are not ``length`` long."""
    if (given := array.shape[-1]) != length:
        raise LengthError(f"{what} has {short_number(length)} bits, got {given}", given)


def variable_count(length: int) -> int:
    """The m of a word with ``length`` = 2^m positions."""
    if length.bit_count() == 1:
        return length.bit_length() - 1
    below = 1 << max(length.bit_length() - 1, 0)
    message = (
        f"a word's length must be a power of two, such as {below} or {2 * below}, got {length}"
    )
    if length > 1 and length + 1 == 2 * below:
        message += "; plain `rmq.decode` takes a punctured word with ? at the missing position"
    raise LengthError(message, length)


def bit_string(bits: ArrayLike, *, hex: bool = False, reverse: bool = False) -> str:
    """Write one row of bits as a string, with position 0 on the left.

    Args:
        bits: The row. An erasure is written as ``?``.
        hex: Write one hexadecimal digit for each four bits.
        reverse: Put position 0 on the right.

    Returns:
        The digits, with no prefix and no spaces.

    Raises:
        InputError: If these are not bits, or cannot be written in hexadecimal.

    Examples:
        >>> bit_string([0, 1, 1, 0]), bit_string("11110010", hex=True, reverse=True)
        ('0110', '4f')
    """
    row = as_received(np.atleast_1d(bits) if isinstance(bits, int | np.number) else bits, "row")
    text = (np.ma.filled(row, ord(ERASURE) - ord("0")) + ord("0")).tobytes().decode()
    if reverse:
        text = text[::-1]
    if not hex:
        return text
    if len(text) % 4 or not text or ERASURE in text:
        raise InputError("hexadecimal needs a multiple of four bits, and no erasures; write bits")
    return f"{int(text, 2):0{len(text) // 4}x}"


def blocks(rows: int, length: int, values: int) -> Iterator[slice]:
    """Cut a batch into blocks of about ``values`` entries, which bounds the working memory."""
    step = max(1, values // length)
    return (slice(start, min(start + step, rows)) for start in range(0, rows, step))


def _from_strings(strings: Array, what: str) -> Bits:
    rows = [plain_digits(str(text), what) for text in strings.flat]
    if len(set(map(len, rows))) > 1:
        raise InputError(f"every {what} of a batch must have the same length")
    bits = from_digits("".join(rows))
    if len(rows[0]) == 1 and strings.ndim > 0:  # one character for each bit, as in list("0110")
        return bits.reshape(strings.shape)
    return bits.reshape(*strings.shape, len(rows[0]))


def _require_zeros_and_ones(array: Array, what: str, hint: str) -> None:
    if not array.size or (array.dtype.kind in "bu" and array.max() <= 1):
        return
    is_wrong = (array != 0) & (array != 1)
    if is_wrong.any():
        raise InputError(f"a {what} holds only 0 and 1, got {array[is_wrong][0]}{hint}")


def _as_array(value: ArrayLike, what: str) -> Array:
    if hasattr(value, "num_qubits"):
        raise InputError(
            f"a {what} is bits; to decode a gate or a circuit, use `rmq.decode_oracle`"
        )
    try:
        return np.asarray(value)
    except ValueError:
        raise InputError(f"every {what} of a batch must have the same length") from None


def _as_numbers(array: Array, what: str) -> Array:
    """Pandas' types that allow missing values, such as Int64, come as arrays of objects."""
    if array.dtype.kind != "O" or array.ndim == 0:
        return array
    for value in array.flat:
        if not isinstance(value, numbers.Real | np.bool_):
            raise InputError(f"a {what} holds {value!r:.24}, which is no number; fill it in")
    return array.astype(np.float64)


def _mask_erasures(bits: Bits, erased: Array) -> Bits:
    return np.ma.masked_array(bits & ~erased, erased) if erased.any() else bits


if not TYPE_CHECKING:
    __getattr__ = old_names(__name__)
