"""Searching for the sequence of versions that needs the least Es/N0."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from harq_golden import HarqError, Scheme, Version
from harq_golden.errors import whole_number
from harq_golden.formats.version import XRV_TABLES
from harq_golden.signalling.band import MAX_SEQUENCE

from ..runtime.progress import Progress, silent
from ..runtime.workers import Workers
from ..settings.limits import check_seed
from .cluster import workers_for
from .link import Link, scheme_of
from .results.estimate import Estimate
from .thresholds import HIGHEST, Thresholds, check_search, gain, thresholds

MAX_BEAM = 64
CONFIRMING = 2
"""The fresh frames, for each frame of the search."""

Xrvs = tuple[int, ...]


@dataclass(frozen=True)
class Optimum:
    """Every estimate is from fresh frames, which the winner and the baseline share."""

    link: Link
    """The baseline."""
    fer: float
    xrvs: Xrvs
    esn0: tuple[Estimate, ...]
    """What the winner needs after each transmission, in dB."""
    baseline_esn0: tuple[Estimate, ...]
    gain: Estimate | None
    """The mean over the transmissions. None if either link has a floor above the target FER."""
    tried: dict[Xrvs, float]
    """What each sequence needed after its last transmission, on the search's own frames."""

    @property
    def verdict(self) -> str:
        if self.gain is None or self.gain.low <= 0 <= self.gain.high:
            return "not resolved"
        return "better" if self.gain.value > 0 else "worse"

    def scheme_file(self, name: str = "optimized") -> str:
        """TOML in format 1. The signalled value is the Xrv."""
        modulation = self.link.fmt.modulation
        scheme: Scheme = scheme_of(name, modulation, [Version.from_xrv(0, modulation)])
        return (
            f'format = 1\nname = "{scheme.name}"\n'
            f'about = "Found for {self.link.fmt}, on {self.link.fading}, at FER {self.fer:g}."\n'
            'signalling = "new-data"\n\n'
            f"[[{'edch' if modulation.axes == 1 else modulation}]]\n"
            f"versions = {list(range(len(XRV_TABLES[modulation])))}\n"
            f"attempts = {list(self.xrvs)}\n"
        )


def optimize(
    link: Link,
    *,
    fer: float = 0.1,
    frames: int = 1000,
    beam: int = 2,
    first: Sequence[int] = (),
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Optimum:
    """The Xrvs with the lowest mean, over the transmissions, of the Es/N0 that meets `fer`.

    Each attempt tries every Xrv after the `beam` best sequences so far, all on the same frames.
    `first` fixes the first attempts. The link's own versions are the baseline.
    """
    check_search(link, frames, fer)
    whole_number("the number of transmissions to optimize", link.attempts, 1, MAX_SEQUENCE)
    whole_number("the beam", beam, 1, MAX_BEAM)
    check_seed(seed)
    if len(first) > link.attempts:
        raise HarqError(f"{len(first)} Xrvs are fixed, but only {link.attempts} are sent")
    every = range(len(XRV_TABLES[link.fmt.modulation]))
    fixed = [whole_number("a fixed Xrv", xrv, 0, every[-1]) for xrv in first]
    choices = [*([xrv] for xrv in fixed), *[every] * (link.attempts - len(first))]
    total, kept = 2 * link.attempts, 1
    for options in choices:
        total, kept = total + kept * len(options), min(beam, kept * len(options))
    steps = count(1)

    def sending(xrvs: Xrvs) -> Link:
        return replace(link, versions=xrvs, attempts=len(xrvs))  # type: ignore[arg-type]

    def measure(pool: Workers, links: list[Link], chosen: range, name: str) -> list[Thresholds]:
        found = []
        for each in pool.map(thresholds, ((each, seed, chosen, fer) for each in links)):
            found.append(each)
            progress(name, next(steps), total)
        return found

    tried: dict[Xrvs, float] = {}
    best: list[Xrvs] = [()]
    with workers_for(workers, scheduler) as pool:
        for attempt, options in enumerate(choices, 1):
            longer = [(*xrvs, xrv) for xrvs in best for xrv in options]
            found = measure(pool, list(map(sending, longer)), range(frames), f"attempt {attempt}")
            tried |= {xrvs: each.esn0.value for xrvs, each in zip(longer, found, strict=True)}
            best = sorted(longer, key=lambda xrvs: _cost(xrvs, tried))[:beam]
        lengths = range(1, link.attempts + 1)
        fresh = range(frames, (1 + CONFIRMING) * frames)
        winner = measure(pool, [sending(best[0][:n]) for n in lengths], fresh, "confirming")
        baseline = measure(pool, [replace(link, attempts=n) for n in lengths], fresh, "baseline")
    needs = [tuple(each.esn0 for each in side) for side in (winner, baseline)]
    # An attempt at which neither reaches the target says nothing about which is better.
    reached = np.isfinite([[each.value for each in side] for side in needs])
    both = np.flatnonzero(reached.all(axis=0))
    comparable = len(both) and (reached[0] == reached[1]).all()
    saved = gain([winner[n] for n in both], [baseline[n] for n in both]) if comparable else None
    return Optimum(link, fer, best[0], needs[0], needs[1], saved, tried)


def _cost(xrvs: Xrvs, tried: dict[Xrvs, float]) -> float:
    return sum(min(tried[xrvs[:n]], HIGHEST) for n in range(1, len(xrvs) + 1))
