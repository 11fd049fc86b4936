"""The circuits of the pretty good measurement."""

import pytest
from helpers import circuit_of, is_plausible, outcome_probabilities, random_words
from qiskit.circuit import Gate

import rmq
from rmq import ReedMuller
from rmq.backends.aer import exact_distribution
from rmq.quantum.dense_pgm import dense_pgm


@pytest.mark.slow
@pytest.mark.parametrize("m", [2, 3, 4])
@pytest.mark.parametrize("errors", [0, 1])
def test_two_copies_give_the_distribution_of_the_dense_gate(m, errors):
    code = ReedMuller(2, m)
    for word in random_words(code, 3, errors)[1]:
        oracle = rmq.phase_oracle(word)
        ours = exact_distribution(circuit_of(m, "pgm", 2, oracle))
        dense = outcome_probabilities(dense_pgm(code, oracle, 2))
        assert [ours.get(x, 0) for x in range(len(dense))] == pytest.approx(dense, abs=1e-9)


def test_two_copies_of_rm_2_5_sample_at_the_exact_rate():
    (row,) = rmq.success_table(ReedMuller(2, 5), 2, "pgm", shots=20_000, seed=1).rows
    assert is_plausible(*row.sampled, row.exact)


def test_one_copy_needs_no_dense_gate():
    circuit = rmq.decoder_circuit(ReedMuller(2, 4), Gate("opaque", 4, []), "pgm")
    assert set(circuit.count_ops()) == {"h", "opaque", "ccz", "barrier", "measure"}
