"""The quantum decoder against the usual Qiskit recipes, and the backends against each other."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np
from figures import Row
from harness import compare
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate
from qiskit.circuit.library import DiagonalGate, PhaseOracleGate
from qiskit_aer import AerSimulator

import rmq
from rmq.backends.aer import Aer
from rmq.backends.base import Results
from rmq.backends.devices.snapshots import load_snapshot
from rmq.backends.estimates import Requests


def with_errors(code: rmq.ReedMuller, count: int, errors: int) -> tuple[np.ndarray, np.ndarray]:
    messages = code.random_messages(count, seed=1)
    return messages, rmq.flip_exactly(code.encode(messages), errors, seed=2)


def hadamard_circuit(oracle: Gate) -> QuantumCircuit:
    circuit = QuantumCircuit(oracle.num_qubits)
    circuit.h(circuit.qubits)
    circuit.append(oracle, circuit.qubits)
    circuit.h(circuit.qubits)
    circuit.measure_all()
    return circuit


def one_word(tiny: bool) -> Iterator[Row]:
    code, simulator = rmq.ReedMuller(1, 3 if tiny else 8), AerSimulator()
    (message,), (word,) = with_errors(code, 1, code.correctable)

    def usual() -> None:
        terms = (
            " & ".join(f"{'' if x >> q & 1 else '~'}x{q}" for q in range(code.m))
            for x in np.flatnonzero(word)
        )
        names = [f"x{q}" for q in range(code.m)]
        oracle = PhaseOracleGate(" | ".join(f"({term})" for term in terms), var_order=names)
        simulator.run(transpile(hadamard_circuit(oracle), simulator)).result().get_counts()

    def bare() -> None:
        oracle = DiagonalGate((1 - 2.0 * word).tolist())
        simulator.run(hadamard_circuit(oracle)).result().get_counts()

    def ours() -> None:
        assert (rmq.decode(code, word).messages == message).all()

    task, repeats = f"one {code} word with {code.correctable} errors", 1 if tiny else 9
    works = {"`PhaseOracleGate`": usual, "rmq": ours}
    yield compare(task, works, repeats=repeats, key="PhaseOracleGate", at_least=100)
    works = {"rmq": ours, "`DiagonalGate`": bare}
    yield compare(task, works, repeats=repeats, key="DiagonalGate", at_most=3)


class OneAtATime(Aer):
    """Transpiles and runs each circuit that the decoder asks for on its own."""

    def execute(self, requests: Requests, rng: np.random.Generator) -> Results:
        simulator = AerSimulator()
        for index, (circuit, shots) in enumerate(requests):
            result = simulator.run(transpile(circuit, simulator), shots=shots).result()
            yield index, result.get_counts().int_outcomes()


def many_words(tiny: bool) -> Iterator[Row]:
    code, count = (rmq.ReedMuller(2, 4), 1) if tiny else (rmq.ReedMuller(2, 6), 20)
    messages, words = with_errors(code, count, code.correctable)

    def decode(backend: Aer) -> None:
        assert (rmq.decode(code, words, backend=backend, seed=3).messages == messages).all()

    task = f"{count} {code} words with {code.correctable} errors each"
    works = {"one at a time": partial(decode, OneAtATime()), "rmq": partial(decode, Aer())}
    yield compare(task, works, repeats=1, at_least=10)


def backends(tiny: bool) -> Iterator[Row]:
    def command(arguments: str) -> None:
        subprocess.run(
            [sys.executable, "-m", "rmq", *arguments.split()], check=True, capture_output=True
        )

    def run(code: rmq.ReedMuller, backend: str) -> None:
        load_snapshot.cache_clear()
        assert rmq.run(code, backend=backend, seed=1).corrected

    repeats, m = (1, 4) if tiny else (3, 100)
    simulators = {"Aer": "aer", "Stim": "stim"}
    works = {name: partial(run, rmq.ReedMuller(2, m), one) for name, one in simulators.items()}
    yield compare(f"`rmq.run` on RM(2,{m})", works, repeats=repeats)

    wide = f"run -r 2 -m {m} --seed 1 --backend"
    works = {name: partial(command, f"{wide} {one}") for name, one in simulators.items()}
    yield compare(f"`rmq run -r 2 -m {m}`, as a whole process", works, repeats=repeats)

    snapshots = ("fake:fez", "fake:manila")
    works = {f"`{name}`": partial(run, rmq.ReedMuller(1, 4), name) for name in snapshots}
    task = "`rmq.run` on RM(1,4), on a large and a small device"
    yield compare(task, works, repeats=repeats, at_most=2)


BENCHMARKS = [one_word, many_words, backends]
