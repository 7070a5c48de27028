"""A measured value with its confidence interval."""

from collections.abc import Mapping
from math import isfinite
from typing import NamedTuple

CONFIDENCE = 0.95
DEVIATIONS = 1.96
"""A normal estimate's standard errors at that confidence."""


class Estimate(NamedTuple):
    """A value, and its 95 % confidence interval."""

    value: float
    low: float
    high: float

    def times(self, factor: float) -> "Estimate":
        return Estimate(factor * self.value, *sorted([factor * self.low, factor * self.high]))

    def for_json(self) -> list[float | None]:
        """JSON has no infinity."""
        return [each if isfinite(each) else None for each in self]


Gains = Mapping[str, tuple[Estimate | None, ...]]
"""Over the first link, by the name of each of the others."""


def proportion(count: int, total: int, worth: float | None = None) -> Estimate:
    """With the interval of Clopper and Pearson, for trials `worth` so many independent ones."""
    from scipy.special import betaincinv  # slow to import

    tail, scale = (1 - CONFIDENCE) / 2, 1 if worth is None else worth / total
    hits, misses = scale * count, scale * (total - count)
    low = betaincinv(hits, misses + 1, tail) if hits else 0
    high = betaincinv(hits + 1, misses, 1 - tail) if misses else 1
    return Estimate(float(count / total), float(low), float(high))


def plus_minus(estimate: Estimate, places: int, sign: str = "") -> str:
    """With the wider side of the interval."""
    if not isfinite(estimate.value):
        return "never"
    margin = max(estimate.high - estimate.value, estimate.value - estimate.low)
    return f"{estimate.value:{sign}.{places}f} +/- {margin:.{places}f}"
