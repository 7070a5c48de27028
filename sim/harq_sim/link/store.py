"""A run's results so far, kept in a file from which it can go on."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from harq_golden import HarqError

from ..files.writing import FilePath, check_writable
from .link import Link
from .point import Point
from .results import Results
from .results_file import link_fields, read_results, write_results

_SAVE_SECONDS = 2


class Store:
    """All that is known of a link and a seed, saved now and then."""

    def __init__(self, results: Results, path: FilePath | None) -> None:
        self.results, self._path, self._saved = results, path, 0.0

    def point(self, esn0: float) -> Point:
        known = (each for each in self.results.points if each.esn0 == esn0)
        return next(known, Point.empty(esn0, self.results.link.attempts))

    def put_point(self, point: Point) -> None:
        others = [each for each in self.results.points if each.esn0 != point.esn0]
        points = sorted([*others, point], key=lambda each: each.esn0)
        self.put(replace(self.results, points=tuple(points)))

    def put(self, results: Results) -> None:
        self.results = results
        if time.monotonic() > self._saved + _SAVE_SECONDS:
            self.save()

    def save(self) -> None:
        if self._path is not None and (self.results.points or self.results.requirements):
            write_results(self.results, self._path)
        self._saved = time.monotonic()


@contextmanager
def stored(link: Link, seed: int, path: FilePath | None) -> Iterator[Store]:
    results = Results(link, seed)
    if path is not None:
        check_writable(path)
    if path is not None and Path(path).exists() and Path(path).stat().st_size:
        results = read_results(Path(path))
        ours, theirs = (
            link_fields(each) | {"seed": n}
            for each, n in ((link, seed), (results.link, results.seed))
        )
        if (results.link, results.seed) != (link, seed):
            differing = ", ".join(name for name in ours if ours[name] != theirs[name])
            raise HarqError(
                f"{os.fspath(path)}: holds the results of another run, which differs in"
                f" {differing}; choose another name"
            )
    store = Store(results, path)
    try:
        yield store
    finally:
        if store.results is not results:
            store.save()
