"""All backends give the same bits for any circuit that a user's strategy may ask for."""

import numpy as np
import pytest
from helpers import built
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Clbit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2

import rmq
from rmq.circuit_tools.oracle_calls import queries_in
from rmq.errors import BackendError

WIDE = 10


def inside_an_instruction():
    inner = built(2, ("x", 0), ("measure", [0, 1], [1, 0]), clbits=2).to_instruction()
    return built(WIDE, ("append", inner, [2, 1], [0, 2]), clbits=3)


def in_two_registers():
    circuit = QuantumCircuit(QuantumRegister(WIDE), ClassicalRegister(2), ClassicalRegister(1))
    circuit.x(0)
    circuit.measure([0, 1], [2, 0])
    return circuit


def with_loose_bits():
    circuit = QuantumCircuit(QuantumRegister(2), [Clbit()], ClassicalRegister(2))
    circuit.x(0)
    circuit.measure([0, 0], [0, 2])
    return circuit


CIRCUITS = {
    "one bit of three": (built(WIDE, ("x", 2), ("measure", 2, 2), clbits=3), 0b100),
    "written twice": (built(WIDE, ("x", 0), ("measure", [0, 1, 0], [0, 0, 1]), clbits=2), 0b10),
    "midway": (built(2, ("measure", 0, 0), ("x", 0), ("measure", 0, 1), clbits=2), 0b10),
    "inside": (inside_an_instruction(), 0b100),
    "registers": (in_two_registers(), 0b100),
    "loose": (with_loose_bits(), 0b101),
    "delay": (built(2, ("x", 0), ("delay", 16, 0), ("swap", 0, 1), ("measure", 1, 0), clbits=1), 1),
    "reset": (built(2, ("x", [0, 1]), ("reset", 0), ("measure", [0, 1], [0, 1]), clbits=2), 0b10),
}
BACKENDS = {
    "aer": lambda: "aer",
    "stim": lambda: "stim",
    "noise": lambda: rmq.open_backend("aer", noise=rmq.Noise(gate=1e-3)),
    "snapshot": lambda: "fake:guadalupe",
    "simulator": AerSimulator,
    "sampler": SamplerV2,
    "device": lambda: GenericBackendV2(WIDE, seed=1, noise_info=False),
}


def most_frequent(backend, circuit):
    (counts,) = rmq.open_backend(backend).run([(circuit, 50)], np.random.default_rng(1))
    return max(counts, key=counts.get)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("name", CIRCUITS)
def test_classical_bits(backend, name):
    circuit, outcome = CIRCUITS[name]
    assert most_frequent(BACKENDS[backend](), circuit) == outcome


def test_classical_control_runs_or_is_refused():
    circuit = built(2, ("x", 0), ("measure", 0, 0), clbits=2)
    with circuit.if_test((0, 1)):
        circuit.x(1)
    circuit.measure(1, 1)
    assert most_frequent("aer", circuit) == 0b11
    with pytest.raises(BackendError, match="classical control"):
        most_frequent("stim", circuit)


@pytest.mark.parametrize("name", ["aer", "stim"])
def test_query_noise_reaches_any_depth(name):
    query = built(3, ("append", rmq.phase_oracle("01010101"), range(3)))
    nested = built(3, ("append", query.to_gate(), range(3))).to_gate()
    circuit = built(3, ("h", range(3)), clbits=3)
    with circuit.for_loop(range(1)):
        circuit.append(nested, range(3))
    circuit.h(range(3))
    circuit.measure(range(3), range(3))
    backend = rmq.open_backend(name, noise=rmq.Noise(query=0.4))
    (counts,) = backend.run([(circuit, 4000)], np.random.default_rng(1))
    assert queries_in(circuit) == 1
    assert counts[1] / 4000 == pytest.approx(0.04 + 0.96 / 8, abs=0.025)
    controlled = built(4, ("append", nested.control(annotated=False), range(4)), clbits=1)
    controlled.measure(0, 0)
    with pytest.raises(BackendError, match="under a control"):
        backend.run([(controlled, 1)], np.random.default_rng(1))


@pytest.mark.parametrize("name", ["aer", "stim"])
def test_a_definition_that_is_edited_between_runs(name):
    gate, backend = built(WIDE, ("x", 0)).to_gate(), rmq.open_backend(name)
    circuit = QuantumCircuit(WIDE, 2)
    circuit.append(gate, range(WIDE), copy=False)
    circuit.measure([0, 1], [0, 1])
    assert most_frequent(backend, circuit) == 0b01
    definition = circuit.data[0].operation.definition
    definition.data[0] = definition.data[0].replace(qubits=[definition.qubits[1]])
    assert most_frequent(backend, circuit) == 0b10


def test_a_circuit_that_measures_nothing_is_refused():
    with pytest.raises(BackendError, match="measures nothing"):
        most_frequent("aer", built(2, ("x", 0), clbits=1))
