"""`harq simulate`: it joins links to their target, their workers and their results file."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from harq_golden import HarqError
from harq_golden.errors import whole_number

from .backends.target import Target, check_target
from .files.writing import FilePath
from .link.cluster import workers_for
from .link.counting import count
from .link.gains import counted_gains, requirement, searched_gains, why_no_search
from .link.link import Decoder, Level, Link, level_name
from .link.results.comparison import Comparison
from .link.results.comparison_file import stored_together
from .link.results.origin import Origin
from .link.results.point import Esn0Point
from .link.results.results import Results
from .link.results.store import Store, stored
from .link.thresholds import check_fer, check_search
from .runtime.progress import Progress, silent, titled
from .runtime.workers import Workers
from .settings.limits import MAX_COMPARED, MAX_FRAMES, check_seed

MAX_POINTS = 1000
USUAL_FER = 0.1


class _Plan(NamedTuple):
    """The points to count."""

    levels: list[Level]
    frames: int
    errors: int


class _Place(NamedTuple):
    target: Target
    port: str | None
    board: str | None
    image: str | None


class _Run(NamedTuple):
    """A link as its target runs it."""

    empty: Results
    counting: Callable[[Link, int, Esn0Point, int, int, Workers], Iterator[Esn0Point]]


def simulate(
    link: Link,
    esn0: Sequence[Level],
    frames: int,
    *,
    errors: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    results_file: FilePath | None = None,
    target: Target | str = Target.GOLDEN,
    port: str | None = None,
    board: str | None = None,
    image: str | None = None,
    progress: Progress = silent,
) -> Results:
    """Send `frames` blocks at each Es/N0 in dB, or stop at the one that makes `errors` lost.

    The FDD link takes `Powers` in place of each Es/N0.
    The counts depend on the link and the seed alone. `workers` defaults to every core, and
    `scheduler` is a Dask cluster's address. A run goes on from what its `results_file` holds.
    With a simulator as `target`, or the board on `port`, the RTL sends and combines in fixed point,
    and if the link's decoder is the modem's, it also encodes and decodes. A board runs an `on_chip`
    link all by itself.
    `board` and `image` say which to accept there, or on the port "sim" which to simulate.
    """
    plan, seed = _plan([link], esn0, frames, errors), check_seed(seed)
    place = _place(target, port, board, image, workers, scheduler)
    with ExitStack() as stack:
        (run,) = _runs(stack, [link], seed, place)
        store = stack.enter_context(stored(run.empty, results_file))
        pool = stack.enter_context(workers_for(1 if port else workers, scheduler))
        _check_extension(store, plan)
        return _counted(run, store, plan, pool, progress)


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
        stored(Results(link, check_seed(seed)), results_file) as store,
        workers_for(workers, scheduler) as pool,
    ):
        for attempts in range(1, link.attempts + 1):
            found.append(requirement(store, attempts, float(fer), int(frames), pool))
            progress(f"{attempts} sent", attempts, link.attempts)
    return replace(store.results, points=(), requirements=tuple(found))


def compare(
    links: Mapping[str, Link],
    frames: int,
    *,
    esn0: Sequence[Level] | None = None,
    fer: float = USUAL_FER,
    errors: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    results_file: FilePath | None = None,
    target: Target | str = Target.GOLDEN,
    port: str | None = None,
    board: str | None = None,
    image: str | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Each named link's gain over the first at that FER, on the same payloads, fading and noise.

    With `esn0`, each link is also counted there, and the other arguments are those of `simulate`.
    """
    _check_links(links)
    fer, seed, plan, obstacle = check_fer(fer), check_seed(seed), None, None
    place = _place(target, port, board, image, workers, scheduler)
    if esn0 is not None:
        plan = _plan(list(links.values()), esn0, frames, errors)
        # The search takes as many frames as a point at that FER would.
        frames = min(plan.frames, round(min(plan.errors / fer, MAX_FRAMES)))
        obstacle = why_no_search(links.values(), frames, fer, place.target)
    elif errors is not None:
        raise HarqError("a number of errors goes with points to count; give esn0")
    elif refusal := why_no_search(links.values(), frames, fer, place.target):
        raise HarqError(refusal)

    with ExitStack() as stack:
        runs = dict(zip(links, _runs(stack, list(links.values()), seed, place), strict=True))
        results = {name: run.empty for name, run in runs.items()}
        stores = stack.enter_context(stored_together(list(results.values()), results_file))
        pool = stack.enter_context(workers_for(1 if port else workers, scheduler))
        if plan:
            for store in stores.of.values():
                _check_extension(store, plan)
            results = {
                name: _counted(run, stores.of[run.empty.link], plan, pool, titled(name, progress))
                for name, run in runs.items()
            }
        if obstacle:
            return counted_gains(results, fer, obstacle)
        return searched_gains(results, stores, fer, int(frames), pool, progress)


