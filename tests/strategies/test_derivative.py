"""The derivative decoder, which is the Hadamard decoder at first order."""

import numpy as np
import pytest
from helpers import Nonsense, Recording, is_plausible, outcome_probabilities, random_words

import rmq
from rmq import ReedMuller
from rmq.errors import InputError, SizeError
from rmq.quantum.constant import constant_circuit
from rmq.strategies.derivative import derivative_circuit
from rmq.strategies.sizes import require_size


@pytest.mark.slow
@pytest.mark.parametrize(("r", "m", "count"), [(1, 3, 16), (2, 4, 6)])
def test_every_single_error(r, m, count):
    code = ReedMuller(r, m)
    messages = (
        code.random_messages(count, seed=1) if r == 2 else np.indices([2] * 4).reshape(4, -1).T
    )
    words = code.encode(messages)[:, None] ^ np.eye(code.length, dtype=np.uint8)
    result = rmq.decode(code, words, seed=1)
    assert (result.messages == messages[:, None]).all() and (result.errors == 1).all()


def test_the_constant_is_read():
    code = ReedMuller(1, 3)
    assert rmq.bit_string(rmq.decode(code, code.encode("1110")).messages) == "1110"
    known = rmq.Polynomial.parse("x2 + x3")
    test = constant_circuit(rmq.phase_oracle("11000010"), known)
    assert outcome_probabilities(test) == pytest.approx([1 / 8, 7 / 8])


@pytest.mark.slow
@pytest.mark.parametrize(("r", "m"), [(0, 9), (1, 6), (1, 12), (2, 10), (3, 8)])
@pytest.mark.parametrize("scramble", [False, True])
def test_the_most_errors_clustered_in_a_subspace(r, m, scramble):
    code = ReedMuller(r, m)
    message = code.random_messages(seed=m)
    positions = np.arange(code.correctable)
    if scramble:  # an invertible affine map, so that the cluster is not along the qubits
        positions = (positions ^ positions << 1 ^ positions << 3 ^ 5) % code.length
    word = code.encode(message)
    word[positions] ^= 1
    result = rmq.decode(code, word, seed=1)
    assert (result.messages == message).all() and result.errors == code.correctable


def test_the_margin_that_makes_fixed_shots_wrong():
    word = np.arange(1024) < 127
    row = outcome_probabilities(derivative_circuit(rmq.phase_oracle(word), [8]))
    assert np.sort(row)[-2:] == pytest.approx([(508 / 1024) ** 2, (516 / 1024) ** 2])


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["random", "zeros", "ones"])
@pytest.mark.parametrize(("r", "m"), [(0, 4), (1, 3), (2, 4)])
def test_random_counts_gives_answers_that_do_not_depend_on_the_word(kind, r, m):
    code = ReedMuller(r, m)
    messages, words = random_words(code, 40, 1)
    result = rmq.decode(code, words, backend=Nonsense(kind), seed=1)
    blind = rmq.decode(code, np.zeros_like(words), backend=Nonsense(kind), seed=1)
    assert (result.messages == blind.messages).all()
    right = (result.messages == messages).all(axis=1)
    assert (result.corrected == right).all()
    assert is_plausible(int(right.sum()), 40, 2.0**-code.dimension)


def test_given_shots_are_kept_to_and_queries_are_counted():
    code, backend = ReedMuller(3, 5), Recording()
    messages, words = random_words(code, 3, 0)
    result = rmq.decode(code, words, backend=backend, shots=7)
    assert (result.messages == messages).all()
    assert len(backend.rounds) == 3
    assert {shots for requests in backend.rounds for _, shots in requests} == {7}
    assert result.queries == 3 * 7 * (6 * 4 + 4 * 2 + 1 + 1)


def test_limits_are_as_the_message_states_them():
    for size in [(1, 4096), (2, 512), (3, 80), (4, 30), (11, 11)]:
        require_size(ReedMuller(*size))
        with pytest.raises(SizeError, match=rf"RM\({size[0]},{size[1]}\)"):
            require_size(ReedMuller(size[0] + (size[0] == size[1]), size[1] + 1))
    with pytest.raises(InputError, match="shots"):
        rmq.decode(ReedMuller(1, 1), "01", shots=0)
