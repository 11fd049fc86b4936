"""Repairs to an OpenQASM 3 syntax tree, where Qiskit's importer would misread it without a word.

This module needs the qasm3 extra.
"""

import operator
from collections.abc import Iterator
from dataclasses import fields

from openqasm3 import ast

from rmq.errors import InputError

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}


def repair(program: ast.Program) -> None:
    """Change the tree so that the importer reads it as the specification does, or refuse it."""
    sizes: dict[str, int | None] = {}
    for node in _nodes(program):
        if isinstance(node, ast.QubitDeclaration):
            sizes[node.qubit.name] = _integer(node.size)
        elif isinstance(node, ast.QuantumGateDefinition):
            _rename_parameters(node)
        elif isinstance(node, ast.IndexedIdentifier):
            size = sizes.get(node.name.name)
            for index in node.indices:
                _repair_range(index, size)
                size = None
        elif isinstance(node, ast.IndexExpression):
            _repair_range(node.index, sizes.get(getattr(node.collection, "name", "")))
        elif isinstance(node, ast.BinaryExpression):
            _integer(node)  # for its refusal of some divisions


def _rename_parameters(gate: ast.QuantumGateDefinition) -> None:
    """The importer binds parameters in alphabetical order, and not as they are declared."""
    new_names = {old.name: f"_{n:06}_{old.name}" for n, old in enumerate(gate.arguments)}
    for node in _nodes([gate.arguments, gate.body]):
        if isinstance(node, ast.Identifier):
            node.name = new_names.get(node.name, node.name)


def _repair_range(index: object, size: int | None) -> None:
    """The importer makes a Python slice of a range, which loses the qubits of some ranges."""
    for span in index if isinstance(index, list) else []:
        if not isinstance(span, ast.RangeDefinition):
            continue
        start = _integer(span.start)
        end = _integer(span.end)
        step = _integer(span.step) or 1
        ends = [one for one in (start, end) if one is not None]
        if size is not None and not all(-size <= one < size for one in ends):
            raise InputError(f"a range goes beyond its register of {size} qubits")
        if size is not None and start is not None and end is not None:
            is_empty = (end % size - start % size) * step < 0
            if is_empty:
                raise InputError(f"the range from {start} to {end} holds no qubit")
        if end == (-1 if step > 0 else 0):
            span.end = None


def _integer(node: object) -> int | None:
    """The value of an expression in integer literals alone."""
    if isinstance(node, ast.IntegerLiteral):
        return int(node.value)
    if isinstance(node, ast.UnaryExpression) and node.op.name == "-":
        value = _integer(node.expression)
        return None if value is None else -value
    if not isinstance(node, ast.BinaryExpression):
        return None
    left = _integer(node.lhs)
    right = _integer(node.rhs)
    if left is None or right is None:
        return None
    if node.op.name in _ARITHMETIC:
        return int(_ARITHMETIC[node.op.name](left, right))
    if node.op.name != "/" or right == 0:
        return None
    if left % right and left * right < 0:
        raise InputError(
            f"{left}/{right} divides integers, which tools round in different ways; "
            f"write {left}.0/{right}"
        )
    return left // right


def _nodes(tree: object) -> Iterator[ast.QASMNode]:
    if isinstance(tree, list | tuple):
        for part in tree:
            yield from _nodes(part)
    elif isinstance(tree, ast.QASMNode):
        yield tree
        yield from _nodes([getattr(tree, field.name) for field in fields(tree)])
