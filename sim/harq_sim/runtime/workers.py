"""Tasks in order, in this process or in workers."""

import gc
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from loky import BrokenProcessPool, ProcessPoolExecutor, cpu_count

from harq_golden import HarqError
from harq_golden.errors import whole_number

T = TypeVar("T")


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
    # Elaboration makes millions of objects, and hardly any garbage that needs the collector.
    gc.set_threshold(100_000)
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
