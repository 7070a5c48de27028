"""What passes in and out of a core, whichever model or simulator it runs on."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from harq_golden import FixedPoint
from harq_golden.arrays import Integers
from harq_rtl import Status

PORTS = ("descriptor", "sink", "source", "status")
STATUS_BITS = 2

QUIET_CLOCKS = 500
"""How long to watch, after the last expected beat, for one too many."""

LONGEST_BLOCK = 65536
"""No core gives this many beats without marking a last one."""


class Command(NamedTuple):
    """A descriptor, and the values of its input block if it takes one."""

    descriptor: int
    block: Integers | None = None


@dataclass(frozen=True)
class Lanes:
    """How the data of one beat holds `count` values, the first in the lowest bits."""

    count: int
    width: int
    signed: bool = True
    weighted: bool = False
    """Whether the last value is a weight, which is unsigned and has a width of its own."""

    @cached_property
    def bits(self) -> int:
        return int(self._widths.sum())

    def pack(self, values: ArrayLike) -> Integers:
        fields = np.asarray(values, np.int64).reshape(-1, self.count) % (1 << self._widths)
        return (fields.astype(np.int64 if self.bits < 64 else object) << self._offsets).sum(axis=1)

    def unpack(self, words: ArrayLike) -> Integers:
        beats = np.asarray(words, np.int64 if self.bits < 64 else object)[:, None]
        widths, signed = self._widths, self._per_value(self.signed, False)
        fields = ((beats >> self._offsets.astype(beats.dtype)) % (1 << widths)).astype(np.int64)
        return (fields - signed * (fields >> widths - 1 << widths)).ravel()

    @cached_property
    def _widths(self) -> Integers:
        return self._per_value(self.width, FixedPoint.WEIGHT_WIDTH)

    @cached_property
    def _offsets(self) -> Integers:
        return self.width * np.arange(self.count)

    def _per_value(self, usual: int, of_weight: int) -> Integers:
        return np.array([usual] * (self.count - self.weighted) + [of_weight] * self.weighted)


@dataclass
class Trace:
    """All that crossed a core's ports since its reset."""

    descriptors: list[int] = field(default_factory=list)
    inputs: list[Integers] = field(default_factory=list)
    statuses: list[Status] = field(default_factory=list)
    reports: list[int] = field(default_factory=list)
    """The bits above each status, where a controller gives its decision."""
    outputs: list[Integers] = field(default_factory=list)
    latency: int = 0
    """The clock of the first output beat."""
    output_ends: list[int] = field(default_factory=list)
    """The clock of each output block's last beat."""
    input_ends: list[int] = field(default_factory=list)
    """The same for each input block, where the player ran it."""
    status_clocks: list[int] = field(default_factory=list)
    """Likewise, the clock of each status."""
    input_clocks: list[Integers] = field(default_factory=list)
    """The clock of each input beat, where a monitor saw it."""
    stalled: set[str] = field(default_factory=set)
    """The ports that the bench held up while the core was willing."""
    interrupted: set[str] = field(default_factory=set)
    """The ports that were in mid-block when the reset came."""
    fault: str | None = None
    """What ended the run early: a hang, an X, or a broken handshake."""

    def add_status(self, word: int) -> None:
        report, status = divmod(word, 1 << STATUS_BITS)
        self.statuses.append(Status(status))
        self.reports.append(report)
