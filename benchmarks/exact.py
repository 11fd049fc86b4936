"""Exact rates and the general PGM against the dense method."""

import time
from collections.abc import Iterator

import numpy as np
from harness import Result, peak_megabytes, ratio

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


def two_copies(tiny: bool) -> Iterator[Result]:
    code = rmq.ReedMuller(2, 3 if tiny else 4)
    states, expected = rmq.theory.copies(code, 2), rmq.success_probability(code, 2)

    def dense() -> None:
        assert np.isclose(dense_pgm_success(states), expected)

    def exact() -> None:
        rank_walk_spectrum.cache_clear()
        rmq.success_probability(code, 2)

    def general() -> None:
        assert np.isclose(rmq.pretty_good_measurement(states).success_rate, expected)

    name, repeats = f"PGM on 2 copies of {code}", 1 if tiny else 3
    yield ratio(
        f"{name}: dense / success_probability", dense, exact, repeats=repeats, at_least=1000
    )
    yield ratio(
        f"{name}: dense / pretty_good_measurement", dense, general, repeats=repeats, at_least=20
    )
    program = (
        f"import rmq; rmq.pretty_good_measurement(rmq.theory.copies(rmq.{code!r}, 2)).success_rate"
    )
    yield Result(
        f"{name}: memory of pretty_good_measurement", peak_megabytes(program), "MB", at_most=200
    )


def large(tiny: bool) -> Iterator[Result]:
    m = 10 if tiny else 1000
    started = time.perf_counter()
    megabytes = peak_megabytes(f"import rmq; rmq.success_probability(rmq.ReedMuller(2, {m}), {m})")
    name = f"Exact rate of RM(2,{m}) with {m} queries"
    yield Result(f"{name}, start-up included", time.perf_counter() - started, "s", at_most=1)
    yield Result(f"{name}: memory", megabytes, "MB", at_most=200)


def many_copies(tiny: bool) -> Iterator[Result]:
    for r, m, k in [(2, 3, 2)] if tiny else [(2, 2, 11), (2, 6, 3), (1, 11, 2), (1, 21, 1)]:
        program = (
            f"import rmq; code = rmq.ReedMuller({r}, {m})\n"
            f"povm = rmq.pretty_good_measurement(code, copies={k})\n"
            "povm.sample(rmq.phase_state(code, code.random_messages(seed=1)), 1000)"
        )
        started = time.perf_counter()
        megabytes = peak_megabytes(program)
        name = f"POVM for RM({r},{m}), k = {k}, and 1000 shots, start-up included"
        yield Result(name, time.perf_counter() - started, "s", at_most=5)
        yield Result("the same, memory", megabytes, "MB", at_most=1024)


BENCHMARKS = [two_copies, many_copies, large]
