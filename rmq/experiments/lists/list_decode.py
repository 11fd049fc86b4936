"""``list_decode``: every codeword within a radius."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from fractions import Fraction
from numbers import Real
from typing import TYPE_CHECKING, Any

from rmq.checks import one_of, require_type, seed_value, suggests_arguments, whole_number
from rmq.classical import decode_rows
from rmq.classical.exhaustive import MAX_M, nearby_codewords
from rmq.codes import ReedMuller
from rmq.codes.bits import Bits, Seed, require_length
from rmq.codes.polynomial import as_word
from rmq.errors import InputError, SizeError
from rmq.experiments.decoding.advice import WITHOUT_A_LIST, can_search, listing_method
from rmq.experiments.lists.result import ListResult, nearest_first
from rmq.experiments.options import DecodingOptions
from rmq.strategies import defaults

if TYPE_CHECKING:
    from rmq.backends import BackendLike

METHODS = ("quantum", "exhaustive")


@suggests_arguments
def list_decode(
    code: ReedMuller,
    word: Any,
    radius: float | None = None,
    *,
    method: str = "quantum",
    inputs: Sequence[int] | None = None,
    target: int | None = None,
    backend: BackendLike = "aer",
    seed: Seed = None,
) -> ListResult:
    """List every codeword within a radius of a word, the nearest first.

    Args:
        code: A code of first or second order.
        word: 2^m bits. The quantum method also takes an oracle, as :func:`rmq.decode_oracle` does,
            with a file given as a ``Path``.
        radius: A number of errors or, below 1, a fraction of the length N. By default, all the
            nearest codewords are listed.
        method: quantum is the Goldreich–Levin algorithm by Fourier sampling, for any pattern of
            fewer than N/2 errors at first order, or N/4 at second. exhaustive is classical and
            exact at any radius, up to RM(1,20) and RM(2,8).
        inputs: An oracle's input qubits, the lowest bit first.
        target: A bit oracle's target qubit.
        backend: Where the circuits run; see :func:`rmq.open_backend`.
        seed: Makes a simulator's shots repeatable.

    Returns:
        A :class:`ListResult`, with the ``messages`` and their ``distances``. On ideal qubits, the
        quantum method misses a codeword at most once in 1,000 calls.

    Raises:
        InputError: If the word does not fit the code, or the method does not reach the radius.
        SizeError: If the radius needs too many shots or candidates, or the list is too long.
        BackendError: If the backend refuses a circuit, or fails.

    Examples:
        >>> found = list_decode(ReedMuller(1, 3, "qiskit"), "00010001", seed=1)
        >>> [str(f) for f in found.polynomials], found.distances.tolist()
        (['0', 'x2', 'x1', '1 + x1 + x2'], [2, 2, 2, 2])
    """
    require_type("the code", code, ReedMuller)
    if code.r > 2:
        raise InputError(
            f"list decoding works up to second order, got {code}; ask for no list or radius"
        )
    errors = _as_errors(radius, code.length)
    seed = seed_value(seed)
    is_oracle = hasattr(word, "num_qubits") or isinstance(word, os.PathLike)
    if not is_oracle and (inputs is not None or target is not None):
        raise InputError("`inputs=` and `target=` are for an oracle, and this is a word of bits")
    if one_of("method", method, METHODS) == "exhaustive":
        if is_oracle or backend != "aer":
            raise InputError("the method exhaustive takes a word of bits, and runs no circuits")
        bits = _checked_word(code, word)
        _require_searchable(code, bits, errors)
        messages, distances = nearby_codewords(code, bits, errors)
        order = nearest_first(messages, distances)
        return ListResult(code, messages[order], distances[order], errors, strategy=method)

    from rmq.backends import open_backend  # these load Qiskit
    from rmq.experiments.decoding.oracles import checked_oracle
    from rmq.experiments.decoding.task import execute
    from rmq.experiments.lists.task import ListTask

    runner = open_backend(backend)
    if is_oracle:
        task = ListTask(code, checked_oracle(code, word, inputs, target, runner), errors)
    else:
        task = ListTask(code, _checked_word(code, word), errors)
    # Its circuits are those of the decoder for words, and so are their limits.
    return execute(task, DecodingOptions(strategy=defaults.FOR_WORDS, backend=runner, seed=seed))


def _require_searchable(code: ReedMuller, word: Bits, radius: int | None) -> None:
    if can_search(code):
        return
    if radius is None:  # the nearest codewords are no further than a quick guess
        guess = decode_rows(code, word[None], "reed", soft=False)[0]
        radius = int((code.encode(guess) ^ word).sum())
    advice = "use `method='quantum'`" if listing_method(code, radius) else WITHOUT_A_LIST
    raise SizeError(
        f"the method exhaustive works up to m = {MAX_M[code.r]} at this order, got {code}; {advice}"
    )


def _checked_word(code: ReedMuller, word: Any) -> Bits:
    bits = as_word(word)
    require_length(bits, code.length, f"a word of {code}")
    return bits


def _as_errors(radius: Any, length: int) -> int | None:
    if radius is None:
        return None
    if isinstance(radius, Real) and 0 < float(radius) < 1:
        return math.floor(Fraction(float(radius)) * length)
    if isinstance(radius, float) and radius.is_integer():
        radius = int(radius)
    return whole_number("a radius that is no fraction below 1", radius, 0, length)
