"""Running a link: counts at given Es/N0, or the Es/N0 for a given FER."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace

import numpy as np

from harq_golden import HarqError
from harq_golden.errors import whole_number

from ..backends.target import Target, check_target
from ..files.writing import FilePath
from ..runtime.progress import Progress, silent
from ..runtime.workers import Workers, workers_for
from ..settings.limits import MAX_FRAMES, check_esn0, check_seed
from .chain.outcomes import chunk_size, outcomes
from .chain.receiving import ModelBuffers
from .chain.sending import modulate
from .chain.steps import MakeBuffers, Send
from .link import Link
from .results.origin import Origin
from .results.point import Point, Requirement
from .results.results import Results
from .results.store import stored
from .thresholds import check_search, thresholds

MAX_POINTS = 1000

_Ends = tuple[MakeBuffers, Send] | tuple[()]
"""What stands in for the model's receiver and transmitter, if anything does."""


def simulate(
    link: Link,
    esn0: Sequence[float],
    frames: int,
    *,
    errors: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    results_file: FilePath | None = None,
    target: Target | str = Target.GOLDEN,
    port: str | None = None,
    progress: Progress = silent,
) -> Results:
    """Send `frames` blocks at each Es/N0 in dB, or stop at the one that makes `errors` lost.

    The counts depend on the link and the seed alone. `workers` defaults to every core, and
    `scheduler` is a Dask cluster's address. A run goes on from what its `results_file` holds.
    With a simulator as `target`, or the board on `port`, the RTL sends and combines in fixed point.
    """
    if isinstance(esn0, str) or not np.iterable(esn0):
        raise HarqError(f"Es/N0 must be a list of numbers, such as [0, 1.5], not {esn0!r}")
    levels = [check_esn0(each) for each in esn0]
    whole_number("the number of Es/N0 values", len(levels), 1, MAX_POINTS)
    frames = whole_number("the number of frames", frames, 1, MAX_FRAMES)
    errors = frames if errors is None else whole_number("the error count", errors, 1, MAX_FRAMES)
    target = check_target(target, port)
    if target is not Target.GOLDEN:
        from .chain.in_loop import in_fixed_point  # Amaranth is slow to import.

        if scheduler is not None:
            raise HarqError(
                "a cluster has neither simulator nor board, so it needs --target golden"
            )
        if target is Target.BOARD and workers not in (None, 1):
            raise HarqError("a board serves one worker; leave out --workers")
        link, workers = in_fixed_point(link), 1 if target is Target.BOARD else workers
    with (
        _ends(link, target, port) as (ends, origin),
        stored(link, check_seed(seed), origin, results_file) as store,
        workers_for(workers, scheduler) as pool,
    ):
        for level in levels:
            known = store.point(level)
            _check_not_beyond(known, frames, errors, results_file)
            if known.frames < frames and known.errors < errors:
                store.check_origin()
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
                known = Requirement(
                    *asked, thresholds(shorter, seed, range(frames), fer, pool).esn0
                )
                store.put(replace(store.results, requirements=(*store.results.requirements, known)))
            found.append(known)
            progress(f"{attempts} sent", attempts, link.attempts)
    return replace(store.results, points=(), requirements=tuple(found))


def count(
    link: Link, seed: int, point: Point, frames: int, errors: int, pool: Workers, ends: _Ends = ()
) -> Iterator[Point]:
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


@contextmanager
def _ends(link: Link, target: Target, port: str | None) -> Iterator[tuple[_Ends, Origin]]:
    if target is Target.GOLDEN:
        yield (), Origin.here()
        return
    from ..backends.players import player_of
    from .chain.in_loop import ends

    with player_of(target, port) as player:
        make_buffers, send = ends(link, player)
        transmitter = Target.GOLDEN if send is modulate else target
        receiver = Target.GOLDEN if make_buffers is ModelBuffers else target
        yield (make_buffers, send), Origin.here(transmitter, receiver)


def _check_not_beyond(point: Point, frames: int, errors: int, path: FilePath | None) -> None:
    if point.frames > frames or point.errors > errors:
        raise HarqError(
            f"{path}: already holds {point.frames} frames and {point.errors} errors at"
            f" {point.esn0:g} dB; ask for at least as many, or choose another name"
        )
