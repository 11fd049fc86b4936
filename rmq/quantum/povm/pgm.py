"""One way in to both forms of the pretty good measurement."""

from __future__ import annotations

import numbers
from collections.abc import Iterable

from numpy.typing import ArrayLike
from qiskit import QuantumCircuit
from qiskit.quantum_info import DensityMatrix, Statevector

from rmq.checks import suggests_arguments
from rmq.codes import ReedMuller
from rmq.errors import InputError
from rmq.quantum.povm.base import POVM
from rmq.quantum.povm.of_code import CodePGM
from rmq.quantum.povm.of_ensemble import EnsemblePGM
from rmq.quantum.povm.states import State
from rmq.theory.given_states import described


@suggests_arguments
def pretty_good_measurement(
    states: ReedMuller | Iterable[State], priors: ArrayLike | None = None, *, copies: int = 1
) -> POVM:
    """Build the pretty good measurement (PGM), also called the square-root measurement.

    It tells apart states ρ_i that are sent with probabilities p_i. Its elements are
    E_i = ρ^(−1/2) p_i ρ_i ρ^(−1/2), where ρ = Σ p_i ρ_i (Hausladen and Wootters, 1994).

    Args:
        states: A code, for the ensemble of its phase states. That needs no dense matrix, and takes
            any number of copies, up to 22 message bits. Or any list of pure or mixed states:
            circuits, ``Statevector``, ``DensityMatrix``, vectors or matrices.
        priors: For a list, the probability of each state; by default equal. A code's states are
            equally likely, so after a code a whole number here stands for ``copies``.
        copies: For a code, how many copies of the state are measured together.

    Returns:
        A :class:`POVM` with an element for each state, and an inconclusive one if the states do
        not span their space.

    Raises:
        InputError: If a state or the priors are not normalised, or the sizes differ.
        SizeError: If the code or the ensemble is too large.

    Examples:
        >>> from rmq import phase_state
        >>> code = ReedMuller(2, 3)
        >>> povm = pretty_good_measurement(code, copies=2)
        >>> round(64 * povm.success_rate, 9)
        28.125
        >>> counts = povm.sample(phase_state(code, "x1 + x2*x3"), shots=1000, seed=1)
        >>> print(code.polynomial(povm.messages[max(counts, key=counts.get)]))
        x1 + x2*x3
    """
    if isinstance(states, ReedMuller):
        if isinstance(priors, numbers.Integral) and copies == 1:
            return CodePGM(states, int(priors))
        if priors is not None:
            raise InputError("a code's states are equally likely; give the copies, and no priors")
        return CodePGM(states, copies)
    is_one_state = isinstance(states, Statevector | DensityMatrix | QuantumCircuit)
    if is_one_state or isinstance(states, str) or not isinstance(states, Iterable):
        raise InputError(f"give a code or a list of states, got one {described(states)}")
    if copies != 1:
        raise InputError("copies are for a code; for a list, give each state's tensor power")
    return EnsemblePGM(states, priors)
