"""The sieve's queries on random errors, counted in the circuits that ran."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from figures import Figure, Row, rate_figure
from harness import compare, map_on_all_cores
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.library import SetStatevector

import rmq

LEAST_RIGHT = 0.98


class Case(NamedTuple):
    r: int
    m: int
    words: int
    flips: float = 0
    query_noise: float = 0
    beats_the_bound: bool = False  # the manual says so, which makes it a target
    least_right: float | None = None


CASES = [
    Case(1, 16, 200, flips=0.1, beats_the_bound=True, least_right=LEAST_RIGHT),
    Case(2, 8, 200, flips=0.1),
    Case(2, 8, 100, flips=0.25),
    Case(2, 12, 200, flips=0.1, beats_the_bound=True, least_right=LEAST_RIGHT),
    Case(2, 16, 100, flips=0.1, beats_the_bound=True, least_right=LEAST_RIGHT),
    Case(2, 16, 50, flips=0.2, beats_the_bound=True, least_right=LEAST_RIGHT),
    Case(2, 64, 100, query_noise=0.1, beats_the_bound=True, least_right=LEAST_RIGHT),
    Case(2, 100, 20, query_noise=0.1, beats_the_bound=True),
]


def against_the_classical_bound(tiny: bool) -> list[Row]:
    return map_on_all_cores(count_queries, [(case, tiny) for case in CASES])


def count_queries(case: Case, tiny: bool) -> Row:
    code = rmq.ReedMuller(case.r, 4 if tiny else case.m)
    # The oracle of a tiny word of higher order is a diagonal, which Stim does not run.
    simulator = "stim" if case.query_noise and not (tiny and case.r > 2) else "aer"
    backend = rmq.open_backend(simulator, noise=rmq.Noise(query=case.query_noise))
    words = 1 if tiny else case.words
    (row,) = rmq.query_table(code, case.flips, "sieve", words=words, backend=backend, seed=1).rows
    errors = f"{100 * case.flips:g} % flipped" if case.flips else f"query noise {case.query_noise}"
    saving = row.classical_limit / row.queries
    cells = {
        "code": str(code),
        "errors": errors,
        "queries": Figure(row.queries),
        "classical bound": Figure(row.classical_limit),
        "bound / queries": Figure(saving, "×", at_least=1 if case.beats_the_bound else None),
        "words": Figure(words),
        "fraction right": rate_figure(row.right, at_least=case.least_right),
    }
    return Row(cells, key=f"RM({case.r},{case.m}), {errors}")


def against_bare_aer(tiny: bool) -> Iterator[Row]:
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
        queries = np.mean([result.queries for result in results])
        yield compare(
            f"{words} {code} words, 10 % flipped, by `{strategy}` in {queries:,.0f} queries each",
            {"rmq": partial(decode, strategy), "bare Aer": partial(bare, results)},
            repeats=1 if tiny else 4,
            key=f"bare Aer, {strategy}",
            at_most=1.5,
        )


BENCHMARKS = [against_the_classical_bound, against_bare_aer]
