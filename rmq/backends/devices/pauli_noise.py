"""A transpiled Clifford circuit for Stim, with its device's errors as random Pauli gates.

A gate depolarises its qubits at its calibrated error, and a measurement flips its bit. A qubit that
waits relaxes by its T1 and T2, averaged over the Pauli gates. T2 is measured with an echo, so this
stands for a run with dynamical decoupling. There is no crosstalk and no leakage.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import Target

from rmq.checks import import_extra
from rmq.errors import BackendError

# Each of these as Stim's gates, with {0} and {1} for its qubits.
_TWO_QUBIT_GATES = {
    "cx": "CX {0} {1}",
    "cz": "CZ {0} {1}",
    "ecr": "S {0}\nSQRT_X {1}\nCX {0} {1}\nX {0}",
}


def noisy_program(compiled: QuantumCircuit, target: Target) -> tuple[Any, list[int]]:
    """The Stim circuit, and the classical bit of each of its measurements."""
    index_of = {qubit: index for index, qubit in enumerate(compiled.qubits)}
    # When each qubit's last gate ends. Before its first gate it rests in |0⟩, and takes no harm.
    free_at: dict[int, float] = {}
    not_before = dict.fromkeys(index_of.values(), 0.0)
    known: dict[tuple[str, tuple[int, ...]], tuple[str, float]] = {}
    lines = []
    measured = []
    for gate in compiled.data:
        name = gate.name
        qubits = tuple(index_of[qubit] for qubit in gate.qubits)
        if name in ("rz", "u1"):  # it is done in software, in no time and without error
            lines.append(_as_stim(name, *gate.params).format(*qubits))
            continue
        start = max(not_before[qubit] for qubit in qubits)
        if name == "barrier":
            not_before.update(dict.fromkeys(qubits, start))
            continue
        if (name, qubits) not in known:
            known[name, qubits] = _noise_of(name, qubits, target)
        text, duration = known[name, qubits]
        for qubit in qubits:
            if (wait := start - free_at.get(qubit, start)) > 0:
                lines.append(_relaxation(qubit, wait, target))
            free_at[qubit] = not_before[qubit] = start + duration
        if name == "measure":
            measured.append(compiled.find_bit(gate.clbits[0]).index)
        else:
            lines.append(_as_stim(name, *gate.params).format(*qubits))
        lines.append(text)
    return import_extra("stim", "stim").Circuit("\n".join(lines)), measured


@lru_cache(maxsize=1024)
def _as_stim(name: str, *angles: float) -> str:
    if name in _TWO_QUBIT_GATES:
        return _TWO_QUBIT_GATES[name]
    matrix = get_standard_gate_name_mapping()[name].base_class(*angles).to_matrix()
    for stim_name, gate in import_extra("stim", "stim").gate_data().items():
        is_alike = gate.is_unitary and gate.is_single_qubit_gate and len(matrix) == 2
        if is_alike and abs(np.vdot(gate.unitary_matrix, matrix)) > 2 - 1e-6:
            return f"{stim_name} {{0}}"
    raise BackendError("transpiling made this circuit non-Clifford; use a smaller code")


def _noise_of(name: str, qubits: tuple[int, ...], target: Target) -> tuple[str, float]:
    """A measurement, or the error that follows a gate; and its duration."""
    known = target[name][qubits]
    error, duration = (known.error or 0.0, known.duration or 0.0) if known else (0.0, 0.0)
    if name == "measure":
        return f"M({error}) {qubits[0]}", duration
    # The calibrated error is an average over states, and Stim wants the probability of a Pauli
    # error.
    states = 2 ** len(qubits)
    probability = min(error * (states + 1) / states, 1 - states**-2)
    return f"DEPOLARIZE{len(qubits)}({probability}) {' '.join(map(str, qubits))}", duration


def _relaxation(qubit: int, seconds: float, target: Target) -> str:
    known = target.qubit_properties[qubit] if target.qubit_properties else None
    t1 = getattr(known, "t1", None) or math.inf
    t2 = min(getattr(known, "t2", None) or math.inf, 2 * t1)
    flip = -math.expm1(-seconds / t1) / 4
    dephase = max(-math.expm1(-seconds / t2) / 2 - flip, 0)
    return f"PAULI_CHANNEL_1({flip:.4g},{flip:.4g},{dephase:.4g}) {qubit}"
