"""Rough times of simulations, from the size of their circuits.

They decide when to warn, to use a worker process, or to try a forecast, and never an answer.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from qiskit import QuantumCircuit

from rmq.backends.estimates import Requests
from rmq.backends.lowering import is_clifford
from rmq.circuit_tools.traversal import decompose

_ELEMENTARY_GATES = {"ccx": 15, "ccz": 15, "mcphase": 100, "mcx": 100}
# For the gates that are handed over entry by entry. A state's entries are twice as quick.
_ENTRIES: dict[str, Callable[[int], int]] = {
    "diagonal": lambda qubits: 1 << qubits,
    "unitary": lambda qubits: 1 << 2 * qubits,
    "set_statevector": lambda qubits: 1 << qubits - 1,
}


class Size(NamedTuple):
    """The size of a circuit whose composite gates are decomposed.

    Attributes:
        qubits: Its width.
        gates: The gates that Aer is handed.
        entries: The entries of its diagonals and dense gates.
        elementary: The gates on one or two qubits that all of it turns into.
        is_clifford: Whether it has Clifford gates only.
    """

    qubits: int
    gates: int = 0
    entries: int = 0
    elementary: int = 0
    is_clifford: bool = True


def size_of(circuit: QuantumCircuit) -> Size:
    """Count a circuit's gates."""
    flat = decompose(circuit)
    gates = flat.count_ops()
    entries = sum(
        entries_on(len(instruction.qubits))
        for name, entries_on in _ENTRIES.items()
        if name in gates
        for instruction in flat.get_instructions(name)
    )
    elementary = sum(count * _ELEMENTARY_GATES.get(name, 1) for name, count in gates.items())
    return Size(flat.num_qubits, len(flat), entries, elementary + 2 * entries, is_clifford(flat))


def seconds_for(
    requests: Requests,
    seconds: Callable[[Size, int], float],
    rewritten: Callable[[QuantumCircuit], QuantumCircuit] = lambda circuit: circuit,
) -> tuple[float, bool]:
    """The time of a round, judged by one circuit of each kind, and whether those are Clifford."""
    kinds = defaultdict(list)
    for circuit, shots in requests:
        kinds[circuit.num_qubits, circuit.num_clbits, int(shots).bit_length()].append(
            (circuit, shots)
        )
    total, are_clifford = 0.0, True
    for alike in kinds.values():
        circuit, shots = alike[len(alike) // 2]
        size = size_of(rewritten(circuit))
        total += len(alike) * seconds(size, shots)
        are_clifford &= size.is_clifford
    return total, are_clifford


def aer_seconds(size: Size, shots: int, noisy: bool) -> float:
    """Handing a circuit to Aer, which is Python's work, and then simulating it."""
    handing_over = 3e-5 * size.elementary if noisy else 2.5e-5 * size.gates + 2e-7 * size.entries
    return 2e-3 + handing_over + simulating_seconds(size, shots, noisy)


def snapshot_seconds(size: Size, shots: int) -> float:
    """A device's qubits relax, which is no Pauli error: each gate must work out a norm too."""
    dense = size._replace(is_clifford=False)
    return aer_seconds(dense, shots, noisy=True) + 2.5 * simulating_seconds(
        dense, shots, noisy=True
    )


def faulty_shot_seconds(size: Size, shots: int) -> float:
    """Shots with a faulty query run one by one, in Aer's own gates, which are slower on average."""
    return 3 * aer_seconds(size._replace(elementary=size.gates), shots, noisy=True)


def simulating_seconds(size: Size, shots: int, noisy: bool) -> float:
    """With noise, every gate runs again for each shot, or once on a density matrix."""
    states = 2.0 ** min(size.qubits, 60)
    if size.is_clifford:
        gates_a_shot = size.elementary if noisy else 0
        return shots * (1e-6 * (1 + gates_a_shot) + _measuring(size.qubits))
    if not noisy:
        return 1e-6 * shots + states * 1e-9 * (size.gates + 10) + 1e-7 * size.entries
    if shots > states:
        return size.elementary * (1e-5 + 4e-9 * states**2)
    return shots * size.elementary * (1e-6 + 8e-10 * states)


def transpiling_seconds(circuit: QuantumCircuit) -> float:
    """The longest step of fitting a circuit to a device, which is its routing."""
    return 1e-4 * size_of(circuit).elementary


def _measuring(qubits: int) -> float:
    return 2e-8 * qubits**2 + 6e-11 * qubits**3
