"""One circuit of the encoder or of a decoder, to draw or export."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from qiskit import QuantumCircuit

from rmq.checks import one_of, require_type, whole_number
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits, bit_string
from rmq.codes.display import abridged
from rmq.errors import InputError
from rmq.experiments.decoding.transmission import Transmission, message_of
from rmq.plots.labels import monomial_name
from rmq.quantum import stages
from rmq.quantum.constant import constant_circuit
from rmq.strategies import STRATEGIES, Strategy
from rmq.strategies.one_circuit import OneCircuit
from rmq.strategies.sizes import require_size
from rmq.strategies.table import strategy_for


def _encoder(word: Transmission) -> QuantumCircuit:
    circuit = stages.prepare("encoder", word.code.m, 0, range(word.code.m))
    stages.query(circuit, word.oracle)
    return circuit


def _constant(word: Transmission) -> QuantumCircuit:
    terms = word.code.without_constant(word.sent)  # as the earlier rounds would have found them
    return constant_circuit(word.oracle, word.code.phase_polynomial(terms))


# The circuits that can be drawn and are no decoder.
_PARTS = {"encoder": _encoder, "constant": _constant}


class Example(NamedTuple):
    """A circuit, the word in its oracle, and what to call things in a drawing."""

    circuit: QuantumCircuit
    word: Transmission
    title: str
    outcome_names: list[str] | None
    comments: list[str]


def example_message(code: ReedMuller, message: ArrayLike | Polynomial | None) -> Bits:
    """The given message, or else all ones, which has every term."""
    if message is None:
        return np.ones(len(code.basis.monomials), np.uint8)
    return message_of(code, message)


def caption(sent: Bits, received: Bits | None, sent_is_known: bool = True) -> str:
    """The message, and the received word if that has errors."""
    message = abridged(bit_string(sent), 17)
    if received is None:
        return f"message {message}"
    word = abridged(bit_string(received), 17)
    if sent_is_known:
        return f"message {message}, received as {word}"
    return f"received {word}, nearest to message {message}"


def example(
    code: ReedMuller,
    strategy: str | Strategy | None,
    queries: int,
    make_word: Callable[[], Transmission],
) -> Example:
    """The first circuit of a strategy, or the encoder, or the test for the constant."""
    require_type("the code", code, ReedMuller)
    if code.m == 0:
        raise InputError(f"{code} has no qubits to draw; use m of at least 1")
    if isinstance(strategy, str) and one_of("strategy", strategy, (*STRATEGIES, *_PARTS)) in _PARTS:
        whole_number(f"the queries of the {strategy} circuit", queries, 1, 1)
        require_size(code)
        word = make_word()
        name = strategy
        circuit = _PARTS[strategy](word)
        outcomes: list[str] | None = ["constant"] * circuit.num_clbits
        decoder = None
    else:
        decoder = strategy_for(code, strategy, queries)
        word = make_word()
        name = decoder.name
        circuit = decoder.circuit(code, word.oracle, int(queries))
        if not decoder.is_one_circuit:
            name += " (one of its circuits)"
        outcomes = decoder.outcome_names(code, int(queries), partial(monomial_name, code))
    received = None if word.flips is None else word.received
    title = f"{code}, {name}: {caption(word.sent, received, word.sent_is_known)}"
    return Example(circuit, word, title, outcomes, _comments(code, decoder, int(queries), circuit))


def _comments(
    code: ReedMuller, decoder: Strategy | None, queries: int, circuit: QuantumCircuit
) -> list[str]:
    """What someone needs to know who runs the exported circuit."""
    index, is_negated = code.variable_on(0)
    negated = ", negated" if is_negated else ""
    comments = [f"Convention {code.convention}: x{index} is qubit 0{negated}."]
    if circuit.num_clbits:
        comments.append("Bit order: classical bit 0 is the rightmost of an outcome, as in Qiskit.")
    if isinstance(decoder, OneCircuit) and STRATEGIES.get(decoder.name) is decoder and code.r:
        comments += [
            "Decode its counts with this command, and add --reverse if bit 0 is the leftmost:",
            f"rmq decode -r {code.r} -m {code.m} --convention {code.convention} "
            f"--strategy {decoder.name} --queries {queries} --counts counts.json",
        ]
    elif circuit.num_clbits:
        comments.append("Its counts alone do not give the message.")
    return comments
