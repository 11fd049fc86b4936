"""Fused circuits against the same circuits handed to Aer as they are, and against NumPy."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from harness import Result, peak_megabytes, ratio

import rmq
from rmq import ReedMuller
from rmq.backends.aer import Aer
from rmq.codes.transforms import walsh_transform

CCZ_GATES = """
import numpy as np, qiskit
oracle, rng = qiskit.QuantumCircuit({m}), np.random.default_rng(1)
for _ in range(20 * {m}):
    oracle.ccz(*rng.choice({m}, 3, replace=False))
masks = (sum(1 << oracle.find_bit(q).index for q in gate.qubits) for gate in oracle.data)
result = rmq.decode_oracle(rmq.ReedMuller(3, {m}, "qiskit"), oracle, seed=1)
assert result.corrected and result.polynomial == rmq.Polynomial.sum_of(masks)
"""


class Unfused(Aer):
    def _fusion(self):
        return lambda circuit: circuit


def run(code: ReedMuller, backend: Aer, **options: object) -> None:
    assert rmq.run(code, backend=backend, seed=1, **options).came_back


def whole_decodings(tiny: bool) -> Iterator[Result]:
    cases = [(200, "derivative", 0, 15), (20, "derivative", 0.05, 3), (18, "sieve", 0.05, 3)]
    for m, strategy, p, least in cases:
        code = ReedMuller(2, 10 if tiny else m)
        on = partial(partial, run, code, strategy=strategy, flip_probability=p)
        what = f"{'received' if p else 'error-free'} {code} word, {strategy}: unfused / fused"
        yield ratio(what, on(Unfused()), on(Aer()), repeats=1 if tiny else 2, at_least=least)
    code = ReedMuller(2, 6)
    words = rmq.flip_exactly(
        code.encode(code.random_messages(1 if tiny else 200, seed=1)), 7, seed=2
    )
    on = partial(partial, rmq.decode, code, words, "quantum", False, seed=1)
    what = f"200 received {code} words, too small to fuse: unfused / rmq"
    yield ratio(what, on(Unfused()), on(Aer()), repeats=1 if tiny else 3, at_least=0.9)


def against_numpy(tiny: bool) -> Iterator[Result]:
    code, rng = ReedMuller(2, 10 if tiny else 20), np.random.default_rng(1)
    word = rmq.flip_independently(code.encode(code.random_messages(seed=1)), 0.05, seed=2)

    def bare() -> None:
        for qubit in range(code.m + 1):  # as many transforms as the decoder has circuits
            signs = 1.0 - 2 * (word ^ word[np.arange(code.length) ^ 1 << qubit % code.m])
            rng.choice(code.length, 256, p=(walsh_transform(signs) / code.length) ** 2)

    what = f"received {code} word: rmq on Aer / bare NumPy transforms"
    yield ratio(what, partial(rmq.decode, code, word, seed=1), bare, repeats=1 if tiny else 2)


def higher_orders(tiny: bool) -> Iterator[Result]:
    error_free = "assert rmq.run(rmq.ReedMuller({}, {}), seed=1).corrected"
    programs = {
        f"error-free RM({r},{m}) word": error_free.format(r, m) for r, m in [(3, 40), (4, 20)]
    }
    programs["600 CCZ gates on 30 qubits"] = CCZ_GATES.format(m=30)
    for what, program in ({"CCZ gates": CCZ_GATES.format(m=5)} if tiny else programs).items():
        started = time.perf_counter()
        memory = peak_megabytes(f"import rmq\n{program}")
        yield Result(f"{what}, start-up included", time.perf_counter() - started, "s", at_most=60)
        yield Result("the same, memory", memory, "MB", at_most=1024)


BENCHMARKS = [whole_decodings, against_numpy, higher_orders]
