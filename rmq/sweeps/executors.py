"""Where a sweep's batches run: here, in local processes, or on a Dask cluster."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from typing import ParamSpec, TypeVar

from rmq.checks import import_extra, whole_number
from rmq.errors import BackendError, InputError
from rmq.system.logs import muted
from rmq.system.processes import local_processes

P = ParamSpec("P")
T = TypeVar("T")

MAX_WORKERS = 256
CLUSTER_TIMEOUT = 10
# Each worker has one core's worth of work, so more threads would only compete.
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_BATCHES_A_WORKER = 3


@contextmanager
def open_executor(
    workers: int | None, scheduler: str | None, executor: Executor | None
) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many batches keep it busy. One that was given stays open."""
    if workers is not None:
        whole_number("workers", workers, 1, None if executor else MAX_WORKERS)
    if scheduler and (executor or workers):
        raise InputError("a scheduler brings its own workers; give neither workers nor an executor")
    if executor:
        yield executor, _BATCHES_A_WORKER * (workers or os.cpu_count() or 1)
    elif scheduler:
        yield from _cluster(scheduler)
    elif workers and workers > 1:
        with local_processes(int(workers), _ONE_THREAD) as pool:
            yield pool, _BATCHES_A_WORKER * workers
    else:
        yield _Inline(), 1


class _Inline(Executor):
    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        future: Future[T] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    distributed = import_extra("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=CLUSTER_TIMEOUT, set_as_default=False)
    except (OSError, ValueError):
        raise BackendError(
            f"no Dask scheduler answers at {address}; start one with: dask scheduler"
        ) from None
    # Dask logs a traceback for a lost scheduler, and for each batch that closing abandons.
    with muted("tornado.application"), muted("distributed.client"), client:
        try:
            client.wait_for_workers(1, timeout=CLUSTER_TIMEOUT)
        except TimeoutError:
            raise BackendError(
                f"the scheduler has no workers; start one with: dask worker {address}"
            ) from None
        threads = sum(client.nthreads().values())
        try:
            yield client.get_executor(pure=False), _BATCHES_A_WORKER * threads
        except (
            distributed.KilledWorker,
            distributed.comm.CommClosedError,
            CancelledError,
        ) as error:
            raise BackendError(
                f"the cluster lost a batch ({type(error).__name__}); finished batches are kept, so "
                "check the scheduler, and that every worker has rmq, and run the sweep again"
            ) from None
