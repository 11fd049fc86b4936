"""One circuit of the encoder or of a decoder, to draw or export."""

import numpy as np
from numpy.typing import ArrayLike
from qiskit import QuantumCircuit

from rmq.checks import one_of, whole_number
from rmq.codes import Polynomial, ReedMuller, flip_exactly
from rmq.codes.bits import Bits, bit_string
from rmq.codes.display import abridged
from rmq.errors import InputError
from rmq.experiments.journey import SEVERAL_CIRCUITS, checked_strategy, default_strategy
from rmq.quantum import stages
from rmq.quantum.bell import bell_circuit
from rmq.quantum.derivative import constant_circuit, derivative_circuit, require_size
from rmq.quantum.oracles import message_oracle, phase_oracle, require_table
from rmq.quantum.strategies import decoder_circuit
from rmq.theory import STRATEGIES

DRAWABLE = ("encoder", *STRATEGIES, *SEVERAL_CIRCUITS, "constant")


def example_message(code: ReedMuller, message: ArrayLike | Polynomial | None) -> Bits:
    """The given message, or else all ones, which has every term."""
    return code.message(
        np.ones(len(code.basis.monomials), np.uint8) if message is None else message
    )


def example_circuit(
    code: ReedMuller,
    message: ArrayLike | Polynomial | None,
    strategy: str | None,
    queries: int,
    errors: int,
    seed: int | None,
) -> tuple[QuantumCircuit, str]:
    """The circuit, and a title that says what it is."""
    strategy = one_of("strategy", strategy or default_strategy(code), DRAWABLE)
    if code.m == 0:
        raise InputError(f"{code} has no qubits to draw; use m of at least 1")
    if strategy in ("encoder", "constant"):
        whole_number(f"the queries of the {strategy} circuit", queries, 1, 1)
        require_size(code)
    else:
        checked_strategy(code, strategy, queries)
    sent = example_message(code, message)
    title = f"{code}, {strategy}: message {abridged(bit_string(sent), 17)}"
    if whole_number("the number of errors", errors):
        require_table(code.m)
        received = flip_exactly(code.encode(sent), errors, seed=seed)
        oracle = phase_oracle(received)
        title += f", received as {abridged(bit_string(received), 17)}"
    else:
        oracle = message_oracle(code, sent)

    if strategy in STRATEGIES:
        return decoder_circuit(code, oracle, strategy, queries), title
    if strategy == "bell":
        return bell_circuit(oracle), title
    if strategy == "encoder":
        circuit = stages.prepare("encoder", code.m, 0, range(code.m))
        stages.query(circuit, oracle)
        return circuit, title
    if strategy == "derivative" and code.r:
        return derivative_circuit(oracle, range(code.r - 1)), title
    # The terms that the earlier rounds would have decoded.
    return constant_circuit(oracle, Polynomial(code.phase_polynomial(sent).terms - {0})), title
