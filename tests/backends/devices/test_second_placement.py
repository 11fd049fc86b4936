"""The flipped half of the shots runs on other qubits, so a hidden fault gives doubt."""

import numpy as np
import pytest
from faulty_device import FaultyDevice, dead_coupler, inverted_readout, z_error
from helpers import built
from qiskit.transpiler import CouplingMap

import rmq
from rmq import ReedMuller
from rmq.backends.devices.compiler import DeviceCompiler
from rmq.backends.devices.snapshots import load_snapshot
from rmq.backends.devices.targets import measured_qubits
from rmq.backends.devices.view import DeviceView
from rmq.backends.ibm.records import Record
from rmq.circuit_tools.traversal import walk, without
from rmq.quantum.protocol import Request, sample
from rmq.quantum.readout import measured_both_ways
from rmq.strategies import STRATEGIES
from rmq.strategies.derivative import derivative_circuit

pytestmark = pytest.mark.usefixtures("first_layout")

RING = 6
PLUS = ("h", range(3))
CASES = {
    "bit oracle": (1, built(4, ("cx", [0, 2], 3)), "x1 + x3"),
    "linear state": (1, built(3, PLUS, ("z", 2), ("cx", 0, 2)), "x1 + x3"),
    "phase oracle": (2, built(3, ("cz", [0, 1], [1, 2]), ("z", 0)), "x1 + x1*x2 + x2*x3"),
    "graph state": (2, built(3, PLUS, ("cz", [0, 1], [1, 2]), ("z", 2)), "x3 + x1*x2 + x2*x3"),
}
FAULTS = {
    "dead coupler": lambda qubit: dead_coupler(qubit, (qubit + 1) % RING),
    "inverted readout": inverted_readout,
    "Z error": z_error,
}


def decoded(case, device, **options):
    r, circuit, sent = CASES[case]
    code = ReedMuller(r, 3, "qiskit")
    decode = rmq.decode_state if "state" in case else rmq.decode_oracle
    result = decode(code, circuit, backend=device, shots=256, seed=1, **options)
    return result, result.message != code.message(sent)


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("case", CASES)
def test_each_part_of_a_ring_fails_in_turn(case, fault):
    sure = []
    for qubit in range(RING):
        result, is_wrong = decoded(case, FaultyDevice(RING, FAULTS[fault](qubit)))
        assert result.placements == 2 and not (is_wrong & ~result.doubtful).any()
        assert not (result.corrected and is_wrong.any())
        sure.append(result.corrected)
    assert not all(sure)


@pytest.mark.parametrize("case", CASES)
def test_a_sound_device_is_corrected_with_no_more_shots_or_jobs(case):
    device = FaultyDevice(RING)
    result, is_wrong = decoded(case, device)
    assert result.corrected and not is_wrong.any() and result.placements == 2
    assert "one placement" not in result.verdict and result.as_json()["placements"] == 2
    assert len(device.jobs) == result.code.r
    assert sum(len(circuits) * shots for circuits, shots in device.jobs) == result.shots


@pytest.mark.slow
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_gets_both_placements(strategy):
    code = ReedMuller(2, 2, "qiskit")
    queries = STRATEGIES[strategy].showcase_queries(code)
    oracle = built(2, ("z", 1)) if "hadamard" in strategy else built(2, ("cz", 0, 1))
    result = rmq.decode_oracle(
        code,
        oracle,
        strategy=strategy,
        queries=queries,
        backend=FaultyDevice(20 if strategy == "elimination" else 8),
        seed=1,
    )
    assert result.placements == 2


def test_one_placement_alone_can_be_misled_and_says_so():
    line = CouplingMap.from_line(3)  # a chain's middle qubit has no other place
    state = built(3, PLUS, ("cx", [0, 2], 1))  # which leave |+++⟩ as it is
    device = FaultyDevice(line, inverted_readout(0))
    result = rmq.decode_state(ReedMuller(1, 3), state, backend=device, seed=1)
    assert result.corrected and result.message.any()
    assert result.placements == 1 and "rests on one placement" in result.verdict


