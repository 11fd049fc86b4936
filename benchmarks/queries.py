"""The sieve's queries on random errors, counted in the circuits that ran."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Result, ratio
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.library import SetStatevector

import rmq

# r, m, the flip probability, the query noise, the words, the most queries, the least fraction
# right.
CASES = [
    (1, 16, 0.1, 0, 200, 16, 0.98),
    (2, 12, 0.1, 0, 200, 105, 0.98),
    (2, 16, 0.1, 0, 100, 125, 0.98),
    (2, 16, 0.2, 0, 50, 380, 0.98),
    (2, 64, 0, 0.1, 100, 400, 0.98),
    (2, 100, 0, 0.1, 20, None, None),
    (2, 8, 0.1, 0, 200, None, None),
    (2, 8, 0.25, 0, 100, None, 0.5),
]


def against_the_classical_limit(tiny: bool) -> Iterator[Result]:
    return counted_queries(CASES, tiny)


def counted_queries(cases: list[tuple], tiny: bool) -> Iterator[Result]:
    for r, m, flips, noise, words, most, least in cases:
        code = rmq.ReedMuller(r, 4 if tiny else m)
        # The oracle of a tiny word of higher order is a diagonal, which Stim does not run.
        simulator = "stim" if noise and not (tiny and r > 2) else "aer"
        backend = rmq.open_backend(simulator, noise=rmq.Noise(query=noise))
        table = rmq.query_table(
            code, flips, "sieve", words=1 if tiny else words, backend=backend, seed=1
        )
        (row,) = table.rows
        name = f"{code}, {f'query noise {noise}' if noise else f'{flips:.0%} flipped'}"
        limit = f"classical lower bound {row.classical_limit:.0f}"
        yield Result(f"{name}: queries", row.queries, "", limit, at_most=most)
        yield Result(
            f"{name}: fraction right",
            row.right.value,
            "",
            f"{row.right:.2f}, {row.right.trials} words",
            at_least=least,
        )


def against_bare_aer(tiny: bool) -> Iterator[Result]:
    """Aer alone is handed a signed state, and applies H gates, as often as rmq ran a circuit."""
    code, words = rmq.ReedMuller(2, 10 if tiny else 16), 1 if tiny else 10
    signs = np.random.default_rng(1).choice([-1, 1], code.length)
    circuit = QuantumCircuit(code.m)
    simulator = AerSimulator(method="statevector", max_parallel_threads=1)  # as rmq at this size
    circuit.append(SetStatevector(signs / np.sqrt(code.length)), circuit.qubits)
    circuit.h(circuit.qubits)
    circuit.measure_all()

    def decode(strategy: str) -> list[rmq.RunResult]:
        run = partial(rmq.run, code, flip_probability=0.1, strategy=strategy)
        return [run(seed=seed) for seed in range(words)]

    def bare(results: list[rmq.RunResult]) -> None:
        for result in results:
            for _ in range(result.circuits):
                shots = result.shots // result.circuits
                simulator.run(circuit, shots=shots, fusion_enable=False).result()

    for strategy in ("sieve", "derivative"):
        results = decode(strategy)
        what = f"{words} {code} words, 10% flipped, {strategy}: rmq / bare Aer on as many circuits"
        ours, theirs = partial(decode, strategy), partial(bare, results)
        yield ratio(what, ours, theirs, repeats=1 if tiny else 2, at_most=1.5)
    yield Result(f"{code}, 10% flipped: queries of derivative", results[0].queries, "")


BENCHMARKS = [against_the_classical_limit, against_bare_aer]
