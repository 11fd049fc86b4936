"""Exact rates and the general PGM against the dense method."""

from collections.abc import Iterator

import numpy as np
from figures import Row
from harness import measure_process, ratio_row, seconds

import rmq
from rmq.theory.rank_walk import rank_walk_spectrum


def dense_pgm_success(states: np.ndarray) -> float:
    """The usual method: one density matrix and one element for each state."""
    matrices = [np.outer(state, state.conj()) / len(states) for state in states.astype(complex)]
    values, vectors = np.linalg.eigh(sum(matrices))
    kept = values > 1e-12 * values[-1]
    root = (vectors[:, kept] / np.sqrt(values[kept])) @ vectors[:, kept].conj().T
    elements = [root @ matrix @ root for matrix in matrices]
    return sum(np.vdot(e, matrix).real for e, matrix in zip(elements, matrices, strict=True))


def two_copies(tiny: bool) -> Iterator[Row]:
    code = rmq.ReedMuller(2, 3 if tiny else 4)
    states, expected = rmq.theory.copies(code, 2), rmq.success_probability(code, 2)

    def dense() -> None:
        assert np.isclose(dense_pgm_success(states), expected)

    def exact() -> None:
        rank_walk_spectrum.cache_clear()
        rmq.success_probability(code, 2)

    def general() -> None:
        assert np.isclose(rmq.pretty_good_measurement(states).success_rate, expected)

    task = f"the PGM on two copies of {code}"
    dense_time, exact_time, general_time = seconds(dense, exact, general, repeats=1 if tiny else 3)
    times = {"dense": dense_time, "`success_probability`": exact_time}
    yield ratio_row(task, times, at_least=1000)
    times = {"dense": dense_time, "`pretty_good_measurement`": general_time}
    yield ratio_row(task, times, key="general PGM", at_least=20)
    program = (
        f"import rmq; rmq.pretty_good_measurement(rmq.theory.copies(rmq.{code!r}, 2)).success_rate"
    )
    yield measure_process(
        f"{task}, from its states", program, most_seconds=None, most_megabytes=200
    )


def large(tiny: bool) -> Iterator[Row]:
    m = 10 if tiny else 1000
    task = f"the exact rate of RM(2,{m}) with {m} queries"
    program = f"import rmq; rmq.success_probability(rmq.ReedMuller(2, {m}), {m})"
    yield measure_process(task, program, most_seconds=1, most_megabytes=200)


def many_copies(tiny: bool) -> Iterator[Row]:
    for r, m, k in [(2, 3, 2)] if tiny else [(2, 2, 11), (2, 6, 3), (1, 11, 2), (1, 21, 1)]:
        program = (
            f"import rmq; code = rmq.ReedMuller({r}, {m})\n"
            f"povm = rmq.pretty_good_measurement(code, copies={k})\n"
            "povm.sample(rmq.phase_state(code, code.random_messages(seed=1)), 1000)"
        )
        task = f"the POVM of RM({r},{m}) with k = {k}, and 1000 shots"
        yield measure_process(task, program, most_seconds=5, most_megabytes=1024)


BENCHMARKS = [two_copies, many_copies, large]
