"""Fused circuits against the same circuits handed to Aer as they are, and against NumPy."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from figures import Row
from harness import compare, measure_process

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


def small_words(tiny: bool) -> Iterator[Row]:
    code, count = ReedMuller(2, 6), 1 if tiny else 200
    words = rmq.flip_exactly(code.encode(code.random_messages(count, seed=1)), 7, seed=2)
    on = partial(partial, rmq.decode, code, words, "quantum", False, seed=1)
    task = f"{count} received {code} words, too small to fuse"
    works = {"unfused": on(Unfused()), "rmq": on(Aer())}
    # The work is the same, so this asks for no loss and leaves a tenth for the clock.
    yield compare(task, works, repeats=1 if tiny else 3, at_least=0.9)


def large_words(tiny: bool) -> Iterator[Row]:
    cases = [(18, "sieve", 0.05, 3), (20, "derivative", 0.05, 3), (200, "derivative", 0, 15)]
    for m, strategy, p, least in cases:
        code = ReedMuller(2, 10 if tiny else m)
        on = partial(partial, run, code, strategy=strategy, flip_probability=p)
        task = f"a received {code} word" if p else f"an {code} codeword"
        works = {"unfused": on(Unfused()), "rmq": on(Aer())}
        yield compare(f"{task}, by `{strategy}`", works, repeats=1 if tiny else 2, at_least=least)


def against_numpy(tiny: bool) -> Iterator[Row]:
    code, rng = ReedMuller(2, 10 if tiny else 20), np.random.default_rng(1)
    word = rmq.flip_independently(code.encode(code.random_messages(seed=1)), 0.05, seed=2)

    def bare() -> None:
        for qubit in range(code.m + 1):  # as many transforms as the decoder has circuits
            signs = 1.0 - 2 * (word ^ word[np.arange(code.length) ^ 1 << qubit % code.m])
            rng.choice(code.length, 256, p=(walsh_transform(signs) / code.length) ** 2)

    works = {"rmq": partial(rmq.decode, code, word, seed=1), "NumPy": bare}
    yield compare(f"a received {code} word", works, repeats=1 if tiny else 2)


def higher_orders(tiny: bool) -> Iterator[Row]:
    error_free = "assert rmq.run(rmq.ReedMuller({}, {}), seed=1).corrected"
    programs = {f"an RM({r},{m}) codeword": error_free.format(r, m) for r, m in [(3, 40), (4, 20)]}
    programs["an oracle of 600 CCZ gates on 30 qubits"] = CCZ_GATES.format(m=30)
    for task, program in ({"CCZ gates": CCZ_GATES.format(m=5)} if tiny else programs).items():
        yield measure_process(task, f"import rmq\n{program}", most_seconds=60, most_megabytes=1024)


BENCHMARKS = [small_words, large_words, against_numpy, higher_orders]
