"""A run's results so far, kept in a file from which it can go on."""

import hashlib
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from filelock import FileLock, Timeout

from harq_golden import HarqError

from ...files.writing import FilePath, check_writable
from ...runtime.cache import cache_folder
from ..link import Level, level_name
from .point import Esn0Point
from .results import Results, empty_point
from .results_file import link_fields, read_results, write_results

_SAVE_SECONDS = 2


class Store:
    """All that is known of a link and a seed, saved now and then."""

    def __init__(
        self,
        empty: Results,
        path: FilePath | None,
        read: Callable[[Results, FilePath], Results],
        write: Callable[[Results, FilePath], None],
    ) -> None:
        self.results = self._saved = empty if path is None else read(empty, path)
        self._origin, self._path, self._write, self._due = empty.origin, path, write, 0.0

    def check_origin(self) -> None:
        """Before anything is added. What another release stored may only be shown."""
        if self.results.origin != self._origin:
            raise HarqError(
                f"{self._path}: its counts were made by {self.results.origin}, and are not"
                f" mixed with those of {self._origin};"
                " ask for just what it holds, or choose another name"
            )

    def check_extension(self, level: Level, frames: int, errors: int) -> None:
        """Before a point is taken on to so many frames or errors."""
        known = self.point(level)
        if known.frames > frames or known.errors > errors:
            raise HarqError(
                f"{self._path}: already holds {known.frames} frames and {known.errors} errors at"
                f" {level_name(level)}; ask for at least as many, or choose another name"
            )
        if known.frames < frames and known.errors < errors:
            self.check_origin()

    def point(self, level: Level) -> Esn0Point:
        known = (each for each in self.results.points if each.level == level)
        return next(known, empty_point(self.results.link, level))

    def put_point(self, point: Esn0Point) -> None:
        others = [each for each in self.results.points if each.level != point.level]
        points = sorted([*others, point], key=lambda each: each.level)
        self.put(replace(self.results, points=tuple(points)))

    def put(self, results: Results) -> None:
        self.results = results
        if time.monotonic() > self._due:
            self.save()

    def save(self) -> None:
        if self._path is not None and self.results is not self._saved:
            self._write(self.results, self._path)
        self._saved, self._due = self.results, time.monotonic() + _SAVE_SECONDS


@contextmanager
def stored(empty: Results, path: FilePath | None) -> Iterator[Store]:
    """`empty` names the run, and stands for its results if the file has none yet."""
    with alone_with(path):
        store = Store(empty, path, _earlier, write_results)
        try:
            yield store
        finally:
            store.save()


@contextmanager
def alone_with(path: FilePath | None) -> Iterator[None]:
    """Two runs on one file would drop each other's points."""
    if path is None:
        yield
        return
    check_writable(path)
    name = hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()[:20]
    try:
        lock = FileLock(cache_folder("locks") / name, blocking=False).acquire()
    except Timeout:
        raise HarqError(f"{os.fspath(path)}: another run is writing to it") from None
    with lock:
        yield


def holds_something(path: FilePath) -> bool:
    return Path(path).exists() and Path(path).stat().st_size > 0


def _earlier(empty: Results, path: FilePath) -> Results:
    if not holds_something(path):
        return empty
    results = read_results(Path(path))
    ours, theirs = _settings(empty), _settings(results)
    same = results.link == empty.link and results.seed == empty.seed
    if not same or results.origin.chains != empty.origin.chains:
        differing = ", ".join(name for name in ours if ours[name] != theirs[name])
        raise HarqError(
            f"{os.fspath(path)}: holds the results of another run, which differs in"
            f" {differing}; choose another name"
        )
    return results


def _settings(results: Results) -> dict[str, object]:
    return link_fields(results.link) | {"seed": results.seed, "target": results.origin.chains}
