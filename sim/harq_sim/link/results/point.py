"""A row of results: the counts and rates at one Es/N0, or the Es/N0 for one FER."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from harq_golden.on_chip import LISTED_FAILURES

from ..cell import TTI_SECONDS, Powers
from .batches import Batches, by_stretch, effective_frames, extended
from .estimate import DEVIATIONS, Estimate, proportion

Outcomes = NDArray[Any]
"""One record for each frame, with the fields of the entities' `Outcome`."""
FIELDS = "attempts", "delivered_at", "wrong", "corrupted"

_Count = Callable[["Esn0Point"], int]
_FRAMES: _Count = attrgetter("frames")


class ChipCost(NamedTuple):
    """What a point took on a board's chip."""

    clocks: int
    line_bytes: int
    clock_mhz: float


class ControlFaults(NamedTuple):
    """The transmissions on the FDD link that each fault met."""

    missed: int = 0
    """The UE did not decode the HS-SCCH, and kept silent."""
    acks_lost: int = 0
    """The Node B read an ACK as a NACK or as silence."""
    false_acks: int = 0
    """It read a NACK or silence as an ACK."""


@dataclass(frozen=True)
class Esn0Point:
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
    batches: Batches | None = None
    """The `counts` of consecutive blocks, or None if the blocks are independent."""
    iterations: int | None = None
    """Of all transmissions together. Only the link on the chip, and its model, count them."""
    cost: ChipCost | None = field(default=None, compare=False)
    powers: Powers | None = None
    """With `control`, only on the FDD link."""
    control: ControlFaults | None = None

    @classmethod
    def empty(cls, esn0: float, attempts: int, *, independent: bool = True) -> Self:
        zeros = (0,) * attempts
        return cls(esn0, zeros, zeros, zeros, batches=None if independent else ())

    @property
    def level(self) -> float | Powers:
        return self.powers or self.esn0

    @property
    def counts(self) -> tuple[int, ...]:
        by_attempt = *self.delivered, *self.ended, *self.ended_lost
        return *by_attempt, self.undetected, self.corrupted, *(self.control or ())

    @property
    def transmissions(self) -> int:
        return sum(attempts * blocks for attempts, blocks in enumerate(self.ended, 1))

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
        return [self._fer(sent) for sent in range(1, len(self.ended) + 1)]

    @property
    def residual(self) -> Estimate:
        return self._share(lambda point: point.errors)

    @property
    def undetected_rate(self) -> Estimate:
        return self._share(lambda point: point.undetected)

    @property
    def corrupted_rate(self) -> Estimate:
        return self._share(lambda point: point.corrupted)

    def control_rate(self, fault: str) -> Estimate:
        """The share of all transmissions that met this one of the `ControlFaults`."""
        return self._share(attrgetter(f"control.{fault}"), attrgetter("transmissions"))

    @property
    def mean_attempts(self) -> Estimate:
        attempts, mean = np.arange(1, len(self.ended) + 1), self.transmissions / self.frames
        variance = np.average((attempts - mean) ** 2, weights=self.ended)
        worth = self._worth(lambda point: point.transmissions - mean * point.frames, variance)
        return _normal(mean, variance, worth, 1, len(attempts))

    @property
    def blocks_per_tti(self) -> Estimate:
        """Those delivered. The interval is a ratio's, by the delta method."""
        attempts, lost = np.arange(1, len(self.ended) + 1), np.array(self.ended_lost)
        ratio, mean = sum(self.delivered) / self.transmissions, self.transmissions / self.frames
        squares = (self.ended - lost) @ (1 - ratio * attempts) ** 2 + lost @ (ratio * attempts) ** 2
        variance = squares / self.frames
        worth = self._worth(
            lambda point: sum(point.delivered) - ratio * point.transmissions, variance
        )
        return _normal(ratio, variance / mean**2, worth, 0, 1)

    @property
    def mean_iterations(self) -> float | None:
        return self.iterations and self.iterations / self.transmissions

    @property
    def times_real_time(self) -> float | None:
        """Against one transmission in each TTI of 2 ms."""
        if self.cost is None:
            return None
        return self.transmissions * TTI_SECONDS * self.cost.clock_mhz * 1e6 / self.cost.clocks

    def extended(self, outcomes: Outcomes) -> Self:
        """With the frames that come next."""
        attempts, lost = np.arange(1, len(self.ended) + 1), outcomes["delivered_at"] == 0
        delivered, ended = (
            outcomes[key][:, None] == attempts for key in ("delivered_at", "attempts")
        )
        flags = outcomes["wrong"] > 0, outcomes["corrupted"] > 0
        faults = [outcomes[name] for name in ControlFaults._fields if self.control]
        rows = np.column_stack([delivered, ended, ended & lost[:, None], *flags, *faults])
        batches = self.batches
        if batches is not None:
            if self.powers:
                batches = by_stretch(batches, outcomes["stretch"], rows)
            else:
                batches = extended(batches, self.frames, rows)
        listed = self.frames + np.flatnonzero(lost)[: LISTED_FAILURES - len(self.failures)]
        iterations = None
        if "iterations" in (outcomes.dtype.names or ()):
            iterations = (self.iterations or 0) + int(outcomes["iterations"].sum())
        return replace(
            self.with_counts((rows.sum(axis=0, dtype=np.int64) + self.counts).tolist()),
            failures=(*self.failures, *listed.tolist()),
            batches=batches,
            iterations=iterations,
        )

    def with_counts(self, counts: Sequence[int]) -> Self:
        """A point at this level that has only these `counts`."""
        split = 3 * len(self.ended)
        delivered, ended, ended_lost = map(tuple, np.reshape(counts[:split], (3, -1)).tolist())
        undetected, corrupted, *faults = counts[split:]
        point = type(self)(self.esn0, delivered, ended, ended_lost, undetected, corrupted)
        return replace(point, powers=self.powers, control=self.control and ControlFaults(*faults))

    @cached_property
    def _parts(self) -> list[Self]:
        """The batches that hold any blocks."""
        return [self.with_counts(each) for each in self.batches or () if any(each)]

    def _fer(self, sent: int) -> Estimate:
        return self._share(lambda point: point.frames - sum(point.delivered[:sent]))

    def _share(self, count: _Count, among: _Count = _FRAMES) -> Estimate:
        share = count(self) / among(self)
        variance = share * (1 - share)
        worth = self._worth(lambda point: count(point) - share * among(point), variance, among)
        return proportion(count(self), among(self), worth)

    def _worth(
        self, deviation: Callable[["Esn0Point"], float], variance: float, among: _Count = _FRAMES
    ) -> float:
        """The number of independent trials that would tell as much of a value."""
        if self.batches is None:
            return among(self)
        sizes, deviations = (np.array(list(map(each, self._parts))) for each in (among, deviation))
        return effective_frames(among(self), sizes, deviations, variance)


def _normal(mean: float, variance: float, frames: float, least: float, most: float) -> Estimate:
    # If all blocks fared alike, up to 3 in so many may yet fare otherwise.
    margin = max(DEVIATIONS * (variance / frames) ** 0.5, 3 * (most - least) / frames)
    return Estimate(float(mean), *map(float, np.clip([mean - margin, mean + margin], least, most)))


class RequiredEsn0(NamedTuple):
    """The Es/N0 that brings the FER after `attempts` transmissions down to `fer`."""

    attempts: int
    fer: float
    frames: int
    esn0: Estimate
    """In dB, and infinite if the link never gets there."""
