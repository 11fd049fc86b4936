"""Composite gates decomposed for teaching. Only drawings look inside an oracle."""

import math
from collections.abc import Callable
from itertools import takewhile

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ControlledGate, Instruction
from qiskit.circuit.library import ZGate

from rmq.circuit_tools.gate_sets import AER_GATES
from rmq.circuit_tools.labels import CONTROLLED_ORACLE, ORACLE
from rmq.circuit_tools.traversal import decompose
from rmq.codes import ReedMuller
from rmq.codes.bits import Bits
from rmq.experiments.decoding.transmission import Transmission
from rmq.quantum.constant import CONSTANT
from rmq.quantum.oracles import WordOracle, flip_sign
from rmq.quantum.reversible import CompositeGate, negated

MAX_FLIPS_SHOWN = 8
# Their insides are long tables of rotations, from which nothing can be learnt.
_TABLES = ("lookup", "support")
MINUS_Z = "minus_z"
# A circuit has one global phase, but the signs after a stage need the part that has arisen so far.
# Under this key its metadata lists each part, with the index of the instruction that it follows.
PHASES = "global_phases"
_FLIP = "flip"


def expanded(circuit: QuantumCircuit, word: Transmission) -> tuple[QuantumCircuit, dict[str, str]]:
    """The circuit with its composite gates decomposed, and what each of those does."""
    result = circuit.copy_empty_like()
    steps = {}
    phases = []
    starts = stages_of_steps(circuit, _is_opened)
    for index, instruction in enumerate(circuit.data):
        if index in starts:
            result.barrier(label=starts[index])
        gate, name = instruction.operation, instruction.name
        if name in (ORACLE, CONTROLLED_ORACLE):
            parts = _oracle(word, is_controlled=name == CONTROLLED_ORACLE)
            if _last_barrier(result).startswith(_FLIP):  # that of the copy before this one
                result.barrier(label=ORACLE)
            if any(part.name.startswith(_FLIP) for part in parts):
                steps[_FLIP] = "an error; it flips the sign of the position that its dots spell"
        elif name == "cancel" and circuit.name == CONSTANT:
            terms = Transmission(word.code, word.code.without_constant(word.sent))
            parts = _oracle(terms, is_controlled=True)
        elif _is_opened(gate):
            steps[gate.label] = gate.explanation
            parts = [_without_steps(gate.definition)]
        else:
            result.append(instruction, copy=False)
            continue
        for part in parts:
            if part.name.startswith(_FLIP):
                result.barrier(label=part.name)
            result.compose(part, instruction.qubits, inplace=True, copy=False)
            if part.global_phase:
                phases.append((len(result) - 1, part.global_phase))
    result.metadata = result.metadata | {PHASES: phases}
    return result, steps


def stages_of_steps(
    circuit: QuantumCircuit, is_step: Callable[[Instruction], bool]
) -> dict[int, str]:
    """By instruction index, where each step starts a stage, and the interrupted one resumes."""
    starts = {}
    stage = ""
    is_interrupted = False
    for index, instruction in enumerate(circuit.data):
        if instruction.name == "barrier":
            stage = instruction.label or ""
        elif is_step(instruction.operation):
            starts[index] = instruction.label
        elif is_interrupted:
            rest = takewhile(lambda gate: gate.name != "barrier", circuit.data[index:])
            starts[index] = "H gates" if all(gate.name == "h" for gate in rest) else stage
        is_interrupted = is_step(instruction.operation)
    return starts


def _is_opened(gate: Instruction) -> bool:
    return isinstance(gate, CompositeGate) and gate.name not in _TABLES


def _last_barrier(circuit: QuantumCircuit) -> str:
    labels = (gate.label for gate in reversed(circuit.data) if gate.name == "barrier")
    return next(labels, None) or ""


def _oracle(word: Transmission, is_controlled: bool) -> list[QuantumCircuit]:
    """A part with one gate for each term of the message, and then a part for each flip."""
    code = word.code
    terms = QuantumCircuit(code.m + 1 if is_controlled else code.m)
    control = {code.m: 1} if is_controlled else {}
    held = {code.variable_on(qubit)[0]: qubit for qubit in range(code.m)}
    value = int(not code.variable_on(0)[1])
    for term in code.polynomial(word.sent).factors():
        _flip_sign_where(terms, {held[index + 1]: value for index in term} | control)
    positions = [] if word.flips is None else np.flatnonzero(word.flips).tolist()
    if word.flips is not None and len(positions) > MAX_FLIPS_SHOWN:
        explanation = "puts a minus sign on each flipped position"
        flips_gate = CompositeGate(
            f"{len(positions)} flips",
            explanation,
            terms.num_qubits,
            _all_flips,
            code,
            word.flips,
            name="flips",
        )
        flips = QuantumCircuit(terms.num_qubits)
        flips.append(flips_gate, flips.qubits, copy=False)
        return [terms, flips]
    parts = [terms]
    for position in positions:
        flip = QuantumCircuit(terms.num_qubits, name=f"{_FLIP} {position}")
        _flip_sign_where(flip, {q: position >> q & 1 for q in range(code.m)} | control)
        parts.append(flip)
    return parts


def _all_flips(circuit: QuantumCircuit, code: ReedMuller, flips: Bits) -> None:
    oracle = WordOracle(flips, code.m)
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
