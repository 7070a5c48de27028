"""Differences between links whose blocks are dependent.

The same batch of each link, at any level, meets the same payloads, fading and noise. So a jackknife
that leaves it out of all of them at once gives a paired interval, with the batch as its trial.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from .estimate import CONFIDENCE, Estimate
from .point import Esn0Point
from .results import Results


def throughput_gains(ours: Results, theirs: Results) -> tuple[Estimate | None, ...]:
    """At each point, in payload bits in a TTI, or on the FDD link in kbit/s."""
    our_peak, their_peak = (
        each.link.fmt.tb_size * (each.link.kbit_s_of_a_bit if each.link.in_stretches else 1)
        for each in (ours, theirs)
    )

    def gain(our: Esn0Point, their: Esn0Point) -> float:
        return our_peak * our.blocks_per_tti.value - their_peak * their.blocks_per_tti.value

    # If all blocks fared alike on both links, up to 3 in so many may yet fare otherwise.
    most = 3 * max(our_peak, their_peak)
    return tuple(
        _jackknife(gain, pair, most / pair[0].frames)
        for pair in zip(ours.points, theirs.points, strict=True)
    )


def crossing_gains(ours: Results, theirs: Results, fer: float) -> tuple[Estimate | None, ...]:
    """The dB between the places at which the two FER curves of each transmission fall to `fer`."""

    def gain(sent: int) -> Estimate | None:
        around = [*_around(ours, sent, fer), *_around(theirs, sent, fer)]

        def between(*points: Esn0Point) -> float:
            return _crossing(points[2:], sent, fer) - _crossing(points[:2], sent, fer)

        return _jackknife(between, around) if len(around) == 4 else None

    return tuple(map(gain, range(1, min(ours.link.attempts, theirs.link.attempts) + 1)))


def _lost(point: Esn0Point, sent: int) -> int:
    return point.frames - sum(point.delivered[:sent])


def _around(results: Results, sent: int, fer: float) -> tuple[Esn0Point, ...]:
    """The neighbours between which the curve last falls, if both lie on its slope."""
    points = sorted(results.points, key=lambda each: each.esn0)
    rates = [(each, _lost(each, sent) / each.frames) for each in points]
    falls = [(a, b) for (a, high), (b, low) in pairwise(rates) if 1 > high > fer >= low > 0]
    return falls[-1] if falls else ()


def _crossing(around: Sequence[Esn0Point], sent: int, fer: float) -> float:
    """In log odds, both a waterfall and the slope of a fading link are nearly straight."""
    lost = np.array([_lost(each, sent) for each in around])
    high, low = np.log((lost + 0.5) / ([each.frames for each in around] - lost + 0.5))
    share = (high - np.log(fer / (1 - fer))) / (high - low) if high > low else np.nan
    return float(around[0].esn0 + share * (around[1].esn0 - around[0].esn0))


def _jackknife(
    statistic: Callable[..., float], points: Sequence[Esn0Point], least_margin: float = 0
) -> Estimate | None:
    """None unless the points have the same batches, and several."""
    from scipy.special import stdtrit  # slow to import

    sizes = {tuple(each.with_counts(row).frames for row in each.batches or ()) for each in points}
    if points[0].powers and len({each.frames for each in points}) == 1:
        # The same stretch holds more blocks on a better link.
        sizes = {tuple(np.sum(list(sizes), axis=0))}
    if len(sizes) > 1 or np.count_nonzero(size := sizes.pop()) < 2:
        return None
    shares, value = np.array(size) / sum(size), statistic(*points)
    without = [
        [each.with_counts(np.subtract(each.counts, row).tolist()) for row in each.batches or ()]
        for each in points
    ]
    variance = (1 - shares) @ (np.array(list(map(statistic, *without))) - value) ** 2
    student = stdtrit(max(1 / np.sum(shares**2) - 1, 1), (1 + CONFIDENCE) / 2)
    margin = max(float(student * variance**0.5), least_margin)
    return Estimate(value, value - margin, value + margin) if np.isfinite(margin) else None
