"""Ranges of qubits, some of which Qiskit's importer would misread. This needs the qasm3 extra."""

from openqasm3 import ast

from rmq.errors import InputError
from rmq.files.qasm3.tree import integer_of, nodes


def repair_ranges(program: ast.Program) -> None:
    """Change the ranges so that the importer reads them as the specification does, or refuse."""
    sizes: dict[str, int | None] = {}
    for node in nodes(program):
        if isinstance(node, ast.QubitDeclaration):
            sizes[node.qubit.name] = integer_of(node.size)
        elif isinstance(node, ast.IndexedIdentifier):
            size = sizes.get(node.name.name)
            for index in node.indices:
                _repair_range(index, size)
                size = None
        elif isinstance(node, ast.IndexExpression):
            _repair_range(node.index, sizes.get(getattr(node.collection, "name", "")))


def _repair_range(index: object, size: int | None) -> None:
    """The importer makes a Python slice of a range, which loses the qubits of some ranges."""
    for span in index if isinstance(index, list) else []:
        if not isinstance(span, ast.RangeDefinition):
            continue
        start = integer_of(span.start)
        end = integer_of(span.end)
        step = integer_of(span.step) or 1
        ends = [one for one in (start, end) if one is not None]
        if size is not None and not all(-size <= one < size for one in ends):
            raise InputError(f"a range goes beyond its register of {size} qubits")
        if size is not None and start is not None and end is not None:
            is_empty = (end % size - start % size) * step < 0
            if is_empty:
                raise InputError(f"the range from {start} to {end} holds no qubit")
        if end == (-1 if step > 0 else 0):
            span.end = None
