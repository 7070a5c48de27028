"""The Es/N0 at which a link meets a target FER.

A frame keeps its payload, fading and noise while a bisection finds the Es/N0 from which it
decodes. The FER at any Es/N0 is the share of these thresholds above it, so the target is met at
one of their quantiles, and only the frames near that need to be followed to the end.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import ceil, isfinite
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harq_golden import HarqError
from harq_golden.arrays import Indices, Reals, read_only
from harq_golden.errors import whole_number

from ..runtime.workers import Workers
from .chain.steps import steps
from .counting import chunk_size
from .link import Link
from .results.estimate import CONFIDENCE, DEVIATIONS, Estimate

LOWEST, HIGHEST = -50.0, 70.0
"""The range that is searched, in dB."""
RESOLUTION = 0.03
MAX_SEARCH_FRAMES = 10**7
"""A search keeps two numbers for each frame."""

_LEAST_ON_EACH_SIDE = 5
_PILOT_FRAMES = 32
_PILOT_RESOLUTION = 0.25
_FOLLOWED_DEVIATIONS = 4
_RESAMPLES = 400


@dataclass(frozen=True, eq=False)
class Thresholds:
    """Each frame's, in dB. They are fine near the `target` FER, and rough elsewhere."""

    values: Reals
    target: float

    @property
    def esn0(self) -> Estimate:
        """With the interval that the order statistics give. It is infinite if out of reach."""
        low, high = np.sort(self.values)[_ranks(len(self.values), self.target, DEVIATIONS)]
        found = np.array([self._quantile(self.values), low - RESOLUTION / 2, high + RESOLUTION / 2])
        # Between a frame that decodes and one that never does, there is nothing to interpolate.
        next_up = np.quantile(self.values, 1 - self.target, method="higher")
        found[np.r_[next_up, found[1:]] > HIGHEST - 1] = np.inf
        return Estimate(*found.tolist())

    @property
    def reached(self) -> bool:
        return isfinite(self.esn0.value)

    @cached_property
    def resampled(self) -> Reals:
        """The Es/N0 of bootstrap samples. They pick the same frames for any link."""
        count, rng = len(self.values), np.random.default_rng(0)
        picks = (rng.integers(count, size=count) for _ in range(_RESAMPLES))
        return read_only(np.array([self._quantile(self.values[each]) for each in picks]))

    def _quantile(self, values: Reals) -> float:
        return float(np.quantile(values, 1 - self.target))


def mean_gain(compared: Iterable[tuple[Thresholds, Thresholds]]) -> Estimate | None:
    """The Es/N0 that links save on their references' frames, with a paired bootstrap's interval.

    It is the mean over the pairs in which both reach the target FER, and None if there are none.
    """
    pairs = [(ours, theirs) for ours, theirs in compared if ours.reached and theirs.reached]
    if not pairs:
        return None
    value = np.mean([theirs.esn0.value - ours.esn0.value for ours, theirs in pairs])
    samples = np.mean([theirs.resampled - ours.resampled for ours, theirs in pairs], axis=0)
    # No gain is known more finely than the bisection's last step.
    margin = np.hypot(np.quantile(abs(samples - value), CONFIDENCE), RESOLUTION / 2)
    return Estimate(float(value), float(value - margin), float(value + margin))


def saving(link: Thresholds, reference: Thresholds) -> Estimate | None:
    """The Es/N0 saved. It is infinite if only one meets the target FER, and None if neither."""
    if link.reached == reference.reached:
        return mean_gain([(link, reference)])
    ours, theirs = link.esn0, reference.esn0
    low = theirs.low - ours.high if isfinite(ours.high) else -np.inf
    high = theirs.high - ours.low if isfinite(theirs.high) else np.inf
    return Estimate(theirs.value - ours.value, low, high)


