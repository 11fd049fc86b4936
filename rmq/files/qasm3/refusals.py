"""What the importer would misread and cannot be repaired, or lacks. This needs the qasm3 extra."""

import math

from openqasm3 import ast

from rmq.files.qasm3.tree import nodes, refusal, value_of
from rmq.files.qasm3.unsupported import remedy_for_gates, unsupported

_LACKING_OPERATORS = ("**", "%", "^", "&", "|", "<<", ">>")
# The importer takes a root of these by scaling the angle, and the specification takes the
# principal root. The two agree while the angle is within (−π, π].
_ROTATIONS = {"p", "phase", "u1", "cp", "cphase", "rx", "ry", "rz", "crx", "cry", "crz"}


def require_known_parts(program: ast.Program) -> None:
    """Refuse the gates, functions and operators that the importer lacks."""
    _require_defined_gates(program)
    for node in nodes(program):
        _check_expression(node)


def require_one_meaning(expanded: ast.Program) -> None:
    """Refuse the modifiers and divisions on which the importer and the specification differ."""
    open_phases: dict[str, str] = {}  # for each gate whose global phase is disputed, the cause
    for statement in expanded.statements:
        for node in nodes(statement):
            if isinstance(node, ast.BinaryExpression):
                value_of(node)  # for its refusal of some divisions
            elif isinstance(node, ast.QuantumGate | ast.QuantumPhase):
                cause = _disputed_gate(node, open_phases)
                _check_modifiers(node, cause)
                if cause and isinstance(statement, ast.QuantumGateDefinition):
                    open_phases[statement.name.name] = cause


def _require_defined_gates(program: ast.Program) -> None:
    statements = program.statements
    defined = {one.name.name for one in statements if isinstance(one, ast.QuantumGateDefinition)}
    has_include = any(isinstance(one, ast.Include) for one in statements)
    calls = [node for node in nodes(program) if isinstance(node, ast.QuantumGate)]
    remedy = remedy_for_gates({call.name.name for call in calls} - defined, has_include)
    for call in calls if remedy else []:
        if remedy_for_gates({call.name.name} - defined, has_include):
            what = f"the gate {call.name.name} without a definition"
            raise unsupported(call.span.start_line, what, str(remedy))


def _check_expression(node: ast.QASMNode) -> None:
    if isinstance(node, ast.FunctionCall | ast.Cast):
        what = f"the function {node.name.name}" if isinstance(node, ast.FunctionCall) else "a cast"
        raise unsupported(node.span.start_line, what, "write its value")
    if isinstance(node, ast.BinaryExpression) and node.op.name in _LACKING_OPERATORS:
        raise unsupported(node.span.start_line, f"the operator {node.op.name}", "write its value")


def _disputed_gate(call: ast.QuantumGate | ast.QuantumPhase, known: dict[str, str]) -> str | None:
    """The gate within a call to which Qiskit and the specification give different global phases."""
    if isinstance(call, ast.QuantumPhase):
        return None
    name: str = call.name.name
    if name == "U":  # the two differ by e^(iθ/2)
        return None if call.arguments and value_of(call.arguments[0]) == 0 else name
    return name if name in ("u2", "u3") else known.get(name)


def _check_modifiers(call: ast.QuantumGate | ast.QuantumPhase, disputed: str | None) -> None:
    for index, modifier in enumerate(call.modifiers):
        kind = modifier.modifier.name
        is_root = kind == "pow" and not float(value_of(modifier.argument) or 0).is_integer()
        if disputed and (is_root or kind in ("ctrl", "negctrl")):
            raise refusal(
                call,
                f"{kind} @ on {disputed}, or on a gate that holds it, is refused, since tools "
                f"disagree on the global phase of {disputed}; write it with x, h, p or ry from "
                "stdgates.inc",
            )
        if is_root and not _has_one_root(call, call.modifiers[index + 1 :]):
            raise refusal(
                call,
                "Qiskit's importer may take another root of this gate than the specification "
                "does; write the root as a gate of its own, such as p(pi/2)",
            )


def _has_one_root(
    call: ast.QuantumGate | ast.QuantumPhase, inner: list[ast.QuantumGateModifier]
) -> bool:
    if isinstance(call, ast.QuantumPhase) or any(one.modifier.name == "pow" for one in inner):
        return False
    if call.name.name not in _ROTATIONS:
        return True
    angle = value_of(call.arguments[0]) if call.arguments else None
    return angle is not None and (abs(angle) < math.pi or (angle == math.pi and not inner))
