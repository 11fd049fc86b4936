"""What a user's backend returns is read rightly, or refused with its cause."""

import numpy as np
import pytest
from helpers import built, sample

import rmq
from rmq import ReedMuller
from rmq.backends import Backend
from rmq.errors import UnreadResult

CODE = ReedMuller(1, 3)
CIRCUIT = built(3, ("x", 1), ("measure_all",))


class Rewriting(Backend):
    """Runs on Aer, and then changes the counts."""

    name = "mine"
    noisy = False

    def __init__(self, change):
        self.change = change

    def execute(self, requests, rng):
        for index, counts in rmq.open_backend().execute(requests, rng):
            yield index, self.change(counts, requests[index][0].num_clbits)


def giving(results):
    return type("Fixed", (Backend,), {"name": "mine", "execute": lambda *_: results})()


FORMS = {
    "bit strings": lambda counts, bits: {f"{x:0{bits}b}": n for x, n in counts.items()},
    "registers": lambda counts, bits: {" ".join(f"{x:0{bits}b}"): n for x, n in counts.items()},
    "hexadecimal": lambda counts, _: {hex(x): n for x, n in counts.items()},
    "NumPy": lambda counts, _: {np.uint8(x): np.int64(n) for x, n in counts.items()},
    "whole floats": lambda counts, _: {x: float(n) for x, n in counts.items()},
    "with zeros": lambda counts, bits: dict.fromkeys(range(2**bits), 0) | counts,
    "more shots": lambda counts, _: {x: 3 * n for x, n in counts.items()},
    "fewer shots": lambda counts, _: {x: (n + 1) // 2 for x, n in counts.items()},
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_other_forms_of_counts_are_read(form):
    backend = Rewriting(form)
    assert rmq.run(CODE, "1110", errors=1, backend=backend, seed=1).corrected
    (row,) = rmq.success_table(CODE, 1, "hadamard", shots=200, backend=backend, seed=1).rows
    assert row.sampled.value == 1 and 100 <= row.sampled.trials <= 200


def test_probabilities_are_refused_also_where_one_of_them_is_1():
    backend = Rewriting(lambda counts, _: {x: n / sum(counts.values()) for x, n in counts.items()})
    with pytest.raises(UnreadResult, match="probabilities"):
        rmq.run(CODE, errors=1, backend=backend, seed=1)
    with pytest.raises(UnreadResult, match="probabilities"):
        rmq.success_table(CODE, 1, "hadamard", shots=200, backend=backend, seed=1)
    assert sample(backend, CIRCUIT, shots=1) == {2: 1}


@pytest.mark.parametrize(
    ("results", "cause"),
    [
        (None, "returned NoneType"),
        ([{2: 4}], "yielded"),
        ([], "no counts"),
        ([(0, {2: 4}), (0, {2: 4})], "repeated"),
        ([(1, {2: 4})], "no request"),
        ([(0, [2, 2, 2, 2])], "dict"),
        ([(0, {})], "no shots"),
        ([(0, {2: 5, 3: -1})], "number of shots"),
        ([(0, {2: float("nan")})], "number of shots"),
        ([(0, {2: "4"})], "number of shots"),
        ([(0, {8: 4})], "more bits"),
        ([(0, {-1: 4})], "negative"),
        ([(0, {"10": 4})], "3 bits"),  # two, or ten
        ([(0, {(0, 1, 0): 4})], "neither an integer"),
    ],
)
def test_anything_but_counts_is_refused(results, cause):
    with pytest.raises(UnreadResult, match=cause):
        sample(giving(results), CIRCUIT, shots=4)


def test_a_refusal_keeps_what_was_returned():
    with pytest.raises(UnreadResult) as refusal:
        sample(giving([(0, {2: 0.75, 3: 0.25})]), CIRCUIT, shots=4)
    assert refusal.value.result == {2: 0.75, 3: 0.25}
