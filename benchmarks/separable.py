"""States from single copies: how many that takes, and how wide a state can be."""

import time
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from devices import working_couplers
from figures import Figure, Row, rate_figure
from harness import map_on_all_cores
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector
from queries import LEAST_RIGHT

import rmq
from rmq import ReedMuller
from rmq.experiments.rates import Rate

STATES = 100
GRAPHS = 3


class Case(NamedTuple):
    code: ReedMuller
    flipped: float = 0
    most_copies: int | None = None


CASES = [
    Case(ReedMuller(2, 16)),
    Case(ReedMuller(3, 16), most_copies=2000),
    Case(ReedMuller(4, 12), most_copies=2500),
    Case(ReedMuller(3, 12), 0.02, most_copies=2000),
]


def decode_one(case: Case, seed: int) -> tuple[int, bool, bool]:
    """The copies, whether the answer is right, and whether it is `corrected`."""
    code = case.code
    message = code.without_constant(code.random_messages(seed=seed))
    word = rmq.flip_exactly(code.encode(message), round(case.flipped * code.length), seed=seed)
    state = Statevector((1.0 - 2 * word) / np.sqrt(code.length))
    result = rmq.decode_state(code, state, strategy="separable", seed=seed)
    return result.queries, bool((result.message == message).all()), result.corrected


def count_copies(tiny: bool) -> Iterator[Row]:
    for case in [Case(ReedMuller(3, 6))] if tiny else CASES:
        seeds = range(1 if tiny else STATES)
        outcomes = map_on_all_cores(decode_one, [(case, seed) for seed in seeds])
        copies, right, corrected = map(np.array, zip(*outcomes, strict=True))
        cells = {
            "state": str(case.code) + f", {100 * case.flipped:g} % flipped" * bool(case.flipped),
            "unknown bits": Figure(case.code.dimension - 1),
            "mean copies": Figure(copies.mean()),
            "most copies": Figure(copies.max(), at_most=case.most_copies),
            "fraction right": rate_figure(Rate(right.sum(), len(right)), LEAST_RIGHT),
            "`corrected`": Figure(corrected.sum(), out_of=len(right)),
            "of which wrong": Figure((corrected & ~right).sum(), at_most=0),
        }
        yield Row(cells)


def read_graphs(name: str, backend: str, m: int, graphs: list, most_wrong: int) -> Row:
    """The worst figures among some graph states."""
    code, figures = ReedMuller(2, m, "qiskit"), []
    for edges in graphs:
        state = QuantumCircuit(m)
        state.h(range(m))
        state.cz(*edges.T.tolist())
        started = time.perf_counter()
        result = rmq.decode_state(code, state, strategy="separable", backend=backend, seed=1)
        taken = time.perf_counter() - started
        products = rmq.Polynomial(frozenset(1 << a | 1 << b for a, b in edges.tolist()))
        wrong = result.message != code.message(products)
        unmarked = wrong & ~result.doubtful
        figures.append(
            (wrong[m + 1 :].sum(), wrong.sum(), result.doubtful.sum(), unmarked.sum(), taken)
        )
    wrong_products, wrong_bits, doubtful, unmarked_bits, longest = np.max(figures, axis=0)
    cells = {
        "graph": f"{name} on `{backend}`",
        "wrong products": Figure(wrong_products, at_most=most_wrong),
        "wrong bits": Figure(wrong_bits),
        "bits in doubt": Figure(doubtful),
        "wrong, not in doubt": Figure(unmarked_bits, at_most=0),
        "time": Figure(longest, "s", at_most=60),
    }
    return Row(cells)


def graph_states(tiny: bool) -> Iterator[Row]:
    rng, count = np.random.default_rng(1), 1 if tiny else GRAPHS
    snapshot = "guadalupe" if tiny else "fez"
    couplers = working_couplers(snapshot)
    chips = [rng.choice(couplers, len(couplers) * 4 // 5, replace=False) for _ in range(count)]
    width = int(np.max(couplers)) + 1
    yield read_graphs("whole chip", f"fake:{snapshot}", width, chips, most_wrong=0)
    if tiny:
        return
    yield read_graphs("whole chip", f"fake:{snapshot}@5", width, chips, most_wrong=10)
    for m, backend in [(16, "fake:fez"), (100, "stim")]:
        pairs = np.array(list(combinations(range(m), 2)))
        dense = [pairs[rng.random(len(pairs)) < 0.5] for _ in range(count)]
        yield read_graphs(f"dense RM(2,{m})", backend, m, dense, most_wrong=0)


BENCHMARKS = [count_copies, graph_states]
