"""The quantum method on a batch of truth tables."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rmq.codes import ReedMuller
from rmq.codes.bits import Array, Bits, as_bits, as_received, bit_string, blocks
from rmq.codes.erasures import bits_and_erasures, decode_with_both_fills
from rmq.experiments.decoding.task import Context, DecodingTask
from rmq.experiments.decoding.word_result import DecodeResult
from rmq.experiments.stored import Json
from rmq.quantum.oracles import phase_oracle, require_table
from rmq.quantum.protocol import together
from rmq.strategies.sizes import query_count
from rmq.system import progress

_QUERIES_IN_A_BLOCK = 256


@dataclass
class WordTask(DecodingTask[DecodeResult]):
    """Checked words. They share their rounds: all on hardware, and elsewhere a block at a time."""

    kind = "decode"
    subject = "every word"
    result_type = DecodeResult
    code: ReedMuller
    words: Array
    soft: bool = False

    def __post_init__(self) -> None:
        require_table(self.code.m)
        rows = self.words.reshape(-1, self.code.length)
        self._bits, self._erased = bits_and_erasures(rows, self.soft)

    def decode(self, context: Context) -> DecodeResult:
        code, trace = self.code, context.trace
        messages, found = decode_with_both_fills(
            code, self._bits, self._erased, lambda rows: self._from_bits(rows, context)
        )
        result = DecodeResult.of(code, self.words, self.soft, messages, found)
        return replace(
            result,
            queries=trace.queries,
            shots=trace.shots,
            strategy=context.decoder.name,
            placements=context.placements,
            advice=None if self.is_success(result) else context.advice_on_noise,
        )

    def is_success(self, result: DecodeResult) -> bool:
        return bool(result.corrected.all())

    def store_input(self) -> Json:
        words = np.ma.masked_array(self._bits, False if self._erased is None else self._erased)
        return {"words": list(map(bit_string, words))}

    @classmethod
    def from_input(cls, code: ReedMuller, record: Json) -> Self:
        return cls(code, as_received(record["words"]).reshape(len(record["words"]), code.length))

    @classmethod
    def restore_result(cls, code: ReedMuller, record: Json, stored: Json) -> DecodeResult:
        """The result holds the received words too, which are stored once, in the task."""
        others = dict(stored)
        messages = as_bits(others.pop("messages"))
        found = np.array(others.pop("found"), bool)
        words = cls.from_input(code, record).words.reshape(*messages.shape[:-1], code.length)
        result = DecodeResult.of(code, words, soft=False, messages=messages, found=found)
        return replace(result, **others, _is_from_a_device=True)

    def _from_bits(self, rows: Bits, context: Context) -> tuple[Bits, Array]:
        code, backend = self.code, context.backend
        # Long words weigh more, so that a block's oracles stay small.
        weight = (query_count(code) + 1) * max(1, code.length >> 12)
        block_weight = len(rows) * weight if backend.is_hardware else _QUERIES_IN_A_BLOCK
        messages = np.zeros((len(rows), code.dimension), np.uint8)
        found = np.zeros(len(rows), bool)
        for block in blocks(len(rows), weight, block_weight):
            decodings = (context.decoding(code, phase_oracle(row)) for row in rows[block])
            with progress.part(block.start / len(rows), block.stop / len(rows)):
                answers = context.drive(together(decodings))
            for row, polynomial in enumerate(answers, block.start):
                if polynomial is not None:
                    messages[row] = code.message_of_phase(polynomial)
                    found[row] = True
            words_done = block.stop * len(self._bits) // len(rows)
            progress.report(block.stop / len(rows), so_far=words_done)
        return messages, found
