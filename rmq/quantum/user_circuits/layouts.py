"""Finding the oracle in what a user gave: which qubits are which, and which part of a program."""

from collections.abc import Sequence
from itertools import groupby

from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from rmq.checks import counted, listed, whole_number
from rmq.errors import InputError
from rmq.quantum.user_circuits.checks import Finding, Layout, check_oracle, check_state
from rmq.quantum.user_circuits.gates import as_circuit, standard_gates
from rmq.quantum.user_circuits.oracles import UserOracle
from rmq.traversal import qubit_indices

_TO_STATES = "decode it with `rmq.decode_state`"


def find_oracle(
    source: object, m: int | None, inputs: Sequence[int] | None = None, target: int | None = None
) -> UserOracle:
    """The oracle that ``source`` is or, in a whole program, the one segment that is an oracle."""
    if isinstance(source, Statevector):
        raise InputError(f"this is a state and no oracle; {_TO_STATES}")
    circuit = as_circuit(source, "oracle")
    layouts = _layouts(circuit.num_qubits, m, inputs, target)
    whole = _attempt(circuit, layouts)
    if isinstance(whole, UserOracle):
        return whole
    segments = _segments(circuit)
    # Without these, barriers only divide a faulty oracle, and a part of that would mislead.
    is_program = [not {"h", "measure"}.isdisjoint(part.count_ops()) for part in segments]
    if len(segments) < 2 or not any(is_program):
        raise whole
    # What comes before the first H gate meets |0…0⟩, and so only prepares.
    first = next((n for n, part in enumerate(segments) if "h" in part.count_ops()), 0)
    attempts = {n: _attempt(segments[n], layouts) for n in range(first, len(segments))}
    found = [(n + 1, one) for n, one in attempts.items() if isinstance(one, UserOracle)]
    if len(found) > 1:
        raise InputError(
            f"barriers mark off {len(found)} segments of this program that are oracles, such as "
            f"segments {found[0][0]} and {found[1][0]}; give the oracle alone"
        )
    if not found:
        number = max(attempts, key=lambda n: (not is_program[n], len(segments[n])))
        if is_program[number]:
            raise whole
        raise InputError(f"in segment {number + 1} between barriers, {attempts[number]}")
    ((number, oracle),) = found
    size = len(segments[number - 1])
    oracle.note = (
        f"the oracle is segment {number} of the {len(segments)} that barriers mark off, "
        f"with {counted(size, 'gate')}; the rest of the program was left out"
    )
    return oracle


def _layouts(
    width: int, m: int | None, inputs: Sequence[int] | None, target: int | None
) -> list[Layout]:
    """The layouts that may be meant: two, if only the gates can tell phase from bit oracle."""
    if target is not None:
        target = whole_number("the target qubit", target, 0, width - 1)
    if inputs is not None:
        chosen = [whole_number("an input qubit", one, 0, width - 1) for one in listed(inputs)]
        named = Layout(chosen, target).named
        if twice := [qubit for qubit in named if named.count(qubit) > 1]:
            raise InputError(f"qubit {twice[0]} is named twice among the inputs and the target")
        if m not in (None, len(chosen)):
            raise InputError(f"the code has m = {m}, so it needs {m} inputs, got {len(chosen)}")
        return [Layout(chosen, target)]
    targets = [None, width - 1] if target is None else [target]
    layouts = [Layout([q for q in range(width) if q != one], one) for one in targets]
    if fitting := [layout for layout in layouts if m in (None, len(layout.inputs))]:
        return fitting
    raise InputError(
        f"the code needs an oracle on {m} qubits, got {width}; a bit oracle has one more, its "
        "target, and with ancillas you must name the inputs with `inputs=`"
    )


def _attempt(circuit: QuantumCircuit, layouts: list[Layout]) -> UserOracle | InputError:
    try:
        gates = standard_gates(circuit, "oracle")
    except InputError as error:
        return error
    findings = []
    for layout in layouts:
        findings.append(finding := check_oracle(gates, layout))
        if finding.fault is None:
            return _in_standard_order(gates, layout, finding.is_real)
    # Gates that change some qubit are more likely meant as a bit oracle.
    index = -1 if findings[0].changed is not None else 0
    return InputError(_complaint(gates, layouts[index], findings[index]))


def _complaint(gates: QuantumCircuit, layout: Layout, finding: Finding) -> str:
    if layout.target is None:
        said, rule = f"this is no phase oracle: {finding.fault}", "it must take |x⟩ to ±|x⟩"
    else:
        said = f"this is no bit oracle with target {layout.target}: {finding.fault}"
        rule = "it must take |x⟩|b⟩ to |x⟩|b + f(x)⟩"
    if (other := finding.changed) not in (None, layout.target):
        inputs = [qubit for qubit in layout.named if qubit != other]
        inputs = inputs if other in layout.inputs else list(layout.inputs)
        if check_oracle(gates, Layout(inputs, other)).fault is None:
            size = "" if len(inputs) == len(layout.inputs) else f" and m = {len(inputs)}"
            return f"{said}; it is a bit oracle with `target={other}`{size}"
    if layout.target is not None and check_oracle(gates, Layout(layout.named)).fault is None:
        return f"{said}; it is a phase oracle on {len(layout.named)} inputs"
    if finding.changed is not None and check_state(gates) is None:
        return f"{said}; if it prepares a phase state, {_TO_STATES}"
    return f"{said}; {rule}, so leave out any gates that prepare or decode"


def _segments(circuit: QuantumCircuit) -> list[QuantumCircuit]:
    segments = []
    for is_barrier, run in groupby(circuit.data, lambda gate: gate.name == "barrier"):
        if not is_barrier:
            segments.append(QuantumCircuit(circuit.qubits, circuit.clbits))
            for instruction in run:
                segments[-1]._append(instruction)
    if segments:  # a program's global phase belongs to the first gates, as far as can be told
        segments[0].global_phase = circuit.global_phase
    return segments


def _in_standard_order(gates: QuantumCircuit, layout: Layout, is_real: bool) -> UserOracle:
    """The ancillas that are used, then the inputs, then the target."""
    used = {index for gate in gates.data for index in qubit_indices(gates, gate)}
    ancillas = sorted(used - {*layout.named})
    order = QuantumCircuit([gates.qubits[index] for index in (*ancillas, *layout.named)])
    for gate in gates.data:
        order._append(gate)
    ordered = QuantumCircuit(order.num_qubits, global_phase=gates.global_phase)
    ordered.compose(order, inplace=True, copy=False)
    has_constant = is_real or layout.target is not None
    oracle = UserOracle(ordered, len(layout.inputs), len(ancillas), has_constant)
    oracle.numbers = [*ancillas, *layout.named]
    return oracle
