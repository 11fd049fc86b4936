"""What snapshots of IBM's devices can decode. Every figure is simulated."""

import time
from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np
from harness import Result, seconds
from qiskit import QuantumCircuit

import rmq
from rmq.backend_names import scaled_name
from rmq.backends.devices.snapshots import load_snapshot

SNAPSHOTS = ("torino", "fez", "boston")
# Targets hold for the snapshots as they are. The second scale is nearer to real devices.
SCALES = (1, 5)
WORDS = 3
LARGEST = {"torino": 18, "fez": 18, "boston": 32}


def backends(tiny: bool, names: tuple[str, ...] = SNAPSHOTS) -> Iterator[tuple[str, str, bool]]:
    """Each snapshot, its backend's name at each scale, and whether the targets hold there."""
    for name in names[: 1 if tiny else None]:
        for scale in SCALES[: 1 if tiny else None]:
            yield name, scaled_name(f"fake:{name}", scale), scale == 1


def decodes(m: int, backend: object, seed: int = 1) -> bool:
    return rmq.run(rmq.ReedMuller(2, m), backend=backend, seed=seed).corrected


def largest_words(tiny: bool) -> Iterator[Result]:
    for snapshot, name, has_target in backends(tiny):
        backend, largest = rmq.open_backend(name), 0
        for m in [8] if tiny else count(8 if has_target else 4, 2):
            if not all(decodes(m, backend, seed) for seed in range(1 if tiny else WORDS)):
                break
            largest = m
        what = f"{name}: largest even m for {WORDS} of {WORDS} RM(2,m) codewords"
        yield Result(what, largest, "", at_least=LARGEST[snapshot] if has_target else None)


def times(tiny: bool) -> Iterator[Result]:
    def must_decode(m: int, name: str) -> None:
        assert decodes(m, f"fake:{name}")

    for m, name in [(8, "fez")] if tiny else [(14, "fez"), (22, "boston")]:
        (taken,) = seconds(partial(must_decode, m, name), repeats=1)
        yield Result(f"fake:{name}: time for an RM(2,{m}) codeword", taken, "s", at_most=15)


def small_circuits(tiny: bool) -> Iterator[Result]:
    code, shots = rmq.ReedMuller(2, 3), 1 if tiny else 4000
    for _, name, _ in backends(tiny):
        for strategy, queries, least in [("optimal", 3, 0.55), ("pgm", 2, 0.15)]:
            table = rmq.success_table(code, queries, strategy, shots=shots, backend=name, seed=1)
            (row,) = table.rows
            what = f"{name}: success of {strategy} on {code}, {queries} queries"
            detail = f"{row.sampled:.3f}; ideal {row.exact:.3g}; {row.footprint}"
            target = least if name == "fake:fez" else None
            yield Result(what, row.sampled.value, "", detail, at_least=target)


def timed(code: rmq.ReedMuller, oracle: QuantumCircuit, name: str) -> tuple[object, float]:
    started = time.perf_counter()
    result = rmq.decode_oracle(code, oracle, backend=name, seed=1)
    return result, time.perf_counter() - started


def whole_chips(tiny: bool) -> Iterator[Result]:
    for snapshot, name, has_target in backends(tiny, ("guadalupe",) if tiny else SNAPSHOTS):
        target, rng = load_snapshot(snapshot).target, np.random.default_rng(1)
        couplers = target["cx" if tiny else "cz"]
        working = sorted({tuple(sorted(pair)) for pair in couplers if couplers[pair].error < 1})
        edges = rng.choice(working, len(working) * 4 // 5, replace=False)
        code, signs = rmq.ReedMuller(2, target.num_qubits, "qiskit"), rng.random(target.num_qubits)
        oracle = QuantumCircuit(code.m)
        oracle.cz(*edges.T.tolist())
        oracle.z(np.flatnonzero(signs < 0.5).tolist())
        terms = [sum(1 << oracle.find_bit(q).index for q in gate.qubits) for gate in oracle.data]
        result, taken = timed(code, oracle, name)
        wrong = result.message != code.message(rmq.Polynomial(terms))
        what = f"{name}: {len(edges)} CZ gates on {code.m} qubits"
        detail = f"{wrong.sum()} bits wrong, {result.doubtful.sum()} in doubt"
        yield Result(
            f"{what}, wrong quadratic terms",
            wrong[code.m + 1 :].sum(),
            "",
            detail,
            at_most=2 if has_target else None,
        )
        yield Result(
            "the same, wrong bits not in doubt", (wrong & ~result.doubtful).sum(), "", at_most=0
        )
        if has_target:
            yield Result("the same, time", taken, "s", at_most=60)


def secrets(tiny: bool) -> Iterator[Result]:
    code = rmq.ReedMuller(1, 10 if tiny else 100, "qiskit")
    for _, name, has_target in backends(tiny):
        wrong, slowest = 0, 0.0
        for message in code.random_messages(1 if tiny else 10, seed=1):
            oracle = QuantumCircuit(code.m + 1)
            oracle.cx(np.flatnonzero(message[1:]).tolist(), code.m)
            if message[0]:
                oracle.x(code.m)
            result, taken = timed(code, oracle, name)
            wrong, slowest = wrong + (result.message != message).sum(), max(slowest, taken)
        what = f"{name}: 10 secrets of {code.m} bits and a constant"
        yield Result(f"{what}, wrong bits", wrong, "", at_most=0 if has_target else None)
        if has_target:
            yield Result("the same, longest time", slowest, "s", at_most=60)


BENCHMARKS = [whole_chips, secrets, largest_words, times, small_circuits]
