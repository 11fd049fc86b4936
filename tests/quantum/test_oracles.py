"""Oracles and phase states, against their matrices."""

import numpy as np
import pytest
from helpers import CONVENTIONS, outcome_probabilities
from hypothesis import given
from hypothesis import strategies as st
from qiskit import transpile
from qiskit.quantum_info import Operator, Statevector

import rmq
from rmq import ReedMuller
from rmq.errors import InputError


def in_gates(gate):
    """The gate's matrix from its synthesised definition, not from its own shortcut."""
    return Operator(transpile(gate.definition, basis_gates=["u", "cx"], optimization_level=0))


@pytest.mark.parametrize(
    ("word", "signs"), [("0001", [1, 1, 1, -1]), ("1000", [-1, 1, 1, 1]), ("11", [-1, -1])]
)
def test_small_oracles_keep_their_global_phase(word, signs):
    oracle = rmq.phase_oracle(word)
    assert Operator(oracle) == in_gates(oracle) == Operator(np.diag(signs))


def test_the_controlled_oracle_of_all_ones_is_z_on_the_control():
    oracle = rmq.phase_oracle("1111")
    assert Operator(oracle.control(annotated=False)) == Operator.from_label("IIZ")
    assert in_gates(oracle.controlled()) == Operator.from_label("ZII")


words = st.integers(1, 5).flatmap(
    lambda m: st.lists(st.integers(0, 1), min_size=2**m, max_size=2**m)
)


@pytest.mark.slow
@given(words)
def test_oracles_of_any_word(word):
    oracle, size = rmq.phase_oracle(word), len(word)
    assert (
        in_gates(oracle) == in_gates(oracle.inverse()) == Operator(np.diag(1 - 2 * np.array(word)))
    )
    flips = np.eye(2 * size)[[x + size * (b ^ word[x]) for b in (0, 1) for x in range(size)]]
    assert in_gates(rmq.bit_oracle(word)) == Operator(flips)


def test_the_cheaper_form_is_chosen():
    code = ReedMuller(3, 6, "komm")
    word = code.encode(code.message("x1 + x2*x3 + x4*x5*x6"))
    assert rmq.phase_oracle(word).definition.count_ops() == {"z": 1, "cz": 1, "ccz": 1}
    word[0] ^= 1
    assert rmq.phase_oracle(word).definition.count_ops() == {"diagonal": 1}
    quartic = rmq.Polynomial.parse("x1*x2*x3*x4").word(6)
    assert rmq.phase_oracle(quartic).definition.count_ops() == {"mcphase": 1}
    assert in_gates(rmq.phase_oracle(quartic)) == Operator(np.diag(1 - 2.0 * quartic))


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_phase_state(convention):
    code = ReedMuller(3, 5, convention)
    for message in code.random_messages(4, seed=1):
        amplitudes = Statevector(rmq.phase_state(code, message)).data
        np.testing.assert_allclose(amplitudes * 32**0.5, 1 - 2.0 * code.encode(message), atol=1e-9)


def test_hadamard_circuit_bit_order_and_one_error():
    def probabilities(word):
        return outcome_probabilities(rmq.decoder_circuit(ReedMuller(1, 3), rmq.phase_oracle(word)))

    assert probabilities("01100110")[0b011] == pytest.approx(1)
    assert 16 * probabilities("11100110") == pytest.approx([1, 1, 1, 9, 1, 1, 1, 1])


@pytest.mark.parametrize(
    ("word", "cause"), [("011", "power of two"), ("", "power of two"), (["01", "10"], "one word")]
)
def test_bad_words(word, cause):
    with pytest.raises(InputError, match=cause):
        rmq.phase_oracle(word)