def _check_links(links: Mapping[str, Link]) -> None:
    if not isinstance(links, Mapping) or not all(
        isinstance(name, str) and name.isprintable() and isinstance(link, Link)
        for name, link in links.items()
    ):
        raise HarqError('the links must have names of one line, as in {"old": Link(...), ...}')
    whole_number("the number of links to compare", len(links), 2, MAX_COMPARED)


def _plan(links: list[Link], esn0: Sequence[Level], frames: int, errors: int | None) -> _Plan:
    if isinstance(esn0, str) or not np.iterable(esn0):
        raise HarqError(f"Es/N0 must be a list of numbers, such as [0, 1.5], not {esn0!r}")
    levels = list(esn0)
    whole_number(
        f"the number of {'points' if links[0].cell else 'Es/N0 values'}", len(levels), 1, MAX_POINTS
    )
    for link in links:
        levels = list(map(link.level, levels))
    frames = whole_number(
        "the number of frames", frames, 1, min(link.most_frames for link in links)
    )
    errors = frames if errors is None else whole_number("the error count", errors, 1, MAX_FRAMES)
    return _Plan(levels, frames, errors)


def _place(
    target: Target | str,
    port: str | None,
    board: str | None,
    image: str | None,
    workers: int | None,
    scheduler: str | None,
) -> _Place:
    target = check_target(target, port, board, image)
    if target is not Target.GOLDEN and scheduler is not None:
        raise HarqError("a cluster has neither simulator nor board, so it needs --target golden")
    if target is Target.BOARD and workers not in (None, 1):
        raise HarqError("a board serves one worker; leave out --workers")
    return _Place(target, port, board, image)


def _runs(stack: ExitStack, links: list[Link], seed: int, place: _Place) -> list[_Run]:
    """The target is opened once for all the links, and closes with the stack."""
    target, port, board, image = place
    if target is Target.GOLDEN:
        return [_Run(Results(link, seed), count) for link in links]
    if len({(link.on_chip, link.decoder is Decoder.MODEM) for link in links}) > 1:
        raise HarqError("on the RTL, all links or none must have the modem, or run on the chip")
    if links[0].on_chip and port:
        from .backends.opening import open_chip  # Amaranth is slow to import.
        from .link.on_board import count_on_chip

        chip, origin = (
            stack.enter_context(open_chip(port, board, image)),
            Origin.here(target, target),
        )

        def on_chip(
            link: Link, seed: int, point: Esn0Point, frames: int, errors: int, _: Workers
        ) -> Iterator[Esn0Point]:
            return count_on_chip(chip, link, seed, point, frames, errors)

        return [_Run(Results(link, seed, origin=origin), on_chip) for link in links]
    from .backends.opening import open_player
    from .link.chain import in_loop

    links, modem = list(map(in_loop.in_fixed_point, links)), links[0].decoder is Decoder.MODEM
    player = stack.enter_context(open_player(target, port, board, image, modem=modem))
    return [
        _Run(Results(link, seed, origin=in_loop.origin_of(ends, target)), partial(count, ends=ends))
        for link, ends in ((link, in_loop.ends(link, player)) for link in links)
    ]


def _check_extension(store: Store, plan: _Plan) -> None:
    for level in plan.levels:
        store.check_extension(level, plan.frames, plan.errors)


def _counted(run: _Run, store: Store, plan: _Plan, pool: Workers, progress: Progress) -> Results:
    link, seed, (levels, frames, errors) = run.empty.link, run.empty.seed, plan
    for number, level in enumerate(levels):
        for point in run.counting(link, seed, store.point(level), frames, errors, pool):
            store.put_point(point)
            done = frames if point.errors == errors else point.frames
            progress(level_name(level), number * frames + done, len(levels) * frames)
    return replace(store.results, points=tuple(map(store.point, levels)), requirements=())
