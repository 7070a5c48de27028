"""Where a study has its links measured. Each link is one task, so workers change no result."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import numpy as np

from harq_golden import Format, Modulation
from harq_golden.formats.format import CRC_BITS

from ...runtime.progress import Progress, silent
from ...runtime.workers import Workers
from ..counting import count
from ..link import Level, Link
from ..optimization import Optimum, optimize
from ..results.point import Esn0Point
from ..results.results import empty_point
from ..thresholds import Thresholds, thresholds
from .notebook import Notebook
from .study_result import Curve, Panel

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")
Measured = Mapping[tuple[str, str, int], Thresholds]
"""By case, variant and number of transmissions."""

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
    notebook: Notebook | None = None

    def frames(self, usual: int) -> int:
        return max(round(usual * self.effort), _LEAST_FRAMES)

    def search(
        self, links: Mapping[K, Link], frames: int, *, whole_curve: bool = False
    ) -> dict[K, Thresholds]:
        """The Es/N0 that each link needs, all on the same frames."""
        chosen = range(self.frames(frames))
        search = partial(thresholds, seed=self.seed, frames=chosen, target=TARGET_FER)
        return self.measure("Es/N0", partial(search, whole_curve=whole_curve), links)

    def count(self, runs: Mapping[K, tuple[Link, Level]], frames: int) -> dict[K, Esn0Point]:
        """The counts of each link at its Es/N0."""
        return self.measure("counts", partial(_count, self.seed, self.frames(frames)), runs)

    def optimize(self, links: Mapping[K, Link], frames: int) -> dict[K, Optimum]:
        """The best Xrvs after Xrv 0, found on other frames than those of `search`."""
        greedy = partial(optimize, frames=self.frames(frames), beam=1, first=[0], workers=1)
        return self.measure("Xrvs", partial(greedy, seed=self.seed ^ 1), links)

    def measure(self, name: str, task: Callable[[Any], T], cases: Mapping[K, Any]) -> dict[K, T]:
        """`task(case)` for each case, on the workers, unless an earlier run has finished it.

        A result is made of numbers, arrays, and the dataclasses and named tuples of `link`.
        """
        distinct = list(dict.fromkeys(cases.values()))
        if self.notebook:
            results = self.notebook.map(self.workers, task, distinct)
        else:
            results = self.workers.map(task, zip(distinct))
        done: dict[Hashable, T] = {}
        for case, result in zip(distinct, results, strict=True):
            done[case] = result
            self.progress(name, len(done), len(distinct))
        return {key: done[case] for key, case in cases.items()}


def at_rate(rate: float, modulation: str, n_data: int, n_ir: int | None = None) -> Format:
    """The format whose turbo block, CRC included, is `rate` times N_data."""
    channel = "edch" if Modulation(modulation) is Modulation.BPSK else "generic"
    return Format(round(rate * n_data) - CRC_BITS, modulation, n_data, n_ir, channel)


def sent(attempts: int) -> str:
    return f"{attempts} sent"


def fer_panel(
    found: Measured, case: str, dashed: str, x_label: str = "Es/N0, dB", shift: float = 0
) -> Panel:
    curves = [
        fer_curve(f"{sent(n)}, {variant}", each, n - 1, variant == dashed, shift)
        for (its_case, variant, n), each in found.items()
        if its_case == case
    ]
    return Panel(case, x_label, "FER", curves, logarithmic=True)


def fer_curve(label: str, found: Thresholds, colour: int, dashed: bool, shift: float = 0) -> Curve:
    """The share of thresholds above each Es/N0. The last few frames are too noisy to draw."""
    levels = (np.sort(found.values) + shift)[:-3].tolist()
    fer = (1 - np.arange(len(levels)) / len(found.values)).tolist()
    return Curve(label, levels, fer, colour, dashed)


def _count(seed: int, frames: int, run: tuple[Link, Level]) -> Esn0Point:
    link, level = run
    *_, point = count(link, seed, empty_point(link, level), frames, frames, Workers())
    return point
