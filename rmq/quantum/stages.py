"""The stages that all decoder circuits share: prepare, oracle, decode, measure.

A labelled barrier opens each stage. It names the stage in a drawing, and it stops a transpiler
from cancelling one oracle call against the next.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from rmq.codes import Polynomial
from rmq.quantum.oracles import WordOracle


def prepare(name: str, width: int, measured: int, superposed: Iterable[int]) -> QuantumCircuit:
    """A new circuit with an H gate on each of the ``superposed`` qubits."""
    return _preparation(width, measured, tuple(superposed)).copy(name)


def query(circuit: QuantumCircuit, oracle: Gate, copies: int = 1, first: int = 0) -> None:
    """Apply the oracle to ``copies`` neighbouring registers, from qubit ``first`` on."""
    circuit.barrier(label="oracle")
    for copy in range(copies):
        start = first + copy * oracle.num_qubits
        circuit.append(oracle, circuit.qubits[start : start + oracle.num_qubits], copy=False)


def decode(circuit: QuantumCircuit) -> None:
    """Open the stage that turns phases into bits."""
    circuit.barrier(label="decode")


def cancel(circuit: QuantumCircuit, terms: Polynomial) -> None:
    """Undo the signs that these known terms put in. A constant is a global phase, and stays."""
    if terms.terms - {0}:
        circuit.append(WordOracle(terms, circuit.num_qubits, "cancel"), circuit.qubits, copy=False)


def hadamards(circuit: QuantumCircuit, qubits: Iterable[int]) -> None:
    """An H gate on each qubit, of which there may be none."""
    if targets := list(qubits):
        circuit.compose(_hadamard_layer(len(targets)), targets, inplace=True, copy=False)


def measure(circuit: QuantumCircuit, qubits: Sequence[int]) -> QuantumCircuit:
    """Measure ``qubits[i]`` into bit i of the outcome."""
    circuit.compose(_measurement(circuit.num_qubits, tuple(qubits)), inplace=True, copy=False)
    return circuit


# A decoder's circuits share these stages, and copying one is far faster than building it.


@lru_cache(maxsize=16)
def _preparation(width: int, measured: int, superposed: tuple[int, ...]) -> QuantumCircuit:
    circuit = QuantumCircuit(width, measured)
    circuit.barrier(label="prepare")
    hadamards(circuit, superposed)
    return circuit


@lru_cache(maxsize=16)
def _hadamard_layer(width: int) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    circuit.h(circuit.qubits)
    return circuit


@lru_cache(maxsize=16)
def _measurement(width: int, qubits: tuple[int, ...]) -> QuantumCircuit:
    circuit = QuantumCircuit(width, len(qubits))
    circuit.barrier(label="measure")
    circuit.measure(list(qubits), circuit.clbits)
    return circuit
