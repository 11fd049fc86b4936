"""Encoding and the classical decoders against komm."""

import tracemalloc
from collections.abc import Iterator
from functools import partial

import komm
import numpy as np
from harness import Result, ratio, seconds

import rmq
from rmq.classical import decode_rows
from rmq.experiments.rates import Rate

CASES = [
    ("reed", 1, 5, 50),
    ("reed", 2, 8, 50),
    ("reed", 3, 8, 50),
    ("reed", 2, 10, 50),
    ("hadamard", 1, 10, 20),
]
SOFT_METHODS = ("ensemble", "recursive")
# r, m, Eb/N0, the words, and for ensemble the highest error rate and the most time.
SOFT_CASES = [
    (3, 7, 2, 100_000, 0.02, 1 / 3),
    (3, 8, 1, 20_000, 0.035, 1),
    (4, 8, 2, 20_000, 0.042, 2),
    (2, 10, 0.5, 10_000, 0.02, 1),
]


def messages_of(code: rmq.ReedMuller, words: np.ndarray, method: str = "reed") -> np.ndarray:
    return rmq.decode(code, words, method).messages


def against_komm(tiny: bool) -> Iterator[Result]:
    count, repeats = (8, 1) if tiny else (4096, 9)
    for method, r, m, target in CASES:
        code, peer = rmq.ReedMuller(r, m, "komm"), komm.ReedDecoder(komm.ReedMullerCode(r, m))
        messages = code.random_messages(count, seed=1)
        words = rmq.flip_exactly(code.encode(messages), code.correctable, seed=2)
        theirs, ours = partial(peer.decode, words), partial(messages_of, code, words, method)
        assert (theirs() == messages).all() and (ours() == messages).all()
        what = f"{count} {code} words: komm's ReedDecoder / {method}"
        yield ratio(what, theirs, ours, repeats=repeats, at_least=target)
        if (r, m) == (2, 10):
            theirs, ours = partial(peer.code.encode, messages), partial(code.encode, messages)
            what = f"{count} {code} messages: komm's encoder / ours"
            yield ratio(what, theirs, ours, repeats=repeats, at_least=5)


def scaling(tiny: bool) -> Iterator[Result]:
    code, count = rmq.ReedMuller(2, 8), 10 if tiny else 50_000
    words = np.random.default_rng(1).integers(0, 2, (10 * count, code.length), np.uint8)
    many, few = partial(messages_of, code, words), partial(messages_of, code, words[:count])
    yield ratio(f"reed on {code}: {10 * count} words / {count}", many, few, repeats=3, at_most=12)
    tracemalloc.start()
    messages = decode_rows(code, words, "reed", soft=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    what = f"reed on {len(words)} {code} words: working memory"
    yield Result(what, (peak - messages.nbytes) / 2**20, "MB", at_most=16)

    code = rmq.ReedMuller(2, 8 if tiny else 20)
    message = code.random_messages(seed=1)

    def round_trip() -> None:
        assert (messages_of(code, code.encode(message)) == message).all()

    yield Result(f"Encode and decode one {code} word", 1e3 * seconds(round_trip)[0], "ms")


def soft_decoding(tiny: bool) -> Iterator[Result]:
    for r, m, decibels, count, most_errors, most_time in SOFT_CASES:
        code, count = rmq.ReedMuller(r, m), 4 if tiny else count
        sent = code.encode(code.random_messages(count, seed=1))
        ratios = rmq.add_gaussian_noise(sent, decibels, rate=code.dimension / code.length, seed=2)
        answers: dict[str, np.ndarray] = {}
        name, repeats = f"{code} at {decibels} dB", 1 if tiny else 3
        timing = ratio(
            f"{name}, {count} words: ensemble / recursive",
            *(partial(decode_softly, code, ratios, method, answers) for method in SOFT_METHODS),
            repeats=repeats,
            at_most=most_time,
        )
        # Maximum likelihood fails wherever some codeword is likelier than the one that was sent.
        costs = [np.vecdot(ratios, words) for words in answers.values()]
        bound = np.mean(np.minimum(*costs) < np.vecdot(ratios, sent))
        targets = most_errors, 0.025 if m == 7 else None
        for method, target in zip(SOFT_METHODS, targets, strict=True):
            rate = Rate(int((answers[method] != sent).any(axis=1).sum()), count)
            detail = f"{rate}; lower bound {bound:.4f}"
            yield Result(
                f"{name}: word error rate of {method}", rate.value, "", detail, at_most=target
            )
        yield timing
        singly = (partial(one_by_one, code, ratios[:50], method) for method in SOFT_METHODS)
        yield ratio(f"{name}, 50 words singly: ensemble / recursive", *singly, repeats=repeats)


def decode_softly(code: rmq.ReedMuller, ratios: np.ndarray, method: str, answers: dict) -> None:
    answers[method] = rmq.decode(code, ratios, method, soft=True).codewords


def one_by_one(code: rmq.ReedMuller, ratios: np.ndarray, method: str) -> None:
    for word in ratios:
        decode_softly(code, word, method, {})


BENCHMARKS = [against_komm, scaling, soft_decoding]
