"""Where a port is held up until the design has come to rest, with its queues full or empty."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..transactions import LONGEST_BLOCK

_MOST_PAUSES = 32
_PATIENCE_BITS = 8


class Pause(NamedTuple):
    beat: int
    """The beat that must wait, counted from the reset."""
    patience: int
    """It waits until no other port has moved a beat for this many clocks."""


def scattered(rng: Generator, blocks: Sequence[int]) -> list[Pause]:
    """In some of the blocks, whose lengths these are: mostly on their first and last beats."""
    starts, pauses = np.cumsum([0, *blocks]).tolist(), []
    for block in sorted(rng.permutation(len(blocks))[:_MOST_PAUSES].tolist()):
        beat = rng.choice([0, 1, rng.integers(blocks[block]), -3, -2, -1, -1, -1]) % blocks[block]
        pauses.append(Pause(starts[block] + int(beat), int(2 ** rng.uniform(1, _PATIENCE_BITS))))
    return pauses


def holding(blocks: Sequence[int]) -> list[Pause]:
    """Before the first block and the longest, for as long as a queue could take to overflow."""
    beats = {0, sum(blocks[: blocks.index(max(blocks))])}
    return [Pause(beat, LONGEST_BLOCK) for beat in sorted(beats)]
