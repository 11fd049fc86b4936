"""Composite gates decomposed for teaching. Only drawings look inside an oracle."""

import math

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ControlledGate
from qiskit.circuit.library import ZGate

from rmq.circuit_tools.gate_sets import AER_GATES
from rmq.circuit_tools.labels import CONTROLLED_ORACLE, ORACLE
from rmq.circuit_tools.traversal import decompose
from rmq.codes import ReedMuller
from rmq.codes.bits import Bits
from rmq.experiments.decoding.transmission import Transmission
from rmq.quantum.constant import CONSTANT
from rmq.quantum.oracles import PhaseOracle, flip_sign
from rmq.quantum.reversible import CompositeGate, negated

MAX_FLIPS_SHOWN = 8
# Their insides are long tables of rotations, from which nothing can be learnt.
_TABLES = ("lookup", "support")
MINUS_Z = "minus_z"


def expanded(circuit: QuantumCircuit, word: Transmission) -> tuple[QuantumCircuit, dict[str, str]]:
    """The circuit with its composite gates decomposed, and what each of those does."""
    result = circuit.copy_empty_like()
    steps = {}
    for instruction in circuit.data:
        gate, name = instruction.operation, instruction.name
        if name in (ORACLE, CONTROLLED_ORACLE):
            inside = _oracle(word, is_controlled=name == CONTROLLED_ORACLE)
            if "barrier" in inside.count_ops():
                steps["flip"] = "an error; it flips the sign of the position that its dots spell"
        elif name == "cancel" and circuit.name == CONSTANT:
            terms = Transmission(word.code, word.code.without_constant(word.sent))
            inside = _oracle(terms, is_controlled=True)
        elif isinstance(gate, CompositeGate) and name not in _TABLES:
            result.barrier(label=gate.label)
            steps[gate.label] = gate.explanation
            inside = _without_steps(gate.definition)
        else:
            result.append(instruction, copy=False)
            continue
        result.compose(inside, instruction.qubits, inplace=True, copy=False)
    return result, steps


def _oracle(word: Transmission, is_controlled: bool) -> QuantumCircuit:
    """One gate for each term of the message, and after those one for each flipped position."""
    code = word.code
    circuit = QuantumCircuit(code.m + 1 if is_controlled else code.m)
    control = {code.m: 1} if is_controlled else {}
    held = {code.variable_on(qubit)[0]: qubit for qubit in range(code.m)}
    value = int(not code.variable_on(0)[1])
    for term in code.polynomial(word.sent).factors():
        _flip_sign_where(circuit, {held[index + 1]: value for index in term} | control)
    positions = [] if word.flips is None else np.flatnonzero(word.flips).tolist()
    if word.flips is not None and len(positions) > MAX_FLIPS_SHOWN:
        explanation = "puts a minus sign on each flipped position"
        flips_gate = CompositeGate(
            f"{len(positions)} flips",
            explanation,
            circuit.num_qubits,
            _all_flips,
            code,
            word.flips,
            name="flips",
        )
        circuit.append(flips_gate, circuit.qubits, copy=False)
        return circuit
    for position in positions:
        circuit.barrier(label=f"flip {position}")
        _flip_sign_where(circuit, {q: position >> q & 1 for q in range(code.m)} | control)
    return circuit


def _all_flips(circuit: QuantumCircuit, code: ReedMuller, flips: Bits) -> None:
    oracle = PhaseOracle(flips, code.m)
    gate = oracle.controlled() if circuit.num_qubits > code.m else oracle
    circuit.compose(gate.definition, inplace=True)


def _flip_sign_where(circuit: QuantumCircuit, values: dict[int, int]) -> None:
    """One gate that multiplies by −1 where each of these qubits has its value."""
    qubits = sorted(values, key=lambda qubit: (values[qubit], qubit))  # a 1 last, if there is one
    if len(qubits) <= 1 or (all(values.values()) and len(qubits) <= 3):
        flip_sign(circuit, tuple(qubits))
        if 0 in values.values():
            circuit.global_phase += math.pi
        return
    *controls, target = qubits
    closed = QuantumCircuit(len(qubits))
    with negated(closed, [] if values[target] else [len(controls)]):
        flip_sign(closed, tuple(range(len(qubits))))
    base = ZGate()
    if not values[target]:
        base = CompositeGate("-Z", "flips the sign of |0>", 1, _minus_z, name=MINUS_Z)
    state = sum(values[qubit] << index for index, qubit in enumerate(controls))
    gate = ControlledGate("sign", len(qubits), [], None, len(controls), closed, state, base)
    circuit.append(gate, qubits, copy=False)


def _minus_z(circuit: QuantumCircuit) -> None:
    with negated(circuit, [0]):
        circuit.z(0)


def _without_steps(circuit: QuantumCircuit) -> QuantumCircuit:
    return decompose(circuit, AER_GATES | {"rccx", "ch"})
