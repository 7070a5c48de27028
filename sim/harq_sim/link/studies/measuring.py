"""Where a study has its links measured. Each link is one task, so workers change no result."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from harq_golden import Format, Modulation
from harq_golden.formats.format import CRC_BITS

from ...runtime.progress import Progress, silent
from ...runtime.workers import Workers
from ..link import Link
from ..optimization import Xrvs, optimize
from ..results.point import Esn0Point
from ..simulation import count
from ..thresholds import Thresholds, thresholds
from .study_result import Curve

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")

TARGET_FER = 0.1
RETRANSMITTED = (2, 3, 4)
"""The numbers of transmissions after which the papers compare."""

_LEAST_FRAMES = 64


@dataclass(frozen=True)
class Lab:
    seed: int = 1
    effort: float = 1
    """Scales every number of frames."""
    workers: Workers = field(default_factory=Workers)
    progress: Progress = silent

    def frames(self, usual: int) -> int:
        return max(round(usual * self.effort), _LEAST_FRAMES)

    def search(
        self, links: Mapping[K, Link], frames: int, *, whole_curve: bool = False
    ) -> dict[K, Thresholds]:
        """The Es/N0 that each link needs, all on the same frames."""
        shared = self.seed, self.frames(frames), whole_curve
        return self._run("Es/N0", _search, {key: (link, *shared) for key, link in links.items()})

    def count(self, runs: Mapping[K, tuple[Link, float]], frames: int) -> dict[K, Esn0Point]:
        """The counts of each link at its Es/N0."""
        shared = self.seed, self.frames(frames)
        return self._run("counts", _count, {key: (*run, *shared) for key, run in runs.items()})

    def optimize(self, links: Mapping[K, Link], frames: int) -> dict[K, Xrvs]:
        """The best Xrvs after Xrv 0, found on other frames than those of `search`."""
        shared = self.seed ^ 1, self.frames(frames)
        return self._run("Xrvs", _best, {key: (link, *shared) for key, link in links.items()})

    def _run(
        self, name: str, task: Callable[..., T], cases: Mapping[K, tuple[Any, ...]]
    ) -> dict[K, T]:
        distinct = list(dict.fromkeys(cases.values()))
        done: dict[tuple[Any, ...], T] = {}
        for arguments, result in zip(distinct, self.workers.map(task, distinct), strict=True):
            done[arguments] = result
            self.progress(name, len(done), len(distinct))
        return {key: done[arguments] for key, arguments in cases.items()}


def at_rate(rate: float, modulation: str, n_data: int, n_ir: int | None = None) -> Format:
    """The format whose turbo block, CRC included, is `rate` times N_data."""
    channel = "edch" if Modulation(modulation) is Modulation.BPSK else "generic"
    return Format(round(rate * n_data) - CRC_BITS, modulation, n_data, n_ir, channel)


def sent(attempts: int) -> str:
    return f"{attempts} sent"


def fer_curve(
    label: str, found: Thresholds, colour: int, dashed: bool = False, shift: float = 0
) -> Curve:
    """The share of thresholds above each Es/N0. The last few frames are too noisy to draw."""
    levels = np.sort(found.values)
    fer = 1 - np.arange(len(levels)) / len(levels)
    return Curve(label, (levels + shift)[:-3].tolist(), fer[:-3].tolist(), colour, dashed)


def _search(link: Link, seed: int, frames: int, whole_curve: bool) -> Thresholds:
    return thresholds(link, seed, range(frames), TARGET_FER, whole_curve=whole_curve)


def _count(link: Link, esn0: float, seed: int, frames: int) -> Esn0Point:
    empty = Esn0Point.empty(float(esn0), link.attempts, independent=link.faults is None)
    *_, point = count(link, seed, empty, frames, frames, Workers())
    return point


def _best(link: Link, seed: int, frames: int) -> Xrvs:
    return optimize(link, frames=frames, beam=1, first=[0], seed=seed, workers=1).xrvs