def test_placements_that_share_qubits_say_so():
    state = built(6, ("h", range(6)), ("z", 5), ("cx", range(5), 5))
    result = rmq.decode_state(ReedMuller(1, 6), state, backend=FaultyDevice(RING), seed=1)
    assert result.corrected and result.placements == 2 and "share qubits" in result.verdict
    apart, _ = decoded("linear state", FaultyDevice(8))
    assert apart.verdict == "corrected: no other codeword is as near to the word"


def test_the_verdict_names_the_disagreement():
    result, _ = decoded("linear state", FaultyDevice(3, inverted_readout(1)))
    assert "placements disagree" in result.verdict and result.doubtful[1:].sum() == 2


def both_halves(circuit, target, qubits=None):
    requests = next(measured_both_ways(sample(circuit, 2), two_placements=True))
    return DeviceCompiler("", target, qubits).each([request.circuit for request in requests])


def chain(width):
    gates = ("h", range(width)), ("cz", range(width - 1), range(1, width)), ("h", range(width))
    return built(width, *gates, ("measure", range(width), range(width)), clbits=width)


@pytest.mark.parametrize(
    ("device", "width"), [("manila", 3), ("manila", 4), ("fez", 9), ("fez", 40), ("rochester", 8)]
)
def test_no_qubit_and_no_pair_keeps_its_place(device, width):
    target = load_snapshot(device).target
    (first, second), placements, _ = both_halves(chain(width), target)
    assert placements == 2 and not DeviceView(target).dead_parts([second])
    for gate in walk(second):
        assert gate.name == "barrier" or target.instruction_supported(gate.name, (*gate.qubits,))
    old, new = (
        {gate.clbits[0]: gate.qubits[0] for gate in walk(circuit) if gate.name == "measure"}
        for circuit in (first, second)
    )
    assert all(old[bit] != new[bit] for bit in range(width))
    assert all({old[bit], old[bit + 1]} != {new[bit], new[bit + 1]} for bit in range(width - 1))


@pytest.mark.parametrize(
    ("width", "qubits", "placements"),
    [(5, None, 1), (2, [0, 1], 1), (2, [0, 1, 2], 2), (4, [0, 1, 2, 3], 1), (3, [1, 2, 3, 4], 2)],
)
def test_a_line_needs_a_spare_qubit_since_a_mirror_keeps_its_middle(width, qubits, placements):
    transpiled = both_halves(chain(width), load_snapshot("manila").target, qubits)
    assert transpiled.placements == placements
    used = {q for gate in walk(transpiled.circuits[1]) if gate.name == "cx" for q in gate.qubits}
    assert used <= set(qubits or range(5))


@pytest.mark.parametrize("r", [1, 2])
def test_a_reference_circuit_is_read_on_the_qubits_of_the_others_in_both_halves(r):
    code = ReedMuller(r, 8)
    circuit = derivative_circuit(
        rmq.message_oracle(code, code.random_messages(seed=1)), [0][: r - 1]
    )

    def decoding():
        yield [Request(one, 2) for one in (circuit, without(circuit, "h"))]

    requests = next(measured_both_ways(decoding(), two_placements=True))
    compiler = DeviceCompiler("", load_snapshot("fez").target)
    read_on = [*map(measured_qubits, compiler.each([one.circuit for one in requests]).circuits)]
    assert read_on == read_on[:2] * 2 and read_on[0] != read_on[1]


def test_the_halves_are_kept_apart():
    def decoding():
        return (yield [Request(built(1, ("measure", 0, 0), clbits=1), 6)])

    halves = measured_both_ways(decoding(), two_placements=True)
    next(halves)
    with pytest.raises(StopIteration) as finished:
        halves.send([{0: 3}, {0: 2, 1: 1}])
    (counts,) = finished.value.value
    assert counts == {0: 4, 1: 2} and counts.parts == ({0: 3}, {0: 1, 1: 2})


def test_a_job_record_keeps_the_placements(cloud):
    code = ReedMuller(1, 3, "qiskit")
    backend = rmq.open_backend("ibm", yes=True, wait=False)
    with pytest.raises(rmq.errors.JobPending) as pending:
        rmq.decode_state(code, CASES["linear state"][1], backend=backend, shots=128)
    assert Record.load(pending.value.record).rounds[0].placements == 2
    result = rmq.resume_job(pending.value.record)
    assert result.corrected and result.placements == 2 and len(cloud.jobs) == 1
    assert np.flatnonzero(result.message).tolist() == [1, 3]
