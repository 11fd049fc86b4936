"""A sweep that keeps its batches in a file, and so can resume."""

from __future__ import annotations

import os
import secrets
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import ExitStack

import numpy as np

from rmq.checks import listed, whole_number
from rmq.codes import ReedMuller
from rmq.codes.bits import Seed
from rmq.errors import InputError
from rmq.experiments.options import DecodingOptions
from rmq.strategies import defaults
from rmq.sweeps.batches import Total
from rmq.sweeps.csv_file import appending
from rmq.sweeps.executors import open_executor
from rmq.sweeps.plan import Collection, plan
from rmq.system.progress import report, watching

# Spreadsheets round longer numbers.
MAX_SEED = 10**11 - 1


def sweep(
    codes: ReedMuller | Iterable[ReedMuller],
    methods: str | Iterable[str],
    channel: str,
    points: Iterable[float],
    *,
    max_words: int,
    max_errors: int | None = None,
    out: str | os.PathLike[str] | None = None,
    seed: Seed = None,
    strategy: str | Iterable[str] | None = None,
    vary: str = "channel",
    level: float | None = None,
    backend: str = "aer",
    shots: int | None = None,
    gate_noise: float = 0.0,
    readout_error: float = 0.0,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    progress: Callable[[float], None] | None = None,
    watch: Callable[[list[Total]], None] | None = None,
) -> list[Total]:
    """Measure word and bit error rates, for each code and method at each point of a channel.

    Args:
        codes: One code or several.
        methods: One or several methods of :func:`rmq.decode`.
        channel: flips, bsc, bec or awgn.
        points: The channel's levels: flipped bits, a probability, or Eb/N0 in dB.
        max_words: A point stops at this many words.
        max_errors: Or after the batch that reaches this many wrong words.
        out: A CSV file that each batch is added to. The same call resumes from it.
        seed: By default that of the file's last row, or else a random one.
        strategy: For the quantum method, the name of one strategy or several; else derivative.
        vary: For the quantum method, gate-noise or shots makes the points those instead.
        level: The channel's level while another value varies.
        backend: aer, stim or fake:NAME, for the quantum method. fake:NAME@5 has a noise scale of 5.
        shots: The shots of each circuit. By default the decoder chooses them.
        gate_noise: As ``gate`` of :class:`rmq.Noise`.
        readout_error: As ``readout`` of :class:`rmq.Noise`.
        workers: Local processes to use or, with an executor, how many to keep busy.
        scheduler: The address of a Dask cluster to use.
        executor: Or any ``concurrent.futures.Executor``.
        progress: Called after each batch with the fraction of the work that is done.
        watch: Called after each batch with the totals that are final, up to the first that is not.

    Returns:
        A :class:`Total` for each code, decoder and point. :func:`rmq.plots.plot_sweep` draws them.

    Raises:
        InputError: If the arguments do not fit together, or ``out`` is another kind of file.
        BackendError: If a worker or the cluster is lost. Finished batches are kept in ``out``.

    Examples:
        >>> (total,) = sweep(ReedMuller(1, 4), "reed", "flips", [3], max_words=99)
        >>> total.words, total.word_errors
        (99, 0)
    """
    decoders = _decoders(listed(methods), strategy)
    settings = plan(
        listed(codes),
        decoders,
        channel,
        listed(points),
        vary,
        level,
        options=DecodingOptions(backend=backend, shots=shots),
        gate_noise=gate_noise,
        readout_error=readout_error,
    )
    max_words = whole_number("the most words", max_words, 1)
    if max_errors is not None:
        max_errors = whole_number("the most errors", max_errors, 1)
    if isinstance(seed, np.random.Generator):
        seed = int(seed.integers(MAX_SEED))
    elif seed is not None:
        seed = whole_number("a sweep's seed", seed, 0, MAX_SEED)
    with ExitStack() as stack:
        stack.enter_context(watching(progress and (lambda _, fraction: progress(fraction))))
        stack.enter_context(watching(watch and (lambda totals, _: watch(totals))))
        pool, window = stack.enter_context(open_executor(workers, scheduler, executor))
        file = None if out is None else stack.enter_context(appending(out))
        done = file.batches if file else []
        if seed is None:
            seed = done[-1].seed if done else secrets.randbelow(10**9)
        collection = Collection(settings, seed, max_words, max_errors, done)
        for batch in collection.run(pool, window):
            if file:
                file.append(batch)
            report(collection.fraction_done, so_far=collection.finished)
    return collection.totals


def _decoders(methods: list[str], strategy: str | Iterable[str] | None) -> list[tuple[str, str]]:
    """Each method with each of its strategies."""
    strategies = [defaults.FOR_WORDS]
    if strategy is not None:
        strategies = listed(strategy)
        if "quantum" not in methods or set(map(type, strategies)) != {str}:
            raise InputError("a sweep takes strategies by name, and for the method quantum only")
    decoders = []
    for method in methods:
        names = strategies if method == "quantum" else ["none"]
        decoders += [(method, name) for name in names]
    return decoders
