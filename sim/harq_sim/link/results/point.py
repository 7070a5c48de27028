"""A row of results: the counts and rates at one Es/N0, or the Es/N0 for one FER."""

from dataclasses import dataclass, replace
from operator import add
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from .estimate import DEVIATIONS, Estimate, proportion

if TYPE_CHECKING:
    from ..chain.outcomes import Outcomes

MOST_FAILURES_LISTED = 20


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

    def throughput(self, tb_size: int) -> Estimate:
        """Payload bits delivered in a TTI."""
        return Estimate(*(tb_size * each for each in self.blocks_per_tti))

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


class Requirement(NamedTuple):
    """The Es/N0 that brings the FER after `attempts` transmissions down to `fer`."""

    attempts: int
    fer: float
    frames: int
    esn0: Estimate
    """In dB, and infinite if the link never gets there."""
