"""One way in to every decoder."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rmq import classical
from rmq.checks import one_of, require_type, seed_value, shot_count
from rmq.codes import ReedMuller, packed
from rmq.codes.bits import Array, Bits, as_bits, as_ratios, bit_string, blocks, require_length
from rmq.codes.display import abridged, html_table
from rmq.errors import InputError

if TYPE_CHECKING:
    from rmq.backends import BackendLike
    from rmq.strategies import Strategy

METHODS = ("quantum", *classical.DECODERS)
_ROWS_SHOWN = 20


@dataclass(frozen=True, eq=False)
class DecodeResult:
    """The answers for a batch of words. All but ``messages`` are worked out on first use."""

    code: ReedMuller
    #: Shape (..., dimension).
    messages: Bits
    #: The received words, packed in the blocks of :func:`_blocks`.
    _received: list[Array] = field(repr=False)
    #: How often the oracles ran, and the shots of all circuits. Both are 0 for classical methods.
    queries: int = 0
    shots: int = 0
    #: False where a strategy gave up, as the sieve does on junk. The message is then all zeros.
    found: NDArray[np.bool_] | np.bool_ = np.True_

    @cached_property
    def codewords(self) -> Bits:
        """The words of the messages: shape (..., length)."""
        return self.code.encode(self.messages)

    @cached_property
    def errors(self) -> NDArray[np.int64]:
        """The Hamming distance from each received word to its answer."""
        rows = self.messages.reshape(-1, self.code.dimension)
        distances = np.empty(len(rows), np.int64)
        for block, received in zip(_blocks(rows, self.code), self._received, strict=True):
            differences = self.code.encode_packed(rows[block]) ^ received
            distances[block] = packed.count_ones(differences, 0, self.code.m)
        return distances.reshape(self.messages.shape[:-1])[()]

    @cached_property
    def corrected(self) -> NDArray[np.bool_]:
        """Where the answer is within the code's radius. Elsewhere it is only a best guess."""
        return (self.errors <= self.code.correctable) & self.found

    def _repr_html_(self) -> str:
        messages = self.messages.reshape(-1, self.code.dimension)
        answers = zip(messages, np.ravel(self.errors), np.ravel(self.corrected), strict=True)
        rows = [
            (abridged(bit_string(message)), errors, "yes" if corrected else "no, a best guess")
            for message, errors, corrected in islice(answers, _ROWS_SHOWN)
        ]
        caption = f"{self.code}: {np.sum(self.corrected)} of {len(messages)} corrected"
        return html_table(rows, caption=caption, header=["message", "errors", "corrected"])


def decode(
    code: ReedMuller,
    words: ArrayLike,
    method: str = "quantum",
    soft: bool = False,
    backend: "BackendLike" = "aer",
    shots: int | None = None,
    seed: int | None = None,
    *,
    progress: Callable[[float], None] | None = None,
    strategy: "str | Strategy | None" = None,
    queries: int = 1,
) -> DecodeResult:
    """Decode words of shape (..., length).

    ``method`` is quantum, reed, hadamard, syndrome or recursive. With ``soft``, the words are
    log-likelihood ratios, positive for 0; quantum and syndrome then decode their signs.

    ``backend``, ``shots``, ``seed`` and ``progress`` concern the quantum method. It chooses its
    own shots unless told how many to give each circuit, and reports the words finished so far.

    >>> result = decode(ReedMuller(1, 3), "11000010", seed=1)
    >>> result.messages.tolist(), int(result.errors), bool(result.corrected)
    ([1, 1, 1, 0], 1, True)
    """
    require_type("the code", code, ReedMuller)
    one_of("method", method, METHODS)
    shots, seed = shot_count(shots), seed_value(seed)
    code.require_words()
    values = as_ratios(words) if soft else as_bits(words)
    require_length(values, code.length, f"a word of {code}")
    rows = values.reshape(-1, code.length)
    if method == "quantum":
        from rmq.experiments.quantum_decoding import decode_rows  # loads Qiskit

        messages, found, trace = decode_rows(
            code, _hard(rows, soft), strategy, queries, backend, shots, seed, progress
        )
        cost = trace.queries, trace.shots
    elif backend != "aer" or shots is not None or strategy is not None or queries != 1:
        raise InputError(
            f"the method {method} runs no circuits; "
            "a backend, shots, queries or a strategy need quantum"
        )
    else:
        messages, cost = classical.decode_rows(code, rows, method, soft=soft), (0, 0)
        found = np.ones(len(rows), bool)
    received = [packed.pack(_hard(rows[block], soft)) for block in _blocks(rows, code)]
    return DecodeResult(
        code,
        messages.reshape(*values.shape[:-1], code.dimension),
        received,
        *cost,
        found.reshape(values.shape[:-1])[()],
    )


def _hard(rows: Array, soft: bool) -> Bits:
    return (rows < 0).view(np.uint8) if soft else rows


def _blocks(rows: Array, code: ReedMuller) -> list[slice]:
    return list(blocks(len(rows), code.length, packed.BLOCK_BITS))
