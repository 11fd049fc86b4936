"""Random OpenQASM 3 with modifiers, nested definitions and loops, and the matrix that it means.

The matrices follow the specification, and owe nothing to an importer or to Qiskit's gates.
``python tests/random_programs.py 5000`` prints how many are read rightly, refused and read wrongly.
"""

import random
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from qiskit.quantum_info import Operator
from scipy.linalg import block_diag, schur

from rmq.errors import InputError
from rmq.files.programs import read_program
from rmq.quantum.user_circuits.gates import circuit_of, flattened, has_global_phase

WIDTH = 4
X, Z = np.array([[0, 1], [1, 0]]), np.diag([1, -1])


class Gate(NamedTuple):
    name: str
    angles: int
    qubits: int
    matrix: Callable  # of the angles; the first qubit is the highest bit


def controlled(matrix):
    return block_diag(np.eye(len(matrix)), matrix)


def phase(angle):
    return np.diag([1, np.exp(1j * angle)])


def rotation(pauli):
    return lambda angle: np.cos(angle / 2) * np.eye(2) - 1j * np.sin(angle / 2) * pauli


def general(theta, phi, lam):
    return np.exp(0.5j * theta) * phase(phi) @ rotation(1j * X @ Z)(theta) @ phase(lam)


BUILT_IN = [
    Gate("x", 0, 1, lambda: X),
    Gate("z", 0, 1, lambda: Z),
    Gate("h", 0, 1, lambda: (X + Z) / 2**0.5),
    Gate("sdg", 0, 1, lambda: phase(-np.pi / 2)),
    Gate("sx", 0, 1, lambda: power(X, 0.5)),
    Gate("p", 1, 1, phase),
    Gate("rz", 1, 1, rotation(Z)),
    Gate("rx", 1, 1, rotation(X)),
    Gate("cx", 0, 2, lambda: controlled(X)),
    Gate("cp", 1, 2, lambda angle: controlled(phase(angle))),
    Gate("crz", 1, 2, lambda angle: controlled(rotation(Z)(angle))),
    Gate("U", 3, 1, general),
    Gate("gphase", 1, 0, lambda angle: np.array([[np.exp(1j * angle)]])),
]
# Qiskit has gates of the first few names, which stdgates.inc lacks.
OWN_NAMES = ["rzz", "u", "ccz", "sxdg", "mcx", "iswap", "r", "mine", "oracle"]


def power(matrix, exponent):
    """With the principal logarithm, whose angles lie in (−π, π]."""
    diagonal, basis = schur(matrix, output="complex")
    angles = np.angle(np.diagonal(diagonal))
    angles[angles < 1e-9 - np.pi] = np.pi
    return basis * np.exp(1j * exponent * angles) @ basis.conj().T


MODIFIERS = {
    "ctrl": (1, controlled),
    "ctrl(2)": (2, lambda matrix: controlled(controlled(matrix))),
    "negctrl": (1, lambda matrix: block_diag(matrix, np.eye(len(matrix)))),
    "inv": (0, lambda matrix: matrix.conj().T),
    "pow(2)": (0, lambda matrix: matrix @ matrix),
    "pow(-3)": (0, lambda matrix: power(matrix, -3)),
    "pow(0.5)": (0, lambda matrix: power(matrix, 0.5)),
}


def on_wires(matrix, wires, width):
    order = [*wires, *(wire for wire in range(width) if wire not in wires)]
    whole = np.kron(matrix, np.eye(2 ** (width - len(wires)))).reshape((2,) * 2 * width)
    axes = np.argsort(order)
    return whole.transpose([*axes, *(axes + width)]).reshape(2**width, -1)


