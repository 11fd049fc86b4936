"""Reversible arithmetic from Toffoli gates, in composite gates that are defined on first use."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import combinations, groupby
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from rmq.codes.gf2 import Shear, aligning_shears


class CompositeGate(Gate):
    """A gate with a label for drawings, and a sentence that says what it does.

    ``build(circuit, *arguments)`` fills in its definition, when that is first asked for.
    """

    def __init__(
        self,
        label: str,
        explanation: str,
        width: int,
        build: Callable[..., None],
        *arguments: Any,
        name: str | None = None,
    ) -> None:
        name = name or label.replace(" ", "_")
        super().__init__(name, width, [], label=label)
        self.explanation = explanation
        self._build, self._arguments = build, arguments
        self._inverse: CompositeGate | None = None

    def inverse(self, annotated: bool = False) -> "CompositeGate":
        """The same gates backwards."""
        if self._inverse is None:
            explanation = f"runs the gates of '{self.label}' backwards"
            self._inverse = CompositeGate(
                f"undo {self.label}", explanation, self.num_qubits, _undo, self
            )
            self._inverse._inverse = self
        return self._inverse

    def _define(self) -> None:
        circuit = QuantumCircuit(self.num_qubits)
        self._build(circuit, *self._arguments)
        self.definition = circuit


def append_on(circuit: QuantumCircuit, gate: Gate, *registers: Iterable[int]) -> None:
    """Append a shared gate on these registers, one after the other."""
    circuit.append(gate, [qubit for register in registers for qubit in register], copy=False)


def matrix_entry_qubits(indices: Iterable[int], first: int) -> dict[tuple[int, int], int]:
    """A qubit for each entry of an alternating matrix, row by row from qubit ``first`` on."""
    upper = {pair: qubit for qubit, pair in enumerate(combinations(indices, 2), first)}
    return upper | {(j, i): qubit for (i, j), qubit in upper.items()}


@lru_cache(maxsize=1024)
def align(width: int, pivot: int = 0) -> CompositeGate:
    """On registers r and x: x in the basis where r is the unit vector ``pivot``."""
    explanation = "changes a vector's basis so that an earlier row becomes a unit vector"
    return CompositeGate(
        "align", explanation, 2 * width, _on_vector, width, aligning_shears(width, pivot)
    )


@lru_cache(maxsize=1024)
def align_dual(width: int, pivot: int) -> CompositeGate:
    """On registers r and x: the inverse transpose of :func:`align`. It makes x[pivot] = r·x."""
    shears = [s._replace(target=s.source, source=s.target) for s in aligning_shears(width, pivot)]
    explanation = "replaces one bit of a row by its inner product with an earlier row"
    return CompositeGate("inner product", explanation, 2 * width, _on_vector, width, shears)


@lru_cache(maxsize=128)
def align_matrix(width: int) -> CompositeGate:
    """On r and the entries of an alternating matrix: :func:`align` on its rows and columns."""
    explanation = "changes a matrix's basis so that an earlier row becomes a unit vector"
    return CompositeGate("align matrix", explanation, width * (width + 1) // 2, _on_matrix, width)


def apply_shears(
    circuit: QuantumCircuit,
    shears: Iterable[Shear],
    r: Sequence[int],
    wires: Callable[[Shear], Iterable[tuple[int, int]]],
) -> None:
    """One Toffoli gate for each (source, target) pair of qubits that ``wires`` gives a shear."""
    for when, group in groupby(shears, lambda shear: shear.when):
        run = list(group)
        open_controls = [] if when else sorted({r[shear.control] for shear in run})
        with negated(circuit, open_controls):
            for shear in run:
                for source, target in wires(shear):
                    circuit.ccx(r[shear.control], source, target)


def flag_all_ones(
    circuit: QuantumCircuit, controls: Sequence[int], flag: int, borrowed: Sequence[int] = ()
) -> None:
    """Flip ``flag`` where all controls are 1. The ``borrowed`` qubits may hold anything.

    With two controls it adds a phase, for half the CX gates. Doing it again takes that away.
    """
    if len(controls) <= 2:
        (circuit.cx, circuit.rccx)[len(controls) - 1](*controls, flag)
        return
    rungs = [*borrowed[: len(controls) - 2], flag]
    ladder = list(zip(controls[2:], rungs[:-1], rungs[1:], strict=True))
    for part in (ladder, ladder[:-1]):
        for qubits in (*reversed(part), (*controls[:2], rungs[0]), *part):
            circuit.ccx(*qubits)


@contextmanager
def negated(circuit: QuantumCircuit, qubits: Sequence[int]) -> Iterator[None]:
    """X gates around a block, so that these qubits control it when they are 0."""
    for qubit in qubits:
        circuit.x(qubit)
    yield
    for qubit in qubits:
        circuit.x(qubit)


def _undo(circuit: QuantumCircuit, step: CompositeGate) -> None:
    circuit.compose(step.definition.inverse(), inplace=True, copy=False)


def _on_vector(circuit: QuantumCircuit, width: int, shears: list[Shear]) -> None:
    apply_shears(circuit, shears, range(width), lambda s: [(width + s.source, width + s.target)])


def _on_matrix(circuit: QuantumCircuit, width: int) -> None:
    entry = matrix_entry_qubits(range(width), width)

    def wires(shear: Shear) -> list[tuple[int, int]]:
        others = (k for k in range(width) if k not in (shear.source, shear.target))
        return [(entry[shear.source, k], entry[shear.target, k]) for k in others]

    apply_shears(circuit, aligning_shears(width, 0), range(width), wires)
