"""Changing the text that Qiskit's drawers print, since they take some of it for mathematics."""

import re
from collections.abc import Callable
from typing import Any

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import AnnotatedOperation, ControlFlowOp, ControlledGate, Parameter
from qiskit.circuit.library import get_standard_gate_name_mapping

from rmq.circuit_tools.traversal import qubit_indices

# What every drawer prints as it stands. rmq's own labels keep to it.
_PLAIN = re.compile(r"(?!.*--)[A-Za-z0-9 :,.()+=¬·-]*")
_STAND_IN = re.compile(r"Qq(\d+)n+(\.\.\.)?")
_STANDARD_NAMES = frozenset(get_standard_gate_name_mapping())


def relabelled(circuit: QuantumCircuit, change: Callable[[str], str]) -> QuantumCircuit:
    """The circuit with a change made to the names of its wires, gates, barriers and parameters."""
    wires = [QuantumRegister(register.size, change(register.name)) for register in circuit.qregs]
    if [qubit for register in circuit.qregs for qubit in register] != circuit.qubits:
        wires = [circuit.qubits]
    result = QuantumCircuit(
        *wires, circuit.clbits, *circuit.cregs, global_phase=circuit.global_phase
    )
    for gate in circuit.data:
        operation = _relabelled_operation(gate.operation, change)
        result.append(operation, qubit_indices(circuit, gate), gate.clbits, copy=False)
    renamed = {
        parameter: Parameter(change(parameter.name))
        for parameter in result.parameters
        if change(parameter.name) != parameter.name
    }
    return result.assign_parameters(renamed) if renamed else result


def _relabelled_operation(operation: Any, change: Callable[[str], str]) -> Any:
    if isinstance(operation, ControlFlowOp):
        operation = operation.replace_blocks([relabelled(one, change) for one in operation.blocks])
    if isinstance(operation, AnnotatedOperation):  # it is drawn with its base's name, not its label
        name = operation.base_op.name
        if change(name) == name:
            return operation
        return AnnotatedOperation(operation.base_op.copy(change(name)), operation.modifiers)
    if isinstance(operation, ControlledGate):
        base = _relabelled_operation(operation.base_gate, change)
        if base is not operation.base_gate:
            operation = operation.to_mutable()
            operation.base_gate = base
    shows_its_name = not (
        operation.name in _STANDARD_NAMES or isinstance(operation, ControlledGate | ControlFlowOp)
    )
    text = getattr(operation, "label", None) or (operation.name if shows_its_name else "")
    if not hasattr(operation, "to_mutable") or change(text) == text:
        return operation
    operation = operation.to_mutable()
    operation.label = change(text)
    return operation


class StandIns:
    """Harmless words of about the same length, which a drawer gets in place of a user's text."""

    def __init__(self) -> None:
        self._texts: list[str] = []

    def stand_in_for(self, text: str) -> str:
        """The text itself, if it is harmless."""
        if _PLAIN.fullmatch(text) and not _STAND_IN.search(text):
            return text
        if text not in self._texts:
            self._texts.append(text)
        return f"Qq{self._texts.index(text)}n".ljust(len(text), "n")

    def restored(self, drawn: str, escape: Callable[[str], str]) -> str:
        """What a drawer wrote, with the escaped text in the place of each stand-in."""

        def text_of(found: re.Match[str]) -> str:
            text = self._texts[int(found[1])]
            is_cut_short = bool(found[2])
            return escape(f"{text[: len(found[0]) - 3]}..." if is_cut_short else text)

        return _STAND_IN.sub(text_of, drawn) if self._texts else drawn
