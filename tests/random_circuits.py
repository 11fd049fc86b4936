"""Random oracles and states in the forms that users bring, judged by their matrices.

``python tests/random_circuits.py 5000`` prints how many are read rightly, refused and read wrongly.
"""

import random
import sys
import tempfile
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import numpy as np
from qiskit import QuantumCircuit, qasm2, qasm3, qpy, transpile
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import CouplingMap

import rmq
from rmq.errors import InputError
from rmq.files import programs
from rmq.quantum.user_circuits import checks


def random_oracle(rng, m, kind):
    """A phase oracle, a bit oracle, or one with an ancilla too; and its target."""
    width = m + {"phase": 0, "bit": 1, "ancilla": 2}[kind]
    target = None if kind == "phase" else width - 1
    oracle = QuantumCircuit(width)
    if kind == "phase" and rng.random() < 0.3:
        oracle.global_phase = np.pi
    for _ in range(rng.randint(1, 4)):
        qubits = rng.sample(range(m), rng.randint(1, min(m, 3)))
        negated = [qubit for qubit in qubits if rng.random() < 0.3]
        for qubit in negated:
            oracle.x(qubit)
        if kind == "phase":
            (oracle.z, oracle.cz, oracle.ccz)[len(qubits) - 1](*qubits)
        elif kind == "ancilla" and len(qubits) > 1:
            oracle.ccx(*qubits[:2], m)
            oracle.mcx([m, *qubits[2:]], target)
            oracle.ccx(*qubits[:2], m)
        else:
            oracle.mcx(qubits, target)
        for qubit in negated:
            oracle.x(qubit)
    return oracle, target


def as_program(rng, oracle, m, target):
    program = QuantumCircuit(oracle.num_qubits, m)
    if rng.random() < 0.3:
        program.reset(program.qubits)
    if target is not None:
        for gate in rng.choice(["xh", "xh", "hz"]):
            getattr(program, gate)(target)
    program.h(range(m))
    program.compose(oracle.to_gate() if rng.random() < 0.3 else oracle, inplace=True)
    program.h(range(m))
    if rng.random() < 0.2:  # Grover's diffuser
        program.x(range(m))
        program.h(0)
        program.mcx(list(range(1, m)), 0)
        program.h(0)
        program.x(range(m))
        program.h(range(m))
    elif target is not None and rng.random() < 0.5:
        program.h(target)
    program.measure(range(m), range(m))
    return program


def with_barriers(rng, circuit):
    scattered = circuit.copy_empty_like()
    for instruction in circuit.data:
        scattered.append(instruction)
        if rng.random() < 0.3:
            scattered.barrier()
    return scattered


def saved(rng, circuit, folder):
    """The circuit in a file, and whether the file kept its global phase."""
    path = Path(folder) / "circuit"
    form = "qpy" if circuit.layout else rng.choice(["qasm2", "qasm3"] * 8 + ["qpy"])
    if form == "qpy":
        with path.open("wb") as stream:
            qpy.dump(circuit, stream)
        return path, True
    path.write_text((qasm2 if form == "qasm2" else qasm3).dumps(circuit))
    return path, False


def signs_of(oracle, m, target):
    """The truth table by the matrix, or None if that is no oracle's."""
    columns = Operator.from_circuit(oracle).data[:, : 1 << m]
    positions = np.arange(1 << m)
    if target is None:
        signs = columns[positions, positions]
        return signs.real < 0 if np.allclose(np.abs(signs.real), 1) else None
    is_flipped = np.abs(columns[positions | 1 << target, positions]) > 0.5
    phases = columns[positions | is_flipped.astype(int) << target, positions]
    return is_flipped if np.allclose(phases, phases[0]) and abs(phases[0]) > 0.999 else None


def outcome(seed, folder):
    """Whether this seed's case is "right", "refused" or "wrong", and what was done to it."""
    rng = random.Random(seed)
    m, kind = rng.randint(2, 4), rng.choice(["phase", "bit", "ancilla", "state"])
    oracle, target = random_oracle(rng, m, "phase" if kind == "state" else kind)
    truth, circuit, steps = signs_of(oracle, m, target), oracle, [kind]
    layout = {"inputs": range(m), "target": target} if kind == "ancilla" else {}
    if kind == "state":
        circuit = QuantumCircuit(m)
        circuit.h(range(m))
        circuit.compose(oracle, inplace=True)
        circuit.swap(*rng.sample(range(m), 2))
        truth = Statevector(circuit).data.real < 0
    elif rng.random() < 0.1:  # a stray gate, after which it may be no oracle
        getattr(circuit, rng.choice("hsx"))(rng.randrange(m))
        truth = signs_of(circuit, m, target)
        steps.append("faulty")
    elif rng.random() < 0.5:
        circuit, layout = as_program(rng, oracle, m, target), {}
        steps.append("program")
    if rng.random() < 0.4:
        circuit = with_barriers(rng, circuit)
    if rng.random() < 0.3:
        circuit = circuit.decompose(["ccx", "ccz", "mcx"], reps=2)
        steps.append("decomposed")
    if rng.random() < 0.3:
        width = circuit.num_qubits + rng.randint(0, 2)
        circuit = transpile(
            circuit,
            coupling_map=CouplingMap.from_line(width),
            basis_gates=rng.choice([["rz", "sx", "x", "cz"], ["h", "x", "p", "cx", "swap"]]),
            initial_layout=rng.sample(range(width), circuit.num_qubits),
            optimization_level=rng.randint(0, 3),
            seed_transpiler=seed,
            qubits_initially_zero=False,
        )
        steps.append("transpiled")
    source, has_phase = circuit, True
    if rng.random() < (0.1 if circuit.layout else 0.5):
        source, has_phase = saved(rng, circuit, folder)
    with ExitStack() as stack:
        if rng.random() < 0.5:  # the ways of wide circuits and long files
            stack.enter_context(patch.object(checks, "MAX_CHECKED_QUBITS", 0))
            stack.enter_context(patch.object(programs, "_FEW_STATEMENTS", 0))
        return _judged(kind, source, m, layout, truth, has_phase), steps


def _judged(kind, source, m, layout, truth, has_phase):
    code = rmq.ReedMuller(min(m, 3), m, "qiskit")
    try:
        if kind == "state":
            return _judged_state(source, m, truth)
        result = rmq.decode_oracle(code, source, seed=1, shots=16, **layout)
    except InputError:
        return "refused" if truth is not None else "right"
    if truth is None:
        return "wrong"
    difference = result.qubit_polynomial.word(m) ^ truth
    knows_constant = result.constant_read and (has_phase or kind != "phase")
    return "wrong" if (difference != (0 if knows_constant else difference[0])).any() else "right"


def _judged_state(source, m, truth):
    """Cubic states have no quick decoder, so this looks at the copy that a decoder would get."""
    from rmq.quantum.user_circuits.states import find_state

    circuit = programs.read_program(source) if isinstance(source, Path) else source
    amplitudes = Statevector(find_state(circuit, m).gates).data[: 1 << m]
    overlap = abs(amplitudes @ (1 - 2.0 * truth)) / 2 ** (m / 2)
    return "right" if np.isclose(overlap, 1) else "wrong"


if __name__ == "__main__":
    tally = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for case in range(*map(int, sys.argv[1:])):
            verdict, done = outcome(case, scratch)
            tally[verdict] += 1
            if verdict == "wrong" or (verdict == "refused" and "transpiled" not in done):
                print(case, verdict, *done)
    print(dict(tally))
