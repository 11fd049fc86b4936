"""Snapshots with the kinds of damage that real devices have, and a device that runs on them."""

from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.providers import BackendV2, Options
from qiskit.transpiler import InstructionProperties, Target
from qiskit_aer import AerSimulator

from rmq.circuit_tools.traversal import decompose


class Damage(NamedTuple):
    """Qubits that are switched off, parts without error figures, and dead directions."""

    off: frozenset = frozenset()
    unknown: frozenset = frozenset()
    dead: frozenset = frozenset()

    @classmethod
    def drawn(cls, target, seed):
        rng = np.random.default_rng(seed)
        qubits = [(qubit,) for qubit in range(target.num_qubits)]
        pairs = sorted(pair for pair in target.qargs if pair and len(pair) == 2)

        def some(parts):
            fraction = rng.choice([0, 0.1, 0.3])
            return frozenset(part for part in parts if rng.random() < fraction)

        return cls(frozenset(q for (q,) in some(qubits)), some(qubits + pairs), some(pairs))

    def done_to(self, target):
        damaged = Target(
            num_qubits=target.num_qubits, dt=target.dt, qubit_properties=target.qubit_properties
        )
        for name in target.operation_names:
            operation = target.operation_from_name(name)
            if None in target[name]:
                damaged.add_instruction(operation, name=name)
                continue
            properties = {
                qubits: self._properties(qubits, known)
                for qubits, known in target[name].items()
                if self.off.isdisjoint(qubits)
            }
            if properties:
                damaged.add_instruction(operation, properties, name=name)
        return damaged

    def _properties(self, qubits, known):
        duration = known and known.duration
        if qubits in self.dead:
            return InstructionProperties(duration, 1.0)
        if qubits in self.unknown:  # a figure is missing in either of these forms
            return InstructionProperties(duration, None) if qubits[0] % 2 else None
        return known


class ExactDevice(BackendV2):
    """It takes only the instructions of its target, and runs them without noise."""

    target = max_circuits = None

    def __init__(self, target):
        super().__init__(name="damaged")
        self.target = target
        self.used = []

    @classmethod
    def _default_options(cls):
        return Options()

    def run(self, circuits, shots):
        narrow = list(map(self._on_its_active_qubits, circuits))
        return AerSimulator().run([decompose(one) for one in narrow], shots=shots, seed_simulator=1)

    def _on_its_active_qubits(self, circuit):
        gates = [gate for gate in circuit.data if gate.name != "barrier"]
        used = {(g.name, tuple(circuit.find_bit(q).index for q in g.qubits)) for g in gates}
        assert all(self.target.instruction_supported(*operation) for operation in used)
        self.used.append(used)
        active = list(dict.fromkeys(qubit for gate in gates for qubit in gate.qubits))
        narrow = QuantumCircuit(active, *circuit.cregs)
        for gate in sorted(gates, key=lambda gate: gate.name == "measure"):
            narrow.append(gate)
        return narrow
