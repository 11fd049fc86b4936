"""Encoding and the classical decoders against komm."""

import tracemalloc
from collections.abc import Iterator
from functools import partial

import komm
import numpy as np
from harness import Result, ratio, seconds

import rmq
from rmq.classical import decode_rows

CASES = [
    ("reed", 1, 5, 50),
    ("reed", 2, 8, 50),
    ("reed", 3, 8, 50),
    ("reed", 2, 10, 50),
    ("hadamard", 1, 10, 20),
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


def near_maximum_likelihood(tiny: bool) -> Iterator[Result]:
    words = 16 if tiny else 50_000
    (total,) = rmq.sweep(rmq.ReedMuller(3, 7), "recursive", "awgn", [2], max_words=words, seed=1)
    rate = total.word_error_rate
    what = "recursive on RM(3,7) at 2 dB: word error rate"
    yield Result(what, rate.value, "", f"{rate}, {words} words", at_most=0.025)


BENCHMARKS = [against_komm, scaling, near_maximum_likelihood]