def thresholds(
    link: Link,
    seed: int,
    frames: range,
    target: float = 0.1,
    workers: Workers | None = None,
    *,
    whole_curve: bool = False,
) -> Thresholds:
    """After the link's last transmission. With `whole_curve`, every frame is followed."""
    check_search(link, len(frames), target)
    search = _Bisection(link, seed, np.arange(frames.start, frames.stop), workers or Workers())
    pilot = np.arange(len(frames)) < _PILOT_FRAMES
    while (rough := pilot & (search.high - search.low > _PILOT_RESOLUTION)).any():
        search.probe(rough, search.middle)
    # The pilot frames' thresholds are the first probes of the others, each as it can help.
    guesses = np.sort(search.middle[pilot])
    ranks = _ranks(len(frames), target, _FOLLOWED_DEVIATIONS)
    margin = max(guesses[-1] - guesses[len(guesses) // 2], 1)
    share = 0.5 if whole_curve else 1 - min(3 * target, (1 + target) / 2)
    first = [np.quantile(guesses, share), guesses[-1] + margin, guesses[0] - margin]
    while True:
        floor, ceiling = np.sort(search.low)[ranks[0]], np.sort(search.high)[ranks[1]]
        if whole_curve:
            floor, ceiling = LOWEST, HIGHEST
        wide = search.high - search.low > RESOLUTION
        needed = wide & (search.high > floor) & (search.low < ceiling)
        if not needed.any():
            return Thresholds(search.middle, target)
        if first:
            guess = first.pop(0)
            search.probe(needed & (search.low < guess) & (guess < search.high), guess)
        else:
            search.probe(needed, search.middle.clip(floor, ceiling))


def check_search(link: Link, frames: int, target: float) -> None:
    if link.faults:
        raise HarqError("a search needs independent blocks, so no signalling faults or handover")
    if link.in_stretches:
        raise HarqError("a search on the FDD link finds Ec/Ior; give one --ior-ioc and no --ec-ior")
    whole_number("the number of frames in a search", frames, 1, MAX_SEARCH_FRAMES)
    check_fer(target)
    rarest = _LEAST_ON_EACH_SIDE / MAX_SEARCH_FRAMES
    if not rarest <= target <= 1 - rarest:
        raise HarqError(
            f"a target FER of {target!r} needs more than the {MAX_SEARCH_FRAMES} frames that a"
            f" search can have; choose one from {rarest} to {1 - rarest}"
        )
    least = ceil(round(_LEAST_ON_EACH_SIDE / min(target, 1 - target), 6))
    if frames < least:
        raise HarqError(f"a target FER of {target:g} needs at least {least} frames, not {frames}")


def check_fer(target: float) -> float:
    if not (isinstance(target, Real) and 0 < target < 1):
        raise HarqError(f"the target FER must lie between 0 and 1, not {target!r}")
    return float(target)


def decodes(link: Link, seed: int, frames: Indices, esn0: Reals) -> NDArray[np.bool_]:
    """Whether each frame is delivered, after all of the link's transmissions."""
    delivered = np.empty(len(frames), np.bool_)
    for step in steps(link, seed, frames, esn0, only_last=True):
        delivered[step.places] = step.delivered
    return delivered


class _Bisection:
    """Each frame fails at `low` and decodes at `high`."""

    def __init__(self, link: Link, seed: int, frames: Indices, workers: Workers) -> None:
        self._link, self._seed, self._frames, self._workers = link, seed, frames, workers
        self.low, self.high = np.full(len(frames), LOWEST), np.full(len(frames), HIGHEST)

    @property
    def middle(self) -> Reals:
        return (self.low + self.high) / 2

    def probe(self, chosen: NDArray[np.bool_], esn0: Any) -> None:
        places, levels = np.flatnonzero(chosen), np.broadcast_to(esn0, chosen.shape)
        size = chunk_size(self._link, max(-(-len(places) // self._workers.count), 1))
        chunks = [places[start : start + size] for start in range(0, len(places), size)]
        tasks = ((self._link, self._seed, self._frames[each], levels[each]) for each in chunks)
        for chunk, delivered in zip(chunks, self._workers.map(decodes, tasks), strict=True):
            self.high[chunk[delivered]] = levels[chunk[delivered]]
            self.low[chunk[~delivered]] = levels[chunk[~delivered]]


def _ranks(count: int, target: float, deviations: float) -> list[int]:
    """The places, among sorted thresholds, between which the quantile lies."""
    middle, spread = (count - 1) * (1 - target), deviations * (count * target * (1 - target)) ** 0.5
    return [max(int(middle - spread), 0), min(int(middle + spread) + 1, count - 1)]
