"""rmq's layouts against those of Qiskit's level 2, by the loss that the calibration predicts."""

import math
from collections.abc import Iterator
from statistics import median

import numpy as np
from figures import Figure, Row
from harness import map_on_all_cores
from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import Target

import rmq
from rmq.backends.aer import Aer
from rmq.backends.base import Results
from rmq.backends.devices.compiler import DeviceCompiler
from rmq.backends.devices.snapshots import FakeDevice, load_snapshot
from rmq.backends.devices.targets import estimated_fidelity
from rmq.backends.estimates import Requests
from rmq.circuit_tools.labels import FLIPPED_COPY_OF
from rmq.circuit_tools.traversal import decompose

SNAPSHOTS = ("fez", "torino", "marrakesh")
SIZES = {1: range(4, 65), 2: range(3, 13)}
QISKIT_SEEDS = 3


class Recorder(FakeDevice):
    """Gets the circuits that a snapshot would, keeps them, and answers them without noise."""

    def __init__(self, snapshot: str) -> None:
        super().__init__(snapshot)
        self.rounds: list[list[QuantumCircuit]] = []

    def execute(self, requests: Requests, rng: np.random.Generator) -> Results:
        self.rounds.append([decompose(circuit) for circuit, _ in requests])
        return Aer().execute(requests, rng)


def loss(circuit: QuantumCircuit, target: Target) -> float:
    fidelity = estimated_fidelity(circuit, target)
    return -math.log(fidelity) if fidelity else math.inf


def qiskits_loss(circuit: QuantumCircuit, target: Target) -> float:
    seeds = range(1, QISKIT_SEEDS + 1)
    tries = (
        transpile(circuit, target=target, optimization_level=2, seed_transpiler=seed)
        for seed in seeds
    )
    return median(loss(one, target) for one in tries)


def ratios(snapshot: str, r: int, m: int) -> tuple[float, float, float]:
    """rmq's loss over Qiskit's: for a whole decoding, its worst circuit, and its second layout."""
    target, recorder = load_snapshot(snapshot).target, Recorder(snapshot)
    assert rmq.run(rmq.ReedMuller(r, m), backend=recorder, shots=8, seed=m).corrected
    first, second, qiskits = [], [], []
    for circuits in recorder.rounds:
        fitted = DeviceCompiler(snapshot, target).each(circuits).circuits
        for circuit, ours in zip(circuits, fitted, strict=True):
            if FLIPPED_COPY_OF in circuit.metadata:
                second.append(loss(ours, target))
            else:
                first.append(loss(ours, target))
                qiskits.append(qiskits_loss(circuit, target))
    assert math.isfinite(sum(qiskits)), "a dead part in Qiskit's layout would flatter rmq"
    worst = max(np.divide(first, qiskits))
    return sum(first) / sum(qiskits), worst, sum(second) / sum(qiskits)


def against_level_2(tiny: bool) -> Iterator[Row]:
    for snapshot in ["guadalupe"] if tiny else SNAPSHOTS:
        for r, sizes in SIZES.items():
            cases = [(snapshot, r, m) for m in sizes[: 1 if tiny else None]]
            measured = [ratios(*cases[0])] if tiny else map_on_all_cores(ratios, cases)
            whole, worst, second = zip(*measured, strict=True)
            cells = {
                "snapshot": snapshot,
                "codes": f"RM({r},{sizes[0]}) to RM({r},{sizes[-1]})",
                "median": Figure(median(whole), "×"),
                "worst code": Figure(
                    max(whole), "×", f"m = {sizes[np.argmax(whole)]}", at_most=1.1
                ),
                "worst circuit": Figure(max(worst), "×"),
                "second layout, median": Figure(median(second), "×"),
            }
            yield Row(cells)


BENCHMARKS = [against_level_2]
