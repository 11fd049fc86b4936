"""One contract for every strategy in the table, and for one of the user's own."""

import numpy as np
import pytest
from helpers import QUERIES, Recording, random_words
from qiskit import QuantumCircuit

import rmq
from rmq import ReedMuller
from rmq.circuit_tools.bitmasks import set_bits
from rmq.errors import InputError
from rmq.quantum.protocol import sample
from rmq.strategies import STRATEGIES


class OneByOne(rmq.Strategy):
    """Reads the word position by position, with the oracle under a control and in a box."""

    name = "one by one"

    def decode(self, code, oracle, tactics):
        word = []
        for position in range(code.length):
            inner = QuantumCircuit(code.m + 1)
            inner.append(oracle.controlled(), inner.qubits)
            circuit = QuantumCircuit(code.m + 1, 1)
            for qubit in set_bits(position):
                circuit.x(qubit)
            circuit.h(code.m)
            circuit.append(inner.to_gate(), circuit.qubits)
            circuit.h(code.m)
            circuit.measure(code.m, 0)
            (bit,) = yield from sample(circuit, 1)
            word.append(bit)
        return rmq.Polynomial.from_word(word)


@pytest.fixture(params=[*STRATEGIES.values(), OneByOne()], ids=lambda strategy: strategy.name)
def case(request):
    """A strategy with a code and queries on which its commonest answer is right."""
    strategy = request.param
    if strategy.name.startswith("hadamard"):
        return ReedMuller(1, 3), {"strategy": strategy}
    return ReedMuller(2, 3), {"strategy": strategy, "queries": QUERIES.get(strategy.name, 1)}


def test_it_decodes_in_every_entry_point(case):
    code, options = case
    messages, words = random_words(code, 2, 0)
    assert (rmq.decode(code, words, seed=1, **options).messages == messages).all()
    assert (rmq.run(code, messages[0], seed=1, **options).decoded == messages[0]).all()
    for oracle in (rmq.phase_oracle(words[1]).definition, rmq.bit_oracle(words[1])):
        assert (rmq.decode_oracle(code, oracle, seed=1, **options).message == messages[1]).all()


def test_its_queries_are_the_oracle_gates_that_ran(case):
    code, options = case
    backend = Recording()
    result = rmq.run(code, backend=backend, seed=1, **options)
    ran = [request for requests in backend.rounds for request in requests]
    opened = [(circuit.decompose("circuit-*").count_ops(), shots) for circuit, shots in ran]
    queries = sum(
        shots * n for gates, shots in opened for name, n in gates.items() if "oracle" in name
    )
    assert result.queries == queries > 0 and result.shots == sum(shots for _, shots in ran)


def test_it_draws_the_circuit_that_it_runs_first(case):
    code, options = case
    backend = Recording()
    rmq.run(code, np.ones(code.dimension), backend=backend, seed=0, **options)
    diagram = rmq.draw(code, **options)
    drawn, ran = (
        [
            (gate.name.rstrip("0123456789"), len(gate.qubits))
            for gate in circuit.data
            if gate.name != "x"
        ]
        for circuit in (diagram.circuit, backend.rounds[0][0].circuit)
    )
    assert drawn == ran and options["strategy"].name in diagram.title


def test_a_seed_repeats_it(case):
    code, options = case
    first, again = (rmq.run(code, seed=5, **options).as_json() for _ in range(2))
    assert first == again


@pytest.mark.parametrize(
    ("decode", "said"),
    [
        (lambda *_: rmq.Polynomial(), "must be a generator"),
        (lambda *_: (yield from ()) or "0110", "must return a Polynomial"),
        (lambda *_: (yield from ()) or rmq.Polynomial.parse("x1*x2"), r"of RM\(1,3\)"),
    ],
)
def test_mistakes_in_a_strategy_are_named(decode, said):
    strategy = type("Mine", (rmq.Strategy,), {"name": "mine", "decode": decode})
    with pytest.raises(InputError, match=said):
        rmq.run(ReedMuller(1, 3), strategy=strategy())
    with pytest.raises(InputError, match="an instance"):
        rmq.run(ReedMuller(1, 3), strategy=strategy)


def test_the_command_takes_a_strategy(cli):
    assert cli("decode -r 2 --strategy optimal --queries 3 01101010").out == "0001100\n"
    assert "need quantum" in cli("decode -r 2 --method reed --strategy bell 01101010").err
