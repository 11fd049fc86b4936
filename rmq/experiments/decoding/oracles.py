"""Decoding a black box of the user's own: an oracle, or copies of a state."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Self, TypeAlias

from qiskit import QuantumCircuit
from qiskit.circuit import Instruction
from qiskit.quantum_info import Statevector

from rmq.backends import BackendLike, open_backend
from rmq.backends.base import Backend
from rmq.backends.task_state import task_on
from rmq.checks import require_type, suggests_arguments
from rmq.circuit_tools.labels import ENDED_IN_NOISE, TAKEN_ON_TRUST
from rmq.circuit_tools.outcomes import Counts
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Seed
from rmq.errors import InputError, SizeError
from rmq.experiments.decoding.certainty import (
    Certainty,
    assess,
    ended_in_noise,
    placements_disagree,
    placements_of,
    with_remark,
)
from rmq.experiments.decoding.oracle_result import OracleResult
from rmq.experiments.decoding.task import Context, DecodingTask, execute
from rmq.experiments.options import DecodingOptions
from rmq.experiments.stored import Json
from rmq.experiments.tactics import InputProperties
from rmq.files.circuits import circuit_as_text, circuit_from_text
from rmq.files.programs import read_program
from rmq.quantum.oracles import Oracle
from rmq.quantum.pooling import parts_of
from rmq.quantum.protocol import Reading, rewritten
from rmq.quantum.user_circuits.layouts import find_oracle
from rmq.quantum.user_circuits.oracles import UserOracle
from rmq.quantum.user_circuits.states import UserState, find_state
from rmq.quantum.votes import z_expectations
from rmq.strategies.base import Strategy
from rmq.strategies.table import strategy_for, strategy_for_copies

Source: TypeAlias = Instruction | QuantumCircuit | str | os.PathLike[str]
_ONE_PLACEMENT = (
    "The answer rests on one placement, where a fault of the device can give the same counts"
)
_OVERLAP = "The two placements share qubits, where a fault can mislead both"


@suggests_arguments
def decode_oracle(
    code: ReedMuller,
    oracle: Source,
    *,
    inputs: Sequence[int] | None = None,
    target: int | None = None,
    strategy: str | Strategy | None = None,
    queries: int = 1,
    backend: BackendLike = "aer",
    shots: int | None = None,
    seed: Seed = None,
) -> OracleResult:
    """Learn the polynomial of an oracle, and say how sure the answer is.

    Args:
        code: The code that the oracle's function is in, or near to.
        oracle: A gate, a circuit, or the path of an OpenQASM or QPY file. On m qubits it is a phase
            oracle, ``|x⟩ → (−1)^f(x) |x⟩``. On m + 1 it is a bit oracle,
            ``|x⟩|b⟩ → |x⟩|b + f(x)⟩``, with b the highest qubit.
        inputs: The qubits that hold the position x, its lowest bit first. All qubits that are
            neither inputs nor the target are ancillas, which start and end in 0.
        target: The qubit b of a bit oracle.
        strategy: A name or a :class:`rmq.Strategy`, with the defaults of :func:`rmq.run`.
        queries: The oracle calls in the circuit of a one-circuit strategy.
        backend: Where the circuits run; see :func:`rmq.open_backend`.
        shots: The shots of each circuit. By default the decoder chooses them.
        seed: Makes a simulator's shots repeatable.

    Returns:
        An :class:`OracleResult`, with the ``polynomial``, a ``verdict``, and the bits in doubt.

    Raises:
        InputError: If the circuit is no oracle with this layout. The message names the qubit at
            fault.
        SizeError: If the circuits are too large to build or to simulate.
        BackendError: If the backend refuses a circuit, or fails.

    Examples:
        >>> oracle = QuantumCircuit(3)
        >>> _ = oracle.cz(0, 2), oracle.z(1)
        >>> result = decode_oracle(ReedMuller(2, 3, "qiskit"), oracle)
        >>> print(result.polynomial, result.corrected)
        x2 + x1*x3 True
    """
    require_type("the code", code, ReedMuller)
    decoder = strategy_for(code, strategy, queries)
    runner = open_backend(backend)
    gate = checked_oracle(code, oracle, inputs, target, runner)
    options = DecodingOptions(
        strategy=decoder, queries=queries, backend=runner, shots=shots, seed=seed
    )
    return execute(OracleTask(code, gate), options)


@suggests_arguments
def decode_state(
    code: ReedMuller,
    state: Source | Statevector,
    *,
    strategy: str | Strategy | None = None,
    queries: int = 1,
    backend: BackendLike = "aer",
    shots: int | None = None,
    seed: Seed = None,
) -> OracleResult:
    """Learn the polynomial of a phase state from copies of it, and say how sure the answer is.

    The constant is only a global phase of the state, so its bit in the message is 0.

    Args:
        code: The code that the state's signs are in, or near to.
        state: A ``Statevector``; or a gate, a circuit or a file that prepares it from all zeros.
        strategy: By default hadamard at first order, and separable above; but bell at second order
            where the backend is no device. Any that needs only copies will do, such as pgm.
        queries: The copies in the circuit of a one-circuit strategy.
        backend: Where the circuits run; see :func:`rmq.open_backend`.
        shots: The shots of each circuit. By default the decoder chooses them.
        seed: Makes a simulator's shots repeatable.

    Returns:
        An :class:`OracleResult`, whose ``queries`` are the copies that were used.

    Raises:
        InputError: If this is no phase state, or the strategy needs more than copies.
        SizeError: If the circuits are too large to build or to simulate.
        BackendError: If the backend refuses a circuit, or fails.

    Examples:
        >>> from rmq import phase_state
        >>> code = ReedMuller(2, 4)
        >>> print(decode_state(code, phase_state(code, "x1 + x2*x4"), seed=1).polynomial)
        x1 + x2*x4
    """
    require_type("the code", code, ReedMuller)
    runner = open_backend(backend)
    decoder = strategy_for_copies(code, strategy, on_a_device=_is_on_a_device(runner))
    task = StateTask(code, find_state(_load_if_path(state), code.m))
    options = DecodingOptions(
        strategy=decoder, queries=queries, backend=runner, shots=shots, seed=seed
    )
    return execute(task, options)


class OracleTask(DecodingTask[OracleResult]):
    """An oracle that has been checked."""

    kind = "oracle"
    subject = "an answer without doubt"
    result_type = OracleResult

    def __init__(self, code: ReedMuller, oracle: Oracle) -> None:
        self.code = code
        self.properties = InputProperties(oracle=oracle)
        self.oracle = oracle

    def decode(self, context: Context) -> OracleResult:
        code, oracle = self.code, self.oracle
        found = context.drive(rewritten(context.decoding(code, oracle), oracle.completed))
        outcomes = found.outcomes if isinstance(found, Reading) else {}
        constant_read = context.tactics.voters != "none"
        if isinstance(found, Reading) and outcomes:
            constant_read = bool(found.ballots)
        message = code.message_of_phase(found or Polynomial())
        # A strategy that copies its counts loses their parts, and then nothing was compared.
        placements = context.placements if found is None or placements_of(found) else 1
        result = OracleResult(
            code=code,
            message=message if constant_read else code.without_constant(message),
            queries=context.trace.queries,
            shots=context.trace.shots,
            constant_read=constant_read,
            found=found is not None,
            note=oracle.note,
            strategy=context.decoder.name,
            inputs=list(oracle.numbers[oracle.work :][: code.m] or range(code.m)),
            placements=placements,
            **self._certainty(found, placements, context)._asdict(),
        )
        if not isinstance(found, Reading):
            return result
        return _with_qubits(result, found, context.backend)

    def _certainty(self, found: Polynomial | None, placements: int, context: Context) -> Certainty:
        certainty = assess(self.code, found, context.tactics, self._advice(context))
        if not certainty.corrected and ended_in_noise(self.code, found, context.tactics):
            certainty = certainty._replace(verdict=f"{certainty.verdict}; {ENDED_IN_NOISE}")
        if _may_be_noise(self.code, found, certainty) and (advice := context.advice_on_noise):
            certainty = with_remark(certainty, advice)
        if _is_on_a_device(context.backend) and placements == 1 and certainty.agreement:
            certainty = with_remark(certainty, _ONE_PLACEMENT)
        elif placements > 1 and task_on(context.backend).placements_overlap:
            certainty = with_remark(certainty, _OVERLAP)
        if TAKEN_ON_TRUST in (self.oracle.note or ""):
            certainty = certainty._replace(verdict=f"{certainty.verdict} (taken on trust)")
        return certainty

    def _advice(self, context: Context) -> str | None:
        """What to try first, where the decoder seldom names even a codeword in one shot."""
        decoder, queries = context.decoder, context.tactics.queries
        if not decoder.is_one_circuit:
            return None
        try:
            success = decoder.success(self.code, queries)
            with_one_more = decoder.success(self.code, queries + 1)
        except SizeError:
            return None
        if success is None or with_one_more is None:
            return None
        if success.value >= 1 / 4 or with_one_more.log2 == success.log2:
            return None
        return (
            f"one shot of {decoder.name} names a codeword with probability {success.value:.2g}"
            ", so take more copies in each circuit, or more shots"
        )

    def is_success(self, result: OracleResult) -> bool:
        return not result.doubtful.any()

    def store_input(self) -> Json:
        oracle = self.oracle
        layout = {"work": oracle.work, "numbers": list(oracle.numbers), "note": oracle.note}
        return {"oracle": circuit_as_text(oracle.gates), **layout}

    @classmethod
    def from_input(cls, code: ReedMuller, record: Json) -> Self:
        gates = circuit_from_text(record["oracle"])
        is_read = record["tactics"]["voters"] != "none"
        oracle = UserOracle(gates, code.m, record.get("work", 0), is_read)
        oracle.note = record.get("note")
        oracle.numbers = record.get("numbers", ())
        return cls(code, oracle)


class StateTask(OracleTask):
    """A state that has been checked."""

    kind = "state"

    @classmethod
    def from_input(cls, code: ReedMuller, record: Json) -> Self:
        state = UserState(circuit_from_text(record["oracle"]), code.m)
        state.note = record.get("note")
        return cls(code, state)


def _with_qubits(result: OracleResult, found: Reading, backend: Backend) -> OracleResult:
    """The result with what was measured for each qubit, on the first placement if there are two."""
    m = result.code.m

    def expectations(counts: Counts, width: int) -> list[float]:
        on_first = parts_of(counts)[0] if result.placements > 1 and parts_of(counts) else counts
        return list(z_expectations(on_first, width).tolist())

    stabilizers = [expectations(votes, 1)[0] for votes in found.stabilizer_votes] or None
    result = replace(result, stabilizers=stabilizers)
    if not (found.outcomes and backend.is_device):
        return result
    contrast = list(map(abs, expectations(found.outcomes, m)))
    in_last_round = backend.measured_on.get(m)
    in_rows = task_on(backend).first_measured or in_last_round
    if stabilizers and in_rows != in_last_round:  # then the contrast is that of other qubits
        return replace(result, qubits=in_rows)
    return replace(result, contrast=contrast, qubits=in_last_round)


def _is_on_a_device(backend: Backend) -> bool:
    return backend.is_device or backend.is_hardware


def _may_be_noise(code: ReedMuller, found: Polynomial | None, certainty: Certainty) -> bool:
    """Whether bits are in doubt, and neither a lack of shots nor one placement's fault says why."""
    agreement = certainty.agreement
    has_misfits = agreement.hits < agreement.trials if agreement else found is None
    return bool(certainty.doubtful.any()) and has_misfits and not placements_disagree(code, found)


def checked_oracle(
    code: ReedMuller,
    source: Source,
    inputs: Sequence[int] | None,
    target: int | None,
    backend: Backend,
) -> Oracle:
    """The gate to query. One of rmq's own needs no check."""
    if isinstance(source, Oracle) and inputs is None and target is None:
        if source.num_qubits != code.m:
            raise InputError(f"{code} needs an oracle on {code.m} qubits, got {source.num_qubits}")
        # A job record holds gates alone, and no truth table or polynomial.
        if isinstance(source, UserOracle) or not backend.is_hardware:
            return source
    return find_oracle(_load_if_path(source), code.m, inputs, target)


def _load_if_path(source: object) -> object:
    if isinstance(source, str) and not source.strip("01 ") and not os.path.exists(source):
        raise InputError("give a gate or a circuit, or a path; for truth tables use `rmq.decode`")
    return read_program(source) if isinstance(source, str | os.PathLike) else source
