"""Running Qiskit's transpiler, and the two steps that rmq adds to it."""

from collections.abc import Sequence
from functools import cache, lru_cache, partial

from qiskit import QuantumCircuit
from qiskit.circuit import Instruction
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.quantum_info import Clifford
from qiskit.synthesis import synth_clifford_bm
from qiskit.transpiler import (
    PassManager,
    Target,
    TransformationPass,
    TranspilerError,
    generate_preset_pass_manager,
)
from qiskit.transpiler.passes import Optimize1qGatesDecomposition

from rmq.backends.devices.targets import Operation, gate_counts
from rmq.backends.devices.view import DeviceView
from rmq.backends.durations import transpiling_seconds
from rmq.circuit_tools.gate_sets import CLIFFORD_GATES
from rmq.circuit_tools.traversal import walk
from rmq.system import processes

# On a wider Clifford circuit, level 2 can search for seconds for a layout that needs no swaps.
MAX_THOROUGH_QUBITS = 16


def pass_manager(
    target: Target, width: int, *, stays_clifford: bool, seed: int, layout: Sequence[int]
) -> PassManager:
    """Qiskit's level 2, or as much of it as keeps a Clifford circuit's angles at quarter turns."""
    preset = partial(
        generate_preset_pass_manager,
        target=target,
        seed_transpiler=seed,
        initial_layout=list(layout) or None,
    )
    if not stays_clifford:
        return preset(2)
    manager = preset(1)
    if width <= MAX_THOROUGH_QUBITS:
        thorough = preset(2)
        manager.layout, manager.routing = thorough.layout, thorough.routing
    manager.post_routing = PassManager(MergeSwaps())
    return manager


def run(manager: PassManager, circuit: QuantumCircuit) -> QuantumCircuit:
    """Run passes so that Ctrl-C is heard, and is never taken for a circuit that does not fit."""
    try:
        return processes.call(partial(transpiling_seconds, circuit), manager.run, circuit)
    except TranspilerError as error:
        cause: BaseException | None = error
        while cause := cause and (cause.__cause__ or cause.__context__):
            if isinstance(cause, KeyboardInterrupt):
                raise cause from None
        raise


class MergeSwaps(TransformationPass):
    """Merges each swap with the Clifford gates beside it, as level 2 does, but stays Clifford.

    A CZ gate and a swap on the same pair take two CX gates together, and four apart.
    """

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        if "swap" not in dag.count_ops():
            return dag
        for nodes in dag.collect_2q_runs():
            names = {node.name for node in nodes}
            if "swap" not in names or len(nodes) == 1 or not names <= {"swap", *CLIFFORD_GATES}:
                continue
            pair = next(node.qargs for node in nodes if node.name == "swap")
            gates = tuple((node.name, tuple(map(pair.index, node.qargs))) for node in nodes)
            merged = _with_fewest_cx(gates)
            placeholder = Instruction("merged", 2, 0, [])
            node = dag.replace_block_with_op(nodes, placeholder, {pair[0]: 0, pair[1]: 1}, False)
            dag.substitute_node_with_dag(node, circuit_to_dag(merged))
        return dag


@lru_cache(maxsize=1024)
def _with_fewest_cx(gates: tuple[Operation, ...]) -> QuantumCircuit:
    """The same two-qubit Clifford circuit, up to a global phase."""
    circuit = QuantumCircuit(2)
    for name, qubits in gates:
        getattr(circuit, name)(*qubits)
    return synth_clifford_bm(Clifford(circuit))


class NativeGates:
    """Rewrites a routed circuit in the instructions that its very qubits have.

    Qiskit translates for a whole device at once, which fails where the couplers differ in their
    gates and work in one direction only. So each gate is translated for its own qubits.
    """

    def __init__(self, device: DeviceView) -> None:
        self._device = device
        self._manager_for = cache(self._new_manager)
        self._shorten = PassManager(Optimize1qGatesDecomposition(target=device.target))

    def __call__(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """Give the circuit in native gates, or raise a ``TranspilerError`` if a qubit lacks any."""
        foreign = {one for one in gate_counts(circuit) if not self._device.runs_as_it_is(*one)}
        if not foreign:
            return circuit
        translations: dict[object, QuantumCircuit] = {}
        native = circuit.copy_empty_like()
        for gate in walk(circuit):
            qubits = tuple(gate.qubits)
            if (gate.name, qubits) not in foreign:
                native._append(gate.instruction)
                continue
            if (key := (gate.name, qubits, *gate.instruction.params)) not in translations:
                alone = QuantumCircuit(len(qubits), len(gate.clbits))
                alone.append(gate.instruction.operation, alone.qubits, alone.clbits)
                translations[key] = run(self._manager_for(qubits), alone)
            native.compose(translations[key], qubits, gate.clbits, inplace=True)
        return self.shortened(native)

    def shortened(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """The circuit with each run of one-qubit gates in the fewest pulses."""
        return run(self._shorten, circuit)

    def _new_manager(self, qubits: tuple[int, ...]) -> PassManager:
        target = self._device.native_target(qubits)
        return generate_preset_pass_manager(0, target=target, qubits_initially_zero=False)
