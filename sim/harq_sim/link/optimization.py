"""Searching for the sequence of versions that needs the least Es/N0."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from math import isfinite

from harq_golden import HarqError
from harq_golden.errors import whole_number
from harq_golden.formats.version import XRV_TABLES
from harq_golden.signalling.band import MAX_SEQUENCE

from ..presentation.wording import table
from ..runtime.progress import Progress, silent
from ..runtime.workers import Workers
from ..settings.limits import check_seed
from .cluster import workers_for
from .link import Link, title
from .results.comparison import verdict
from .results.estimate import Estimate, plus_minus
from .thresholds import HIGHEST, Thresholds, check_search, mean_gain, thresholds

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
        return verdict(self.gain)

    def fields(self) -> dict[str, object]:
        """As JSON, in which an Es/N0 out of reach is null."""
        tried = self.tried.items()
        return {
            "xrv": self.xrvs,
            "esn0": [each.for_json()[0] for each in self.esn0],
            "baseline_esn0": [each.for_json()[0] for each in self.baseline_esn0],
            "gain": self.gain and self.gain.value,
            "gain_interval": self.gain and self.gain[1:],
            "verdict": self.verdict,
            "tried": [{"xrv": xrvs, "esn0": x if isfinite(x) else None} for xrvs, x in tried],
        }

    def lines(self) -> list[str]:
        columns = zip(self.xrvs, self.esn0, self.baseline_esn0, strict=True)
        rows = [
            (attempt, xrv, plus_minus(esn0, 2), plus_minus(baseline, 2))
            for attempt, (xrv, esn0, baseline) in enumerate(columns, 1)
        ]
        gain = "" if self.gain is None else f", mean gain {plus_minus(self.gain, 2, '+')} dB"
        return [
            f"baseline: {title(self.link)}",
            f"best of {len(self.tried)} tried: Xrv {','.join(map(str, self.xrvs))}",
            "",
            *table([("attempt", "Xrv", f"Es/N0 for FER {self.fer:g}", "baseline"), *rows]),
            "",
            f"against the baseline, on fresh frames: {self.verdict}{gain}",
        ]

    def scheme_file(self) -> str:
        """TOML in format 1. The signalled value is the Xrv."""
        modulation = self.link.fmt.modulation
        return (
            'format = 1\nname = "optimized"\n'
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
    pairs = list(zip(winner, baseline, strict=True))
    # An attempt at which neither reaches the target says nothing about which is better.
    saved = mean_gain(pairs) if all(a.reached == b.reached for a, b in pairs) else None
    return Optimum(link, fer, best[0], needs[0], needs[1], saved, tried)


def _cost(xrvs: Xrvs, tried: dict[Xrvs, float]) -> float:
    return sum(min(tried[xrvs[:n]], HIGHEST) for n in range(1, len(xrvs) + 1))
