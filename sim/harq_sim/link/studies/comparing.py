"""Differences between measured links."""

from collections.abc import Iterable, Mapping
from math import hypot, isfinite

import numpy as np

from ..results.estimate import DEVIATIONS, Estimate
from ..thresholds import RESOLUTION, Thresholds, gain

Pair = tuple[Thresholds, Thresholds]
"""A link and its reference, on the same frames."""


def saving(link: Thresholds, reference: Thresholds) -> Estimate | None:
    """The Es/N0 saved. It is infinite if only one meets the target FER, and None if neither."""
    ours, theirs = link.esn0, reference.esn0
    if isfinite(ours.value) and isfinite(theirs.value):
        return gain([link], [reference])
    if ours.value == theirs.value:
        return None
    low = theirs.low - ours.high if isfinite(ours.high) else -np.inf
    high = theirs.high - ours.low if isfinite(theirs.high) else np.inf
    return Estimate(theirs.value - ours.value, low, high)


def mean_saving(pairs: Iterable[Pair]) -> Estimate | None:
    """Over the pairs in which both meet the target FER."""
    both = [pair for pair in pairs if _both_meet(pair)]
    return gain([each[0] for each in both], [each[1] for each in both]) if both else None


def pooled(case: str, pairs: Mapping[str, Pair]) -> dict[str, Estimate]:
    """The mean saving, and apart from it each pair in which only one meets the target FER."""
    apart = {f"{case}, {key}": saving(*pair) for key, pair in pairs.items() if not _both_meet(pair)}
    return known({case: mean_saving(pairs.values())} | apart)


def known(cells: Mapping[str, Estimate | None]) -> dict[str, Estimate]:
    return {case: each for case, each in cells.items() if each}


def by_case(cells: Mapping[tuple[str, str], Estimate | None]) -> dict[str, Estimate]:
    """A table's cells as a claim's comparisons."""
    return known({", ".join(place): each for place, each in cells.items()})


def mean_shift(link: Thresholds, reference: Thresholds) -> Estimate:
    """The saving averaged over two whole FER curves, which needs few frames."""
    shifts = reference.values - link.values
    margin = hypot(DEVIATIONS * shifts.std(ddof=1) / len(shifts) ** 0.5, RESOLUTION / 2)
    mean = float(shifts.mean())
    return Estimate(mean, mean - margin, mean + margin)


def difference(a: Estimate, b: Estimate) -> Estimate:
    """a − b, taken as independent (Newcombe's interval)."""
    value = a.value - b.value
    below, above = (
        hypot(a.value - a.low, b.high - b.value),
        hypot(a.high - a.value, b.value - b.low),
    )
    return Estimate(value, value - below, value + above)


def negated(estimate: Estimate) -> Estimate:
    return Estimate(-estimate.value, -estimate.high, -estimate.low)


def _both_meet(pair: Pair) -> bool:
    return all(isfinite(each.esn0.value) for each in pair)
