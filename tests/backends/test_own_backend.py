"""A backend of one's own, and the released ways to follow any backend's work."""

import json
from contextlib import contextmanager

import numpy as np
import pytest
from qiskit import QuantumCircuit

import rmq
from rmq import ReedMuller
from rmq.backends import BACKENDS, Backend
from rmq.errors import InputError
from rmq.experiments.driver import Trace, drive
from rmq.quantum.protocol import Tactics
from rmq.strategies import STRATEGIES

CODE = ReedMuller(2, 3)


class Lab(Backend):
    name = "lab"
    noisy = False

    def __init__(self, twirling=False):
        self.name += " with twirling" * twirling

    def execute(self, requests, rng):
        return rmq.open_backend().execute(requests, rng)


class LabHardware(Lab):
    is_hardware = True


def test_hardware_is_known_by_its_attribute_and_not_its_name(monkeypatch):
    monkeypatch.setitem(BACKENDS, "lab", LabHardware)
    monkeypatch.setitem(BACKENDS, "ibm-like", Lab)
    sweep = {"codes": CODE, "methods": "quantum", "channel": "flips", "points": [0]}
    assert rmq.sweep(**sweep, max_words=1, backend="ibm-like")[0].words == 1
    with pytest.raises(InputError, match="simulators"):
        rmq.sweep(**sweep, max_words=1, backend="lab")
    with pytest.raises(InputError, match="simulator"):
        rmq.query_table(CODE, backend="lab")
    on_hardware, simulated = (rmq.run(CODE, backend=name) for name in ("lab", "ibm-like"))
    assert (on_hardware.shots, simulated.shots) == (2048 * 4, 4)


def test_a_line_in_the_table_gives_it_a_name_and_its_options(cli, monkeypatch):
    monkeypatch.setitem(BACKENDS, "lab", Lab)
    result = json.loads(cli("run -r 1 -m 3 --backend lab --twirling --yes --json").out)
    assert result["backend"] == "lab with twirling"
    assert cli("run -r 1 -m 3 --backend lab --dry-run").status == 2
    with pytest.raises(InputError, match="takes twirling"):
        rmq.open_backend("lab", twirl=True)


def test_progress_starts_anew_on_a_backend_that_was_used_before():
    backend = rmq.open_backend()
    calls = []
    for _ in range(2):
        calls.append([])
        backend.on_share = calls[-1].append
        rmq.run(CODE, backend=backend, seed=1)
    assert calls[0] == calls[1] == sorted(calls[0]) and calls[0][0] <= 0.5


def test_the_released_callbacks_hear_each_circuit_once():
    backend = rmq.open_backend()
    circuits, fractions, estimates = [], [], []
    backend.progress = lambda *done_of_all: circuits.append(done_of_all)
    backend.on_share = fractions.append
    backend.on_estimate = estimates.append
    with backend.progress_from(0.5, 0.75):
        rmq.run(CODE, backend=backend, seed=1)
    assert circuits == [(1, 2), (2, 2), (1, 2), (2, 2)]
    assert fractions[0] == pytest.approx(0.6) and fractions[-1] == 0.75
    assert estimates and all(estimate.seconds > 0 for estimate in estimates)


def test_watch_and_progress_hear_their_own_call_alone():
    heard, words = [], []

    def watch(table, fraction):
        heard.append((len(table.rows), fraction))
        rmq.decode(CODE, ["0" * 8] * 3, progress=words.append)

    rmq.query_table(CODE, strategies=["derivative", "bell"], words=1, watch=watch)
    assert heard == [(1, 0.5), (2, 1)] and words == [3, 3]


def test_the_released_hooks_are_called_and_their_notes_reach_the_result():
    class Journal(Lab):
        @contextmanager
        def working_on(self, task, qubits=0):
            self.task = task()
            with super().working_on(task, qubits):
                yield

        def conclude(self, answer):
            self.answer = answer()

        def execute(self, requests, rng):
            self.approximation = "rounded"
            self.note_transpiled(circuit for circuit, _ in requests)
            return super().execute(requests, rng)

    backend = Journal()
    result = rmq.run(CODE, backend=backend, seed=1)
    assert (backend.task["kind"], backend.answer) == ("run", result.as_record())
    assert result.approximation == backend.approximation == "rounded"
    assert result.footprint == backend.footprint and result.footprint.depth > 0


def test_one_task_s_notes_do_not_reach_the_next():
    backend = rmq.open_backend(noise=rmq.Noise(gate=0.001))
    small = rmq.run(ReedMuller(1, 2), "x1", backend=backend, shots=8).footprint
    large = rmq.run(CODE, "x1*x2", backend=backend, shots=8).footprint
    assert rmq.run(ReedMuller(1, 2), "x1", backend=backend, shots=8).footprint == small != large
    circuit = QuantumCircuit(1)
    circuit.measure_all()
    with backend.working_on(dict):
        backend.run([(circuit, 1)], np.random.default_rng())
    assert backend.footprint.two_qubit_gates == 0


def test_the_hook_gets_each_result_in_its_released_form():
    class Journal(Lab):
        def conclude(self, answer):
            self.answer = answer()

    backend, code = Journal(), ReedMuller(1, 2)
    of_oracle = rmq.decode_oracle(code, rmq.bit_oracle("0110"), backend=backend)
    assert backend.answer == of_oracle.as_json()
    assert rmq.list_decode(code, "0110", backend=backend).as_json() == backend.answer
    rmq.decode(code, "0000", backend=backend)
    assert (backend.answer["messages"], backend.answer["found"]) == (["000"], [True])


def test_notes_belong_to_their_own_backend_however_it_sets_them():
    noisy = rmq.open_backend(noise=rmq.Noise(gate=0.001))

    class Device(Lab):
        is_device = True
        approximation = None

        def __init__(self):
            self.measured_on = {2: [10, 11]}

        def execute(self, requests, rng):
            self.approximation = "rounded"
            noisy.run(requests, rng)
            return super().execute(requests, rng)

    code = ReedMuller(1, 2)
    result = rmq.decode_oracle(code, rmq.bit_oracle("0110"), backend=Device(), shots=16)
    assert (result.qubits, result.approximation) == ([10, 11], "rounded")
    assert noisy.footprint and rmq.run(code, backend=Device(), shots=1).footprint is None


def test_a_decoding_that_is_driven_by_hand_is_one_call():
    backend, fractions = rmq.open_backend(), []
    backend.on_share = fractions.append
    decoding = STRATEGIES["derivative"].decode(CODE, rmq.phase_oracle("0" * 8), Tactics(1, False))
    drive(decoding, backend, np.random.default_rng(), Trace())
    assert fractions == pytest.approx([0.4, 0.8, 0.88, 0.96])


def test_a_constructor_may_take_any_option(monkeypatch):
    monkeypatch.setitem(BACKENDS, "lab", lambda device=None, **options: Lab(options["twirling"]))
    assert rmq.open_backend("lab", device=1, twirling=True).name == "lab with twirling"
