"""One circuit of the encoder or of a decoder, to draw or export."""

import numpy as np
from numpy.typing import ArrayLike
from qiskit import QuantumCircuit

from rmq.checks import one_of, whole_number
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits, bit_string
from rmq.codes.display import abridged
from rmq.errors import InputError
from rmq.experiments.transmission import Transmission, transmit
from rmq.quantum import stages
from rmq.quantum.constant import constant_circuit
from rmq.strategies import STRATEGIES, Strategy
from rmq.strategies.derivative import require_size
from rmq.strategies.table import strategy_for


def _encoder(word: Transmission) -> QuantumCircuit:
    circuit = stages.prepare("encoder", word.code.m, 0, range(word.code.m))
    stages.query(circuit, word.oracle)
    return circuit


def _constant(word: Transmission) -> QuantumCircuit:
    known = word.code.phase_polynomial(word.sent).terms - {0}  # as the earlier rounds would find
    return constant_circuit(word.oracle, Polynomial(known))


#: The circuits that can be drawn and are no decoder.
_PARTS = {"encoder": _encoder, "constant": _constant}
DRAWABLE = ("encoder", *STRATEGIES, "constant")


def example_message(code: ReedMuller, message: ArrayLike | Polynomial | None) -> Bits:
    """The given message, or else all ones, which has every term."""
    return code.message(
        np.ones(len(code.basis.monomials), np.uint8) if message is None else message
    )


def example_circuit(
    code: ReedMuller,
    message: ArrayLike | Polynomial | None,
    strategy: str | Strategy | None,
    queries: int,
    errors: int,
    seed: int | None,
) -> tuple[QuantumCircuit, str]:
    """The circuit, and a title that says what it is."""
    if code.m == 0:
        raise InputError(f"{code} has no qubits to draw; use m of at least 1")
    if isinstance(strategy, str) and one_of("strategy", strategy, DRAWABLE) in _PARTS:
        whole_number(f"the queries of the {strategy} circuit", queries, 1, 1)
        require_size(code)
        word = transmit(code, example_message(code, message), seed, errors)
        name, circuit = strategy, _PARTS[strategy](word)
    else:
        decoder = strategy_for(code, strategy, queries)
        word = transmit(code, example_message(code, message), seed, errors)
        name, circuit = decoder.name, decoder.circuit(code, word.oracle, int(queries))
    title = f"{code}, {name}: message {abridged(bit_string(word.sent), 17)}"
    if word.flips is not None and word.received is not None:
        title += f", received as {abridged(bit_string(word.received), 17)}"
    return circuit, title
