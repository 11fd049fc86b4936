"""What snapshots of IBM's devices can decode. Every figure is simulated."""

import time
from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np
from figures import Cell, Figure, Row, rate_figure
from harness import map_on_all_cores, seconds
from qiskit import QuantumCircuit

import rmq
from rmq.backends.devices.snapshots import load_snapshot
from rmq.circuit_tools.backend_names import scaled_name

SNAPSHOTS = ("fez", "torino", "boston")
# Targets hold for the snapshots as calibrated. The second scale is one estimate for real devices.
SCALES = (1, 5)
WORDS = 3
SMALL_CODE = rmq.ReedMuller(2, 3)
SMALL_CIRCUITS = {"optimal": 3, "pgm": 2}  # the queries of each
BEST_OF_ONE_QUERY = 1 / 8  # on RM(2,3) and perfect qubits


class Device(NamedTuple):
    snapshot: str
    scale: int

    @property
    def name(self) -> str:
        return scaled_name(f"fake:{self.snapshot}", self.scale)

    def target(self, value: float) -> float | None:
        return value if self.scale == 1 else None


def list_devices(tiny: bool) -> list[Device]:
    return [Device(name, scale) for name in SNAPSHOTS[: 1 if tiny else None] for scale in SCALES]


def time_decoding(
    code: rmq.ReedMuller, oracle: QuantumCircuit, device: Device
) -> tuple[rmq.OracleResult, float]:
    started = time.perf_counter()
    result = rmq.decode_oracle(code, oracle, backend=device.name, seed=1)
    return result, time.perf_counter() - started


def working_couplers(snapshot: str) -> list[tuple[int, ...]]:
    target = load_snapshot(snapshot).target
    couplers = target["cz" if "cz" in target else "cx"]
    return sorted({tuple(sorted(pair)) for pair in couplers if couplers[pair].error < 1})


def whole_chips(tiny: bool) -> Iterator[Row]:
    for device in [Device("guadalupe", 1)] if tiny else list_devices(tiny):
        target, rng = load_snapshot(device.snapshot).target, np.random.default_rng(1)
        working = working_couplers(device.snapshot)
        edges = rng.choice(working, len(working) * 4 // 5, replace=False)
        code, signs = rmq.ReedMuller(2, target.num_qubits, "qiskit"), rng.random(target.num_qubits)
        oracle = QuantumCircuit(code.m)
        oracle.cz(*edges.T.tolist())
        oracle.z(np.flatnonzero(signs < 0.5).tolist())
        terms = [sum(1 << oracle.find_bit(q).index for q in gate.qubits) for gate in oracle.data]
        result, taken = time_decoding(code, oracle, device)
        wrong = result.message != code.message(rmq.Polynomial(terms))
        cells = {
            "whole chip": f"`{device.name}`",
            "qubits": Figure(code.m),
            "CZ gates": Figure(len(edges)),
            "wrong bits": Figure(wrong.sum()),
            "of which quadratic": Figure(wrong[code.m + 1 :].sum()),
            "bits in doubt": Figure(result.doubtful.sum()),
            "wrong, not in doubt": Figure((wrong & ~result.doubtful).sum(), at_most=0),
            "time": Figure(taken, "s", at_most=device.target(60)),
        }
        yield Row(cells)


def decodes(m: int, backend: object, seed: int = 1) -> bool:
    return rmq.run(rmq.ReedMuller(2, m), backend=backend, seed=seed).corrected


def find_largest_m(device: Device, tiny: bool) -> int:
    backend, largest = rmq.open_backend(device.name), 0
    for m in [8] if tiny else count(8 if device.scale == 1 else 4, 2):
        if not all(decodes(m, backend, seed) for seed in range(1 if tiny else WORDS)):
            break
        largest = m
    return largest


def read_secrets(device: Device, tiny: bool) -> tuple[int, float]:
    """The wrong bits in all secrets, and the longest time for one."""
    code = rmq.ReedMuller(1, 10 if tiny else 100, "qiskit")
    wrong, longest = 0, 0.0
    for message in code.random_messages(1 if tiny else 10, seed=1):
        oracle = QuantumCircuit(code.m + 1)
        oracle.cx(np.flatnonzero(message[1:]).tolist(), code.m)
        if message[0]:
            oracle.x(code.m)
        result, taken = time_decoding(code, oracle, device)
        wrong += (result.message != message).sum()
        longest = max(longest, taken)
    return wrong, longest


def wide_words(tiny: bool) -> Iterator[Row]:
    devices = list_devices(tiny)[: 1 if tiny else None]
    sizes = map_on_all_cores(find_largest_m, [(device, tiny) for device in devices])
    for device, largest in zip(devices, sizes, strict=True):
        wrong, longest = read_secrets(device, tiny)
        cells = {
            "wide words on": f"`{device.name}`",
            "wrong bits in ten secrets": Figure(wrong, at_most=device.target(0)),
            "longest time for a secret": Figure(longest, "s", at_most=device.target(60)),
            "largest RM(2,m)": f"m = {largest}",
        }
        yield Row(cells)


def times(tiny: bool) -> Iterator[Row]:
    def must_decode(m: int, name: str) -> None:
        assert decodes(m, name)

    for m, name in [(8, "fake:fez")] if tiny else [(14, "fake:fez"), (22, "fake:boston")]:
        (taken,) = seconds(partial(must_decode, m, name), repeats=1)
        task = f"one RM(2,{m}) codeword on `{name}`"
        yield Row({"task": task, "time": Figure(taken, "s", at_most=15)})


def sample_small_circuits(device: Device, shots: int) -> Row:
    cells: dict[str, Cell] = {"RM(2,3) on": f"`{device.name}`"}
    for strategy, queries in SMALL_CIRCUITS.items():
        (row,) = rmq.success_table(
            SMALL_CODE, queries, strategy, shots=shots, backend=device.name, seed=1
        ).rows
        least = device.target(BEST_OF_ONE_QUERY)
        cells[f"success of `{strategy}`"] = rate_figure(row.sampled, at_least=least)
        # More noise changes no circuit.
        cells[f"circuit of `{strategy}`"] = str(row.footprint) if device.scale == 1 else ""
    return Row(cells, key=f"RM(2,3) on {device.name}")


def small_circuits(tiny: bool) -> Iterator[Row]:
    cells: dict[str, Cell] = {"RM(2,3) on": "perfect qubits"}
    for strategy, queries in SMALL_CIRCUITS.items():
        (row,) = rmq.success_table(SMALL_CODE, queries, strategy).rows
        cells[f"success of `{strategy}`"] = Figure(float(row.exact))
        cells[f"circuit of `{strategy}`"] = ""
    yield Row(cells, key="RM(2,3) on perfect qubits")
    cases = [(device, 1 if tiny else 4000) for device in list_devices(tiny)]
    yield from map_on_all_cores(sample_small_circuits, cases)


BENCHMARKS = [small_circuits, whole_chips, wide_words, times]