def random_angle(rng, variables):
    """Its text, and its value as a function of the variables' values."""
    forms = [("pi", lambda _: np.pi), ("-pi/4", lambda _: -np.pi / 4), ("0", lambda _: 0)]
    forms += [("2.5*pi", lambda _: 2.5 * np.pi), ("3/2*0.7", lambda _: 0.7)]
    for name in variables:
        forms += [(f"{name}*0.3", lambda values, name=name: values[name] * 0.3)] * 3
        if name in "ij":
            forms.append((f"pi*{name}/2", lambda values, name=name: np.pi * values[name] / 2))
            forms.append((f"pi*({name}/2)", lambda values, name=name: np.pi * (values[name] // 2)))
        else:
            forms += [(f"-{name}/2", lambda values, name=name: -values[name] / 2)] * 3
    return rng.choice(forms)


def random_call(rng, gates, wires, variables):
    gate = rng.choice([gate for gate in gates if gate.qubits <= len(wires)])
    names, qubits = [], gate.qubits
    for name in rng.choices(
        list(MODIFIERS), [4, 1, 2, 3, 1, 1, 0.5], k=rng.choice([0, 0, 1, 1, 2])
    ):
        if qubits + MODIFIERS[name][0] <= len(wires):
            names.append(name)
            qubits += MODIFIERS[name][0]
    angles = [random_angle(rng, variables) for _ in range(gate.angles)]
    chosen = rng.sample(range(len(wires)), qubits)

    def matrix(values):
        result = gate.matrix(*(value(values) for _, value in angles))
        for name in reversed(names):
            result = MODIFIERS[name][1](result)
        return on_wires(result, chosen, len(wires))

    call = gate.name + (f"({', '.join(text for text, _ in angles)})" if angles else "")
    return f"{' @ '.join([*names, call])} {', '.join(wires[n] for n in chosen)};", matrix


def random_loop(rng, gates, wires, variables):
    name = "ij"[len(variables)]
    span, steps = rng.choice([("[0:2]", [0, 1, 2]), ("[3:-2:0]", [3, 1]), ("{1, 4}", [1, 4])])
    text, body = random_block(rng, gates, wires, [*variables, name], may_loop=name == "i")
    parts = [lambda values, step=step: body(values | {name: step}) for step in steps]
    return f"for int {name} in {span} {{ {text} }}", in_turn(parts)


def in_turn(parts):
    def matrix(values):
        first, *others = (part(values) for part in parts)
        return np.linalg.multi_dot([*reversed(others), first]) if others else first

    return matrix


def random_block(rng, gates, wires, variables, may_loop):
    statements = []
    for _ in range(rng.randint(1, 3)):
        make = random_loop if may_loop and rng.random() < 0.25 else random_call
        statements.append(make(rng, gates, wires, variables))
    texts, parts = zip(*statements, strict=True)
    return "\n".join(texts), in_turn(parts)


def random_definition(rng, gates, name):
    wires = ["b", "a"][: rng.randint(1, 2)]
    parameters = ["theta", "alpha"][: rng.randint(0, 2)]
    text, body = random_block(rng, gates, wires, parameters, may_loop=False)
    head = name + (f"({', '.join(parameters)})" if parameters else "")

    def matrix(*angles):
        return body(dict(zip(parameters, angles, strict=True)))

    gate = Gate(name, len(parameters), len(wires), matrix)
    return f"gate {head} {', '.join(wires)} {{ {text} }}", gate


def random_program(seed):
    rng = random.Random(seed)
    gates, lines = list(BUILT_IN), ['OPENQASM 3; include "stdgates.inc";', f"qubit[{WIDTH}] q;"]
    for name in rng.sample(OWN_NAMES, rng.randint(0, 3)):
        text, gate = random_definition(rng, gates, name)
        lines.append(text)
        gates += [gate] * 6
    wires = [f"q[{index}]" for index in reversed(range(WIDTH))]
    text, matrix = random_block(rng, gates, wires, [], may_loop=True)
    return "\n".join([*lines, text]), matrix({})


def outcome(seed, folder):
    """Whether this seed's program is read "right" or "wrong", or else why it is refused."""
    text, expected = random_program(seed)
    path = Path(folder) / "program.qasm"
    path.write_text(text)
    try:
        circuit = read_program(path)
        gates, width = flattened(circuit, "oracle")
    except InputError as refusal:
        return f"refused: {refusal}"
    overlap = np.vdot(expected, Operator(circuit_of(gates, width)).data) / 2**WIDTH
    is_right = np.isclose(overlap if has_global_phase(circuit, gates) else abs(overlap), 1)
    return "right" if is_right else "wrong"


if __name__ == "__main__":
    tally = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for case in range(*map(int, sys.argv[1:])):
            verdict = outcome(case, scratch)
            tally[verdict.split(": ")[-1][:60]] += 1
            if verdict == "wrong":
                print(f"// seed {case}\n{random_program(case)[0]}\n")
    print(*(f"{count:6} {verdict}" for verdict, count in tally.most_common()), sep="\n")
