"""Where tasks run: in this process, in local workers, or on a Dask cluster."""

import logging
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, TypeVar

from loky import BrokenProcessPool, ProcessPoolExecutor, cpu_count

from harq_golden import HarqError
from harq_golden.errors import install_extra, whole_number

T = TypeVar("T")

_WAIT_SECONDS = 10


@dataclass(frozen=True)
class Workers:
    executor: Executor | None = None
    """None runs each task here."""
    count: int = 1

    def map(
        self, task: Callable[..., T], arguments: Iterable[Iterable[Any]]
    ) -> Generator[T, None, None]:
        """The results in order. Only a few tasks are under way, however many there are."""
        if self.executor is None:
            yield from (task(*each) for each in arguments)
            return
        pending: deque[Future[T]] = deque()
        try:
            for each in arguments:
                pending.append(self.executor.submit(task, *each))
                while len(pending) > 2 * self.count:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()


@contextmanager
def workers_for(count: int | None, scheduler: str | None) -> Iterator[Workers]:
    """`count` local workers, by default one for each core, or the cluster at `scheduler`."""
    if scheduler is not None:
        if count is not None:
            raise HarqError("give either --workers or --scheduler, not both")
        with _cluster(scheduler) as workers:
            yield workers
    elif (size := worker_count(count)) == 1:
        yield Workers()
    else:
        with local_pool(size) as pool:
            yield Workers(pool, size)


def worker_count(count: int | None) -> int:
    return cpu_count() if count is None else whole_number("the number of workers", count, 1, 1024)


@contextmanager
def local_pool(size: int) -> Iterator[Executor]:
    # Unlike the standard pool, this one does not run the caller's script again in each worker.
    pool = ProcessPoolExecutor(
        size, initializer=_set_up, initargs=(os.getpid(),), env={"OPENBLAS_NUM_THREADS": "1"}
    )
    try:
        yield pool
    except BrokenProcessPool:
        raise HarqError("a worker was killed; if memory ran out, use fewer --workers") from None
    finally:
        pool.shutdown(kill_workers=True)


def _set_up(parent: int) -> None:
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    # The parent reports an interruption; a worker just ends.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Settings meant for the user's own benches would redirect or filter ours.
    for name in [name for name in os.environ if name.startswith(("COCOTB_", "GPI_", "PYGPI_"))]:
        del os.environ[name]


def _end_with(parent: int) -> None:
    """A parent that is killed cannot stop its workers, and they would wait for ever."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


@dataclass(frozen=True)
class _OnCluster(Executor):
    """Dask's own executor can wait for ever once the scheduler is gone. Its futures do not."""

    client: Any

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **named: Any) -> Any:
        future = self.client.submit(task, *arguments, pure=False, **named)
        return SimpleNamespace(result=future.result, cancel=future.release)


@contextmanager
def _without_dask_tracebacks() -> Iterator[None]:
    """Dask logs them when its scheduler goes away, which we report in one line."""

    def is_plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    logger = logging.getLogger("distributed.client")
    logger.addFilter(is_plain)
    try:
        yield
    finally:
        logger.removeFilter(is_plain)


@contextmanager
def _cluster(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise HarqError(f"--scheduler needs Dask; {install_extra('cluster')}") from None
    try:
        client: Any = Client(address, timeout=_WAIT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise HarqError(f"no Dask scheduler answers at {address}; check the address") from None
    with _without_dask_tracebacks(), client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        except TimeoutError:
            raise HarqError(f"the Dask scheduler at {address} has no workers") from None
        try:
            threads = sum(client.nthreads().values())
            yield Workers(_OnCluster(client), threads)
        except (CancelledError, KilledWorker, ConnectionError):
            raise HarqError(f"the Dask cluster at {address} was lost in mid-run") from None
