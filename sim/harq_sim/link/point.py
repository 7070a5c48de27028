"""The counts at one Es/N0, and the rates that follow from them."""

from dataclasses import dataclass, replace
from operator import add
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

if TYPE_CHECKING:
    from .outcomes import Outcomes

CONFIDENCE = 0.95
DEVIATIONS = 1.96
"""A normal estimate's standard errors at that confidence."""
MOST_FAILURES_LISTED = 20


class Estimate(NamedTuple):
    """A value, and its 95 % confidence interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Point:
    """Each tuple of counts has an entry for each attempt."""

    esn0: float
    delivered: tuple[int, ...]
    """The blocks that this attempt was the first to deliver intact."""
    ended: tuple[int, ...]
    """The blocks whose last attempt this was."""
    ended_lost: tuple[int, ...]
    """Those of them that were never delivered."""
    undetected: int = 0
    """Blocks for which a wrong payload passed the CRC."""
    corrupted: int = 0
    """Blocks during which a soft buffer mixed two blocks or took a wrong version."""
    failures: tuple[int, ...] = ()
    """The indices of the first blocks that were never delivered."""

    @classmethod
    def empty(cls, esn0: float, attempts: int) -> Self:
        return cls(esn0, *[(0,) * attempts] * 3)  # type: ignore[arg-type]

    @property
    def frames(self) -> int:
        return sum(self.ended)

    @property
    def errors(self) -> int:
        """The blocks that were never delivered."""
        return sum(self.ended_lost)

    @property
    def fer(self) -> list[Estimate]:
        """The share of blocks still not delivered after each transmission."""
        return [proportion(self.frames - done, self.frames) for done in np.cumsum(self.delivered)]

    @property
    def residual(self) -> Estimate:
        return proportion(self.errors, self.frames)

    @property
    def undetected_rate(self) -> Estimate:
        return proportion(self.undetected, self.frames)

    @property
    def corrupted_rate(self) -> Estimate:
        return proportion(self.corrupted, self.frames)

    @property
    def mean_attempts(self) -> Estimate:
        attempts = np.arange(1, len(self.ended) + 1)
        mean = np.average(attempts, weights=self.ended)
        variance = np.average((attempts - mean) ** 2, weights=self.ended)
        return self._normal(mean, variance, 1, len(attempts))

    @property
    def blocks_per_tti(self) -> Estimate:
        """Those delivered. The interval is a ratio's, by the delta method."""
        attempts, lost = np.arange(1, len(self.ended) + 1), np.array(self.ended_lost)
        mean = self.mean_attempts.value
        ratio = (1 - self.errors / self.frames) / mean
        squares = (self.ended - lost) @ (1 - ratio * attempts) ** 2 + lost @ (ratio * attempts) ** 2
        return self._normal(ratio, squares / self.frames / mean**2, 0, 1)

    def extended(self, outcomes: "Outcomes") -> Self:
        """With the frames that come next."""

        def plus(counts: tuple[int, ...], attempts: "Outcomes") -> tuple[int, ...]:
            return tuple(
                map(add, counts, np.bincount(attempts, None, len(counts) + 1)[1:].tolist())
            )

        lost = np.flatnonzero(outcomes["delivered_at"] == 0)
        listed = (self.frames + lost[: MOST_FAILURES_LISTED - len(self.failures)]).tolist()
        return replace(
            self,
            delivered=plus(self.delivered, outcomes["delivered_at"]),
            ended=plus(self.ended, outcomes["attempts"]),
            ended_lost=plus(self.ended_lost, outcomes["attempts"][lost]),
            undetected=self.undetected + int(np.count_nonzero(outcomes["wrong"])),
            corrupted=self.corrupted + int(np.count_nonzero(outcomes["corrupted"])),
            failures=(*self.failures, *listed),
        )

    def _normal(self, mean: float, variance: float, least: float, most: float) -> Estimate:
        # If all blocks fared alike, up to 3 in so many may yet fare otherwise.
        margin = max(DEVIATIONS * (variance / self.frames) ** 0.5, 3 * (most - least) / self.frames)
        return Estimate(
            float(mean), *map(float, np.clip([mean - margin, mean + margin], least, most))
        )


def proportion(count: int, total: int) -> Estimate:
    """With the exact interval of Clopper and Pearson."""
    from scipy.special import betaincinv  # slow to import

    tail = (1 - CONFIDENCE) / 2
    low = betaincinv(count, total - count + 1, tail) if count else 0
    high = betaincinv(count + 1, total - count, 1 - tail) if count < total else 1
    return Estimate(float(count / total), float(low), float(high))
