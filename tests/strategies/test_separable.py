"""Single copies, at any order and as wide as the device."""

import json
from collections import Counter

import numpy as np
import pytest
from faulty_device import FaultyDevice
from helpers import Nonsense, Recording, built, is_plausible, random_words
from qiskit.quantum_info import Statevector

import rmq
from rmq import ReedMuller
from rmq.backends.devices.targets import measured_qubits
from rmq.backends.task_state import TaskState
from rmq.circuit_tools.bitmasks import pack_bits
from rmq.errors import SizeError
from rmq.strategies import STRATEGIES, noisy_parity
from rmq.strategies.separable_rows import Rows

SEPARABLE = {"strategy": "separable", "seed": 1}


def state_of(word):
    return Statevector((1.0 - 2 * word) / np.sqrt(len(word)))


def graph_state(m, edges):
    code = ReedMuller(2, m, "qiskit")
    message = code.message(rmq.Polynomial(frozenset(1 << a | 1 << b for a, b in edges)))
    return code, message, built(m, ("h", range(m)), *(("cz", a, b) for a, b in edges))


def line(m):
    return graph_state(m, [(qubit, qubit + 1) for qubit in range(m - 1)])


@pytest.mark.parametrize(
    ("r", "m", "errors"),
    [(1, 1, 0), (1, 5, 3), (2, 2, 0), (2, 6, 3), (3, 3, 0), (3, 9, 8), (4, 8, 0), (5, 6, 0)],
)
def test_a_state_of_any_order(r, m, errors):
    code = ReedMuller(r, m)
    (message,), (word,) = random_words(code, 1, errors)
    result = rmq.decode_state(code, state_of(word), **SEPARABLE)
    assert result.corrected and (result.message == code.without_constant(message)).all()


@pytest.mark.parametrize(("r", "m"), [(0, 0), (0, 4), (1, 4), (2, 5), (3, 6)])
def test_words_at_the_radius(r, m):
    code = ReedMuller(r, m)
    messages, words = random_words(code, 6, code.correctable)
    assert (rmq.decode(code, words, **SEPARABLE).messages == messages).all()


@pytest.mark.parametrize(("r", "shots"), [(3, 20_000), (4, None), (4, 20_000)])
def test_a_near_miss_does_not_pass_for_the_row(r, shots):
    code = ReedMuller(r, 7)
    messages, words = random_words(code, 4, code.correctable)
    assert (rmq.decode(code, words, shots=shots, **SEPARABLE).messages == messages).all()


def test_errors_that_favour_a_sparser_row():
    rng, rows = np.random.default_rng(1), Rows(ReedMuller(2, 24))
    y = rng.integers(0, 2, (2000, 24))
    y[:, 0] = y[:, 1] ^ y[:, 2] ^ y[:, 3] ^ (y[:, 3] & y[:, 4] & y[:, 5])
    rows.add(0, Counter((y @ (1 << np.arange(24))).tolist()))
    assert rows.settle(0) and rows.terms == {0b11, 0b101, 0b1001}


@pytest.mark.parametrize("errors", [0, 1])
def test_all_rows_share_one_placement(errors, monkeypatch, first_layout):
    measured = []
    note = lambda _, circuits: measured.append(list(map(measured_qubits, circuits)))  # noqa: E731
    monkeypatch.setattr(TaskState, "note_transpiled", note)
    code, message, state = line(4)
    if errors:
        state.mcp(np.pi, [0, 1, 2], 3)
    result = rmq.decode_state(code, state, backend="fake:guadalupe", shots=400, seed=1)
    assert measured[0][::2] == [result.qubits] * 4 and (result.message == message).all()


def test_the_defaults():
    def default(r, backend):
        code = ReedMuller(r, 3)
        return rmq.decode_state(code, rmq.phase_state(code, "x1"), backend=backend).strategy

    assert [default(r, "aer") for r in (1, 2, 3)] == ["hadamard", "bell", "separable"]
    assert [default(r, FaultyDevice(4)) for r in (1, 2)] == ["hadamard", "separable"]


def test_a_row_has_no_gate_on_two_qubits_and_costs_more_than_a_copy_a_bit():
    code, backend = ReedMuller(3, 8), Recording()
    result = rmq.run(code, backend=backend, **SEPARABLE)
    for circuit, _ in backend.rounds[0]:
        assert dict(circuit.count_ops()) == {"h": 9, "oracle": 1, "measure": 8, "barrier": 4}
    assert result.corrected and code.dimension < result.queries < 6 * code.dimension


def test_the_answer_comes_from_measured_bits():
    code, message, state = line(5)
    result = rmq.decode_state(code, state, backend=Nonsense("random"), **SEPARABLE)
    assert (result.message != message).any() and result.doubtful[1:].all() and not result.corrected


