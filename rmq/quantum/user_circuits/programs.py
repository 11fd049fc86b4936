"""Finding the oracle in a whole program, by following its wires.

Barriers say nothing reliable, since textbooks put them inside oracles too. The preparation is each
wire's leading resets and X gates, and its first H. The oracle is everything from there to the H
layer before the measurements or, in Grover's search, to the one that starts the diffuser.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from rmq.circuit_tools.traversal import GLOBAL_PHASE, Placed
from rmq.quantum.user_circuits.checks import Layout, is_zero_reflection
from rmq.quantum.user_circuits.gates import circuit_of

# For each wire, how many of its instructions lie before a cut through the program.
Cut = dict[int, int]
# How each wire of a diffuser starts and ends. The second is a short form for two qubits.
_DIFFUSER_LAYERS = ((["h", "x"], ["x", "h"]), (["h", "z"], ["h"]))


class Segment(NamedTuple):
    """All that stands between the preparation and the H layer, which may be an oracle.

    Attributes:
        gates: Its instructions.
        owns_global_phase: False where the rest of the program may have made the global phase.
    """

    gates: list[Placed]
    owns_global_phase: bool = True


class Program:
    """A circuit's instructions, wire by wire, without the first resets and the last measurements.

    Attributes:
        in_plus: The wires that start in |+⟩.
        in_minus: The wires that start in |−⟩.
        idle: The wires without a gate.
        measured: The wires that are measured.
    """

    def __init__(self, gates: list[Placed], width: int) -> None:
        self._phases = [gate for gate in gates if gate.name == GLOBAL_PHASE]
        self._gates = gates
        self._wires: dict[int, list[int]] = defaultdict(list)
        for index, gate in enumerate(gates):
            for qubit in gate.qubits:
                self._wires[qubit].append(index)
        self.measured = {gate.qubits[0] for gate in gates if gate.name == "measure"}
        self._prepared_at: Cut = {}
        self.in_plus: list[int] = []
        self.in_minus: list[int] = []
        for qubit in sorted(self._wires):
            self._trim(qubit)
            self._read_preparation(qubit)
        self.idle = [qubit for qubit in range(width) if not self._wires[qubit]]

    def has_inner_hadamard(self, qubit: int) -> bool:
        """Whether a wire has more H gates than a preparation and an H layer account for."""
        return self._names(qubit).count("h") > 2

    def segments(self, layout: Layout, may_be_open: bool) -> Iterator[Segment]:
        """The segments that may be the oracle. The first is the one to blame, if none is.

        Args:
            layout: The inputs, which must be prepared or idle, and the target, likewise.
            may_be_open: Whether the program may stop after the oracle, with no H layer.

        Yields:
            One segment for each way in which the program can be cut.
        """
        inputs = [qubit for qubit in layout.inputs if self._wires[qubit]]
        if not inputs or any(q not in self._prepared_at for q in layout.named if self._wires[q]):
            return
        start = {qubit: self._prepared_at.get(qubit, 0) for qubit in layout.named}
        end = {qubit: len(wire) for qubit, wire in self._wires.items()}
        if all(self._names(qubit)[start[qubit] :][-1:] == ["h"] for qubit in inputs):
            before_layer = end | {qubit: end[qubit] - 1 for qubit in inputs}
            yield from self._with_target_trimmed(
                start, before_layer, layout.target, owns_global_phase=True
            )
        for before_diffuser in self._diffusers(start, inputs):
            yield from self._with_target_trimmed(
                start, before_diffuser, layout.target, owns_global_phase=False
            )
            break
        if may_be_open:
            yield from self._with_target_trimmed(start, end, layout.target, owns_global_phase=True)

    def _names(self, qubit: int) -> list[str]:
        return [self._gates[index].name for index in self._wires[qubit]]

    def _trim(self, qubit: int) -> None:
        wire = self._wires[qubit]
        names = self._names(qubit)
        while names and names[-1] in ("measure", "reset"):
            del wire[-1], names[-1]
        leading = next((n for n, name in enumerate(names) if name not in ("reset", "x")), 0)
        resets = [index for index in range(leading) if names[index] == "reset"]
        if resets:
            del wire[: resets[-1] + 1]

    def _read_preparation(self, qubit: int) -> None:
        names = self._names(qubit)
        flips = next((n for n, name in enumerate(names) if name != "x"), 0)
        if names[flips : flips + 1] == ["h"]:
            self._prepared_at[qubit] = flips + 1
            (self.in_minus if flips % 2 else self.in_plus).append(qubit)

    def _with_target_trimmed(
        self, start: Cut, stop: Cut, target: int | None, *, owns_global_phase: bool
    ) -> Iterator[Segment]:
        """A target may get to |−⟩ by H and Z, and may be taken out of it again, or not."""
        if target is None or not self._wires[target]:
            yield Segment(self._between(start, stop), owns_global_phase)
            return
        names = self._names(target)[: stop[target]]
        first = start[target]
        if target in self.in_plus and names[first : first + 1] == ["z"]:
            first += 1
        endings = (["z", "h"], ["h", "x"], ["h"])
        lasts = [len(names) - len(one) for one in endings if names[first:][-len(one) :] == one]
        for last in (*reversed(lasts), len(names)):
            gates = self._between(start | {target: first}, stop | {target: last})
            yield Segment(gates, owns_global_phase)

    def _between(self, start: Cut, stop: Cut) -> list[Placed]:
        inside: set[int] = set()
        for qubit, wire in self._wires.items():
            inside.update(wire[start.get(qubit, 0) : stop.get(qubit, 0)])
        return [self._gates[index] for index in sorted(inside)] + self._phases

    def _diffusers(self, start: Cut, inputs: list[int]) -> Iterator[Cut]:
        """The cuts that are followed by an H layer, the reflection about |0…0⟩, and an H layer."""
        for opening, closing in _DIFFUSER_LAYERS:
            starts = {qubit: self._last_in_each_run(qubit, opening) for qubit in inputs}
            stops = {
                qubit: {index + len(closing) - 1 for index in _matches(self._names(qubit), closing)}
                for qubit in inputs
            }
            for cut in self._cuts(start, starts):
                after_layer = cut | {qubit: cut[qubit] + 1 for qubit in inputs}
                later = next(self._cuts(after_layer, stops), None)
                if later is not None and self._reflects(self._between(after_layer, later), inputs):
                    yield cut

    def _reflects(self, gates: list[Placed], inputs: list[int]) -> bool:
        if not all(gate.is_gate for gate in gates):
            return False
        return is_zero_reflection(circuit_of(gates, max(self._wires) + 1), inputs)

    def _last_in_each_run(self, qubit: int, pattern: list[str]) -> set[int]:
        """Where a wire has these gates for the last time before its next gate on several qubits."""
        wide_gates = accumulate(len(self._gates[index].qubits) > 1 for index in self._wires[qubit])
        run_of = list(wide_gates)
        last_of_run = {run_of[index]: index for index in _matches(self._names(qubit), pattern)}
        return set(last_of_run.values())

    def _cuts(self, start: Cut, stops: dict[int, set[int]]) -> Iterator[Cut]:
        """Each cut that meets every one of these wires at one of its stops, the earliest first."""
        at = dict.fromkeys(self._wires, 0) | start
        while all(at[qubit] < len(self._wires[qubit]) for qubit in stops):
            behind = next((qubit for qubit in stops if at[qubit] not in stops[qubit]), None)
            if behind is None:
                yield self._with_last_one_qubit_gates(at, list(stops))
                behind = next(iter(stops))
            self._pass_gate(behind, at)

    def _next_gate(self, qubit: int, at: Cut) -> Placed:
        return self._gates[self._wires[qubit][at[qubit]]]

    def _pass_gate(self, qubit: int, at: Cut) -> None:
        """Move the cut past a wire's next gate, and past all gates that must come before that."""
        needed = [self._wires[qubit][at[qubit]]]
        while needed:
            qubits = self._gates[needed[-1]].qubits
            earliest = min(self._wires[one][at[one]] for one in qubits)
            if earliest < needed[-1]:
                needed.append(earliest)
                continue
            needed.pop()
            for one in qubits:
                at[one] += 1

    def _with_last_one_qubit_gates(self, at: Cut, inputs: Sequence[int]) -> Cut:
        """The cut, moved past the one-qubit gates that follow it on the other wires."""
        cut = dict(at)
        for qubit in at.keys() - set(inputs):
            length = len(self._wires[qubit])
            while cut[qubit] < length and len(self._next_gate(qubit, cut).qubits) == 1:
                cut[qubit] += 1
        return cut


def _matches(names: list[str], pattern: list[str]) -> list[int]:
    return [n for n in range(len(names)) if names[n : n + len(pattern)] == pattern]
