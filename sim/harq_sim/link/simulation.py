"""Running a link: counts at given Es/N0, or the Es/N0 for a given FER."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from ..files.writing import FilePath
from ..runtime.progress import Progress, silent
from ..runtime.workers import Workers
from ..settings.limits import check_seed
from .chain.outcomes import chunk_size, outcomes
from .chain.steps import MakeBuffers, Send
from .cluster import workers_for
from .link import Link
from .results.origin import Origin
from .results.point import Esn0Point, RequiredEsn0
from .results.results import Results
from .results.store import Store, stored
from .thresholds import check_search, thresholds

Ends = tuple[MakeBuffers, Send] | tuple[()]
"""What stands in for the model's receiver and transmitter, if anything does."""


def count_points(
    store: Store,
    levels: Sequence[float],
    frames: int,
    errors: int,
    pool: Workers,
    ends: Ends,
    progress: Progress,
) -> Results:
    """Go on from what `store` holds, until each Es/N0 has so many `frames` or `errors`."""
    link, seed = store.results.link, store.results.seed
    for level in levels:
        store.check_extension(level, frames, errors)
    for number, level in enumerate(levels):
        for point in count(link, seed, store.point(level), frames, errors, pool, ends):
            store.put_point(point)
            done = frames if point.errors == errors else point.frames
            progress(f"{level:g} dB", number * frames + done, len(levels) * frames)
    return replace(store.results, points=tuple(map(store.point, levels)), requirements=())


def required_esn0(
    link: Link,
    fer: float,
    frames: int,
    *,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    results_file: FilePath | None = None,
    progress: Progress = silent,
) -> Results:
    """For each number of transmissions, the Es/N0 at which `frames` blocks meet that FER."""
    check_search(link, frames, fer)
    found = []
    with (
        stored(link, check_seed(seed), Origin.here(), results_file) as store,
        workers_for(workers, scheduler) as pool,
    ):
        for attempts in range(1, link.attempts + 1):
            asked = attempts, float(fer), int(frames)
            known = next((each for each in store.results.requirements if each[:3] == asked), None)
            if known is None:
                store.check_origin()
                shorter = replace(link, attempts=attempts)
                known = RequiredEsn0(
                    *asked, thresholds(shorter, seed, range(frames), fer, pool).esn0
                )
                store.put(replace(store.results, requirements=(*store.results.requirements, known)))
            found.append(known)
            progress(f"{attempts} sent", attempts, link.attempts)
    return replace(store.results, points=(), requirements=tuple(found))


def count(
    link: Link,
    seed: int,
    point: Esn0Point,
    frames: int,
    errors: int,
    pool: Workers,
    ends: Ends = (),
) -> Iterator[Esn0Point]:
    """`point`, as it grows chunk by chunk."""
    if point.errors == errors:
        return
    size, start = chunk_size(link, -(-frames // pool.count)), point.frames
    edges = range(start - start % size, frames if start < frames else 0, size)
    chunks = (range(max(edge, start), min(edge + size, frames)) for edge in edges)
    tasks = ((link, seed, point.esn0, chunk, *ends) for chunk in chunks)
    with closing(pool.map(outcomes, tasks)) as results:
        for records in results:
            lost = point.errors + np.cumsum(records["delivered_at"] == 0)
            point = point.extended(records[: np.searchsorted(lost, errors) + 1])
            yield point
            if point.errors == errors:
                return