def test_on_hardware_all_rows_share_a_round_and_the_record_resumes(cloud):
    code, message, state = line(4)
    backend = rmq.open_backend("ibm", yes=True, wait=False)
    with pytest.raises(rmq.errors.JobPending) as pending:
        rmq.decode_state(code, state, backend=backend, shots=256)
    result = rmq.resume_job(pending.value.record, yes=True)
    assert [len(job.program.items) for job in cloud.jobs] == [2 * 4, 2]
    assert result.corrected and (result.message == message).all()
    assert rmq.resume_job(pending.value.record).stabilizers == result.stabilizers


def test_the_stabilizers_fall_with_their_weight_under_readout_errors():
    code, _, state = graph_state(5, [(0, 1), (0, 2), (0, 3), (1, 2)])
    state.z(1)
    noisy = rmq.open_backend("stim", noise=rmq.Noise(readout=0.05))
    result = rmq.decode_state(code, state, backend=noisy, shots=4000, **SEPARABLE)
    for expectation, weight in zip(result.stabilizers, [4, 3, 3, 2, 1], strict=True):
        assert is_plausible(round(2000 * (1 + expectation)), 4000, (1 + 0.9**weight) / 2)
    assert json.loads(json.dumps(result.as_json()))["stabilizers"] == result.stabilizers


def test_the_sampled_rate_is_the_exact_one():
    result = rmq.run(ReedMuller(2, 6), errors=5, shots=2000, **SEPARABLE)
    assert result.exact < 0.9 and is_plausible(*result.sampled, result.exact)


def test_too_high_an_order_is_a_best_guess():
    (_,), (word,) = random_words(ReedMuller(3, 9), 1, 0)
    result = rmq.decode_state(ReedMuller(2, 9), state_of(word), **SEPARABLE)
    assert not result.corrected and result.doubtful[1:].all() and "try r = 3" in result.verdict


def test_terms_that_no_row_settled_are_in_doubt():
    rng, rows = np.random.default_rng(1), Rows(ReedMuller(2, 5))
    for qubit in range(5):  # f = x1*x2, and the rows of the last two qubits are fair coins
        shots = rng.integers(0, 32, 500)
        derivative = shots >> (1 - qubit) & 1 if qubit < 2 else 0
        if qubit < 3:
            shots = shots & ~(1 << qubit) | derivative << qubit
        rows.add(
            qubit,
            dict(zip(*(one.tolist() for one in np.unique(shots, return_counts=True)), strict=True)),
        )
    rows.settle_all()
    assert (rows.unsettled, rows.unclear) == (
        [3, 4],
        {0b01000, 0b10000, 0b11000},
    ) and 0b11 in rows.terms


def test_too_few_shots_give_a_guess_in_doubt():
    code, message, state = line(4)
    result = rmq.decode_state(code, state, shots=12, **SEPARABLE)
    assert (result.message == message).all() and not result.corrected
    assert "a row can need `shots=" in rmq.decode_state(code, state, shots=3, **SEPARABLE).verdict


@pytest.mark.parametrize("m", [noisy_parity.MAX_FOR_ALL_PARITIES + more for more in (1, 2)])
def test_a_dense_noisy_row_on_both_sides_of_the_limit_for_all_parities(m):
    code = ReedMuller(2, m)
    backend = rmq.open_backend("stim", noise=rmq.Noise(readout=0.01))
    assert rmq.run(code, backend=backend, shots=400, **SEPARABLE).corrected


@pytest.mark.parametrize(
    ("terms", "limit"),
    [(2, noisy_parity.MAX_FOR_TWO_TERMS), (3, noisy_parity.MAX_FOR_THREE_TERMS)],
)
def test_a_sparse_row_is_settled_up_to_the_limit_of_its_search(terms, limit):
    def is_settled(unknown):
        shots = np.random.default_rng(1).integers(0, 2, (100, unknown + 1))  # too few to eliminate
        shots[:, 0] = shots[:, -terms:].sum(axis=1) % 2
        rows = Rows(ReedMuller(2, unknown + 1))
        rows.add(0, Counter(map(pack_bits, shots)))
        return rows.settle(0) and len(rows.terms) == terms

    assert is_settled(limit) and not is_settled(limit + 1)


@pytest.mark.parametrize(("fits", "too_large"), [((2, 512), (2, 513)), ((4, 30), (4, 31))])
def test_the_limits(fits, too_large):
    STRATEGIES["separable"].check(ReedMuller(*fits), 1)
    with pytest.raises(SizeError, match="separable takes up to"):
        STRATEGIES["separable"].check(ReedMuller(*too_large), 1)


@pytest.mark.slow
def test_a_line_at_five_times_the_noise_and_its_map():
    code, message, state = line(12)
    result = rmq.decode_state(code, state, backend="fake:fez@5", seed=1)
    assert (result.message == message).all() and not result.doubtful.any()
    ax = rmq.plots.plot_device(result, result.backend)
    (dots,) = (one for one in ax.collections if one.get_array() is not None)
    assert dots.get_array().tolist() == result.stabilizers
    assert "CZ found: 11" in [text.get_text() for text in ax.get_legend().get_texts()]
