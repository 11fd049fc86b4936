"""Finding the oracle in what a user gave: which qubits are which, and which part of a program."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from rmq.checks import counted, listed, whole_number
from rmq.circuit_tools.gate_sets import CLIFFORD_GATES
from rmq.circuit_tools.labels import TAKEN_ON_TRUST
from rmq.circuit_tools.traversal import Placed, qubit_indices
from rmq.errors import InputError
from rmq.quantum.user_circuits.checks import Finding, Layout, check_oracle, check_state
from rmq.quantum.user_circuits.gates import (
    as_circuit,
    conjugated,
    flattened,
    has_global_phase,
    may_have_borrowed_inputs,
    qubits_text,
    standard_gates,
)
from rmq.quantum.user_circuits.oracles import UserOracle
from rmq.quantum.user_circuits.programs import Program, Segment

_TO_STATES = "decode it with `rmq.decode_state`"
_BORROWED = (
    "this circuit looks transpiled. By default transpile takes all qubits to start in 0, and may "
    "borrow an input as an ancilla, which changes the function; that cannot happen with "
    "qubits_initially_zero=False"
)


class _Attempt(NamedTuple):
    """Gates that were checked as an oracle with one layout."""

    gates: QuantumCircuit
    layout: Layout
    finding: Finding

    @property
    def has_passed(self) -> bool:
        return self.finding.fault is None


def find_oracle(
    source: object, m: int | None, inputs: Sequence[int] | None = None, target: int | None = None
) -> UserOracle:
    """The oracle that ``source`` is or, in a whole program, holds."""
    if isinstance(source, Statevector):
        raise InputError(f"this is a state and no oracle; {_TO_STATES}")
    circuit = as_circuit(source, "oracle")
    gates, width = flattened(circuit, "oracle")
    if target is not None:
        target = whole_number("the target qubit", target, 0, width - 1)
    if inputs is not None:
        inputs = _checked_inputs(inputs, target, m, width)
    finder = _Finder(gates, width, m, inputs, target)
    may_have_changed = may_have_borrowed_inputs(circuit, gates, width)
    try:
        oracle = finder.find(has_barriers="barrier" in circuit.count_ops())
    except InputError as refusal:
        if may_have_changed and finder.has_only_gates:
            raise type(refusal)(f"{refusal}. Note that {_BORROWED}") from None
        raise
    if not (has_global_phase(circuit, gates) or oracle.is_bit_oracle):
        oracle.has_constant = False
    # In a whole program the inputs are in use before the oracle, so none was borrowed.
    is_clifford = CLIFFORD_GATES.issuperset(oracle.gates.count_ops())
    if may_have_changed and finder.has_only_gates and not is_clifford:
        oracle.note = "; ".join(filter(None, [oracle.note, _BORROWED]))
    return oracle


def _checked_inputs(inputs: object, target: int | None, m: int | None, width: int) -> list[int]:
    chosen = [whole_number("an input qubit", one, 0, width - 1) for one in listed(inputs)]
    named = Layout(chosen, target).named
    if twice := [qubit for qubit in named if named.count(qubit) > 1]:
        raise InputError(f"qubit {twice[0]} is named twice among the inputs and the target")
    if m not in (None, len(chosen)):
        raise InputError(f"the code has m = {m}, so it needs {m} inputs, got {len(chosen)}")
    return chosen


class _Finder:
    """Reads a circuit as an oracle or else as a program, within what the user said of it."""

    def __init__(
        self,
        gates: list[Placed],
        width: int,
        m: int | None,
        inputs: Sequence[int] | None,
        target: int | None,
    ) -> None:
        self._gates, self._width = gates, width
        self._m, self._inputs, self._target = m, inputs, target
        self._program = Program(gates, width)
        self.has_only_gates = all(gate.is_gate for gate in gates)

    def find(self, *, has_barriers: bool) -> UserOracle:
        """A reading that was checked beats one on trust, and the whole circuit beats a part."""
        try:
            whole = self._whole_circuit()
        except InputError as refusal:
            return self._find_in_program(refusal, has_barriers=has_barriers)
        if whole.finding.is_checked:
            return _in_standard_order(whole, self._note_on_other_reading())
        for segment in self._segments(may_be_open=has_barriers):
            if segment.has_passed and segment.finding.is_checked:
                return _in_standard_order(segment, _note_on_segment(segment))
        self._require_check_or_trust(whole)
        return _in_standard_order(whole)

    def _find_in_program(self, refusal: InputError, *, has_barriers: bool) -> UserOracle:
        """The oracle between the H layers of a circuit that was refused as a whole."""
        failures = []
        for segment in self._segments(may_be_open=has_barriers):
            if segment.has_passed:
                self._require_check_or_trust(segment)
                return _in_standard_order(segment, _note_on_segment(segment))
            failures.append(segment)
        if failures:
            complaint = _complaint(failures[0], self._m)
            raise InputError(f"between the program's H layers, {complaint}") from None
        if self.has_only_gates:
            raise refusal
        raise self._unreadable_program(refusal) from None

    def _whole_circuit(self) -> _Attempt:
        gates = standard_gates(self._gates, self._width, "oracle")
        attempts = []
        for layout in self._layouts_of_an_oracle():
            attempts.append(_Attempt(gates, layout, check_oracle(gates, layout)))
            if attempts[-1].has_passed:
                return attempts[-1]
        # Gates that change some qubit are more likely meant as a bit oracle.
        blamed = attempts[0] if attempts[0].finding.changed is None else attempts[-1]
        raise InputError(_complaint(blamed, self._m))

    def _layouts_of_an_oracle(self) -> list[Layout]:
        """Two, if only the gates can tell a phase oracle from a bit oracle."""
        if self._inputs is not None:
            return [Layout(self._inputs, self._target)]
        targets = [None, self._width - 1] if self._target is None else [self._target]
        layouts = [Layout([q for q in range(self._width) if q != one], one) for one in targets]
        if fitting := [layout for layout in layouts if self._m in (None, len(layout.inputs))]:
            return fitting
        raise InputError(
            f"the code needs an oracle on {self._m} qubits, got {self._width}; a bit oracle has "
            "one more, its target, and with ancillas you must name the inputs with `inputs=`"
        )

    def _segments(self, may_be_open: bool) -> Iterator[_Attempt]:
        """Each reading of a program, the likeliest first."""
        program = self._program
        added = {qubit for qubit in (*program.in_plus, *program.in_minus) if qubit >= self._width}
        # A decomposed Toffoli gate starts with H, so its ancilla looks like an input at first.
        unmeasured = set(filter(program.has_inner_hadamard, program.in_plus)) - program.measured
        if program.measured and unmeasured:
            yield from self._segments_with(added | unmeasured, may_be_open)
        yield from self._segments_with(added, may_be_open)

    def _segments_with(self, ancillas: set[int], may_be_open: bool) -> Iterator[_Attempt]:
        """The readings with these ancillas, and then with one more that an attempt blames."""
        suspects = []
        for layout in self._layouts_of_a_program(ancillas):
            for segment in self._program.segments(layout, may_be_open):
                for attempt in self._attempts(segment, layout):
                    changed = attempt.finding.changed
                    if changed is not None and self._may_be_ancilla(changed, layout):
                        suspects.append(changed)
                    if fitting := self._with_m_inputs(attempt):
                        yield fitting
        if suspects and self._inputs is None:
            yield from self._segments_with(ancillas | {suspects[0]}, may_be_open)

    def _may_be_ancilla(self, qubit: int, layout: Layout) -> bool:
        return qubit in layout.inputs and self._program.has_inner_hadamard(qubit)

    def _layouts_of_a_program(self, ancillas: set[int]) -> list[Layout]:
        in_plus = [qubit for qubit in self._program.in_plus if qubit not in ancillas]
        in_minus = [qubit for qubit in self._program.in_minus if qubit not in ancillas]
        targets: list[int | None] = [self._target]
        if self._target is None:
            # The last two are for a target that gets to |−⟩ by H and Z, as some textbooks have it.
            others = [qubit for qubit in in_plus if qubit not in (self._inputs or ())]
            targets = [*in_minus[-2:], None, *dict.fromkeys(others[-1:] + others[:1])]
        if self._inputs is not None:
            return [Layout(self._inputs, one) for one in targets if one not in self._inputs]
        prepared = sorted(in_plus + in_minus)
        return [Layout([qubit for qubit in prepared if qubit != one], one) for one in targets]

    def _attempts(self, segment: Segment, layout: Layout) -> Iterator[_Attempt]:
        if not all(gate.is_gate for gate in segment.gates):
            return
        gates = standard_gates(segment.gates, self._width, "oracle")
        readings = [(gates, layout)]
        if layout.target in self._program.in_minus:  # then signs of its own count too
            kicked_back = conjugated(conjugated(gates, "h", layout.target), "x", layout.target)
            readings.append((kicked_back, Layout(layout.inputs)))
        for gates, layout in readings:
            finding = check_oracle(gates, layout)
            if not segment.owns_global_phase:
                finding = finding._replace(is_real=False)
            yield _Attempt(gates, layout, finding)

    def _with_m_inputs(self, attempt: _Attempt) -> _Attempt | None:
        """The attempt with the inputs that the code needs, for which idle qubits may stand."""
        inputs, target = attempt.layout
        if self._m in (None, len(inputs)):
            return attempt
        with_idle = sorted({*inputs, *self._program.idle} - {target})
        if len(with_idle) == self._m:
            return attempt._replace(layout=Layout(with_idle, target))
        if not attempt.has_passed:
            return None
        fault = f"it has {counted(len(inputs), 'input')}, {qubits_text(inputs)}"
        return attempt._replace(finding=Finding(fault, has_wrong_size=True))

    def _require_check_or_trust(self, attempt: _Attempt) -> None:
        if attempt.finding.is_checked or self._inputs is not None:
            return
        raise InputError(
            "this circuit is too wide, and spreads a basis state too far, to check that it is an "
            "oracle; name its inputs with `inputs=`, and a bit oracle's target with `target=`, to "
            "have it taken on trust"
        )

    def _note_on_other_reading(self) -> str | None:
        program = self._program
        if len(program.in_plus) + len(program.in_minus) < max(self._width, 2):
            return None
        if not any(attempt.has_passed for attempt in self._segments(may_be_open=False)):
            return None
        return (
            "the whole circuit is an oracle, and was read as one; if its outer H gates prepare and "
            "decode, add measurements or leave those gates out"
        )

    def _unreadable_program(self, refusal: InputError) -> InputError:
        """Blame an instruction that no program may hold, or else the missing H layers."""
        ends = ("measure", "reset")
        others = [gate for gate in self._gates if gate.is_gate or gate.name not in ends]
        try:
            standard_gates(others, self._width, "oracle")
        except InputError as error:
            return error
        return InputError(
            f"{refusal}. A whole program must start each input with H, end it with H before its "
            "measurement, and have only gates between"
        )


def _note_on_segment(attempt: _Attempt) -> str:
    inputs, target = attempt.layout
    onto = "" if target is None else f" and the target {target}"
    return (
        f"the oracle is all that stands between the program's H layers, with the inputs on "
        f"{qubits_text(inputs)}{onto}"
    )


def _complaint(attempt: _Attempt, m: int | None) -> str:
    gates, layout, finding = attempt
    if finding.has_wrong_size:
        return f"the oracle does not fit the code: {finding.fault}, and the code has m = {m}"
    if layout.target is None:
        said, rule = f"this is no phase oracle: {finding.fault}", "it must take |x⟩ to ±|x⟩"
    else:
        said = f"this is no bit oracle with target {layout.target}: {finding.fault}"
        rule = "it must take |x⟩|b⟩ to |x⟩|b + f(x)⟩"
    if (other := finding.changed) not in (None, layout.target):
        inputs = list(layout.inputs)
        if other in inputs:
            inputs = [qubit for qubit in layout.named if qubit != other]
        if check_oracle(gates, Layout(inputs, other)).is_confirmed:
            size = "" if len(inputs) == len(layout.inputs) else f" and m = {len(inputs)}"
            return (
                f"{said}; it is a bit oracle with `target={other}`{size}. If some of its qubits "
                "are ancillas, name the others with `inputs=` too"
            )
    if layout.target is not None and check_oracle(gates, Layout(layout.named)).is_confirmed:
        return f"{said}; it is a phase oracle on {len(layout.named)} inputs"
    if finding.changed is not None and check_state(gates, len(layout.named)).is_confirmed:
        return f"{said}; if it prepares a phase state, {_TO_STATES}"
    return f"{said}; {rule}, so give the oracle alone"


def _in_standard_order(attempt: _Attempt, note: str | None = None) -> UserOracle:
    """The ancillas that are used, then the inputs, then the target."""
    gates, layout, finding = attempt
    used = {index for gate in gates.data for index in qubit_indices(gates, gate)}
    ancillas = sorted(used - {*layout.named})
    order = QuantumCircuit([gates.qubits[index] for index in (*ancillas, *layout.named)])
    for gate in gates.data:
        order._append(gate)
    ordered = QuantumCircuit(order.num_qubits, global_phase=gates.global_phase)
    ordered.compose(order, inplace=True, copy=False)
    has_constant = finding.is_real or layout.target is not None
    oracle = UserOracle(ordered, len(layout.inputs), len(ancillas), has_constant)
    oracle.numbers = [*ancillas, *layout.named]
    oracle.note = note
    if not finding.is_checked:
        oracle.note = TAKEN_ON_TRUST if note is None else f"{note}; {TAKEN_ON_TRUST}"
    return oracle
