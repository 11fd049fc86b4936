"""The unit of a sweep: one seeded batch of random words at one setting."""

import hashlib
import time
from collections.abc import Iterable
from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING

import numpy as np

from rmq.circuit_tools.labels import PAULI_NOISE
from rmq.codes import (
    ReedMuller,
    add_gaussian_noise,
    erase_independently,
    flip_exactly,
    flip_independently,
)
from rmq.codes.bits import Array, Bits, blocks
from rmq.errors import InputError
from rmq.experiments.decoding.word_result import DecodeResult
from rmq.experiments.decoding.words import decode_checked
from rmq.experiments.options import DecodingOptions
from rmq.experiments.rates import Rate
from rmq.strategies import defaults
from rmq.system import progress

if TYPE_CHECKING:
    from rmq.backends import Backend

CHANNELS = ("flips", "bsc", "bec", "awgn")
ON_SIMULATORS = "a sweep runs on simulators; name aer, stim or fake:NAME as its backend"
_FIRST_WORDS = 16
_MAX_BITS = {
    "reed": 2**24,
    "hadamard": 2**23,
    "syndrome": 2**22,
    "recursive": 2**18,
    "ensemble": 2**19,
}
_MAX_QUANTUM_WORDS = 32
_BLOCK_BITS = 2**20


@dataclass(frozen=True)
class Setting:
    """Everything that affects the error rate at one point of one curve.

    Attributes:
        r: The code's order.
        m: Its variables.
        convention: Its convention.
        method: The method of :func:`rmq.decode`.
        channel: flips, bsc, bec or awgn.
        vary: What ``point`` is: channel, gate-noise or shots. That value's own field repeats it.
        point: The swept value.
        level: The channel's flips, flip or erasure probability, or Eb/N0 in dB.
        backend: The backend's name, or "none" for classical methods.
        shots: The shots of each circuit. 0 leaves them to the decoder.
        gate_noise: As ``gate`` of :class:`rmq.Noise`.
        readout_error: As ``readout`` of :class:`rmq.Noise`.
        strategy: The quantum method's decoder, or "none" for classical methods.
    """

    r: int
    m: int
    convention: str
    method: str
    channel: str
    vary: str
    point: float
    level: float
    backend: str
    shots: int
    gate_noise: float
    readout_error: float
    strategy: str = "none"

    @property
    def decoder(self) -> str:
        """The method, with its strategy unless that is the default."""
        is_default = self.strategy == "none" or defaults.is_default_for_words(self.strategy)
        return self.method if is_default else f"quantum {self.strategy}"

    @property
    def code(self) -> ReedMuller:
        """The code of this setting."""
        return ReedMuller(self.r, self.m, self.convention)

    def batch_words(self, index: int) -> int:
        """The size of a batch. Batches start small and double, so that easy points stop early."""
        if self.method == "quantum":
            max_words = _MAX_QUANTUM_WORDS
        else:
            max_words = max(1, _MAX_BITS.get(self.method, _BLOCK_BITS) >> max(self.m, 5))
        return min(_FIRST_WORDS << min(index, 32), max_words)


@dataclass(frozen=True)
class Batch:
    """The raw counts of one batch. Its setting, seed and index fix its random numbers."""

    setting: Setting
    seed: int
    index: int
    words: int
    word_errors: int
    bit_errors: int
    seconds: float
    # pauli, where a snapshot's noise was simplified to Pauli gates.
    approximation: str = "none"


