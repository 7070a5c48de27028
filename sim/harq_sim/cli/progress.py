"""Showing how far a long command is."""

import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..runtime.progress import Progress


@contextmanager
def shown_progress(log_seconds: float = 0) -> Iterator[Progress]:
    """A bar on a terminal. In a log, a line for each step, or at most one in `log_seconds`."""
    from rich import progress
    from rich.console import Console

    # Let a CI machine's SIGTERM stop the workers and their simulators, as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    logged = time.monotonic()

    def log(name: str, done: int, total: int) -> None:
        nonlocal logged
        if time.monotonic() >= logged + log_seconds:
            logged = time.monotonic()
            print(f"[{done}/{total}] {name}", file=sys.stderr)

    if not sys.stderr.isatty():
        yield log
        return
    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn()
    label = progress.TextColumn("{task.description}", markup=False)
    with progress.Progress(*columns, label, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda name, done, total: bar.update(
            task, description=name, completed=done, total=total
        )
