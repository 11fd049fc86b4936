"""Decoding copies of a state."""

import numpy as np
import pytest
from helpers import Recording, built
from qiskit import QuantumCircuit
from qiskit.circuit.library import GraphStateGate, StatePreparation
from qiskit.quantum_info import Statevector

import rmq
from rmq import ReedMuller
from rmq.errors import InputError
from rmq.strategies import STRATEGIES

CODE, RING = ReedMuller(2, 5, "octave"), "x1*x2 + x1*x5 + x2*x3 + x3*x4 + x4*x5"
GATE = GraphStateGate(np.roll(np.eye(5), 1, 0) + np.roll(np.eye(5), -1, 0))


@pytest.mark.parametrize(
    "state",
    [
        GATE,
        Statevector(GATE) * 1j,
        rmq.phase_state(CODE, f"1 + {RING}"),
        StatePreparation(Statevector(GATE)),
        built(5, ("initialize", Statevector(GATE))),
        built(5, ("append", GATE, range(5)), ("measure_all",)),
    ],
    ids=range(6),
)
def test_a_ring_in_every_form(state):
    result = rmq.decode_state(CODE, state, seed=1)
    assert str(result.polynomial) == RING and result.corrected
    assert not result.doubtful.any() and not result.constant_read


@pytest.mark.parametrize(
    ("r", "strategy", "queries"),
    [(1, None, 1), (1, "pgm", 3), (2, "pgm", 2), (2, "elimination", 5), (3, "pgm", 3)],
)
def test_the_strategies_that_need_only_copies(r, strategy, queries):
    code, backend = ReedMuller(r, 3), Recording()
    message = code.without_constant(code.random_messages(seed=3))
    options = {"strategy": strategy, "queries": queries, "backend": backend, "seed": 1}
    result = rmq.decode_state(code, rmq.phase_state(code, message), **options)
    assert (result.message == message).all() and result.corrected
    for circuit, _ in (request for requests in backend.rounds for request in requests):
        names = [gate.name for gate in circuit.data if gate.name != "barrier"]
        assert names[0] == "oracle" and "controlled_oracle" not in names


def test_a_state_with_errors_and_one_of_too_high_an_order():
    word = rmq.flip_exactly(CODE.encode(RING), 1, seed=1)
    result = rmq.decode_state(CODE, Statevector((1 - 2.0 * word) / 32**0.5), seed=1)
    assert str(result.polynomial) == RING and result.corrected and result.agreement.value < 1
    result = rmq.decode_state(ReedMuller(1, 5), GATE, seed=1)
    assert not result.corrected and result.doubtful.all() and "r = 2" in result.verdict


def test_a_graph_state_on_100_qubits():
    edges = np.triu(np.random.default_rng(1).integers(0, 2, (100, 100)), 1)
    code = ReedMuller(2, 100, "octave")
    result = rmq.decode_state(code, GraphStateGate(edges + edges.T), backend="stim", seed=1)
    assert result.polynomial.factors() == list(map(tuple, np.argwhere(edges))) and result.corrected


@pytest.mark.parametrize("strategy", ["derivative", "sieve", "optimal"])
def test_a_strategy_that_needs_more_is_refused(strategy):
    unmarked = type("Mine", (type(STRATEGIES[strategy]),), {"beyond_copies": None})()
    for one, queries in ((strategy, 1), (unmarked, 5 if strategy == "optimal" else 1)):
        with pytest.raises(InputError, match="more than copies of the state, since it"):
            rmq.decode_state(CODE, GATE, strategy=one, queries=queries)


@pytest.mark.parametrize(
    ("m", "state", "said"),
    [
        (3, Statevector(np.array([0, 1, 1, 0, 1, 0, 0, 0]) / 3**0.5), "no phase state.*differ"),
        (3, Statevector.from_label("+r+"), "no phase state.*complex where only qubit 1"),
        (3, Statevector(np.ones(8)), "norm"),
        (4, GATE, "4 qubits, got 5"),
        (3, [1, 1], "gate or a circuit"),
        (3, built(3, ("h", range(3)), ("measure_all",), ("z", 1)), "measurement of qubit 1"),
        *[(m, built(m, ("h", range(m)), ("s", 2)), "no phase state.*qubit 2") for m in (3, 40)],
        (40, built(40, ("h", range(39)), ("cx", 0, 39)), "qubit 39 is fixed, or follows"),
        (3, QuantumCircuit(3), "decode_oracle"),
    ],
)
def test_what_is_no_phase_state(m, state, said):
    with pytest.raises(InputError, match=said):
        rmq.decode_state(ReedMuller(2, m), state)


@pytest.mark.parametrize("seed", range(12))
def test_the_bits_in_which_tied_codewords_differ_are_in_doubt(seed):
    code, rng = ReedMuller(2, 4, "qiskit"), np.random.default_rng(seed)
    messages = (np.arange(2**11)[:, None] >> np.arange(11) & 1).astype(np.uint8)
    word = code.encode(code.random_messages(seed=seed))
    word[rng.choice(16, 2, replace=False)] ^= 1
    distances = (code.encode(messages) ^ word).sum(axis=1)
    tied = messages[distances == distances.min()]
    result = rmq.decode_state(code, Statevector((1 - 2.0 * word) / 4), seed=seed)
    assert not result.corrected and result.doubtful[(tied != tied[0]).any(axis=0)].all()


def test_a_cubic_state_gets_advice_that_helps():
    state = built(4, ("h", range(4)), ("ccz", 0, 1, 2))
    assert "try r = 3" in rmq.decode_state(ReedMuller(2, 4), state, seed=1).verdict
    assert "more copies" in rmq.decode_state(ReedMuller(3, 4), state, strategy="pgm").verdict
    with pytest.raises(InputError, match="only separable and pgm"):
        rmq.decode_state(ReedMuller(3, 4), state, strategy="bell")
    with pytest.raises(InputError, match="norm 2"):
        rmq.decode_state(ReedMuller(2, 2), Statevector([1, -1, -1, -1]))
