"""A measured value with its confidence interval."""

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


def proportion(count: int, total: int) -> Estimate:
    """With the exact interval of Clopper and Pearson."""
    from scipy.special import betaincinv  # slow to import

    tail = (1 - CONFIDENCE) / 2
    low = betaincinv(count, total - count + 1, tail) if count else 0
    high = betaincinv(count + 1, total - count, 1 - tail) if count < total else 1
    return Estimate(float(count / total), float(low), float(high))


def plus_minus(estimate: Estimate, places: int, sign: str = "") -> str:
    """With the wider side of the interval."""
    if not isfinite(estimate.value):
        return "never"
    margin = max(estimate.high - estimate.value, estimate.value - estimate.low)
    return f"{estimate.value:{sign}.{places}f} +/- {margin:.{places}f}"
