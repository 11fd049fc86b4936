"""Takes a decoder's requests to a backend and its counts back, keeping the tally."""

import secrets
from collections.abc import Generator
from dataclasses import asdict, dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Instruction, Operation
from qiskit.circuit.library import get_standard_gate_name_mapping

from rmq.backends import Backend
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits
from rmq.errors import InputError
from rmq.quantum.constant import CONSTANT
from rmq.quantum.oracles import Oracle
from rmq.quantum.protocol import Counts, Decoding, Tactics
from rmq.query_gates import QUERY_NAMES
from rmq.strategies import Strategy

T = TypeVar("T")

IDEAL_SHOTS = 256
NOISY_SHOTS = 1024
HARDWARE_SHOTS = 2048
_PLAIN_NAMES = {*get_standard_gate_name_mapping(), *QUERY_NAMES, "barrier", "cancel"}


@dataclass
class Trace:
    """What was run. ``queries`` is counted in the circuits: oracle gates times shots."""

    queries: int = 0
    constant_queries: int = 0
    shots: int = 0
    circuits: int = 0
    first_counts: Counts = field(default_factory=dict)
    first_width: int = 0


def drive(decoding: Decoding[T], backend: Backend, rng: np.random.Generator, trace: Trace) -> T:
    """Run a decoding to its end, adding to ``trace``."""
    try:
        requests = next(decoding)
        while True:
            counts = backend.run(requests, rng)
            if not trace.circuits:
                trace.first_counts, trace.first_width = counts[0], requests[0].circuit.num_clbits
            for circuit, shots in requests:
                queries = shots * queries_in(circuit)
                trace.queries += queries
                trace.constant_queries += queries * (circuit.name == CONSTANT)
                trace.shots += shots
                trace.circuits += 1
            requests = decoding.send(counts)
    except StopIteration as finished:
        answer: T = finished.value
        return answer


def queries_in(circuit: QuantumCircuit) -> int:
    """The oracle calls of one shot, also where a strategy put them in boxes or under controls."""
    gates = circuit.count_ops()
    if _PLAIN_NAMES.issuperset(gates):
        return sum(gates.get(name, 0) for name in QUERY_NAMES)
    return sum(_queries_of(gate.operation) for gate in circuit.data if not gate.is_standard_gate())


def _queries_of(operation: Operation) -> int:
    if operation.name in QUERY_NAMES:
        return 1
    if inner := getattr(operation, "base_gate", None) or getattr(operation, "base_op", None):
        return _queries_of(inner)
    # Only a box made from a circuit can hold an oracle, and it has its definition already.
    definition = getattr(operation, "_definition", None)
    return queries_in(definition) if type(operation) in (Gate, Instruction) and definition else 0


def decoded_message(
    strategy: Strategy, code: ReedMuller, oracle: Oracle, tactics: Tactics
) -> Decoding[Bits | None]:
    """A strategy's decoding, with its answer as a message. None is for "found nothing"."""
    decoding = strategy.decode(code, oracle, tactics)
    if not isinstance(decoding, Generator):
        raise InputError(
            f"the decode method of {strategy.name} must be a generator; "
            "ask for a circuit with: counts = yield from sample(circuit, shots)"
        )
    answer = yield from decoding
    if answer is None:
        return None
    if not isinstance(answer, Polynomial) or not code.holds(answer):
        raise InputError(f"{strategy.name} must return a Polynomial of {code}, got {answer!r:.60}")
    return code.message_of_phase(answer)


def tactics_for(backend: Backend, shots: int | None, *, clean: bool) -> Tactics:
    """More shots under noise. On hardware a fixed number, so that there are no extra jobs."""
    if shots is not None or backend.is_hardware:
        return Tactics(shots or HARDWARE_SHOTS, adaptive=False, clean=clean)
    return Tactics(NOISY_SHOTS if backend.noisy else IDEAL_SHOTS, adaptive=True, clean=clean)


def tactics_on(
    backend: Backend,
    code: ReedMuller,
    shots: int | None,
    queries: int,
    seed: int | None,
    *,
    clean: bool,
) -> Tactics:
    """:func:`tactics_for`, completed for a code, the user's queries and a seed."""
    tactics = tactics_for(backend, shots, clean=clean)
    tactics = replace(tactics, queries=int(queries), seed=definite_seed(seed))
    # From first order on, the errors within the radius are a minority of half the positions too.
    if not clean and code.r and not backend.has_qubits(code.m + 1):
        return replace(tactics, voters="half")
    return tactics


def qubits_needed(code: ReedMuller, tactics: Tactics) -> int:
    """The width of the constant's circuit, or else of the oracle."""
    return code.m + (tactics.voters == "all" and not tactics.clean)


def needs_classical_constant(code: ReedMuller, backend: Backend) -> bool:
    """From second order on, a controlled oracle is not Clifford, but a Clifford word is clean."""
    return backend.clifford_only and code.r >= 2


def definite_seed(seed: int | None) -> int:
    """A seed that can be recorded, so that a resumed job makes the same choices."""
    return secrets.randbits(63) if seed is None else seed


def task(kind: str, code: ReedMuller, **arguments: Any) -> dict[str, Any]:
    """The description of a call in a job record."""
    return {"kind": kind, "r": code.r, "m": code.m, "convention": code.convention, **arguments}


def decoding_task(
    kind: str, code: ReedMuller, strategy: Strategy, tactics: Tactics, **inputs: Any
) -> dict[str, Any]:
    """The description of a decoding: with its counts, all that a replay needs."""
    return task(kind, code, strategy=strategy.name, tactics=asdict(tactics), **inputs)
