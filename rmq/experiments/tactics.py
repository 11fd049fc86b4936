"""The one place that chooses the shots, and the way to the constant.

docs/explanations/first-order.md#the-constant has the idea.
"""

import secrets
from dataclasses import replace
from enum import Enum, auto
from typing import Literal, NamedTuple

from rmq.backends import Backend
from rmq.backends.lowering import is_clifford
from rmq.checks import seed_value
from rmq.circuit_tools.traversal import decompose
from rmq.codes import ReedMuller
from rmq.codes.bits import Seed
from rmq.experiments.options import DecodingOptions
from rmq.quantum.oracles import MAX_EXPLICIT_CODEWORD_M, MAX_TABLE_M, Oracle
from rmq.quantum.protocol import Tactics
from rmq.quantum.user_circuits.oracles import UserOracle
from rmq.quantum.user_circuits.states import UserState
from rmq.strategies import Strategy

IDEAL_SHOTS, NOISY_SHOTS, HARDWARE_SHOTS = 256, 1024, 2048
# Up to this m, even a codeword under noise gets the Hadamard test, which lessons show.
MAX_SMALL_M = 5
# A noisy shot of a codeword costs about m² gates. This many in all keep the time even as m grows.
_GATES_FOR_A_CIRCUIT = 2**15
_MIN_CODEWORD_SHOTS = 128


class Case(Enum):
    """How the constant is read."""

    # By the Hadamard test, with a controlled oracle. The positions vote, which corrects errors.
    VOTE = auto()
    # The same on half of the positions, where a device has no qubit left for the control. From
    # first order on, the errors within the radius are a minority of those too.
    VOTE_ON_HALF = auto()
    # By one classical query. The word has no errors, so the other terms vote bit by bit.
    CODEWORD = auto()


class InputProperties(NamedTuple):
    """What is known of a word before any circuit runs.

    Attributes:
        has_errors: Whether the word has errors. None unless rmq itself made the word.
        oracle: The gate, where the word came as one.
        may_be_past_the_radius: Whether the answer must hold for words that cannot be corrected.
    """

    has_errors: bool | None = None
    oracle: Oracle | None = None
    may_be_past_the_radius: bool = False

    @property
    def ancillas(self) -> int:
        """The ancilla qubits of one query."""
        return 0 if self.oracle is None else self.oracle.work

    def is_codeword(self, code: ReedMuller) -> bool:
        """Whether the word is known to have no errors, if it can be corrected at all."""
        if self.oracle is None:
            return self.has_errors is False
        # A word of degree r + 1 that is within the radius of a codeword is that codeword.
        max_degree = code.r if self.may_be_past_the_radius else code.r + 1
        return code.r > 0 and self.oracle.highest_degree <= max_degree

    def may_be_a_codeword(self, code: ReedMuller) -> bool:
        """Whether it is one, or is a truth table, against which the answer is checked anyway."""
        is_a_table = self.oracle is None and self.has_errors is None
        return is_a_table or self.is_codeword(code)


def choose_tactics(
    code: ReedMuller,
    properties: InputProperties,
    decoder: Strategy,
    backend: Backend,
    options: DecodingOptions,
) -> Tactics:
    """The tactics for one task."""
    case = case_of(code, properties, backend)
    oracle = properties.oracle
    is_codeword = case is Case.CODEWORD
    voters: Literal["all", "half", "none"] = "half" if case is Case.VOTE_ON_HALF else "all"
    if oracle is not None and not _gives_constant(oracle, backend):
        voters = "none"
    tactics = replace(
        tactics_for(backend, options.shots, clean=is_codeword),
        queries=int(options.queries),
        seed=definite_seed(options.seed),
        voters=voters,
        noisy=backend.noisy,
        checks=oracle is not None,
        calibrates=is_codeword and backend.has_qubit_noise and not isinstance(oracle, UserState),
        both_ways=backend.may_read_unequally or backend.is_device,
        two_placements=backend.is_device,
    )
    if not tactics.adaptive:
        return tactics
    if backend.noisy and is_codeword and properties.is_codeword(code):
        return replace(tactics, shots=_shots_for_a_noisy_codeword(code, properties, backend))
    if not backend.noisy and properties.has_errors is not None:
        return decoder.on_ideal_qubits(code, tactics, properties.has_errors)
    return tactics


def case_of(code: ReedMuller, properties: InputProperties, backend: Backend) -> Case:
    """Which way a task takes to the constant."""
    if needs_classical_constant(code, backend):
        return Case.CODEWORD
    if _is_control_costly(code, properties, backend) and properties.is_codeword(code):
        return Case.CODEWORD
    # Only a word that rmq holds can be cut in half, to keep off a dead coupler.
    has_room_for = backend.can_entangle if properties.oracle is None else backend.has_qubits
    if code.r == 0 or has_room_for(code.m + 1):
        return Case.VOTE
    if not has_room_for(code.m) and properties.may_be_a_codeword(code):
        return Case.CODEWORD  # on a device that has fallen apart, no control reaches the qubits
    return Case.VOTE_ON_HALF


def tactics_for(backend: Backend, shots: int | None, *, clean: bool) -> Tactics:
    """More shots under noise. On hardware a fixed number, so that there are no extra jobs."""
    if shots is not None or backend.is_hardware:
        return Tactics(shots or HARDWARE_SHOTS, adaptive=False, clean=clean)
    return Tactics(NOISY_SHOTS if backend.noisy else IDEAL_SHOTS, adaptive=True, clean=clean)


def needs_classical_constant(code: ReedMuller, backend: Backend) -> bool:
    """From second order on, a controlled oracle is not Clifford, but a Clifford word is clean."""
    return backend.clifford_only and code.r >= 2


def definite_seed(seed: Seed) -> int:
    """A seed that can be recorded, so that a resumed job makes the same choices."""
    number = seed_value(seed)
    return secrets.randbits(63) if number is None else number


def _is_control_costly(code: ReedMuller, properties: InputProperties, backend: Backend) -> bool:
    """A controlled oracle is not Clifford. Noise soon drowns it, and it needs a state vector."""
    if backend.noisy and code.m > MAX_SMALL_M:
        return True
    if properties.oracle is None:
        return code.m > MAX_EXPLICIT_CODEWORD_M  # from there on, rmq writes out no codeword
    return _is_too_wide_to_control(properties.oracle, backend)


def _is_too_wide_to_control(oracle: Oracle, backend: Backend) -> bool:
    width: int = oracle.num_qubits + oracle.work
    return width > (MAX_EXPLICIT_CODEWORD_M if backend.has_qubit_noise else MAX_TABLE_M)


def _shots_for_a_noisy_codeword(
    code: ReedMuller, properties: InputProperties, backend: Backend
) -> int:
    if backend.is_device:  # a forecast should hold for the real one
        return HARDWARE_SHOTS
    if properties.oracle is not None:  # its verdict needs the shots
        return NOISY_SHOTS
    return min(max(_GATES_FOR_A_CIRCUIT // code.m**2, _MIN_CODEWORD_SHOTS), NOISY_SHOTS)


def _gives_constant(oracle: Oracle, backend: Backend) -> bool:
    """A user's phase oracle shows its constant only under a control, in any of the cases."""
    if not (oracle.has_constant and isinstance(oracle, UserOracle)):
        return oracle.has_constant
    if not backend.has_qubits(oracle.num_qubits + oracle.work + 1):
        return False
    if oracle.is_bit_oracle:
        return True
    must_be_clifford = backend.clifford_only or _is_too_wide_to_control(oracle, backend)
    return not must_be_clifford or is_clifford(decompose(oracle.with_control))
