"""The exact probability that one circuit is right on one word."""

from __future__ import annotations

from dataclasses import replace

from numpy.typing import ArrayLike

from rmq.backends.aer import exact_distribution
from rmq.checks import require_type
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import require_length
from rmq.codes.polynomial import as_word
from rmq.experiments.decoding.transmission import Transmission, message_of
from rmq.strategies import OneCircuit, defaults
from rmq.strategies.base import Strategy, weight_of
from rmq.strategies.table import one_circuit_for


def success_on_word(
    code: ReedMuller,
    message: ArrayLike | Polynomial,
    received: ArrayLike | None = None,
    strategy: str | OneCircuit = defaults.FOR_A_RATE,
    queries: int = 1,
) -> float:
    """Give the exact probability that one shot on one received word names the message.

    The constant is left aside. Without a closed form, the circuit's state is computed.

    Args:
        code: The code of the message.
        message: What was sent, as bits or a polynomial.
        received: The word that the oracle holds; by default the message's codeword.
        strategy: A one-circuit strategy, as for :func:`rmq.decoder_circuit`.
        queries: The oracle calls in that circuit.

    Returns:
        The probability, on ideal qubits.

    Raises:
        InputError: If the message or the word does not fit the code, or the strategy does not suit.
        SizeError: If there is no closed form, and the circuit has over 20 qubits.

    Examples:
        >>> success_on_word(ReedMuller(1, 3), "0110", "10111100", "hadamard")
        0.5625
    """
    require_type("the code", code, ReedMuller)
    decoder = one_circuit_for(code, strategy, queries)
    word = Transmission(code, message_of(code, message))
    if received is not None:
        received = as_word(received)
        require_length(received, code.length, f"a word of {code}")
        word = replace(word, flips=received ^ code.encode(word.sent))
    return exact_success(word, decoder, int(queries))


def exact_success(word: Transmission, decoder: Strategy, queries: int) -> float:
    """How often the first circuit is right on this word: by formula, or else from its state."""
    code = word.code
    sent = word.code.phase_polynomial(word.sent)
    by_formula = decoder.chance(code, sent, word.flips, queries)
    if by_formula is not None:
        return by_formula
    distribution = exact_distribution(decoder.circuit(code, word.oracle, queries))
    judge = decoder.judge(code, sent, queries)
    return float(weight_of(judge, distribution)) if judge else 0.0
