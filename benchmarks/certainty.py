"""How often an answer that looks sure is wrong. The figures for snapshots are simulated."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, cycle, islice

import numpy as np
from figures import Figure, Row
from harness import map_on_all_cores
from qiskit import QuantumCircuit

import rmq
from rmq import ReedMuller
from rmq.backends import Backend

SNAPSHOTS = ("fez", "torino", "boston", "brisbane")
STRATEGIES = [("derivative", 1), ("bell", 1), ("sieve", 1), ("optimal", 5), ("pgm", 1)]


def count_row(oracles: str, answers: str, count: Figure) -> Row:
    return Row({"oracles": oracles, "answers counted": answers, "count": count})


def is_wrongly_corrected(code: ReedMuller, word: np.ndarray, **options: object) -> bool:
    """The claim is that the word is within the radius of the answer."""
    result = rmq.decode_oracle(code, rmq.phase_oracle(word), **options)
    return result.corrected and (code.encode(result.message) != word).sum() > code.correctable


def hard_words(tiny: bool) -> Iterator[Row]:
    rng, count = np.random.default_rng(1), 5 if tiny else 300

    def random_word(code: ReedMuller) -> np.ndarray:
        return rng.integers(0, 2, code.length)

    def too_high(code: ReedMuller) -> np.ndarray:
        terms = [sum(1 << q for q in one) for one in combinations(range(code.m), code.r + 1)]
        higher = rmq.Polynomial(rng.choice(terms, rng.integers(1, 4), replace=False).tolist())
        return code.encode(code.random_messages(seed=rng)) ^ higher.word(code.m)

    def near_the_radius(code: ReedMuller) -> np.ndarray:
        word = code.encode(code.random_messages(seed=rng))
        return rmq.flip_exactly(word, code.correctable + int(rng.integers(3)), seed=rng)

    cases = [(ReedMuller(1, m), "hadamard", 1) for m in (4, 6, 8)]
    cases += [(ReedMuller(2, 4), *case) for case in STRATEGIES] + [(ReedMuller(2, 6), None, 1)]
    kinds = {
        "random words": random_word,
        "degree too high": too_high,
        "errors near the radius": near_the_radius,
    }
    for kind, make in kinds.items():
        wrong = sum(
            is_wrongly_corrected(code, make(code), strategy=name, queries=queries, seed=seed)
            for seed, (code, name, queries) in enumerate(islice(cycle(cases), count))
        )
        yield count_row(kind, "wrongly `corrected`", Figure(wrong, out_of=count, at_most=0))


def codeword_oracle(rng: np.random.Generator, kind: int) -> tuple[ReedMuller, QuantumCircuit]:
    """A narrow or a wide second-order phase oracle, or a wide first-order bit oracle."""
    r, low, high = [(2, 3, 5), (2, 13, 24), (1, 20, 110)][kind]
    code = ReedMuller(r, int(rng.integers(low, high)), "qiskit")
    if r == 2:
        return code, rmq.message_oracle(code, code.random_messages(seed=rng)).definition
    oracle = QuantumCircuit(code.m + 1)
    oracle.cx(np.flatnonzero(rng.integers(0, 2, code.m)).tolist(), code.m)
    return code, oracle


def truth_of(code: ReedMuller, oracle: QuantumCircuit, constant_read: bool) -> np.ndarray:
    terms = [sum(1 << oracle.find_bit(q).index for q in gate.qubits) for gate in oracle.data]
    terms += [0] * (constant_read and bool(oracle.global_phase))
    return code.message(rmq.Polynomial.sum_of(term % code.length for term in terms))


@cache
def open_snapshot(name: str) -> Backend:
    return rmq.open_backend(f"fake:{name}")


def find_mistakes(
    code: ReedMuller, oracle: QuantumCircuit, snapshot: str, seed: int
) -> tuple[bool, bool, bool]:
    """Whether a bit is wrong, whether it is `corrected` even so, and whether it is not in doubt."""
    result = rmq.decode_oracle(code, oracle, backend=open_snapshot(snapshot), seed=seed)
    mistakes = result.message != truth_of(code, oracle, result.constant_read)
    return mistakes.any(), mistakes.any() and result.corrected, (mistakes & ~result.doubtful).any()


def snapshots(tiny: bool) -> Iterator[Row]:
    rng, count = np.random.default_rng(1), 1 if tiny else 120
    cases = [
        (*codeword_oracle(rng, seed % 3), snapshot, seed)
        for seed, snapshot in zip(range(count), cycle(SNAPSHOTS))
    ]
    wrong, corrected, unmarked = np.sum(map_on_all_cores(find_mistakes, cases), axis=0)
    counts = {
        "with a wrong bit": Figure(wrong, out_of=count),
        "with a wrong bit not in doubt": Figure(unmarked, out_of=count, at_most=count // 100),
        "wrongly `corrected`": Figure(corrected, out_of=count, at_most=0),
    }
    for answers, figure in counts.items():
        yield count_row("codewords on snapshots", answers, figure)


def half_the_radius(tiny: bool) -> Iterator[Row]:
    count = 2 if tiny else 300
    for code in (ReedMuller(1, 10), ReedMuller(2, 9)):
        words = code.encode(code.random_messages(count, seed=1))
        words = rmq.flip_exactly(words, code.correctable // 2, seed=2)
        proved = sum(
            rmq.decode_oracle(code, rmq.phase_oracle(word), seed=seed).corrected
            for seed, word in enumerate(words)
        )
        oracles = f"{code} with {code.correctable // 2} errors, half the radius"
        figure = Figure(proved, out_of=count, at_least=count - count // 100)
        yield count_row(oracles, "`corrected`", figure)


BENCHMARKS = [hard_words, snapshots, half_the_radius]
