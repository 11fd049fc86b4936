"""The time and memory of exact rates and of the PGM."""

from collections.abc import Iterator

from figures import Row
from harness import measure_process


def from_states(tiny: bool) -> Iterator[Row]:
    m = 3 if tiny else 4
    states = f"rmq.theory.copies(rmq.ReedMuller(2, {m}), 2)"
    program = f"import rmq; rmq.pretty_good_measurement({states}).success_rate"
    task = f"the PGM on two copies of RM(2,{m}), from its states"
    yield measure_process(task, program, most_seconds=None, most_megabytes=200)


def tables(tiny: bool) -> Iterator[Row]:
    m = 3 if tiny else 6
    codes = f"[rmq.ReedMuller(2, m) for m in range(3, {m + 1})]"
    program = f"import rmq; rmq.success_table({codes}, range(1, 11), 'pgm', flip_probability=0.02)"
    task = f"the PGM's exact table for m = 3 to {m} and k = 1 to 10, with p = 0.02"
    yield measure_process(task, program, most_seconds=30, most_megabytes=1024)
    sampled = f"import rmq; rmq.success_table(rmq.ReedMuller(2, {m}), 6, 'pgm', shots=1000, seed=1"
    task = f"a row of 1000 shots on RM(2,{m}) with k = 6"
    yield measure_process(task, f"{sampled})", most_seconds=5, most_megabytes=1024)
    for noise in () if tiny else ("query_noise", "flip_probability"):
        task = f"the same with {noise.replace('_', ' ')} 0.02"
        program = f"{sampled}, {noise}=0.02)"
        yield measure_process(task, program, most_seconds=None, most_megabytes=1024)


def large(tiny: bool) -> Iterator[Row]:
    m = 10 if tiny else 1000
    task = f"the exact rate of RM(2,{m}) with {m} queries"
    program = f"import rmq; rmq.success_probability(rmq.ReedMuller(2, {m}), {m})"
    yield measure_process(task, program, most_seconds=1, most_megabytes=200)


def many_copies(tiny: bool) -> Iterator[Row]:
    for r, m, k in [(2, 3, 2)] if tiny else [(2, 2, 11), (2, 6, 6), (1, 11, 2), (1, 21, 1)]:
        program = (
            f"import rmq; code = rmq.ReedMuller({r}, {m})\n"
            f"povm = rmq.pretty_good_measurement(code, copies={k})\n"
            "povm.sample(rmq.phase_state(code, code.random_messages(seed=1)), 1000)"
        )
        task = f"the POVM of RM({r},{m}) with k = {k}, and 1000 shots"
        yield measure_process(task, program, most_seconds=5, most_megabytes=1024)


BENCHMARKS = [tables, from_states, many_copies, large]
