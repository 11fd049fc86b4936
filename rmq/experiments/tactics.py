"""The one place that chooses shots, votes and the way to the constant."""

import secrets
from dataclasses import replace
from typing import NamedTuple

from rmq.backends import Backend
from rmq.backends.lowering import is_clifford
from rmq.codes import ReedMuller
from rmq.experiments.options import DecodingOptions
from rmq.quantum.oracles import MAX_EXPLICIT_CODEWORD_M, MAX_TABLE_M, Oracle
from rmq.quantum.protocol import Tactics
from rmq.quantum.user_circuits.oracles import UserOracle
from rmq.quantum.user_circuits.states import UserState
from rmq.strategies import Strategy
from rmq.traversal import decompose

IDEAL_SHOTS, NOISY_SHOTS, HARDWARE_SHOTS = 256, 1024, 2048
# Each shot of a wide circuit is slow to simulate, and its word has no errors to outvote.
_WIDE_NOISY_SHOTS = 128
# On a device, the controlled oracle of a longer word would drown in noise.
_MAX_CONTROLLED_M = 6


class InputProperties(NamedTuple):
    """What is known of a word before any circuit runs.

    Attributes:
        has_errors: Whether the word has errors. None unless rmq itself made the word.
        oracle: The gate, where the word came as one.
    """

    has_errors: bool | None = None
    oracle: Oracle | None = None

    @property
    def ancillas(self) -> int:
        """The ancilla qubits of one query."""
        return 0 if self.oracle is None else self.oracle.work


def choose_tactics(
    code: ReedMuller,
    properties: InputProperties,
    decoder: Strategy,
    backend: Backend,
    options: DecodingOptions,
) -> Tactics:
    """The tactics for one task."""
    oracle, width = properties.oracle, code.m + properties.ancillas
    most_m = _MAX_CONTROLLED_M if backend.is_device else MAX_EXPLICIT_CODEWORD_M
    # Beyond this, a control that is not Clifford makes the state too large, or the noise.
    is_huge = width > (
        MAX_EXPLICIT_CODEWORD_M if backend.is_device else MAX_TABLE_M - backend.noisy
    )
    is_wide = properties.has_errors is False and code.m > most_m
    if oracle is not None and code.r and (is_huge or (backend.noisy and code.m > most_m)):
        # A word of degree r + 1 that is within the radius of a codeword is that codeword.
        is_wide = oracle.highest_degree <= code.r + 1
    clean = is_wide or needs_classical_constant(code, backend)
    tactics = replace(
        tactics_for(backend, options.shots, clean=clean),
        queries=int(options.queries),
        seed=definite_seed(options.seed),
        noisy=backend.noisy,
        checks=oracle is not None,
        both_ways=backend.may_read_unequally,
        calibrates=clean and backend.noisy and not isinstance(oracle, UserState),
    )
    # From first order on, the errors within the radius are a minority of half the positions too.
    if not clean and code.r and not backend.has_qubits(code.m + 1):
        tactics = replace(tactics, voters="half")
    if oracle is not None and not _gives_constant(oracle, backend, is_huge):
        tactics = replace(tactics, voters="none")
    if tactics.adaptive and is_wide and backend.is_device:
        return replace(tactics, shots=HARDWARE_SHOTS)
    if not tactics.adaptive or properties.has_errors is None:
        return tactics
    if not backend.noisy:
        return decoder.on_ideal_qubits(code, tactics, properties.has_errors)
    return replace(tactics, shots=_WIDE_NOISY_SHOTS) if is_wide else tactics


def tactics_for(backend: Backend, shots: int | None, *, clean: bool) -> Tactics:
    """More shots under noise. On hardware a fixed number, so that there are no extra jobs."""
    if shots is not None or backend.is_hardware:
        return Tactics(shots or HARDWARE_SHOTS, adaptive=False, clean=clean)
    return Tactics(NOISY_SHOTS if backend.noisy else IDEAL_SHOTS, adaptive=True, clean=clean)


def needs_classical_constant(code: ReedMuller, backend: Backend) -> bool:
    """From second order on, a controlled oracle is not Clifford, but a Clifford word is clean."""
    return backend.clifford_only and code.r >= 2


def definite_seed(seed: int | None) -> int:
    """A seed that can be recorded, so that a resumed job makes the same choices."""
    return secrets.randbits(63) if seed is None else seed


def _gives_constant(oracle: Oracle, backend: Backend, is_huge: bool) -> bool:
    if not (oracle.has_constant and isinstance(oracle, UserOracle)):
        return oracle.has_constant
    if not backend.has_qubits(oracle.num_qubits + oracle.work + 1):
        return False
    if oracle.is_bit_oracle or not (is_huge or backend.clifford_only):
        return True
    return is_clifford(decompose(oracle.with_control))
