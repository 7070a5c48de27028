"""What a regression case is, and what comes of it."""

import pickle
import zlib
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import numpy as np
from numpy.random import Generator

from harq_golden import Format

from .coverage import Bin
from .design import Design, Pair
from .stimulus.timing import Pausing
from .transactions import Command, Trace

STALLS = 0.25
HEAVY_STALLS = 0.85

Exchange = Callable[[Design, Sequence[Command]], Awaitable[Trace]]
"""Sends commands to a core, waits for its answers, and returns its trace since the reset."""


def rng_of(name: str, seed: int) -> Generator:
    """A case draws the same stimulus whether it runs alone or among others."""
    return np.random.default_rng([seed, zlib.crc32(name.encode())])


@dataclass(frozen=True)
class _Case:
    name: str
    stalls: float = field(default=0, kw_only=True)
    """The chance that a data port is held up before a beat."""
    timed: bool = field(default=False, kw_only=True)
    """Whether the design must keep to its clocks and its latency."""
    long: bool = field(default=False, kw_only=True)
    """Whether it would keep Icarus too long, and so runs with the whole space."""
    bins: tuple[Bin, ...] = field(default=(), kw_only=True)
    """Those that it was made to hit, beside the ones that all cases of its design share."""

    def rng(self, seed: int) -> Generator:
        return rng_of(self.name, seed)


@dataclass(frozen=True)
class CoreCase(_Case):
    """Commands through one core's pyuvm bench."""

    design: Design
    commands: Callable[[Generator], list[Command]]
    resets: tuple[str, ...] = ()
    """For each of these ports, a run is cut by a reset in mid-block before the one compared."""


@dataclass(frozen=True)
class BulkCase(_Case):
    """Commands played from files, with no Python on the clock: for the large formats."""

    design: Design
    commands: Callable[[Generator], list[Command]]
    resets: int = 0
    """How often to play them again, each time after a reset at another clock of the run."""
    pausing: Pausing | None = None


def _no_commands(rng: Generator) -> list[Command]:
    return []


@dataclass(frozen=True, kw_only=True)
class LossCase(BulkCase):
    """Measures the loss against floating point. Its blocks follow from the design's answers."""

    commands: Callable[[Generator], list[Command]] = _no_commands
    fmt: Format
    xrvs: tuple[int, ...]


@dataclass(frozen=True)
class LoopCase(_Case):
    """A script that talks to two cores in one pyuvm bench, and returns which of `bins` it hit."""

    design: Pair
    script: Callable[[Generator, Exchange], Awaitable[set[Bin]]]


AnyCase = CoreCase | BulkCase | LoopCase


@dataclass
class CaseVerdict:
    failure: str | None = None
    bins: set[Bin] = field(default_factory=set)
    trace: Trace | None = None
    """What the scoreboard refused, for the diagnosis."""

    def write(self, path: Path) -> None:
        path.write_bytes(pickle.dumps(vars(self)))

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls(**pickle.loads(path.read_bytes()))
