"""Decoding a black box of the user's own."""

import base64
import io
from dataclasses import dataclass, replace
from typing import Any, Self

from qiskit import QuantumCircuit, qpy
from qiskit.circuit import Instruction

from rmq.backends import BackendLike, open_backend
from rmq.checks import require_type
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits, bit_string
from rmq.codes.display import Report, abridged
from rmq.experiments.choices import Choices
from rmq.experiments.decoding.question import Json, Question, Work, ask
from rmq.experiments.tactics import Known
from rmq.quantum.given_oracles import GivenOracle, oracle_circuit
from rmq.quantum.oracles import Oracle
from rmq.quantum.protocol import rewritten
from rmq.strategies.base import Strategy
from rmq.strategies.table import strategy_for


@dataclass(frozen=True, eq=False)
class OracleResult(Report):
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

    def title(self) -> str:
        return str(self.code)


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
    runner = open_backend(backend)
    is_ours = isinstance(oracle, Oracle) and not runner.is_hardware  # a record holds gates alone
    question = OracleQuestion(code, oracle if is_ours else GivenOracle(circuit, code.m))
    return ask(question, Choices(decoder, queries, runner, shots, seed))


class OracleQuestion(Question[OracleResult]):
    """An oracle that has been checked."""

    kind = "oracle"

    def __init__(self, code: ReedMuller, box: Oracle) -> None:
        self.code, self._box, self.known = code, box, Known(oracle=box)

    def solve(self, work: Work) -> OracleResult:
        code, box, constant_read = self.code, self._box, work.tactics.voters != "none"
        decoding = work.decoding(code, box)
        if isinstance(box, GivenOracle):
            decoding = rewritten(decoding, box.widened)
        found = work.drive(decoding)
        message = code.message_of_phase(found or Polynomial())
        if not constant_read:
            message = code.without_constant(message)
        cost = work.trace.queries, work.trace.shots
        return OracleResult(code, message, *cost, constant_read, found is not None)

    def as_record(self) -> Json:
        return {"oracle": circuit_as_text(self._box.gates)}

    @classmethod
    def from_record(cls, code: ReedMuller, record: Json) -> Self:
        return cls(code, GivenOracle(circuit_from_text(record["oracle"]), code.m))

    def store_answer(self, answer: OracleResult) -> Json:
        return answer.as_json()

    @classmethod
    def stored_answer(cls, code: ReedMuller, record: Json, answer: Json) -> OracleResult:
        return replace(OracleResult(code, **answer), message=code.message(answer["message"]))


def circuit_as_text(circuit: QuantumCircuit) -> str:
    """QPY, which later versions of Qiskit promise to read, in base 64."""
    stream = io.BytesIO()
    qpy.dump(circuit, stream)
    return base64.b64encode(stream.getvalue()).decode()


def circuit_from_text(text: str) -> QuantumCircuit:
    """The inverse of :func:`circuit_as_text`."""
    return qpy.load(io.BytesIO(base64.b64decode(text)))[0]
