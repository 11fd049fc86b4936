"""The quantum method on a batch of truth tables."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from rmq.codes import ReedMuller
from rmq.codes.bits import Array, Bits, as_bits, as_received, bit_string, blocks
from rmq.codes.erasures import bits_and_erasures, decode_with_both_fills
from rmq.experiments.decoding.task import Context, Json, Task
from rmq.experiments.decoding.word_result import DecodeResult
from rmq.quantum.oracles import phase_oracle, require_table
from rmq.quantum.protocol import together
from rmq.strategies.sizes import query_count

_QUERIES_IN_A_BLOCK = 256


@dataclass
class WordTask(Task[DecodeResult]):
    """Checked words. They share their rounds: all on hardware, and elsewhere a block at a time."""

    kind, subject = "decode", "every word"
    code: ReedMuller
    words: Array
    soft: bool = False
    progress: Callable[[float], None] | None = None

    def __post_init__(self) -> None:
        require_table(self.code.m)
        rows = self.words.reshape(-1, self.code.length)
        self._bits, self._erased = bits_and_erasures(rows, self.soft)

    def solve(self, context: Context) -> DecodeResult:
        code, trace = self.code, context.trace
        answers = decode_with_both_fills(
            code, self._bits, self._erased, lambda rows: self._from_bits(rows, context)
        )
        return DecodeResult.of(code, self.words, self.soft, *answers, trace.queries, trace.shots)

    def is_success(self, result: DecodeResult) -> bool:
        return bool(result.corrected.all())

    def as_record(self) -> Json:
        words = np.ma.masked_array(self._bits, False if self._erased is None else self._erased)
        return {"words": list(map(bit_string, words))}

    @classmethod
    def from_record(cls, code: ReedMuller, record: Json) -> Self:
        return cls(code, as_received(record["words"]).reshape(len(record["words"]), code.length))

    def store_answer(self, answer: DecodeResult) -> Json:
        messages = list(map(bit_string, answer.messages.reshape(-1, self.code.dimension)))
        cost = {"queries": answer.queries, "shots": answer.shots}
        return {"messages": messages, "found": np.ravel(answer.found).tolist(), **cost}

    @classmethod
    def stored_answer(cls, code: ReedMuller, record: Json, answer: Json) -> DecodeResult:
        words, messages = cls.from_record(code, record).words, as_bits(answer["messages"])
        found, cost = np.array(answer["found"], bool), (answer["queries"], answer["shots"])
        return DecodeResult.of(code, words, False, messages, found, *cost)

    def _from_bits(self, rows: Bits, context: Context) -> tuple[Bits, Array]:
        code, backend = self.code, context.backend
        # Long words weigh more, so that a block's oracles stay small.
        weight = (query_count(code) + 1) * max(1, code.length >> 12)
        block_weight = len(rows) * weight if backend.is_hardware else _QUERIES_IN_A_BLOCK
        messages, found = np.zeros((len(rows), code.dimension), np.uint8), np.zeros(len(rows), bool)
        for block in blocks(len(rows), weight, block_weight):
            decodings = (context.decoding(code, phase_oracle(row)) for row in rows[block])
            with backend.progress_from(block.start / len(rows), block.stop / len(rows)):
                answers = context.drive(together(decodings))
            for row, polynomial in enumerate(answers, block.start):
                if polynomial is not None:
                    messages[row], found[row] = code.message_of_phase(polynomial), True
            if self.progress:
                self.progress(block.stop * len(self._bits) // len(rows))
        return messages, found
