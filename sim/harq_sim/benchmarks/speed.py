"""A speed beside its peer's, from rounds in which the two take turns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import median


@dataclass(frozen=True)
class Speed:
    name: str
    unit: str
    ours: float
    peer: str
    theirs: float
    ratio: float
    """The median of the rounds' ratios, as the two speeds are the medians of theirs."""
    ratio_range: tuple[float, float]
    shares: dict[str, float] = field(default_factory=dict)
    """Each stage's part of our time."""


def race(
    name: str,
    unit: str,
    ours: Callable[[], float],
    peer: str,
    theirs: Callable[[], float],
    rounds: int,
) -> Speed:
    """Each callable runs once, and gives its speed. A first run of each only fills its caches."""
    ours()
    theirs()
    pairs = [(ours(), theirs()) for _ in range(rounds)]
    ratios = [a / b for a, b in pairs]
    own, other = map(median, zip(*pairs, strict=True))
    return Speed(name, unit, own, peer, other, median(ratios), (min(ratios), max(ratios)))
