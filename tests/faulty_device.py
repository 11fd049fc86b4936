"""A small device whose calibration is fine, and which has one fault all the same."""

from qiskit import QuantumCircuit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator


class FaultyDevice(GenericBackendV2):
    """``fault(name, qubits)`` gives the gates that run in place of one, or None for itself."""

    def __init__(self, wiring, fault=lambda name, qubits: None):
        wiring = CouplingMap.from_ring(wiring) if isinstance(wiring, int) else wiring
        super().__init__(wiring.size(), ["cz", "rz", "sx", "x"], coupling_map=wiring, seed=1)
        self.fault = fault
        self.jobs = []

    def run(self, circuits, shots, **options):
        self.jobs.append((circuits, shots))
        faulty = list(map(self._as_it_runs, circuits))
        return AerSimulator().run(faulty, shots=shots, **options)

    def _as_it_runs(self, circuit):
        faulty = QuantumCircuit(circuit.qubits, *circuit.cregs)
        for gate in circuit.data:
            qubits = [circuit.find_bit(qubit).index for qubit in gate.qubits]
            assert gate.name == "barrier" or self.target.instruction_supported(
                gate.name, (*qubits,)
            )
            for name, qubit in self.fault(gate.name, qubits) or [(gate.name, None)]:
                if name == gate.name:
                    faulty.append(gate)
                else:
                    getattr(faulty, name)(qubit)
        return faulty


def dead_coupler(*pair):
    return lambda name, qubits: [("id", pair[0])] if name == "cz" and {*qubits} == {*pair} else None


def before(gate, error, qubit):
    """An error on one qubit, before each of its gates of one kind."""
    return lambda name, qubits: (
        [(error, qubit), (gate, None)] if name == gate and qubit in qubits else None
    )


def inverted_readout(qubit):
    return before("measure", "x", qubit)


def z_error(qubit):
    return before("cz", "z", qubit)
