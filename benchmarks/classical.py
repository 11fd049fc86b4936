"""Encoding and the classical decoders against komm."""

import tracemalloc
from collections.abc import Iterator
from functools import partial

import komm
import numpy as np
from figures import Cell, Figure, Row, rate_figure
from harness import compare, seconds

import rmq
from rmq.classical import decode_rows
from rmq.experiments.rates import Rate

# The method, r, m, and the least ratio to komm.
CASES = [
    ("reed", 1, 5, 50),
    ("reed", 2, 8, 50),
    ("reed", 3, 8, 50),
    ("reed", 2, 10, 50),
    ("hadamard", 1, 10, 20),
]
SOFT_METHODS = ("ensemble", "recursive")
# r, m, Eb/N0 and the words.
SOFT_CASES = [(3, 7, 2, 100_000), (3, 8, 1, 20_000), (4, 8, 2, 20_000), (2, 10, 0.5, 10_000)]


def messages_of(code: rmq.ReedMuller, words: np.ndarray, method: str = "reed") -> np.ndarray:
    return rmq.decode(code, words, method).messages


def against_komm(tiny: bool) -> Iterator[Row]:
    count, repeats = (8, 1) if tiny else (4096, 9)
    for method, r, m, target in CASES:
        code, peer = rmq.ReedMuller(r, m, "komm"), komm.ReedDecoder(komm.ReedMullerCode(r, m))
        messages = code.random_messages(count, seed=1)
        words = rmq.flip_exactly(code.encode(messages), code.correctable, seed=2)
        theirs, ours = partial(peer.decode, words), partial(messages_of, code, words, method)
        assert (theirs() == messages).all() and (ours() == messages).all()
        task, works = f"decoding {count} {code} words", {"komm": theirs, f"`{method}`": ours}
        yield compare(task, works, repeats=repeats, key=f"{method} on RM({r},{m})", at_least=target)

    code, peer_code = rmq.ReedMuller(2, 10, "komm"), komm.ReedMullerCode(2, 10)
    messages = code.random_messages(count, seed=1)
    works = {"komm": partial(peer_code.encode, messages), "rmq": partial(code.encode, messages)}
    yield compare(f"encoding {count} {code} messages", works, repeats=repeats, at_least=5)


def scaling(tiny: bool) -> Iterator[Row]:
    code, count = rmq.ReedMuller(2, 8), 10 if tiny else 50_000
    words = np.random.default_rng(1).integers(0, 2, (10 * count, code.length), np.uint8)
    many, few = partial(messages_of, code, words), partial(messages_of, code, words[:count])
    works = {f"{10 * count:,} words": many, f"{count:,} words": few}
    yield compare(f"`reed` on {code}, ten times the words", works, repeats=3, at_most=12)
    tracemalloc.start()
    messages = decode_rows(code, words, "reed", soft=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    task = f"working memory of `reed` on {len(words):,} {code} words"
    yield Row({"task": task, "cost": Figure((peak - messages.nbytes) / 2**20, "MB", at_most=16)})

    code = rmq.ReedMuller(2, 8 if tiny else 20)
    message = code.random_messages(seed=1)

    def round_trip() -> None:
        assert (messages_of(code, code.encode(message)) == message).all()

    (taken,) = seconds(round_trip)
    yield Row({"task": f"encoding and decoding one {code} word", "cost": Figure(taken, "s")})


def soft_decoding(tiny: bool) -> Iterator[Row]:
    repeats = 1 if tiny else 3
    for r, m, decibels, count in SOFT_CASES:
        code, count = rmq.ReedMuller(r, m), 4 if tiny else count
        sent = code.encode(code.random_messages(count, seed=1))
        ratios = rmq.add_gaussian_noise(sent, decibels, rate=code.dimension / code.length, seed=2)
        answers: dict[str, np.ndarray] = {}
        batches = (partial(decode_softly, code, ratios, method, answers) for method in SOFT_METHODS)
        ensemble, recursive = seconds(*batches, repeats=repeats)
        singly = (partial(one_by_one, code, ratios[:50], method) for method in SOFT_METHODS)
        ensemble_singly, recursive_singly = seconds(*singly, repeats=repeats)

        cells: dict[str, Cell] = {"soft words": f"{count:,} of {code} at {decibels} dB"}
        for method in SOFT_METHODS:
            wrong = int((answers[method] != sent).any(axis=1).sum())
            cells[f"error rate of `{method}`"] = rate_figure(Rate(wrong, count))
        # Maximum likelihood fails wherever some codeword is likelier than the one that was sent.
        costs = [np.vecdot(ratios, words) for words in answers.values()]
        cells["lower bound"] = Figure(np.mean(np.minimum(*costs) < np.vecdot(ratios, sent)))
        cells["time of `ensemble`"] = Figure(ensemble, "s")
        # The manual calls ensemble the faster one.
        cells["over `recursive`"] = Figure(ensemble / recursive, "×", at_most=1)
        cells["the same, singly"] = Figure(ensemble_singly / recursive_singly, "×")
        yield Row(cells)


def decode_softly(code: rmq.ReedMuller, ratios: np.ndarray, method: str, answers: dict) -> None:
    answers[method] = rmq.decode(code, ratios, method, soft=True).codewords


def one_by_one(code: rmq.ReedMuller, ratios: np.ndarray, method: str) -> None:
    for word in ratios:
        decode_softly(code, word, method, {})


BENCHMARKS = [against_komm, scaling, soft_decoding]
