"""Differences between measured links."""

from collections.abc import Mapping, Sequence
from math import hypot

from ..results.estimate import DEVIATIONS, Estimate
from ..thresholds import RESOLUTION, Thresholds, mean_gain, saving
from .claims import Claim, judge
from .measuring import RETRANSMITTED, Measured, sent

Cells = dict[tuple[str, str], Estimate | None]
"""A table's differences, by row and column."""


def savings(
    found: Measured, better: str, reference: str, attempts: Sequence[int] = RETRANSMITTED
) -> Cells:
    """Of one variant over another, with a row for each case and a column for each of `attempts`."""
    return {
        (case, sent(n)): saving(each, found[case, reference, n])
        for (case, variant, n), each in found.items()
        if variant == better and n in attempts
    }


def pooled(case: str, pairs: Mapping[str, tuple[Thresholds, Thresholds]]) -> dict[str, Estimate]:
    """The mean saving, and apart from it each pair in which only one meets the target FER."""
    apart = {(case, key): saving(a, b) for key, (a, b) in pairs.items() if a.reached != b.reached}
    mean = mean_gain(pairs.values())
    return ({case: mean} if mean else {}) | by_case(apart)


def by_case(cells: Cells) -> dict[str, Estimate]:
    """A table's cells as a claim's comparisons."""
    return {", ".join(place): each for place, each in cells.items() if each}


def within(subject: str, losses: Cells, budget: float) -> Claim:
    gains = {case: each.times(-1) for case, each in by_case(losses).items()}
    return judge(f"{subject} loses at most {budget} dB in every case.", gains, -budget, "dB gained")


def mean_shift(link: Thresholds, reference: Thresholds) -> Estimate:
    """The saving averaged over two whole FER curves, which needs few frames."""
    shifts = reference.values - link.values
    margin = hypot(DEVIATIONS * shifts.std(ddof=1) / len(shifts) ** 0.5, RESOLUTION / 2)
    mean = float(shifts.mean())
    return Estimate(mean, mean - margin, mean + margin)


def difference(a: Estimate, b: Estimate) -> Estimate:
    """a − b, taken as independent (Newcombe's interval)."""
    value = a.value - b.value
    below = hypot(a.value - a.low, b.high - b.value)
    above = hypot(a.high - a.value, b.value - b.low)
    return Estimate(value, value - below, value + above)
