"""Putting numbers in place of all gate parameters and loop variables. This needs the qasm3 extra.

The importer leaves those to Qiskit's symbolic parameters, and misreads them in several ways. It
binds a gate's parameters in alphabetical order, loses some in nested definitions and loops, and
divides a loop variable as a real number. With numbers alone, none of that can happen.
"""

import copy
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

from openqasm3 import ast

from rmq.files.program_limits import MAX_GATES, require_at_most
from rmq.files.qasm3.tree import integer_of, names_in, nodes, refusal, value_of
from rmq.files.qasm3.unsupported import STANDARD_GATES

Values = Mapping[str, float]
# The fields of a statement that hold further statements.
_BLOCKS = ("block", "body", "if_block", "else_block")


def expand(program: ast.Program) -> None:
    """Define a gate for each call's numbers, and write out each loop whose variable is used."""
    expansion = _Expansion()
    for statement in program.statements:
        expansion.add(statement)
    program.statements = expansion.statements


class _Expansion:
    def __init__(self) -> None:
        self.statements: list[ast.Statement] = []
        self._definitions: dict[str, ast.QuantumGateDefinition] = {}
        # The new name of a gate with these numbers, and the gates that it decomposes into.
        self._instances: dict[tuple[str, tuple[float, ...]], tuple[str, int]] = {}
        self._taken = {"U"}
        self._gates = 0

    def add(self, statement: ast.Statement) -> None:
        if not isinstance(statement, ast.QuantumGateDefinition):
            expanded = list(self._expand([statement], {}))  # this adds the definitions first
            self.statements += expanded
        else:
            self._define(statement)
        if isinstance(statement, ast.Include):
            self._taken.update(STANDARD_GATES)

    def _define(self, gate: ast.QuantumGateDefinition) -> None:
        """The importer sees only the gates that are called, so this checks what it would."""
        name = gate.name.name
        if name in self._taken:
            raise refusal(gate, f"the gate {name} is defined twice")
        calls = {node.name.name for node in nodes(gate.body) if isinstance(node, ast.QuantumGate)}
        if unknown := calls - self._taken:
            raise refusal(gate, f"the gate {min(unknown)} is used in {name} before it is defined")
        if len(names_in(gate.arguments)) < len(gate.arguments):
            raise refusal(gate, f"the gate {name} has two parameters of one name")
        self._taken.add(name)
        self._definitions[name] = gate

    def _expand(self, block: Sequence[ast.Statement], values: Values) -> Iterator[ast.Statement]:
        for statement in block:
            self._count(1)
            if isinstance(statement, ast.ForInLoop) and _uses_its_variable(statement):
                yield from self._unrolled(statement, values)
                continue
            new = _with_values(statement, values)
            if isinstance(new, ast.QuantumGate) and new.name.name in self._definitions:
                new.name = ast.Identifier(self._instance(new))
                new.arguments = []
            for name in set(_BLOCKS).intersection(vars(new)):
                setattr(new, name, list(self._expand(getattr(new, name), values)))
            yield new

    def _unrolled(self, loop: ast.ForInLoop, values: Values) -> Iterator[ast.Statement]:
        needs_a_scope = any(isinstance(one, ast.AliasStatement) for one in loop.block)
        for step in _steps(loop, values):
            body = list(self._expand(loop.block, {**values, loop.identifier.name: step}))
            yield from [ast.Box(None, body)] if needs_a_scope else body

    def _instance(self, call: ast.QuantumGate) -> str:
        """The name of a gate without parameters that does what the call does."""
        definition = self._definitions[call.name.name]
        angles = tuple(_angle(call, argument) for argument in call.arguments)
        key = call.name.name, angles
        if key in self._instances:
            name, size = self._instances[key]
            self._count(size)
            return name
        if len(angles) != len(definition.arguments):
            raise refusal(call, f"{key[0]} takes {len(definition.arguments)} parameters")
        values = {one.name: angle for one, angle in zip(definition.arguments, angles, strict=True)}
        before = self._gates
        body = list(self._expand(definition.body, values))
        # Under a control, Qiskit would take a gate with one of its names for its own.
        name = f"{key[0]} {len(self._instances)}"
        instance = ast.QuantumGateDefinition(ast.Identifier(name), [], definition.qubits, body)
        instance.span = definition.span
        self.statements.append(instance)
        self._instances[key] = name, self._gates - before
        return name

    def _count(self, gates: int) -> None:
        self._gates += gates
        # Each call of a defined gate counts too, and those can be as many again.
        require_at_most("gates once its for loops are written out", self._gates // 2, MAX_GATES)


def _uses_its_variable(loop: ast.ForInLoop) -> bool:
    return loop.identifier.name in names_in(loop.block)


def _steps(loop: ast.ForInLoop, values: Values) -> Sequence[int]:
    declared = _with_values(loop.set_declaration, values)
    if not isinstance(loop.type, ast.IntType | ast.UintType):
        raise refusal(
            loop, "a loop over other numbers than integers is not supported; write it out"
        )
    if isinstance(declared, ast.DiscreteSet):
        steps = [step for value in declared.values if (step := integer_of(value)) is not None]
        if len(steps) == len(declared.values):
            return steps
    if isinstance(declared, ast.RangeDefinition):
        start = integer_of(declared.start)
        end = integer_of(declared.end)
        step = 1 if declared.step is None else integer_of(declared.step)
        if start is not None and end is not None and step:
            return range(start, end + (1 if step > 0 else -1), step)  # the end is included
    raise refusal(loop, "this loop is not supported; give it a range or a set of plain integers")


def _angle(call: ast.QuantumGate, argument: ast.Expression) -> float:
    value = value_of(argument)
    if value is not None:
        return float(value)
    names = (node for node in nodes(argument) if isinstance(node, ast.Identifier))
    unknown = next((name.name for name in names if value_of(name) is None), None)
    what = f"the parameter {unknown}" if unknown else f"an angle of {call.name.name}"
    raise refusal(call, f"{what} has no value; write a number in its place")


def _with_values(node: Any, values: Values) -> Any:
    """A copy with literals for these names. The statements within a statement are left alone."""
    if isinstance(node, list):
        return [_with_values(part, values) for part in node]
    if isinstance(node, ast.Identifier) and node.name in values:
        value = values[node.name]
        return ast.IntegerLiteral(value) if isinstance(value, int) else ast.FloatLiteral(value)
    if not isinstance(node, ast.QASMNode):
        return node
    new = copy.copy(node)
    for field in fields(node) if values else ():
        if field.name not in (*_BLOCKS, "name", "identifier"):
            setattr(new, field.name, _with_values(getattr(node, field.name), values))
    return new
