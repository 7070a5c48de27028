"""The gains of links over the first of them: by a search if it can be had, or from their curves."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache

from harq_golden import HarqError

from ..backends.target import Target
from ..runtime.progress import Progress
from ..runtime.workers import Workers
from .link import Link
from .results.comparison import Comparison
from .results.comparison_file import Pairing, Stores
from .results.paired_batches import crossing_gains, throughput_gains
from .results.point import RequiredEsn0
from .results.results import Results
from .results.store import Store
from .thresholds import Thresholds, check_search, saving, thresholds

Search = Callable[[Store, int, float, int, Workers], Thresholds]


def why_no_search(links: Iterable[Link], frames: int, fer: float, target: Target) -> str | None:
    try:
        for link in links:
            check_search(link, frames, fer)
    except HarqError as error:
        return str(error)
    return None if target is Target.GOLDEN else "a search needs --target golden"


def _search(store: Store, attempts: int, fer: float, frames: int, pool: Workers) -> Thresholds:
    store.check_origin()
    shorter = replace(store.results.link, attempts=attempts)
    return thresholds(shorter, store.results.seed, range(frames), fer, pool)


def requirement(
    store: Store, attempts: int, fer: float, frames: int, pool: Workers, search: Search = _search
) -> RequiredEsn0:
    """As the store has it, or as a search finds it for the store."""
    asked = attempts, fer, frames
    known = next((each for each in store.results.requirements if each[:3] == asked), None)
    if known is None:
        known = RequiredEsn0(*asked, search(store, *asked, pool).esn0)
        store.put(replace(store.results, requirements=(*store.results.requirements, known)))
    return known


def searched_gains(
    results: Mapping[str, Results],
    stores: Stores,
    fer: float,
    frames: int,
    pool: Workers,
    progress: Progress,
) -> Comparison:
    """From the thresholds of the same frames. Each of the `results` gets its requirements."""
    links = {name: each.link for name, each in results.items()}
    (reference, first), *others = links.items()
    needs: dict[str, list[RequiredEsn0]] = {name: [] for name in links}
    total = sum(each.attempts for each in links.values())
    for attempts in range(1, max(each.attempts for each in links.values()) + 1):
        search, asked = cache(_search), (attempts, fer, frames)
        for name, link in links.items():
            if attempts > link.attempts:
                continue
            needs[name].append(requirement(stores.of[link], *asked, pool, search))
            pairing = Pairing(link, first, *asked)
            if name != reference and attempts <= first.attempts and pairing not in stores.gains:
                pair = (search(stores.of[each], *asked, pool) for each in (link, first))
                stores.put_gain(pairing, saving(*pair))
            progress(f"{name}: {attempts} sent", sum(map(len, needs.values())), total)
    gains = {
        name: tuple(
            stores.gains[Pairing(link, first, attempts, fer, frames)]
            for attempts in range(1, min(link.attempts, first.attempts) + 1)
        )
        for name, link in others
    }
    note = (
        f"Gains over {reference} at an FER of {fer:g}, from a search on the same {frames} frames."
    )
    if any(None in each for each in gains.values()):
        note += " There is none where neither link gets down to that FER."
    origins = {name: stores.of[link].results.origin for name, link in links.items()}
    found = {
        name: replace(each, requirements=tuple(needs[name]), origin=origins[name])
        for name, each in results.items()
    }
    return Comparison(found, fer, note, gains)


def counted_gains(results: Mapping[str, Results], fer: float, obstacle: str) -> Comparison:
    """From the batches of dependent blocks. `obstacle` says why there was no search."""
    (reference, first), *others = results.items()
    if any(point.batches is None for each in results.values() for point in each.points):
        return Comparison(results, fer, f"There are no gains in dB, because {obstacle}.")
    more = {name: throughput_gains(each, first) for name, each in others}
    grid = [each.powers for each in first.points if each.powers]
    if grid and all(len(set(axis)) > 1 for axis in zip(*grid, strict=True)):
        gains = {}
        note = "There are no gains in dB, because both --ior-ioc and --ec-ior vary; fix one."
    else:
        gains = {name: crossing_gains(each, first, fer) for name, each in others}
        note = f"Gains over {reference} at an FER of {fer:g}, read between the curves' points."
    if any(None in each for each in gains.values()):
        note += (
            " There is none unless each curve has a point on either side of that FER, and not at"
            " 0 or 1: add points or frames, or choose another --target-fer."
        )
    if any(None in each for each in more.values()):
        note += " Points are paired only if they have equally many frames, in several batches."
    return Comparison(results, fer, note, gains, more)
