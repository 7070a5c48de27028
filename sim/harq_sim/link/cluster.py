"""Where a link runs: here, or on a Dask cluster whose workers hold this very source."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module, metadata
from types import SimpleNamespace
from typing import Any

import cloudpickle

from harq_golden import HarqError
from harq_golden.errors import install_extra

from ..runtime.workers import Workers, local_pool, worker_count
from . import SOURCE_DIGEST

_WAIT_SECONDS = 20


@contextmanager
def workers_for(count: int | None, scheduler: str | None) -> Iterator[Workers]:
    """`count` local workers, by default one for each core, or the cluster at `scheduler`."""
    if scheduler is not None:
        if count is not None:
            raise HarqError("give either --workers or --scheduler, not both")
        with _cluster_at(scheduler) as workers:
            yield workers
    elif (size := worker_count(count)) == 1:
        yield Workers()
    else:
        with local_pool(size) as pool:
            yield Workers(pool, size)


@contextmanager
def _cluster_at(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise HarqError(f"--scheduler needs Dask; {install_extra('cluster')}") from None
    try:
        client: Any = Client(address, timeout=_WAIT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise HarqError(f"no Dask scheduler answers at {address}; check the address") from None
    logger = logging.getLogger("distributed.client")
    logger.addFilter(_has_no_traceback)
    try:
        with client:
            cluster = _Cluster(client, address)
            yield Workers(cluster, cluster.check_workers())
    except (CancelledError, KilledWorker, ConnectionError, TimeoutError):
        raise HarqError(f"the Dask cluster at {address} was lost in mid-run") from None
    finally:
        logger.removeFilter(_has_no_traceback)


def _has_no_traceback(record: logging.LogRecord) -> bool:
    """Dask logs them when its scheduler goes away, which we report in one line."""
    return not record.exc_info


@dataclass(frozen=True)
class _Cluster(Executor):
    """Dask's own executor can wait for ever once the scheduler or the last worker is gone."""

    client: Any
    address: str

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **named: Any) -> Any:
        future = self._submit(partial(task, *arguments, **named))
        return SimpleNamespace(result=partial(self._result, future), cancel=future.release)

    def check_workers(self) -> int:
        """Try each worker before any count is made. Returns the number of their threads."""
        threads = self._threads()
        trials = [self._submit(int, workers=[each], allow_other_workers=True) for each in threads]
        for trial in trials:
            self._result(trial)
        return sum(threads.values())

    def _submit(self, work: Callable[[], Any], **placing: Any) -> Any:
        # As bytes, the work needs no package on the scheduler, nor on a worker until it is checked.
        ours = metadata.version("hspa-harq"), SOURCE_DIGEST
        return self.client.submit(_guard(), ours, cloudpickle.dumps(work), pure=False, **placing)

    def _result(self, future: Any) -> Any:
        while True:
            try:
                refusal, result = future.result(timeout=1)
                break
            except TimeoutError:
                if future.status == "error":
                    raise
                self._threads()
        if refusal:
            raise HarqError(f"{refusal}; install this very hspa-harq there, and restart the worker")
        return result

    def _threads(self) -> dict[str, int]:
        """Of each worker, by its address."""
        deadline = time.monotonic() + _WAIT_SECONDS
        try:
            while not (threads := self.client.nthreads(callback_timeout=_WAIT_SECONDS)):
                if time.monotonic() > deadline:
                    raise HarqError(
                        f"the Dask scheduler at {self.address} has had no workers for"
                        f" {_WAIT_SECONDS} seconds; start one, and run this again"
                    )
                time.sleep(0.2)
        except OSError as error:
            raise ConnectionError from error
        return threads


@cache
def _guard() -> Callable[[tuple[str, str], bytes], tuple[str, Any]]:
    """A local function travels as its code, so it runs even where this package is missing."""

    def hspa_harq(ours: tuple[str, str], work: bytes) -> tuple[str, Any]:
        """Why the worker is refused, or else the result. Every task asks, since workers join."""
        worker = import_module("distributed").get_worker()
        name = "" if worker.name == worker.address else f" ({worker.name})"
        who = f"the Dask worker {worker.address}{name}"
        try:
            digest = getattr(import_module("harq_sim.link"), "SOURCE_DIGEST", "unknown")
            theirs = metadata.version("hspa-harq"), digest
            task = pickle.loads(work) if theirs == ours else None
        except Exception as error:
            return f"{who} cannot import hspa-harq ({error})", None
        if task is None:
            found, wanted = ("{}, source {}".format(*each) for each in (theirs, ours))
            return f"{who} has another version of hspa-harq: {found}, and not {wanted}", None
        return "", task()

    return hspa_harq
