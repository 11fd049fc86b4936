"""One way in to every decoder of truth tables."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from rmq import classical, strategies
from rmq.checks import one_of, require_type, suggests_arguments
from rmq.codes import ReedMuller
from rmq.codes.bits import (
    Array,
    Seed,
    as_ratios,
    as_received,
    positive_for_zero,
    require_length,
    require_soft,
)
from rmq.errors import InputError
from rmq.experiments.decoding.word_result import DecodeResult
from rmq.experiments.options import DecodingOptions
from rmq.strategies import defaults
from rmq.system.progress import watching

if TYPE_CHECKING:
    from rmq.backends import BackendLike
    from rmq.strategies import Strategy

METHODS = ("quantum", *classical.DECODERS)


@suggests_arguments
def decode(
    code: ReedMuller,
    words: ArrayLike,
    method: str = "quantum",
    soft: bool = False,
    backend: BackendLike = "aer",
    shots: int | None = None,
    seed: Seed = None,
    *,
    progress: Callable[[float], None] | None = None,
    strategy: str | Strategy | None = None,
    queries: int = 1,
    positive_means: int = 0,
) -> DecodeResult:
    """Decode received words, by quantum circuits or by a classical method.

    Args:
        code: The code of the words.
        words: Bits of shape (..., length), or strings of them. ``?`` in a string, or a masked
            entry, is an erasure.
        method: quantum, reed, hadamard, syndrome, recursive or ensemble.
        soft: The words are log-likelihood ratios, in which 0 is an erasure. The methods quantum
            and syndrome use only their signs.
        backend: Where the quantum method's circuits run; see :func:`rmq.open_backend`.
        shots: The shots of each circuit. By default the decoder chooses them.
        seed: Makes a simulator's shots repeatable.
        progress: Called with the number of words that the quantum method has finished.
        strategy: The quantum decoder, as a name or a :class:`rmq.Strategy`; derivative by default.
        queries: The oracle calls in the circuit of a one-circuit strategy.
        positive_means: The bit that a positive ratio stands for: 0, or 1 as in Sionna.

    Returns:
        A :class:`DecodeResult`. For each word it has ``messages`` and ``codewords``, the number of
        ``errors`` and ``erasures``, and ``corrected``, which is true where no other codeword is as
        near. Elsewhere the answer is a best guess. ``queries`` and ``shots`` are the total cost. A
        single word's result also has ``message`` and ``polynomial``.

    Raises:
        InputError: If a word does not fit the code, or an argument does not suit the method.
        SizeError: If the code is too large for the method.
        BackendError: If the backend refuses a circuit, or fails.

    Examples:
        >>> result = decode(ReedMuller(1, 3), "11000010", seed=1)
        >>> result.messages.tolist(), int(result.errors), bool(result.corrected)
        ([1, 1, 1, 0], 1, True)
    """
    require_type("the code", code, ReedMuller)
    require_soft_for_sign(soft, positive_means)
    code.require_words()
    values = as_ratios(words) if soft else as_received(words)
    if soft:
        require_soft(values)
        values = positive_for_zero(values, positive_means)
    if values.shape == (code.length, 1) and code.m:  # one word, as a column
        values = values[:, 0]
    options = DecodingOptions(
        strategy=strategy, queries=queries, backend=backend, shots=shots, seed=seed
    )
    with watching(progress and (lambda words_done, _: progress(words_done))):
        return decode_checked(code, values, method, soft=soft, options=options)


def decode_checked(
    code: ReedMuller,
    values: Array,
    method: str,
    *,
    soft: bool,
    options: DecodingOptions,
) -> DecodeResult:
    """:func:`decode` for an array of bits or ratios that has been read and checked already."""
    require_method(method)
    code.require_words()
    require_length(values, code.length, f"a word of {code}")
    if method == "quantum":  # only this method loads Qiskit
        from rmq.experiments.decoding.task import execute
        from rmq.experiments.decoding.word_task import WordTask

        strategy = options.strategy or defaults.FOR_WORDS
        if strategy in list(classical.DECODERS) and strategy not in strategies.STRATEGIES:
            raise InputError(f"{strategy} is a classical method; use `method={strategy!r}`")
        options = replace(options, strategy=strategy)
        return execute(WordTask(code, values, soft), options)
    if options != DecodingOptions(seed=options.seed):
        raise InputError(
            f"the method {method} runs no circuits; "
            "a backend, shots, queries or a strategy need quantum"
        )
    messages = classical.decode_rows(code, values.reshape(-1, code.length), method, soft=soft)
    result = DecodeResult.of(code, values, soft, messages, np.ones(len(messages), bool))
    return replace(result, strategy=method)


def require_method(method: str) -> None:
    """Refuse an unknown method, and point a strategy's name to its own argument."""
    if method not in METHODS and method in list(strategies.STRATEGIES):
        raise InputError(f"{method} is a strategy of the method quantum; use `strategy={method!r}`")
    one_of("method", method, METHODS)


def require_soft_for_sign(soft: bool, positive_means: int | None) -> None:
    """Refuse a sign of ratios for words that are bits."""
    if positive_means and not soft:
        raise InputError("the sign of ratios matters only for soft words; add `soft=True`")
