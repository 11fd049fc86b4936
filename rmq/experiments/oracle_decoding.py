"""Decoding a black box of the user's own."""

import base64
import io
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import Instruction

from rmq.backends import Backend, BackendLike, open_backend
from rmq.backends.lowering import is_clifford, open_boxes
from rmq.checks import require_type, seed_value, shot_count
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits, bit_string
from rmq.codes.display import abridged, html_table, labelled_lines
from rmq.experiments import driver
from rmq.quantum.given_oracles import GivenOracle, oracle_circuit
from rmq.quantum.oracles import MAX_TABLE_M, Oracle
from rmq.quantum.protocol import Tactics, rewritten
from rmq.strategies.base import Strategy
from rmq.strategies.table import strategy_for


@dataclass(frozen=True, eq=False)
class OracleResult:
    """What :func:`decode_oracle` found."""

    code: ReedMuller
    message: Bits
    #: How often the oracle ran, the constant's queries included, and the shots of all circuits.
    queries: int
    shots: int
    #: False where the constant could not be read. The message's constant bit is then 0.
    constant_read: bool
    #: False where the strategy gave up. The message is then all zeros.
    found: bool

    @property
    def polynomial(self) -> Polynomial:
        """The message in the variables of the code's convention."""
        return self.code.polynomial(self.message)

    def rows(self) -> list[tuple[str, str]]:
        """The result as labelled lines."""
        rows = [
            ("message", abridged(bit_string(self.message))),
            ("f", abridged(str(self.polynomial))),
        ]
        if not self.found:
            rows = [("message", "none: the decoder found nothing")]
        elif not self.constant_read:
            rows.append(("constant", "could not be read from this oracle, and is set to 0"))
        return [*rows, ("queries", f"{self.queries} in {self.shots} shots")]

    def as_json(self) -> dict[str, Any]:
        """The result as plain data."""
        values = {name: value for name, value in vars(self).items() if name != "code"}
        return values | {"message": bit_string(self.message)}

    def __str__(self) -> str:
        return labelled_lines(self.rows(), caption=str(self.code))

    def _repr_html_(self) -> str:
        return html_table(self.rows(), caption=str(self.code))


def decode_oracle(
    code: ReedMuller,
    oracle: Instruction | QuantumCircuit,
    *,
    strategy: str | Strategy | None = None,
    queries: int = 1,
    backend: BackendLike = "aer",
    shots: int | None = None,
    seed: int | None = None,
) -> OracleResult:
    """Find the message of a word that is given as a gate or a circuit.

    Args:
        code: The code that the word is in, or near to. Qubit q is bit q of the position.
        oracle: A phase oracle |x⟩ → (−1)^f(x) |x⟩ on m qubits, or a bit oracle
            |x⟩|b⟩ → |x⟩|b + f(x)⟩ on m + 1, with b the highest qubit.
        strategy: A name or a :class:`rmq.Strategy`, with the defaults of :func:`rmq.run`.
        queries: The oracle calls in the circuit of a one-circuit strategy.
        backend: Where the circuits run; see :func:`rmq.open_backend`.
        shots: The shots of each circuit. By default the decoder chooses them.
        seed: Makes a simulator's shots repeatable.

    >>> oracle = QuantumCircuit(3)
    >>> _ = oracle.cz(0, 2), oracle.z(1)
    >>> print(decode_oracle(ReedMuller(2, 3, "komm"), oracle).polynomial)
    x2 + x1*x3
    """
    require_type("the code", code, ReedMuller)
    decoder, circuit = strategy_for(code, strategy, queries), oracle_circuit(code, oracle)
    shots, seed = shot_count(shots), seed_value(seed)
    runner = open_backend(backend)
    is_ours = isinstance(oracle, Oracle) and not runner.is_hardware  # a record holds gates alone
    box = oracle if is_ours else GivenOracle(circuit, code.m)
    return decode_box(code, box, decoder, _tactics(code, box, runner, shots, queries, seed), runner)


def decode_box(
    code: ReedMuller, box: Oracle, decoder: Strategy, tactics: Tactics, backend: Backend
) -> OracleResult:
    """Decode an oracle that has been checked."""
    decoding, trace = driver.decoded_message(decoder, code, box, tactics), driver.Trace()
    if isinstance(box, GivenOracle):
        decoding = rewritten(decoding, box.widened)

    def describe() -> dict[str, Any]:
        gates = box.gates if isinstance(box, GivenOracle) else box.definition
        return driver.decoding_task("oracle", code, decoder, tactics, oracle=circuit_as_text(gates))

    with backend.working_on(describe, qubits=driver.qubits_needed(code, tactics)):
        message = driver.drive(decoding, backend, np.random.default_rng(tactics.seed), trace)
        found, constant_read = message is not None, tactics.voters != "none"
        if message is None:
            message = np.zeros(code.dimension, np.uint8)
        elif not constant_read:
            message = code.without_constant(message)
        result = OracleResult(code, message, trace.queries, trace.shots, constant_read, found)
        backend.conclude(result.as_json)
    return result


def circuit_as_text(circuit: QuantumCircuit) -> str:
    """QPY, which later versions of Qiskit promise to read, in base 64."""
    stream = io.BytesIO()
    qpy.dump(circuit, stream)
    return base64.b64encode(stream.getvalue()).decode()


def circuit_from_text(text: str) -> QuantumCircuit:
    """The inverse of :func:`circuit_as_text`."""
    return qpy.load(io.BytesIO(base64.b64decode(text)))[0]


def _tactics(
    code: ReedMuller,
    oracle: Oracle,
    backend: Backend,
    shots: int | None,
    queries: int,
    seed: int | None,
) -> Tactics:
    # Beyond a table's size, a control that is not Clifford makes the state too large.
    must_be_clifford = backend.clifford_only or code.m + backend.noisy > MAX_TABLE_M
    clean = must_be_clifford and code.r >= 2  # a Clifford oracle is a second-order codeword
    tactics = driver.tactics_on(backend, code, shots, queries, seed, clean=clean)
    if not isinstance(oracle, GivenOracle):
        return tactics
    is_readable = oracle.has_constant and backend.has_qubits(code.m + 1)
    if is_readable and must_be_clifford and not oracle.is_bit_oracle:
        is_readable = is_clifford(open_boxes(oracle.controlled().definition))
    return tactics if is_readable else replace(tactics, voters="none")
