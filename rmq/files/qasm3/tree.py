"""Walking a syntax tree, and working out its constant expressions. This needs the qasm3 extra."""

import math
import operator
from collections.abc import Iterator
from dataclasses import fields

from openqasm3 import ast

from rmq.errors import InputError

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e}


def nodes(tree: object) -> Iterator[ast.QASMNode]:
    """Every node, each before those within it."""
    if isinstance(tree, list | tuple):
        for part in tree:
            yield from nodes(part)
    elif isinstance(tree, ast.QASMNode):
        yield tree
        yield from nodes([getattr(tree, field.name) for field in fields(tree)])


def names_in(tree: object) -> set[str]:
    """The identifiers that a part of the tree has."""
    return {node.name for node in nodes(tree) if isinstance(node, ast.Identifier)}


def refusal(node: ast.QASMNode, cause: str) -> InputError:
    """An error that names the node's line."""
    return InputError(f"line {node.span.start_line}: {cause}" if node.span else cause)


def value_of(node: object) -> float | None:
    """The value of an expression without variables. It is an int if its type is an integer."""
    if isinstance(node, ast.IntegerLiteral | ast.FloatLiteral):
        literal: float = node.value
        return literal
    if isinstance(node, ast.Identifier):
        return _CONSTANTS.get(node.name)
    if isinstance(node, ast.UnaryExpression) and node.op.name == "-":
        value = value_of(node.expression)
        return None if value is None else -value
    if not isinstance(node, ast.BinaryExpression):
        return None
    left = value_of(node.lhs)
    right = value_of(node.rhs)
    if left is None or right is None:
        return None
    if node.op.name in _ARITHMETIC:
        result: float = _ARITHMETIC[node.op.name](left, right)
        return result
    if node.op.name != "/" or right == 0:
        return None
    if not (isinstance(left, int) and isinstance(right, int)):
        return left / right
    if left % right and left * right < 0:
        raise refusal(
            node,
            f"{left}/{right} divides integers, which tools round in different ways; "
            f"write {left}.0/{right}",
        )
    return left // right


def integer_of(node: object) -> int | None:
    """The same, where only an integer will do."""
    value = value_of(node)
    return value if isinstance(value, int) else None
