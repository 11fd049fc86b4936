"""Slow, obvious versions and small tools that several test files use."""

import signal
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.quantum_info import Statevector
from scipy.stats import binomtest

import rmq
from rmq.backends import Backend
from rmq.backends.aer import Aer
from rmq.backends.ibm import records
from rmq.codes import ReedMuller, bit_string
from rmq.strategies import STRATEGIES
from rmq.strategies.derivative import derivative_circuit

DRAWABLE = ("encoder", *STRATEGIES, "constant")
ROOT = Path(__file__).parent.parent
CONVENTIONS = ["textbook", "komm", "octave", "plotkin", "wikipedia", "qiskit"]


def random_words(code, count, errors, seed=1):
    messages = code.random_messages(count, seed=seed)
    return messages, rmq.flip_exactly(code.encode(messages), errors, seed=seed + 1)


def outcome_probabilities(circuit):
    """A measured circuit's distribution by quantum_info, with no Aer."""
    bare, measured = QuantumCircuit(circuit.qubits), {}
    for instruction in circuit.data:
        if instruction.name == "measure":
            place = circuit.find_bit(instruction.clbits[0]).index
            measured[place] = circuit.find_bit(instruction.qubits[0]).index
        else:
            bare.append(instruction)
    return Statevector(bare).probabilities([measured[bit] for bit in sorted(measured)])


def is_plausible(hits, trials, probability):
    return binomtest(hits, trials, float(np.clip(round(probability, 12), 0, 1))).pvalue > 1e-4


def total_variation(first, second):
    a, b = sum(first.values()), sum(second.values())
    return sum(abs(first.get(k, 0) / a - second.get(k, 0) / b) for k in {*first, *second}) / 2


class Recording(Aer):
    def __init__(self):
        super().__init__()
        self.rounds = []

    def execute(self, requests, rng):
        self.rounds.append(requests)
        return super().execute(requests, rng)


class Nonsense(Backend):
    name = "junk"

    def __init__(self, kind):
        self.kind = kind

    def execute(self, requests, rng):
        for index, (circuit, shots) in enumerate(requests):
            size = 2**circuit.num_clbits
            if self.kind == "random":
                yield (
                    index,
                    {
                        x: int(n)
                        for x, n in enumerate(rng.multinomial(shots, [1 / size] * size))
                        if n
                    },
                )
            else:
                yield index, {0 if self.kind == "zeros" else size - 1: shots}


def only_record():
    (name,) = records.record_names()
    return records.Record.load(name)


def built(width, *steps, clbits=0):
    circuit = QuantumCircuit(width, clbits)
    for name, *arguments in steps:
        getattr(circuit, name)(*arguments)
    return circuit


def hear():
    """A shell starts its background jobs with Ctrl-C ignored."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def assert_extends(now, then, free=(), where="answer", is_exact=True):
    """``now`` holds all that ``then`` held. Releases may add JSON keys, at any depth.

    Under the keys in ``free``, and in text for people, a value need only keep its kind.
    """
    kinds = (int, float) if isinstance(then, float) else (type(then),)
    assert type(now) in kinds, f"{where} was {then!r} and is {now!r}"
    is_histogram = where.rpartition(".")[2] in ("outcomes", "counts")
    if isinstance(then, dict) and not is_histogram:
        assert then.keys() <= now.keys(), f"{where} lost {then.keys() - now.keys()}"
        for key in then:
            is_fixed = is_exact and key not in (*free, "verdict", "note")
            assert_extends(now[key], then[key], free, f"{where}.{key}", is_fixed)
    elif isinstance(then, dict) and not is_exact:
        assert_extends([*now.values()], [*then.values()], free, where, is_exact)
    elif isinstance(then, list):
        if not is_exact:  # of any length, with entries like the first
            assert now or not then or not is_histogram, f"{where} is empty"
            now, then = now if then else [], then[:1] * len(now)
        assert len(now) == len(then), where
        for index, (new, old) in enumerate(zip(now, then, strict=True)):
            assert_extends(new, old, free, f"{where}[{index}]", is_exact)
    elif is_exact:
        expected = pytest.approx(then, rel=1e-9, abs=1e-12) if isinstance(then, float) else then
        is_corrected = (then, now) == ("derivative", "goldreich-levin")  # a list's strategy
        assert now == expected or is_corrected, f"{where} was {then!r} and is {now!r}"


def sample(backend, circuit, shots, seed=1):
    return backend.run([(circuit, shots)], np.random.default_rng(seed))[0]


def strings(rows):
    return [bit_string(row) for row in rows]


def random_derivative(m):
    code = ReedMuller(2, m)
    return derivative_circuit(rmq.message_oracle(code, code.random_messages(seed=2)), [1])


def circuit_of(m, strategy, queries, oracle=None):
    return rmq.decoder_circuit(ReedMuller(2, m), oracle or Gate("oracle", m, []), strategy, queries)


DRAWINGS = [
    *({"strategy": name} for name in DRAWABLE if name not in ("encoder", "elimination")),
    *(
        {"strategy": name, "queries": k}
        for name, k in [("pgm", 2), ("optimal", 3), ("elimination", 3)]
    ),
]


QUERIES = {"pgm": 2, "optimal": 3, "elimination": 4}