@dataclass
class Total:
    """The sum of a sweep's batches at one setting.

    Attributes:
        setting: The code, the decoder, the channel and the point.
        words: The words that were sent.
        word_errors: Those that were decoded wrongly.
        bit_errors: The wrong message bits.
        seconds: The time that the batches took.
        approximation: How a simulation simplified the noise of a device, if it did in any batch.
    """

    setting: Setting
    words: int = 0
    word_errors: int = 0
    bit_errors: int = 0
    seconds: float = 0.0
    approximation: str | None = None

    def add(self, batch: Batch) -> None:
        """Count one more batch at the same setting."""
        self.words += batch.words
        self.word_errors += batch.word_errors
        self.bit_errors += batch.bit_errors
        self.seconds += batch.seconds
        if batch.approximation != "none":
            self.approximation = PAULI_NOISE

    @property
    def word_error_rate(self) -> Rate:
        """The fraction of words that were decoded wrongly, with its interval."""
        return Rate(self.word_errors, self.words)

    @property
    def bit_error_rate(self) -> float:
        """The fraction of message bits that were decoded wrongly."""
        return self.bit_errors / (self.words * self.setting.code.dimension)


def distinct(batches: Iterable[Batch]) -> list[Batch]:
    """Each batch once. Of a whole one and a copy that ``max_words`` cut short, the whole one."""
    kept: dict[tuple[Setting, int, int], Batch] = {}
    for batch in batches:
        key = batch.setting, batch.seed, batch.index
        if key not in kept or batch.words > kept[key].words:
            kept[key] = batch
    return list(kept.values())


def totals(batches: Iterable[Batch]) -> list[Total]:
    """Sum the distinct batches of each setting."""
    sums: dict[Setting, Total] = {}
    for batch in distinct(batches):
        sums.setdefault(batch.setting, Total(batch.setting)).add(batch)
    return list(sums.values())


def run_batch(setting: Setting, seed: int, index: int, words: int) -> Batch:
    """Send ``words`` random messages and count what is decoded wrongly."""
    started = time.perf_counter()
    name = hashlib.sha256(repr((astuple(setting), seed, index)).encode()).digest()
    rng = np.random.default_rng(int.from_bytes(name))
    code = setting.code
    # Freeing one large array makes glibc keep its heap between blocks, which halves the time.
    np.empty(16 * _BLOCK_BITS, np.uint8)
    word_errors, bit_errors, approximation = 0, 0, "none"
    for block in blocks(words, code.length, _BLOCK_BITS):
        sent = code.random_messages(block.stop - block.start, seed=rng)
        result = round_trip(setting, sent, rng)
        wrong = result.messages != sent
        if result.approximation:
            approximation = "pauli"
        word_errors += int(wrong.any(axis=1).sum())
        bit_errors += int(np.count_nonzero(wrong))
    seconds = time.perf_counter() - started
    return Batch(setting, seed, index, words, word_errors, bit_errors, seconds, approximation)


def round_trip(setting: Setting, sent: Bits, rng: np.random.Generator) -> DecodeResult:
    """The answers after encoding, the channel and decoding."""
    code, soft = setting.code, setting.channel == "awgn"
    received: Array = code.encode(sent)
    if soft:
        rate = code.dimension / code.length
        received = add_gaussian_noise(received, setting.level, rate=rate, seed=rng)
    elif setting.channel == "bsc":
        received = flip_independently(received, setting.level, seed=rng)
    elif setting.channel == "bec":
        received = erase_independently(received, setting.level, seed=rng)
    else:
        received = flip_exactly(received, int(setting.level), seed=rng)
    options = DecodingOptions()
    if setting.method == "quantum":
        from rmq.strategies.table import strategy_for_one_query  # loads Qiskit

        backend = _backend(setting.backend, setting.gate_noise, setting.readout_error)
        options = DecodingOptions(
            strategy=strategy_for_one_query(code, setting.strategy),
            backend=backend,
            shots=setting.shots or None,
            seed=int(rng.integers(2**63)),
        )
    with progress.unheard():  # as it would be in a worker
        return decode_checked(code, received, setting.method, soft=soft, options=options)


def _backend(name: str, gate_noise: float, readout_error: float) -> "Backend":
    from rmq.backends import Noise, open_backend  # loads Qiskit

    backend = open_backend(name, noise=Noise(gate=gate_noise, readout=readout_error))
    if backend.is_hardware:
        raise InputError(ON_SIMULATORS)
    return backend
